"""How an attempt to send went, and when to make the next."""

from dataclasses import dataclass
from datetime import timedelta
from http import HTTPStatus

MAX_ATTEMPTS = 40

_FIRST_WAIT_S = 2
_LONGEST_WAIT_S = 3600
_JITTER = 0.25


@dataclass(frozen=True, slots=True)
class Outcome:
    """The result of one attempt.

    Attributes:
        error: Why it failed, in words that hold no secret; None if it succeeded.
        status: The receiver's HTTP status, if it gave one.
        retry_after: How long the receiver asks to be left alone.
    """

    error: str | None = None
    status: int | None = None
    retry_after: timedelta | None = None

    @property
    def gone(self) -> bool:
        """Whether the receiver wants no message ever again."""
        return self.status == HTTPStatus.GONE


def back_off(attempts: int, chance: float) -> timedelta | None:
    """The wait after so many failed attempts; None to give up. `chance` is random, from 0 to 1."""
    if attempts >= MAX_ATTEMPTS:
        return None
    wait_s = min(_FIRST_WAIT_S * 2 ** (attempts - 1), _LONGEST_WAIT_S)
    return timedelta(seconds=wait_s * (1 + _JITTER * chance))
