"""Times in requests, and the `from` and `to` of a list."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Annotated, TypeAlias

from fastapi import Depends, Query

from herdpulse.api.access import TheFarm
from herdpulse.errors import InputError
from herdpulse.pipeline.times import HOUR_S, start_of
from herdpulse.store.farms import Farm

EARLIEST = start_of(0)
LATEST = datetime(9000, 1, 1, tzinfo=UTC)


@dataclass(frozen=True, slots=True)
class Period:
    """The moments `since <= t < until`."""

    since: datetime
    until: datetime

    @property
    def hours(self) -> range:
        """The hours that start within it."""
        return range(*(math.ceil(end.timestamp() / HOUR_S) for end in (self.since, self.until)))


def in_utc(moment: datetime, farm: Farm) -> datetime:
    """`moment`, read on the farm's clock if it has no zone, and kept clear of overflow."""
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=farm.settings.timezone)
    return min(max(moment, EARLIEST), LATEST).astimezone(UTC)


def between(
    farm: Farm, since: datetime | None, until: datetime | None, names: tuple[str, str]
) -> Period:
    """The period that the query's parameters `names` give. Raises `InputError` if reversed."""
    period = Period(in_utc(since or EARLIEST, farm), in_utc(until or LATEST, farm))
    if period.since > period.until:
        raise InputError(f"query.{names[0]}: it is later than `{names[1]}`")
    return period


async def _period(
    farm: TheFarm,
    since: Annotated[
        datetime | None,
        Query(alias="from", description="Included.", examples=["2024-03-01T00:00:00Z"]),
    ] = None,
    until: Annotated[
        datetime | None,
        Query(alias="to", description="Not included.", examples=["2024-03-08T00:00:00Z"]),
    ] = None,
) -> Period:
    return between(farm, since, until, ("from", "to"))


ThePeriod: TypeAlias = Annotated[Period, Depends(_period)]
