"""Telling a database that hangs from a query that is slow.

A frozen server's kernel goes on acknowledging packets, so no TCP setting notices it, and a time
limit on queries would also end the long ones. But only a live server answers a new connection.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any, Self, TypeVar

import psycopg
from psycopg.abc import PQGen

_PATIENCE_S = 4

_Result = TypeVar("_Result")


class WatchfulConnection(psycopg.Connection[Any]):
    """Waits for a reply as long as the server answers others; else raises `OperationalError`."""

    _connect_again: Callable[[], psycopg.Connection[Any]] | None = None

    @classmethod
    def open(cls, *arguments: str, **options: Any) -> Self:
        """Like `connect`. The options should hold a `connect_timeout`."""
        connection = cls.connect(*arguments, **options)
        connection._connect_again = partial(psycopg.connect, *arguments, **options)
        return connection

    def wait(self, gen: PQGen[_Result], *arguments: Any, **options: Any) -> _Result:
        """Every exchange with the server passes through here."""
        return super().wait(self._watched(gen), *arguments, **options)

    def _watched(self, exchange: PQGen[_Result]) -> PQGen[_Result]:
        heard_s = time.monotonic()
        try:
            wanted = next(exchange)
            while True:
                # psycopg wakes us several times a second, with nothing ready if nothing came.
                if ready := (yield wanted):
                    heard_s = time.monotonic()
                elif time.monotonic() - heard_s > _PATIENCE_S:
                    self._check_server()
                    heard_s = time.monotonic()
                wanted = exchange.send(ready)
        except StopIteration as done:
            result: _Result = done.value
            return result

    def _check_server(self) -> None:
        try:
            if self._connect_again:
                self._connect_again().close()
        except psycopg.errors.ConnectionTimeout:
            self.close()
            raise psycopg.OperationalError("it has stopped answering") from None
        except psycopg.OperationalError:
            pass  # A refusal, such as "too many clients", is an answer.
