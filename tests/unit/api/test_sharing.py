import asyncio

from herdpulse.api.sharing import SharedRuns


class Work:
    """Gives the number of its run, once it is let go."""

    def __init__(self, failing_run=None):
        self.runs, self.failing_run = 0, failing_run
        self.begun, self.go = asyncio.Event(), asyncio.Event()
        self.shared = SharedRuns()

    async def _run(self):
        number = self.runs = self.runs + 1
        self.begun.set()
        await self.go.wait()
        if number == self.failing_run:
            raise LookupError(number)
        return number

    async def one_then(self, *topics):
        """A caller on topic `a`, and others who come while its run is under way."""
        callers = [asyncio.create_task(self.shared.join("a", self._run))]
        await self.begun.wait()
        callers += [asyncio.create_task(self.shared.join(topic, self._run)) for topic in topics]
        await asyncio.sleep(0)
        return callers

    async def results(self, callers):
        self.go.set()
        return await asyncio.gather(*callers, return_exceptions=True)


def test_those_who_come_during_a_run_share_the_next_and_other_topics_do_not_wait():
    async def scenario():
        work = Work()
        return await work.results(await work.one_then("a", "b", "a", "a"))

    assert asyncio.run(scenario()) == [1, 3, 2, 3, 3]


def test_a_failure_reaches_only_the_callers_of_its_run():
    async def scenario():
        work = Work(failing_run=1)
        return await work.results(await work.one_then("a", "a"))

    failed, *others = asyncio.run(scenario())
    assert isinstance(failed, LookupError)
    assert others == [2, 2]


def test_a_caller_who_leaves_takes_nothing_from_the_rest():
    async def scenario():
        work = Work()
        first, leaver, stayer = await work.one_then("a", "a")
        leaver.cancel()
        return await work.results([first, stayer])

    assert asyncio.run(scenario()) == [1, 2]
