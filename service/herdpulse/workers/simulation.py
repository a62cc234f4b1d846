"""A simulated farm with some weeks of history and a live feed, for the demo and for `simulate`."""

import asyncio
from collections.abc import Awaitable, Callable

from herdpulse.clock import Clock, utc_now
from herdpulse.errors import ConflictError, NotFoundError
from herdpulse.pipeline.fixes import Fixes
from herdpulse.pipeline.times import HOUR_S, hour_of
from herdpulse.simulator import SimulatedHerd
from herdpulse.store import barns, events, farms, hours
from herdpulse.store.database import Database, Transaction
from herdpulse.store.farms import Farm, FarmSettings
from herdpulse.workers.loop import Pulse, repeat

DEFAULT_COWS = 40
HISTORY_HOURS = 28 * 24

_UNRECORDED_HOURS = 3 * 24
"""The latest events are left out of the farm's records, for the detectors to find."""


class Simulation:
    """Adds the farm if it is missing, and fills its history up to the current hour.

    Raises `ConflictError` if a real farm has the name.
    """

    def __init__(
        self, database: Database, name: str, *, cows: int, seed: int, clock: Clock = utc_now
    ) -> None:
        self._clock = clock
        now_hour = hour_of(clock())
        with database.begin() as transaction:
            self.farm = _simulated_farm(transaction, name)
            first = hours.first_hour(transaction, self.farm) or now_hour - HISTORY_HOURS
            last = hours.last_hour(transaction, self.farm)
            self._herd = SimulatedHerd(
                cows,
                seed=seed,
                timezone=self.farm.settings.timezone,
                now_hour=first + HISTORY_HOURS,
            )
            barns.put(transaction, self.farm, self._herd.barn)
            resume = first if last is None else last + 1
            hours.put_reported(transaction, self.farm, self._herd.hours(resume, now_hour))
            recorded = self._herd.events(first, now_hour - _UNRECORDED_HOURS)
            events.add_all(transaction, self.farm, recorded)
        self._fed_until_s = now_hour * HOUR_S

    async def feed(
        self, send: Callable[[Fixes], Awaitable[object]], stopping: asyncio.Event
    ) -> None:
        """Send the current hour so far, and then each second as it passes."""

        async def step() -> None:
            until_s = min(int(self._clock().timestamp()), self._fed_until_s + HOUR_S)
            if until_s > self._fed_until_s:
                await send(await asyncio.to_thread(self._herd.fixes, self._fed_until_s, until_s))
                self._fed_until_s = until_s

        await repeat(step, Pulse("simulate"), stopping, every_s=1)


def _simulated_farm(transaction: Transaction, name: str) -> Farm:
    try:
        farm = farms.get(transaction, name)
    except NotFoundError:
        return farms.add(transaction, name, FarmSettings(), simulated=True)
    if not farm.simulated:
        raise ConflictError(f"farm {name!r} is a real one: give the simulation another name")
    return farm
