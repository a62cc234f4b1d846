"""What happens in the barns during a fault test, and what an undisturbed service makes of it."""

import json
from dataclasses import dataclass
from datetime import timedelta
from zoneinfo import ZoneInfo

from herdpulse.pipeline.closing import GRACE
from herdpulse.pipeline.rules import Policy
from herdpulse.pipeline.times import HOUR_S, start_of
from herdpulse.store import alerts, farms, hours, scores
from herdpulse.store.alerts import AlertFilter
from herdpulse.store.database import connect, snapshot
from herdpulse.store.schema import migrate
from herdpulse.store.series import Span
from herdpulse.workers.ingest import store_records
from herdpulse.workers.settle import settle
from tests.support.store import X_OF, add_farm

FARMS = ("north", "south")
COWS = tuple(str(number) for number in range(101, 113))
RESTLESS_FROM = {"101": -70, "102": -8, "103": -5, "104": -1}
"""The hour, counted from the story's end, from which each of these cows eats for four hours."""

_FIX_EVERY_S = 120


@dataclass(frozen=True)
class Story:
    """Two farms whose cows keep to a routine, but for a few. It ends before `end_hour`."""

    end_hour: int
    days: int = 7
    timezone: str = "UTC"

    @property
    def hours(self):
        return range(self.end_hour - 24 * self.days, self.end_hour)

    def add_farms(self, database):
        zone = ZoneInfo(self.timezone)
        for name in FARMS:
            add_farm(database, name, policy=Policy.FBAT, threshold=250, timezone=zone)

    def fixes(self, farm, hour):
        """A farm's single-fix messages of one hour."""
        return [
            {"farm": farm, "tag": cow, "t": hour * HOUR_S + second, "x": x, "y": 5}
            for second in range(0, HOUR_S, _FIX_EVERY_S)
            for cow in COWS
            for x in [X_OF[self._place(farm, cow, hour, second)]]
        ]

    def frames(self, some_hours=None):
        """A frame for each farm and hour, in order of time."""
        chosen = self.hours if some_hours is None else some_hours
        return [frame_of(self.fixes(farm, hour)) for hour in chosen for farm in FARMS]

    def chapters(self, count):
        """The frames in so many parts. The last are short, as most alerts come near the end."""
        cuts = [0, *(-(2 * part**2) for part in range(count - 1, 0, -1)), None]
        return [self.frames(self.hours[cuts[at] : cuts[at + 1]]) for at in range(count)]

    def undisturbed(self, postgres, live_hours=10):
        """The outcome when each of the last hours is stored and analysed as soon as it is over."""
        with postgres.database() as url, connect(url) as database:
            migrate(database)
            self.add_farms(database)
            with database.begin() as transaction:
                both = [farms.get(transaction, name) for name in FARMS]
            history = self.frames(self.hours[:-live_hours])
            store_records(database, list(map(encode, history)), start_of(self.end_hour))
            for hour in self.hours[-live_hours:]:
                now = start_of(hour + 1) + GRACE + timedelta(seconds=1)
                store_records(database, list(map(encode, self.frames([hour]))), now)
                for farm in both:
                    settle(database, farm, hour + 1, clock=lambda now=now: now)
            return outcome(database)

    def _place(self, farm, cow, hour, second):
        if 0 <= hour - self.end_hour - RESTLESS_FROM.get(cow, 1) < 4:
            return "eat"
        of_day = start_of(hour).astimezone(ZoneInfo(self.timezone)).hour
        eats_for = 1 + (of_day + int(cow) + FARMS.index(farm)) % 4
        step = second // _FIX_EVERY_S  # Her activity then averages about 0, as does her score.
        return "eat" if step < eats_for else "alley" if step < 16 else "rest"


def frame_of(fixes):
    columns = {name: [fix[name] for fix in fixes] for name in ("t", "tag", "x", "y")}
    return {"farm": fixes[0]["farm"], **columns}


def encode(message):
    return json.dumps(message).encode()


@dataclass(frozen=True)
class Outcome:
    """Hours and scores by (farm, cow, hour), and (farm, episode) for each alert that stands."""

    hours: dict
    scores: dict
    alerts: list


def outcome(database):
    found = Outcome({}, {}, [])
    with snapshot(database) as transaction:
        for name in FARMS:
            farm = farms.get(transaction, name)
            budgets = hours.read(transaction, farm, Span())
            found.hours.update(_rows(name, budgets, "rest_s", "alley_s", "eat_s"))
            found.scores.update(_rows(name, scores.read(transaction, farm, Span()), "fbat"))
            standing = alerts.listed(transaction, farm, AlertFilter())
            found.alerts.extend((name, alert.episode) for alert in standing)
    found.alerts.sort(key=lambda pair: (pair[0], pair[1].raised_hour, pair[1].cow or ""))
    return found


def _rows(farm, series, *columns):
    keys = [
        (farm, series.cows[c], h) for c, h in zip(series.cow, series.hour.tolist(), strict=True)
    ]
    # As text, in which NaN equals NaN.
    values = zip(*(map("{:.4f}".format, getattr(series, name)) for name in columns), strict=True)
    return zip(keys, values, strict=True)
