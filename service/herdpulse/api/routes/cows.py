"""The herd."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from typing import Literal, Self, TypeAlias

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    StrictBool,
    TypeAdapter,
    field_validator,
    model_validator,
)

from herdpulse.api.access import TheDatabase, TheFarm, guarded_router
from herdpulse.api.fields import Name, Threshold
from herdpulse.api.paging import Page, Paging
from herdpulse.api.paths import NameInPath
from herdpulse.api.periods import in_utc
from herdpulse.api.routes.tags import Dated
from herdpulse.api.sensitivity import Sensitivity
from herdpulse.clock import utc_now
from herdpulse.pipeline.barn import Barn, Zone
from herdpulse.pipeline.status import Status, learning_until
from herdpulse.pipeline.whereabouts import place_of
from herdpulse.store import barns, cow_writes, cows, tags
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
    place: str = Field(description="In the barn's own names.", examples=["in Cubicles A1"])


class Cow(BaseModel):
    """A cow as she stands now."""

    id: str = Field(description="Her number, or her first tag's.", examples=["7163"])
    name: str | None = Field(description="What the staff call her.", examples=["Bella"])
    status: Status
    learning_until: datetime | None = Field(description="Null unless her status is `learning`.")
    tag: str | None = Field(description="The tag that she wears now.", examples=["7163"])
    position: Position | None
    threshold: float | None = Field(description="Her own FBAT threshold; null for the farm's.")
    sensitivity: float | None = Field(description="Her own; null for the farm's.")
    muted: bool
    muted_until: datetime | None = Field(description="Null also while her mute has no end.")
    gone: bool
    first_hour: datetime | None
    last_hour: datetime | None
    alerts_to_check: int = Field(description="Open and acknowledged, and not about her tag.")


class CowChange(Dated):
    """What to change. Fields left out stay as they are."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"threshold": 2500, "tag": "A17"}]})

    name: Name | None = Field(default=None, description="What the staff call her.")
    threshold: Threshold | None = Field(default=None, description="Null for the farm's.")
    sensitivity: Sensitivity | None = Field(default=None, description="Null for the farm's.")
    muted: StrictBool = Field(default_factory=bool, description="Raise no alerts about her.")
    muted_until: datetime | None = Field(default=None, description="Mutes her until this time.")
    gone: StrictBool = Field(default_factory=bool, description="She has left the herd.")
    tag: Name | None = Field(default=None, description="Null takes her tag off.")

    @field_validator("muted_until", mode="before")
    @classmethod
    def _is_a_time(cls, value: object) -> object:
        if value is not None and not re.match(r"\d{4}-", str(value)):
            raise ValueError("write a date or a time, such as 2024-03-01T05:00:00Z")
        return value

    @model_validator(mode="after")
    def _agrees_with_itself(self) -> Self:
        sent = self.model_fields_set
        if "since" in sent and "tag" not in sent:
            raise ValueError("`since` dates a change of tag: send `tag` with it")
        if self.muted_until is not None and "muted" in sent and not self.muted:
            raise ValueError("`muted_until` mutes her: do not send it with `muted: false`")
        return self

    def applied_to(self, settings: cows.CowSettings) -> cows.CowSettings:
        """`settings`, with the fields that were sent."""
        sent = self.model_dump(include={"name", "threshold", "sensitivity"}, exclude_unset=True)
        if "name" in sent:
            sent["nickname"] = sent.pop("name")
        return replace(settings, **sent)


@router.get("/cows")
def list_cows(database: TheDatabase, farm: TheFarm, pager: Paging) -> Page[Cow]:
    """The herd in order of id, with the cows that are gone."""
    after = pager.resume(_SORT_KEY) or ""
    with snapshot(database) as transaction:
        herd = cows.listed(transaction, farm, after=after, limit=pager.rows_needed)
        show = _showing(transaction, farm)
    return pager.page(herd, show, lambda cow: cow.name)


@router.get("/cows/{cow}")
def get_cow(database: TheDatabase, farm: TheFarm, cow: NameInPath) -> Cow:
    """Her status, settings, tag and latest position."""
    with snapshot(database) as transaction:
        return _showing(transaction, farm)(cows.get(transaction, farm, cow))


@router.patch("/cows/{cow}")
def change_cow(database: TheDatabase, farm: TheFarm, cow: NameInPath, change: CowChange) -> Cow:
    """Change her tag, or her settings for the hours to come.

    Muting her, or marking her as gone, resolves her alerts.
    """
    sent, now = change.model_fields_set, utc_now()
    with database.begin() as transaction:
        found = cow_writes.lock(transaction, farm, cow)
        since = change.start(farm)
        if change.tag is not None:
            tags.assign(transaction, farm, change.tag, cow, since)
        elif "tag" in sent:
            for worn in tags.worn_by(transaction, found.id, since):
                tags.assign(transaction, farm, worn, None, since)
        cow_writes.change(transaction, farm, found, change.applied_to(found.settings))
        until = change.muted_until and in_utc(change.muted_until, farm)
        if "muted" in sent and not change.muted:
            cow_writes.unmute(transaction, farm, found, now)
        elif change.muted or until or ("muted_until" in sent and found.muted):
            cow_writes.mute(transaction, farm, found, until, now)
        if "gone" in sent:
            cow_writes.set_gone(transaction, farm, found, change.gone, now)
        return _showing(transaction, farm)(cows.get(transaction, farm, cow))


def _showing(transaction: Transaction, farm: Farm) -> Callable[[cows.Cow], Cow]:
    present = cows.present(transaction, farm, utc_now())
    barn = barns.find(transaction, farm)
    return lambda cow: _shown(cow, cow.status(present), barn)


def _shown(cow: cows.Cow, status: Status, barn: Barn | None) -> Cow:
    position = None
    if fix := cow.position:
        zone, place = _ZONE_NAMES.get(fix.zone), place_of(barn, fix.x, fix.y, fix.zone)
        position = Position(seen_at=fix.seen_at, x=fix.x, y=fix.y, zone=zone, place=place)
    return Cow(
        id=cow.name,
        name=cow.settings.nickname,
        status=status,
        learning_until=learning_until(cow.first_hour) if status is Status.LEARNING else None,
        tag=cow.tag,
        position=position,
        threshold=cow.settings.threshold,
        sensitivity=cow.settings.sensitivity,
        muted=cow.muted,
        muted_until=cow.muted_until,
        gone=cow.gone,
        first_hour=cow.first_hour,
        last_hour=cow.last_hour,
        alerts_to_check=cow.alerts_to_check,
    )
