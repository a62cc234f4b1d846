"""Every change to an alert: by the engine's replay, by the equipment's watch, or by a person."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from sqlalchemy import ColumnElement, bindparam, func, insert, select, update

from herdpulse.errors import InputError
from herdpulse.pipeline.alerts import EQUIPMENT_KINDS, Episode
from herdpulse.pipeline.reconcile import reconcile
from herdpulse.pipeline.times import start_of
from herdpulse.pipeline.whereabouts import Whereabouts
from herdpulse.store import alerts as stored
from herdpulse.store import changes, names, whereabouts
from herdpulse.store.alerts import Alert, AlertState
from herdpulse.store.changes import Change
from herdpulse.store.database import Transaction
from herdpulse.store.enqueue import NEWS_WITHIN
from herdpulse.store.farms import Farm
from herdpulse.store.tables import alerts, cows

RESPONSES = (AlertState.OPEN, AlertState.ACKNOWLEDGED, AlertState.CONFIRMED, AlertState.DISMISSED)
"""The states a person may choose. `open` takes a response back."""


def save_replay(
    transaction: Transaction,
    farm: Farm,
    known: Sequence[Alert],
    replayed: Iterable[Episode],
    now: datetime | None = None,
) -> None:
    """Make the `known` alerts agree with the episodes that the engine now finds in their place.

    An alert keeps its id and its response when late data moves it, and is withdrawn, never
    deleted, when the data no longer supports it. Given `now`, a new alert says where its cow is,
    if that is known. Needs the farm's claim.
    """
    by_id = {alert.id: alert for alert in known}
    withdrawn = {alert.id for alert in known if alert.withdrawn}
    outcome = reconcile({alert.id: alert.episode for alert in known}, replayed, withdrawn)
    for alert_id, episode in list(outcome.continued.items()):
        if now and _becomes_news(transaction, by_id[alert_id], episode, now):
            outcome.vanished.append(alert_id)
            outcome.new.append(outcome.continued.pop(alert_id))
    changed = {
        alert_id: change
        for alert_id, episode in outcome.continued.items()
        if (change := _continue(transaction, by_id[alert_id], episode))
    }
    vanished = [key for key in outcome.vanished if key not in withdrawn]
    _withdraw(transaction, vanished)
    changed |= dict.fromkeys(vanished, Change.RESOLVED)
    running = {e.cow for e in outcome.new if e.cow and e.resolved_hour is None}
    seen = whereabouts.of_cows(transaction, farm, running)
    fresh = {cow: spot for cow, spot in seen.items() if now and spot.is_fresh(now)}
    changed |= _open(transaction, farm, [(episode, {}) for episode in outcome.new], fresh)
    changes.record(transaction, farm, changed)


def save_faults(
    transaction: Transaction,
    farm: Farm,
    new: Sequence[tuple[Episode, datetime]],
    over: Collection[int],
    now: datetime,
) -> None:
    """Raise equipment alerts, each given with its onset, and resolve others, at this very moment.

    Needs the farm's claim.
    """
    changed = _resolve(transaction, alerts.c.id.in_(over), now) if over else {}
    seen = whereabouts.of_cows(transaction, farm, {e.cow for e, _ in new if e.cow})
    timed = [(episode, {"onset_at": since, "raised_at": now}) for episode, since in new]
    changes.record(transaction, farm, changed | _open(transaction, farm, timed, seen))


def close_all(transaction: Transaction, farm: Farm, cow_id: int, hour: int, now: datetime) -> None:
    """Resolve the alerts of a cow that is muted or gone from `hour` on. Needs the farm's claim."""
    hers, of_tag = alerts.c.cow_id == cow_id, alerts.c.kind.in_(EQUIPMENT_KINDS)
    changed = _resolve(transaction, hers & ~of_tag, start_of(hour))
    changes.record(transaction, farm, changed | _resolve(transaction, hers & of_tag, now))


