"""Farms and their settings."""

from dataclasses import asdict, replace
from datetime import datetime
from typing import Any, Self

from fastapi import Response
from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, field_validator, model_validator

from herdpulse.api.access import TheDatabase, TheFarm, TheKey, guarded_router, terms
from herdpulse.api.fields import Body, Name, Threshold
from herdpulse.api.openapi import problem_response
from herdpulse.api.paging import Page, Paging
from herdpulse.api.sensitivity import Sensitivity
from herdpulse.clock import utc_now
from herdpulse.pipeline import hours
from herdpulse.pipeline.closing import LIVE_WITHIN
from herdpulse.pipeline.dials import MAX_INSEMINATION_H, insemination_window
from herdpulse.pipeline.names import FARM_ID_PATTERN
from herdpulse.pipeline.rules import (
    DEFAULT_INSEMINATION_H,
    DEFAULT_POLICY,
    DEFAULT_SENSITIVITY,
    Policy,
)
from herdpulse.pipeline.sightings import DEFAULT_MAX_GAP_S
from herdpulse.pipeline.times import HOUR_S, time_zone
from herdpulse.pipeline.weights import MIN_WEIGHT_SPREAD
from herdpulse.store import farms, feeds
from herdpulse.store.database import Transaction, snapshot
from herdpulse.store.keys import Scope

router = guarded_router("farms", "/v1/farms")

_SORT_KEY = TypeAdapter[str](Name)
_MAX_WEIGHT = 1000


class Weights(Body):
    """What a second in each zone adds to the activity level. They may not all be equal."""

    rest: float = Field(ge=-_MAX_WEIGHT, le=_MAX_WEIGHT, strict=True, examples=[-0.23])
    alley: float = Field(ge=-_MAX_WEIGHT, le=_MAX_WEIGHT, strict=True, examples=[0.16])
    eat: float = Field(ge=-_MAX_WEIGHT, le=_MAX_WEIGHT, strict=True, examples=[0.42])

    @model_validator(mode="after")
    def _tell_zones_apart(self) -> Self:
        weights = (self.rest, self.alley, self.eat)
        if max(weights) - min(weights) < MIN_WEIGHT_SPREAD:
            raise ValueError(
                f"weights within {MIN_WEIGHT_SPREAD} of each other make every hour look the same"
            )
        return self


class InseminationWindow(Body):
    """When a heat alert advises to inseminate, in hours after the heat's onset."""

    from_h: int = Field(ge=0, le=MAX_INSEMINATION_H, strict=True, examples=[8])
    until_h: int = Field(ge=0, le=MAX_INSEMINATION_H, strict=True, examples=[20])

    @classmethod
    def of(cls, window: tuple[int, int]) -> Self:
        """From the pair that the settings hold."""
        return cls(from_h=window[0], until_h=window[1])

    @model_validator(mode="after")
    def _ends_after_it_begins(self) -> Self:
        insemination_window(self.from_h, self.until_h)
        return self


class FarmChange(Body):
    """Settings to change. Those left out stay as they are."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"timezone": "Europe/Paris"}]})

    # Factories keep the defaults out of the schema, where a client would take them to be sent.
    timezone: str = Field(default_factory=lambda: "UTC", description="An IANA name.")
    policy: Policy = Field(default_factory=lambda: DEFAULT_POLICY)
    weights: Weights = Field(default_factory=lambda: Weights(**asdict(hours.Weights())))
    max_gap_s: int = Field(default_factory=lambda: DEFAULT_MAX_GAP_S, ge=1, le=HOUR_S, strict=True)
    threshold: Threshold | None = Field(default=None, description="Null leaves it to the model.")
    sensitivity: Sensitivity = Field(default_factory=lambda: DEFAULT_SENSITIVITY)
    insemination_h: InseminationWindow = Field(
        default_factory=lambda: InseminationWindow.of(DEFAULT_INSEMINATION_H)
    )

    @field_validator("timezone")
    @classmethod
    def _is_known(cls, name: str) -> str:
        return time_zone(name).key

    def applied_to(self, settings: farms.FarmSettings) -> farms.FarmSettings:
        """`settings`, with the fields that were sent."""
        values: dict[str, Any] = {
            "timezone": time_zone(self.timezone),
            "policy": self.policy,
            "weights": hours.Weights(**self.weights.model_dump()),
            "max_gap_s": self.max_gap_s,
            "threshold": self.threshold,
            "sensitivity": self.sensitivity,
            "insemination_h": (self.insemination_h.from_h, self.insemination_h.until_h),
        }
        return replace(
            settings, **{name: values[name] for name in values.keys() & self.model_fields_set}
        )


class NewFarm(FarmChange):
    """A farm to add. Settings left out take their defaults."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"id": "north", "timezone": "Europe/Paris"}]}
    )

    id: str = Field(pattern=FARM_ID_PATTERN)


