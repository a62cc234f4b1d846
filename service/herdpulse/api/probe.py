"""Asking the database on behalf of a caller that has no key and cannot wait."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, TypeVar

from sqlalchemy.exc import TimeoutError as PoolTimeoutError

from herdpulse.errors import UnavailableError

PATIENCE_S = 4
"""Less than a health check or a scrape usually allows."""

_Answer = TypeVar("_Answer")


class Probe(Generic[_Answer]):
    """Runs a blocking question, one at a time: callers that come meanwhile share its answer.

    So however many ask, and however long the database hangs, it costs one thread and connection.
    """

    def __init__(self, question: Callable[[], _Answer]) -> None:
        self._question = question
        self._asked: Future[_Answer | None] | None = None

    async def answer(self) -> _Answer | None:
        """None if the database is away, or takes too long."""
        if self._asked is None or self._asked.done():
            self._asked = Future()
            self._asked.set_running_or_notify_cancel()  # A caller that gives up cannot cancel it.
            # A daemon, unlike a pool's thread, does not keep the process from ending.
            threading.Thread(target=self._ask, args=[self._asked], daemon=True).start()
        try:
            return await asyncio.wait_for(asyncio.wrap_future(self._asked), PATIENCE_S)
        except TimeoutError:
            return None

    def _ask(self, asked: Future[_Answer | None]) -> None:
        try:
            asked.set_result(self._question())
        except (UnavailableError, PoolTimeoutError):
            asked.set_result(None)
        except Exception as error:  # noqa: BLE001 (it is raised in the callers)
            asked.set_exception(error)
