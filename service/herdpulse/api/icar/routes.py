"""ADE's location-based routes."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Annotated, TypeAlias
from urllib.parse import unquote

from fastapi import Depends, Path, Query

from herdpulse.api.access import TheDatabase, TheKey, TheLocation, guarded_router
from herdpulse.api.fields import MAX_ID, Name
from herdpulse.api.icar import translation
from herdpulse.api.icar.paging import IcarCollection, IcarView, NumberedPage, ThePage
from herdpulse.api.icar.resources import (
    IcarAttentionEvent,
    IcarHeat,
    IcarIdentifier,
    IcarLocation,
)
from herdpulse.api.periods import Period, between
from herdpulse.pipeline.alerts import AlertKind
from herdpulse.store import farms, icar
from herdpulse.store.alerts import Alert
from herdpulse.store.database import Transaction, snapshot
from herdpulse.store.farms import Farm
from herdpulse.store.icar import Selection

router = guarded_router("icar", "/locations")

_LOCATION = "/{location_scheme}/{location_id}"


@dataclass(frozen=True, slots=True)
class _Asked:
    farm: Farm
    place: IcarIdentifier
    selection: Selection
    page: NumberedPage
    after: int | None

    def fetch(
        self, transaction: Transaction, kinds: Collection[AlertKind]
    ) -> tuple[IcarView, list[Alert]]:
        found = icar.listed(
            transaction,
            self.farm,
            kinds,
            self.selection,
            after=self.after or 0,
            offset=self.page.offset if self.after is None else 0,
            limit=self.page.size + 1,
        )
        shown = found[: self.page.size]
        total = icar.count(transaction, self.farm, kinds, self.selection)
        last_id = shown[-1].id if shown else None
        return self.page.view(total, more=len(found) > len(shown), after=last_id), shown


async def _asked(
    farm: TheLocation,
    page: ThePage,
    location_scheme: Annotated[
        str,
        Path(
            description="Any scheme will do: the id alone names the farm.",
            examples=[translation.FARM_SCHEME],
        ),
    ],
    modified_from: Annotated[
        datetime | None,
        Query(alias="meta-modified-from", description="Included. Lists deleted events too."),
    ] = None,
    modified_to: Annotated[
        datetime | None, Query(alias="meta-modified-to", description="Not included.")
    ] = None,
    first_day: Annotated[date | None, Query(alias="date-from", description="Included.")] = None,
    last_day: Annotated[date | None, Query(alias="date-to", description="Included.")] = None,
    cow: Annotated[Name | None, Query(alias="identifier-id", description="One cow.")] = None,
    after: Annotated[int | None, Query(ge=0, le=MAX_ID, description="Set by `view.next`.")] = None,
) -> _Asked:
    modified = between(farm, modified_from, modified_to, ("meta-modified-from", "meta-modified-to"))
    raised = _days(farm, first_day or date.min, last_day or date.max)
    selection = Selection(
        modified=(modified.since, modified.until),
        raised=(raised.since, raised.until),
        cow=cow,
        with_retracted=modified_from is not None,
    )
    place = IcarIdentifier(scheme=unquote(location_scheme), id=farm.name)
    return _Asked(farm, place, selection, page, after)


def _days(farm: Farm, first: date, last: date) -> Period:
    since, until = datetime.combine(first, time.min), datetime.combine(last, time.max)
    return between(farm, since, until, ("date-from", "date-to"))


_TheAsked: TypeAlias = Annotated[_Asked, Depends(_asked)]


@router.get("", response_model_exclude_none=True)
def list_locations(
    database: TheDatabase, key: TheKey, page: ThePage
) -> IcarCollection[IcarLocation]:
    """The scheme and id of every farm that the key may read."""
    with snapshot(database) as transaction:
        found = [farms.get(transaction, key.farm)] if key.farm else farms.listed(transaction)
    end = page.offset + page.size
    return IcarCollection(
        view=page.view(len(found), more=len(found) > end),
        member=[translation.location(farm) for farm in found[page.offset : end]],
    )


@router.get(f"{_LOCATION}/attention-events", response_model_exclude_none=True)
def list_attention_events(
    database: TheDatabase, asked: _TheAsked
) -> IcarCollection[IcarAttentionEvent]:
    """The alerts that are about one cow or her tag, in the order in which they were stored."""
    with snapshot(database) as transaction:
        view, found = asked.fetch(transaction, list(translation.SUBJECT_OF))
    member = [translation.attention_event(alert, asked.place) for alert in found]
    return IcarCollection(view=view, member=member)


@router.get(f"{_LOCATION}/heats", response_model_exclude_none=True)
def list_heats(database: TheDatabase, asked: _TheAsked) -> IcarCollection[IcarHeat]:
    """The heat alerts, with when to inseminate, in the order in which they were stored."""
    with snapshot(database) as transaction:
        view, found = asked.fetch(transaction, [AlertKind.HEAT])
    member = [translation.heat(alert, asked.place) for alert in found]
    return IcarCollection(view=view, member=member)