class Feed(BaseModel):
    """How far the farm's positions have come."""

    latest_fix_at: datetime = Field(description="The newest fix, by its own time.")
    received_at: datetime = Field(description="When a fix last arrived.")
    live: bool = Field(description="Whether the newest fix is under 15 minutes old.")


class Farm(BaseModel):
    """A farm."""

    id: str = Field(examples=["north"])
    timezone: str = Field(examples=["Europe/Paris"])
    weights: Weights
    policy: Policy
    threshold: float | None = Field(description="For FBAT, set by hand. Null: the model's.")
    sensitivity: float = Field(description="More of it gives more alerts.", examples=[1])
    insemination_h: InseminationWindow
    model_version: int = Field(description="The one in force. 0 is the defaults.", examples=[0])
    max_gap_s: int = Field(description="The longest that a fix is held.", examples=[120])
    simulated: bool = Field(description="Whether its cows are made up.")
    feed: Feed | None = Field(description="Null until a position has come.")


@router.get("")
def list_farms(database: TheDatabase, key: TheKey, pager: Paging) -> Page[Farm]:
    """Every farm for an admin, and its own for any other key."""
    after = pager.resume(_SORT_KEY) or ""
    with snapshot(database) as transaction:
        if key.farm is None:
            found = farms.listed(transaction, after=after, limit=pager.rows_needed)
        else:
            found = [farms.get(transaction, key.farm)]
        return pager.page(found, lambda farm: _shown(transaction, farm), lambda farm: farm.name)


@router.post(
    "",
    status_code=201,
    openapi_extra=terms(Scope.ADMIN),
    responses={409: problem_response("The id is taken.")},
)
def add_farm(database: TheDatabase, new: NewFarm, response: Response) -> Farm:
    """Add a farm. It takes positions once it has a barn."""
    with database.begin() as transaction:
        farm = farms.add(transaction, new.id, new.applied_to(farms.FarmSettings()))
        response.headers["Location"] = f"{router.prefix}/{farm.name}"
        return _shown(transaction, farm)


@router.get("/{farm}")
def get_farm(database: TheDatabase, farm: TheFarm) -> Farm:
    """Its settings, and how far its feed has come."""
    with snapshot(database) as transaction:
        return _shown(transaction, farm)


@router.patch("/{farm}")
def change_farm(database: TheDatabase, farm: TheFarm, change: FarmChange) -> Farm:
    """A new time zone, policy or weights has the history analysed again, in the background.

    The other settings apply to the hours to come. Thresholds and models follow new weights.
    """
    with database.begin() as transaction:
        locked = farms.lock(transaction, farm.name)
        changed = farms.change(transaction, locked, change.applied_to(locked.settings))
        return _shown(transaction, changed)


def _shown(transaction: Transaction, farm: farms.Farm) -> Farm:
    feed = None
    if state := feeds.state(transaction, farm):
        live = utc_now() - state.latest_fix_at < LIVE_WITHIN
        feed = Feed(latest_fix_at=state.latest_fix_at, received_at=state.received_at, live=live)
    return Farm(
        id=farm.name,
        timezone=farm.settings.timezone.key,
        weights=Weights.model_construct(**asdict(farm.settings.weights)),
        policy=farm.settings.policy,
        threshold=farm.settings.threshold,
        sensitivity=farm.settings.sensitivity,
        insemination_h=InseminationWindow.of(farm.settings.insemination_h),
        model_version=farm.settings.model_version,
        max_gap_s=farm.settings.max_gap_s,
        simulated=farm.simulated,
        feed=feed,
    )
