"""Let callers who want the same thing share the work, without ever getting a stale result."""

import asyncio
from collections.abc import Awaitable, Callable, Hashable
from typing import Generic, TypeVar

Result = TypeVar("Result")


class SharedRuns(Generic[Result]):
    """Runs one piece of work at a time for each topic.

    Whoever comes during a run waits for the next one, which serves them all. So a result is always
    from a run that began after its caller came, and nothing is cached.

        run        [--- a ---][--- b, c ---][--- d ---]
        comes      a   b   c       d
    """

    def __init__(self) -> None:
        self._running: dict[Hashable, asyncio.Task[Result]] = {}
        self._next: dict[Hashable, asyncio.Task[Result]] = {}

    async def join(self, topic: Hashable, work: Callable[[], Awaitable[Result]]) -> Result:
        """The result, or the exception, of `work` or of another caller's with the same topic."""
        topic = (asyncio.get_running_loop(), topic)
        if topic not in self._next:
            self._next[topic] = asyncio.create_task(self._run(topic, work))
        return await asyncio.shield(self._next[topic])

    async def _run(self, topic: Hashable, work: Callable[[], Awaitable[Result]]) -> Result:
        if topic in self._running:
            await asyncio.wait([self._running[topic]])
        self._running[topic] = self._next.pop(topic)
        try:
            return await work()
        finally:
            del self._running[topic]
