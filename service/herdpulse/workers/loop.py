"""What every long-running loop shares: it outlives failures, stops when asked, and has a pulse."""

import asyncio
import signal
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress

import structlog

from herdpulse.errors import HerdpulseError

_STUCK_AFTER_S = 300
_FIRST_RETRY_S = 0.5
_LONGEST_RETRY_S = 5

log = structlog.get_logger()


class Pulse:
    """A loop's own account of itself, for the health checks. Any thread may use it.

    Attributes:
        problem: Why the loop cannot do its work just now; None if it can.
    """

    def __init__(self, name: str, clock: Callable[[], float] = time.monotonic) -> None:
        self.name = name
        self.problem: str | None = "starting"
        self._clock = clock
        self._beat_at = clock()

    def beat(self, problem: str | None = None) -> None:
        """Say that the loop has turned once more, and how it went."""
        self._beat_at = self._clock()
        self.problem = problem

    def fail(self, problem: str) -> None:
        """Beat with a problem, and log it unless it is the one already known."""
        if problem != self.problem:
            log.warning("retrying", loop=self.name, cause=problem)
        self.beat(problem)

    @property
    def alive(self) -> bool:
        """Whether the loop is turning, if only to retry. If not, a restart is the cure."""
        return self._clock() - self._beat_at < _STUCK_AFTER_S


def stop_on_signals() -> asyncio.Event:
    """An event that Ctrl-C or SIGTERM sets."""
    stopping = asyncio.Event()
    for signal_number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(signal_number, stopping.set)
    return stopping


async def repeat(
    step: Callable[[], Awaitable[object]], pulse: Pulse, stopping: asyncio.Event, *, every_s: float
) -> None:
    """Run `step` again and again, `every_s` apart, until `stopping` is set. Never raises."""
    while not stopping.is_set():
        await until_done(step, pulse, stopping)
        await pause(stopping, every_s)


async def until_done(
    step: Callable[[], Awaitable[object]], pulse: Pulse, stopping: asyncio.Event
) -> None:
    """Run `step` until it returns or `stopping` is set, backing off after each failure."""
    retry_s = _FIRST_RETRY_S
    while not stopping.is_set():
        try:
            await step()
        except HerdpulseError as error:
            pulse.fail(str(error))
        except Exception as error:
            log.exception("retrying after an unexpected error", loop=pulse.name)
            pulse.beat(f"unexpected {type(error).__name__}: see the log")
        else:
            pulse.beat()
            return
        await pause(stopping, retry_s)
        retry_s = min(2 * retry_s, _LONGEST_RETRY_S)


async def pause(stopping: asyncio.Event, seconds: float) -> None:
    """Sleep, but wake as soon as `stopping` is set."""
    with suppress(TimeoutError):
        await asyncio.wait_for(stopping.wait(), seconds)