def respond(transaction: Transaction, farm: Farm, alert_id: int, state: AlertState) -> Alert:
    """Acknowledge, confirm or dismiss an alert, or take that back. Raises `NotFoundError`."""
    if state not in RESPONSES:
        raise InputError(f"an alert can be set to {', '.join(RESPONSES)}, not to {state}")
    response = None if state is AlertState.OPEN else state
    changed = transaction.scalars(
        update(alerts)
        .where(alerts.c.farm_id == farm.id, alerts.c.id == alert_id)
        .where(alerts.c.response.is_distinct_from(response))
        .values(response=response, responded_at=func.now(), updated_at=func.now())
        .returning(alerts.c.id)
    )
    changes.record(transaction, farm, dict.fromkeys(changed, Change.UPDATED))
    return stored.get(transaction, farm, alert_id)


def _open(
    transaction: Transaction,
    farm: Farm,
    new: Sequence[tuple[Episode, Mapping[str, object]]],
    seen: Mapping[str, Whereabouts],
) -> dict[int, Change]:
    """Add episodes, each with the columns to set otherwise. Running ones say where she is."""
    if not new:
        return {}
    cow_ids = names.ids(transaction, cows, farm.id)

    def row(episode: Episode) -> dict[str, object]:
        spot = seen.get(episode.cow or "") if episode.resolved_hour is None else None
        return _columns(episode) | {
            "cow_id": None if episode.cow is None else cow_ids[episode.cow],
            "whereabouts": None if spot is None else spot.sentence(farm.settings.timezone),
        }

    opened = transaction.scalars(
        insert(alerts).values(farm_id=farm.id).returning(alerts.c.id),
        [{**row(episode), **otherwise} for episode, otherwise in new],
    )
    return dict.fromkeys(opened, Change.OPENED)


def _resolve(
    transaction: Transaction, chosen: ColumnElement[bool], moment: datetime
) -> dict[int, Change]:
    resolved = transaction.scalars(
        update(alerts)
        .where(chosen, alerts.c.resolved_at.is_(None))
        .values(resolved_at=func.greatest(alerts.c.raised_at, moment), updated_at=func.now())
        .returning(alerts.c.id)
    )
    return dict.fromkeys(resolved, Change.RESOLVED)


def _becomes_news(transaction: Transaction, alert: Alert, episode: Episode, now: datetime) -> bool:
    """Whether an alert that was too old to push now begins lately. Continued, none would hear."""
    was, becomes = _end_of(alert.episode.raised_hour), _end_of(episode.raised_hour)
    if becomes <= was or now - becomes > NEWS_WITHIN:
        return False
    stored_at = select(alerts.c.created_at).where(alerts.c.id == alert.id)
    return bool(was < transaction.execute(stored_at).scalar_one() - NEWS_WITHIN <= becomes)


def _continue(transaction: Transaction, alert: Alert, episode: Episode) -> Change | None:
    if episode == alert.episode and not alert.withdrawn:
        return None
    values = _columns(episode) | {"withdrawn": False}
    only_prolonged = (
        episode.raised_hour == alert.episode.raised_hour
        and replace(alert.episode, signal_hours=episode.signal_hours) == episode
    )
    change = None
    if alert.withdrawn or not only_prolonged:
        values["updated_at"] = func.now()
        ends = alert.resolved_at is None and episode.resolved_hour is not None
        change = Change.RESOLVED if ends else Change.UPDATED
    transaction.execute(update(alerts).where(alerts.c.id == alert.id).values(values))
    return change


def _withdraw(transaction: Transaction, alert_ids: Sequence[int]) -> None:
    if not alert_ids:
        return
    resolved_at = func.coalesce(alerts.c.resolved_at, func.greatest(alerts.c.raised_at, func.now()))
    transaction.execute(
        update(alerts)
        .where(alerts.c.id == bindparam("alert_id"))
        .values(withdrawn=True, resolved_at=resolved_at, updated_at=func.now()),
        [{"alert_id": alert_id} for alert_id in alert_ids],
    )


def _columns(episode: Episode) -> dict[str, object]:
    return {
        "kind": episode.kind,
        "priority": episode.priority,
        "summary": episode.summary,
        "evidence": dict(episode.evidence),
        "onset_at": start_of(episode.onset_hour),
        "raised_at": _end_of(episode.raised_hour),
        "resolved_at": None if episode.resolved_hour is None else _end_of(episode.resolved_hour),
        "signal_hours": list(episode.signal_hours),
    }


def _end_of(hour: int) -> datetime:
    return start_of(hour + 1)
