"""The simulated herd, as its users see it."""

from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from herdpulse.errors import InputError
from herdpulse.pipeline.barn import Barn, Zone
from herdpulse.pipeline.events import Event
from herdpulse.pipeline.fixes import Fixes
from herdpulse.pipeline.hours import MIN_OBSERVED_S, Hours
from herdpulse.pipeline.times import HOUR_S, start_of
from herdpulse.simulator.behaviour import plan_stays
from herdpulse.simulator.chance import Chance, Topic
from herdpulse.simulator.conditions import Conditions
from herdpulse.simulator.layout import Layout
from herdpulse.simulator.milkings import Shift, shifts
from herdpulse.simulator.radio import reception
from herdpulse.simulator.tracks import Tracks

_UTC = ZoneInfo("UTC")


class SimulatedHerd:
    """A made-up herd in a barn of its size. Each cow wears a tag of her own name.

    All data is a pure function of the arguments and of absolute time: any split of a range gives
    the same rows, and a feed that restarts with the same arguments carries on where it stopped.
    Ranges include their start but not their end, and are empty unless the end is later.

    With `now_hour`, a strong heat began 13 hours before it, an illness 40 hours before it (from
    two cows up), and one more of each 17 and 60 hours before it (from ten up). All are still under
    way, and the rest of the herd keeps to its habits.
    """

    def __init__(
        self,
        cows: int = 40,
        *,
        seed: int = 0,
        timezone: ZoneInfo = _UTC,
        now_hour: int | None = None,
    ) -> None:
        if cows < 1:
            raise InputError(f"a simulated herd needs at least one cow, not {cows}")
        self._timezone = timezone
        self._chance = Chance(seed)
        self._layout = Layout(cows)
        self._conditions = Conditions(cows, self._chance, now_hour)
        # A live feed asks for the same shift every second.
        self._tracks = lru_cache(maxsize=2)(self._plan_tracks)

        numbers = self._chance.about(Topic.NAMES).choice(max(9000, cows), cows, replace=False)
        self.cows: tuple[str, ...] = tuple(str(1000 + number) for number in np.sort(numbers))
        self.barn: Barn = self._layout.barn

    def fixes(self, start_s: int, end_s: int) -> Fixes:
        """What the barn's antennas hear: at most one fix a cow and second, in time order.

        Memory grows with cows × seconds, so ask for a long range an hour at a time.
        """
        if end_s <= start_s:
            return Fixes(self.cows, np.empty(0, np.int64), *np.empty((3, 0)))
        parts = [
            self._tracks(shift).positions(
                np.arange(max(start_s, shift.start_s), min(end_s, shift.end_s))
            )
            for shift in shifts(start_s, end_s, self._timezone, self._chance)
        ]
        x, y = np.concatenate(parts, axis=2)
        heard, error_x, error_y = reception(start_s, end_s, len(self.cows), self._chance)
        second, tag = np.nonzero(heard.T)
        return Fixes(
            tags=self.cows,
            tag=tag,
            t=(start_s + second).astype(np.float64),
            x=(x + error_x)[tag, second].round(2),
            y=(y + error_y)[tag, second].round(2),
        )

    def hours(self, start_hour: int, end_hour: int) -> Hours:
        """Every cow's time budgets, in time order: nearly what her fixes give, and much faster."""
        zones = (Zone.REST, Zone.ALLEY, Zone.EAT)
        hours = np.arange(start_hour, end_hour)
        budgets_s = np.zeros((len(zones), len(hours), len(self.cows)))
        for shift in shifts(start_hour * HOUR_S, end_hour * HOUR_S, self._timezone, self._chance):
            first = max(start_hour, shift.start_s // HOUR_S)
            end = min(end_hour, shift.end_s // HOUR_S + 1)
            edges_s = np.arange(first, end + 1) * HOUR_S
            budgets_s[:, first - start_hour : end - start_hour] += [
                self._tracks(shift).seconds_in(zone, edges_s).T for zone in zones
            ]
        rest_s, alley_s, eat_s = budgets_s.reshape(len(zones), -1)
        return Hours(
            cows=self.cows,
            cow=np.tile(np.arange(len(self.cows)), len(hours)),
            hour=np.repeat(hours, len(self.cows)),
            rest_s=rest_s,
            alley_s=alley_s,
            eat_s=eat_s,
            usable=rest_s + alley_s + eat_s >= MIN_OBSERVED_S,
        )

    def events(self, start_hour: int, end_hour: int) -> list[Event]:
        """The heats and illnesses that begin in these hours, sorted, dated by their onset."""
        return sorted(
            Event(
                self.cows[spell.cow],
                start_of(spell.onset_hour).astimezone(self._timezone).date(),
                spell.kind,
            )
            for spell in self._conditions.spells(start_hour, end_hour)
            if spell.onset_hour >= start_hour
        )

    def _plan_tracks(self, shift: Shift) -> Tracks:
        stays = plan_stays(shift, len(self.cows), self._conditions, self._chance)
        return Tracks(shift, stays, self._layout, self._chance.about(Topic.PLACES, shift.number))
