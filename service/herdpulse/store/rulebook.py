"""The rules by which the engine judges each of a farm's hours."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from sqlalchemy import ColumnElement, Row, or_, select, union

from herdpulse.pipeline.alerts import AlertKind
from herdpulse.pipeline.equipment import Cause
from herdpulse.pipeline.events import EventKind
from herdpulse.pipeline.hours import Weights
from herdpulse.pipeline.rules import CowRules, Policy, Rules
from herdpulse.pipeline.times import hour_of, start_of
from herdpulse.store import models
from herdpulse.store.database import Transaction
from herdpulse.store.tables import alerts, cows, events, farms
from herdpulse.store.tables.of_learning import mutes, past_tuning

_REMEMBERED = timedelta(days=60)
"""Older heats and mutes bear on no alert. It is well over two oestrous cycles."""

_PROMPTLY = timedelta(days=14)
"""A heat recorded within this long is known before her next is due, so it needs no date."""

_STILL_TAG_AFTERMATH = timedelta(days=1)
"""The detectors look back, and would take a still tag's last hours for an illness."""

_NEVER = 2**31 - 1


@dataclass(frozen=True, slots=True)
class Turns:
    """Where a replay must pause.

    Attributes:
        hours: Those from which the rules differ, ascending.
        closings: For each cow, the hours from which she was muted or gone.
    """

    hours: list[int]
    closings: dict[str, list[int]]


def rules_at(transaction: Transaction, farm_id: int, hour: int) -> Rules:
    """The rules from `hour` up to the next of the `turns`."""
    moment = start_of(hour)
    farm = transaction.execute(select(farms).where(farms.c.id == farm_id)).one()
    past = transaction.execute(
        select(past_tuning)
        .where(past_tuning.c.farm_id == farm_id, past_tuning.c.until > moment)
        .order_by(past_tuning.c.until.desc())
    )
    then = {row.cow_id: row for row in past}
    tuned = then.get(None, farm)
    taught = models.find(transaction, farm_id, tuned.model_version)
    learned_threshold = None if taught is None else taught.threshold
    return Rules(
        timezone=ZoneInfo(farm.timezone),
        weights=Weights(farm.rest_weight, farm.alley_weight, farm.eat_weight),
        policy=Policy(farm.policy),
        threshold=learned_threshold if tuned.threshold is None else tuned.threshold,
        model=None if taught is None else taught.model,
        sensitivity=tuned.sensitivity,
        insemination_h=(tuned.inseminate_from_h, tuned.inseminate_until_h),
        cows=_of_cows(transaction, farm_id, moment, then),
    )


def turns(transaction: Transaction, farm_id: int, from_hour: int) -> Turns:
    """The changes that people made, from an hour on."""
    moment = start_of(from_hour)
    hers = cows.c.farm_id == farm_id
    closings = defaultdict(list)
    for cow, since in transaction.execute(
        union(
            select(cows.c.name, mutes.c.since).join(mutes).where(hers, mutes.c.since >= moment),
            select(cows.c.name, cows.c.gone_at).where(hers, cows.c.gone_at >= moment),
        )
    ):
        closings[cow].append(hour_of(since))
    retuned = select(past_tuning.c.until).where(
        past_tuning.c.farm_id == farm_id, past_tuning.c.until > moment
    )
    recorded_late = select(events.c.known_from).where(
        _heats_since(farm_id, moment), events.c.known_from > moment, ~_recorded_promptly()
    )
    changes = map(hour_of, transaction.scalars(union(retuned, recorded_late)))
    return Turns(sorted(set(changes).union(*closings.values())), dict(closings))


def _of_cows(
    transaction: Transaction,
    farm_id: int,
    moment: datetime,
    then: dict[int | None, Row[*tuple[Any, ...]]],
) -> dict[str, CowRules]:
    muted = _muted(transaction, farm_id, moment)
    heat_days, false_heats = _heats(transaction, farm_id, moment)
    special = or_(
        *(column.is_not(None) for column in cows.c["threshold", "sensitivity", "nickname"]),
        cows.c.gone_at.is_not(None),
        cows.c.id.in_({*then, *muted, *heat_days, *false_heats} - {None}),
    )
    return {
        cow.name: CowRules(
            threshold=then.get(cow.id, cow).threshold,
            sensitivity=then.get(cow.id, cow).sensitivity,
            nickname=cow.nickname,
            muted=tuple(muted.get(cow.id, ())),
            gone_hour=None if cow.gone_at is None else hour_of(cow.gone_at),
            heat_days=tuple(sorted(heat_days.get(cow.id, ()))),
            false_heat_hours=frozenset(false_heats.get(cow.id, ())),
        )
        for cow in transaction.execute(select(cows).where(cows.c.farm_id == farm_id, special))
    }


def _muted(transaction: Transaction, farm_id: int, moment: datetime) -> dict[int, list[range]]:
    """Each cow's periods of no alerts: those that people chose, and those of a still tag."""
    chosen = (
        select(*mutes.c["cow_id", "since", "until"])
        .join(cows)
        .where(cows.c.farm_id == farm_id, _ends_after(mutes.c.until, moment - _REMEMBERED))
    )
    still = select(
        alerts.c.cow_id, alerts.c.raised_at, alerts.c.resolved_at + _STILL_TAG_AFTERMATH
    ).where(
        alerts.c.farm_id == farm_id,
        alerts.c.kind == AlertKind.TAG_SILENT,
        alerts.c.evidence["cause"].astext == Cause.STILL.value,
        _ends_after(alerts.c.resolved_at, moment - _REMEMBERED),
    )
    muted = defaultdict(list)
    for cow_id, since, until in transaction.execute(union(chosen, still).order_by("since")):
        if period := range(hour_of(since), _NEVER if until is None else hour_of(until)):
            muted[cow_id].append(period)
    return muted


def _heats(
    transaction: Transaction, farm_id: int, moment: datetime
) -> tuple[dict[int, list[date]], dict[int, list[int]]]:
    """Each cow's recorded heats, and the hours that raised her dismissed heat alerts."""
    recorded = select(events.c.cow_id, events.c.day).where(
        _heats_since(farm_id, moment), (events.c.known_from <= moment) | _recorded_promptly()
    )
    dismissed = select(alerts.c.cow_id, alerts.c.raised_at).where(
        alerts.c.farm_id == farm_id,
        alerts.c.state == "dismissed",
        alerts.c.kind == AlertKind.HEAT,
        alerts.c.raised_at > moment - _REMEMBERED,
    )
    days, hours = defaultdict(list), defaultdict(list)
    for cow_id, day in transaction.execute(recorded):
        days[cow_id].append(day)
    for cow_id, raised_at in transaction.execute(dismissed):
        hours[cow_id].append(hour_of(raised_at) - 1)
    return days, hours


def _heats_since(farm_id: int, moment: datetime) -> ColumnElement[bool]:
    recent = events.c.day >= (moment - _REMEMBERED).date()
    return (events.c.farm_id == farm_id) & (events.c.kind == EventKind.HEAT) & recent


def _recorded_promptly() -> ColumnElement[bool]:
    return events.c.known_from <= events.c.day + _PROMPTLY


def _ends_after(end: ColumnElement[Any], moment: datetime) -> ColumnElement[bool]:
    return end.is_(None) | (end > moment)
