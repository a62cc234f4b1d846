"""Farms and their settings."""

from dataclasses import dataclass, field, replace
from typing import Any
from zoneinfo import ZoneInfo

from sqlalchemy import Row, bindparam, delete, select, update
from sqlalchemy.dialects.postgresql import insert

from herdpulse.errors import ConflictError, NotFoundError
from herdpulse.pipeline.defaults import distance_scale
from herdpulse.pipeline.hours import Weights
from herdpulse.pipeline.names import check_farm_id, is_farm_id
from herdpulse.pipeline.rules import (
    DEFAULT_INSEMINATION_H,
    DEFAULT_POLICY,
    DEFAULT_SENSITIVITY,
    Policy,
    Rules,
)
from herdpulse.pipeline.sightings import DEFAULT_MAX_GAP_S
from herdpulse.store import models, progress, rulebook, tuning
from herdpulse.store.database import Transaction
from herdpulse.store.tables import cows, farms, hours, scores

_NAMED = select(farms).where(farms.c.name == bindparam("name"))


@dataclass(frozen=True, slots=True)
class FarmSettings:
    """What a farm's users may change.

    Attributes:
        threshold: For FBAT, set by hand. None leaves it to the model version in force.
        insemination_h: From and until how many hours after a heat's onset to inseminate.
    """

    timezone: ZoneInfo = field(default_factory=lambda: ZoneInfo("UTC"))
    policy: Policy = DEFAULT_POLICY
    weights: Weights = field(default_factory=Weights)
    max_gap_s: int = DEFAULT_MAX_GAP_S
    threshold: float | None = None
    sensitivity: float = DEFAULT_SENSITIVITY
    insemination_h: tuple[int, int] = DEFAULT_INSEMINATION_H
    model_version: int = models.DEFAULTS


@dataclass(frozen=True, slots=True)
class Farm:
    """A farm. Users know it by `name`; `id` stays inside the database."""

    id: int
    name: str
    settings: FarmSettings
    simulated: bool


def add(
    transaction: Transaction, name: str, settings: FarmSettings, *, simulated: bool = False
) -> Farm:
    """Add a farm. Raises `ConflictError` if the name is taken."""
    farm_id = transaction.scalar(
        insert(farms)
        .values(name=check_farm_id(name), simulated=simulated, **_columns(settings))
        .on_conflict_do_nothing()
        .returning(farms.c.id)
    )
    if farm_id is None:
        raise ConflictError(f"farm {name!r} already exists")
    progress.begin(transaction, farm_id)
    return Farm(farm_id, name, settings, simulated)


def get(transaction: Transaction, name: str) -> Farm:
    """The farm called `name`. Raises `NotFoundError`."""
    row = transaction.execute(_NAMED, {"name": name}).first() if is_farm_id(name) else None
    if row is None:
        raise NotFoundError(f"there is no farm {name!r}")
    return _farm(row)


def lock(transaction: Transaction, name: str) -> Farm:
    """Read a farm in order to change it, and hold its claim. Raises `NotFoundError`.

    An analysis that is under way ends first, so a change is dated after the hours that it judged.
    """
    if not progress.claim(transaction, get(transaction, name).id, wait=True):
        raise NotFoundError(f"farm {name!r} has just been removed")
    return get(transaction, name)


def listed(transaction: Transaction, *, after: str = "", limit: int | None = None) -> list[Farm]:
    """The farms in order of name."""
    query = select(farms).where(farms.c.name > after).order_by(farms.c.name).limit(limit)
    return [_farm(row) for row in transaction.execute(query)]


def change(transaction: Transaction, farm: Farm, settings: FarmSettings) -> Farm:
    """Store new settings for a farm that was read by `lock`.

    A new time zone, policy or weights has the history analysed again. The rest apply to the hours
    still to come. Thresholds and models follow the weights, but for a threshold changed with them.
    """
    old = farm.settings
    if _tuning(old) != _tuning(settings):
        tuning.keep(transaction, farm.id, None, _tuning(old))
    if old.weights != settings.weights:
        factor = distance_scale(settings.weights) / distance_scale(old.weights)
        tuning.rescale(transaction, farm.id, factor)
        if old.threshold is not None and old.threshold == settings.threshold:
            settings = replace(settings, threshold=old.threshold * factor)
    transaction.execute(update(farms).where(farms.c.id == farm.id).values(_columns(settings)))
    if (old.timezone, old.policy, old.weights) != (
        settings.timezone,
        settings.policy,
        settings.weights,
    ):
        progress.revise(transaction, farm.id, progress.THE_BEGINNING)
    return replace(farm, settings=settings)


def remove(transaction: Transaction, farm: Farm) -> None:
    """Delete a farm with all that is stored about it."""
    progress.claim(transaction, farm.id, wait=True)
    herd = select(cows.c.id).where(cows.c.farm_id == farm.id)
    transaction.execute(delete(scores).where(scores.c.cow_id.in_(herd)))
    transaction.execute(delete(hours).where(hours.c.farm_id == farm.id))
    transaction.execute(delete(farms).where(farms.c.id == farm.id))


def rules(transaction: Transaction, farm: Farm) -> Rules:
    """The farm's present settings and its cows', as the engine takes them."""
    return rulebook.rules_at(transaction, farm.id, tuning.next_hour(transaction, farm.id))


def _columns(settings: FarmSettings) -> dict[str, object]:
    return {
        "timezone": settings.timezone.key,
        "policy": settings.policy,
        "rest_weight": settings.weights.rest,
        "alley_weight": settings.weights.alley,
        "eat_weight": settings.weights.eat,
        "max_gap_s": settings.max_gap_s,
        **_tuning(settings),
    }


def _tuning(settings: FarmSettings) -> dict[str, object]:
    """The columns whose past values are kept."""
    return {
        "threshold": settings.threshold,
        "sensitivity": settings.sensitivity,
        "inseminate_from_h": settings.insemination_h[0],
        "inseminate_until_h": settings.insemination_h[1],
        "model_version": settings.model_version,
    }


def _farm(row: Row[*tuple[Any, ...]]) -> Farm:
    settings = FarmSettings(
        timezone=ZoneInfo(row.timezone),
        policy=Policy(row.policy),
        weights=Weights(row.rest_weight, row.alley_weight, row.eat_weight),
        max_gap_s=row.max_gap_s,
        threshold=row.threshold,
        sensitivity=row.sensitivity,
        insemination_h=(row.inseminate_from_h, row.inseminate_until_h),
        model_version=row.model_version,
    )
    return Farm(row.id, row.name, settings, row.simulated)
