"""The herd."""

from dataclasses import replace
from datetime import datetime
from typing import Literal, Self, TypeAlias

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, model_validator

from herdpulse.api.access import TheDatabase, TheFarm, guarded_router
from herdpulse.api.fields import Name, Threshold
from herdpulse.api.paging import Page, Paging
from herdpulse.api.paths import NameInPath
from herdpulse.api.routes.tags import Dated
from herdpulse.clock import utc_now
from herdpulse.pipeline.barn import Zone
from herdpulse.pipeline.status import Status, cow_status, farm_present
from herdpulse.store import cows, feeds, hours, tags
from herdpulse.store.database import Transaction, snapshot
from herdpulse.store.farms import Farm

router = guarded_router("cows")

_ZoneName: TypeAlias = Literal["rest", "alley", "eat"]
_ZONE_NAMES: dict[Zone, _ZoneName] = {Zone.REST: "rest", Zone.ALLEY: "alley", Zone.EAT: "eat"}
_SORT_KEY = TypeAdapter[str](Name)


class Position(BaseModel):
    """Her tag's latest fix, in metres."""

    seen_at: datetime
    x: float = Field(examples=[12.3])
    y: float = Field(examples=[4.5])
    zone: _ZoneName | None


class Cow(BaseModel):
    """A cow as she stands now."""

    id: str = Field(description="Her name.", examples=["7163"])
    status: Status
    tag: str | None = Field(description="The tag that she wears now.", examples=["7163"])
    position: Position | None
    threshold: float | None = Field(description="Her own FBAT threshold; null for the farm's.")
    first_hour: datetime | None
    last_hour: datetime | None
    alerts_to_check: int = Field(description="Her open and acknowledged alerts.")


class CowChange(Dated):
    """What to change. Fields left out stay as they are."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"threshold": 2500, "tag": "A17"}]})

    threshold: Threshold | None = Field(default=None, description="Null for the farm's.")
    tag: Name | None = Field(default=None, description="Null takes her tag off.")

    @model_validator(mode="after")
    def _since_dates_a_tag(self) -> Self:
        if "since" in self.model_fields_set and "tag" not in self.model_fields_set:
            raise ValueError("`since` dates a change of tag: send `tag` with it")
        return self


@router.get("/cows")
def list_cows(database: TheDatabase, farm: TheFarm, pager: Paging) -> Page[Cow]:
    """The herd, in order of name."""
    after = pager.resume(_SORT_KEY) or ""
    with snapshot(database) as transaction:
        herd = cows.listed(transaction, farm, after=after, limit=pager.rows_needed)
        present = _present(transaction, farm)
    return pager.page(herd, lambda cow: _shown(cow, present), lambda cow: cow.name)


@router.get("/cows/{cow}")
def get_cow(database: TheDatabase, farm: TheFarm, cow: NameInPath) -> Cow:
    """Her status, tag and latest position."""
    with snapshot(database) as transaction:
        return _shown(cows.get(transaction, farm, cow), _present(transaction, farm))


@router.patch("/cows/{cow}")
def change_cow(database: TheDatabase, farm: TheFarm, cow: NameInPath, change: CowChange) -> Cow:
    """Set her own threshold, for the hours analysed from now on, or change her tag."""
    with database.begin() as transaction:
        found = cows.get(transaction, farm, cow)
        since = change.start(farm)
        if change.tag is not None:
            tags.assign(transaction, farm, change.tag, cow, since)
        elif "tag" in change.model_fields_set:
            for worn in tags.worn_by(transaction, found.id, since):
                tags.assign(transaction, farm, worn, None, since)
        if "threshold" in change.model_fields_set:
            cows.change(transaction, found, replace(found.rules, threshold=change.threshold))
        return _shown(cows.get(transaction, farm, cow), _present(transaction, farm))


def _present(transaction: Transaction, farm: Farm) -> datetime:
    return farm_present(
        feeds.state(transaction, farm), hours.last_hour(transaction, farm), utc_now()
    )


def _shown(cow: cows.Cow, present: datetime) -> Cow:
    position = None
    if fix := cow.position:
        position = Position(seen_at=fix.seen_at, x=fix.x, y=fix.y, zone=_ZONE_NAMES.get(fix.zone))
    return Cow(
        id=cow.name,
        status=cow_status(
            alerts_to_check=cow.alerts_to_check,
            first_hour=cow.first_hour,
            last_hour=cow.last_hour,
            seen_at=fix.seen_at if fix else None,
            present=present,
        ),
        tag=cow.tag,
        position=position,
        threshold=cow.rules.threshold,
        first_hour=cow.first_hour,
        last_hour=cow.last_hour,
        alerts_to_check=cow.alerts_to_check,
    )
