"""The checks on times that every way in shares."""

from collections.abc import Iterator

from herdpulse.arrays import Bools, Floats
from herdpulse.pipeline.rejects import Reason
from herdpulse.pipeline.times import EARLIEST_S, MAX_CLOCK_SKEW_S


def untimely(t: Floats, now_s: float | None) -> Iterator[tuple[Bools, Reason, str]]:
    """Each way in which a Unix time can be impossible: the rows, the reason, and the words."""
    yield t < EARLIEST_S, Reason.TOO_OLD, "the time is before 2000: is the sender's clock set?"
    if now_s is not None:
        latest_s = now_s + MAX_CLOCK_SKEW_S
        future = t > latest_s
        yield (
            future & (t >= EARLIEST_S * 1000),
            Reason.FUTURE,
            "the time is far in the future: is it in milliseconds instead of seconds?",
        )
        yield future, Reason.FUTURE, "the time is in the future: check the clock and its time zone"
