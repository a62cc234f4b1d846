"""Training a farm's models on what its staff have recorded, and choosing among the versions.

A version judges only the hours that come after it is put in force.
"""

from dataclasses import replace
from datetime import datetime, timedelta

import structlog

from herdpulse.errors import ConflictError, NotFoundError
from herdpulse.pipeline.alerts import COW_KINDS, Episode
from herdpulse.pipeline.lessons import Lessons
from herdpulse.pipeline.teaching import Taught, require_enough, teach
from herdpulse.pipeline.times import start_of
from herdpulse.pipeline.wall_clock import DAY_HOURS
from herdpulse.store import alerts, cows, events, farms, lessons, models, progress, scores, tuning
from herdpulse.store.alerts import AlertFilter, AlertState
from herdpulse.store.database import Database, Transaction
from herdpulse.store.events import EventFilter
from herdpulse.store.farms import Farm
from herdpulse.store.models import DEFAULTS, Version
from herdpulse.store.series import Span
from herdpulse.workers.settle import settle

HISTORY_DAYS = 180
"""Training reads this much of the farm's latest data."""

_MIN_NEWS = 5
_SETTLED_AFTER = timedelta(hours=1)
"""So that an import still under way, or a verdict soon taken back, sets off no training."""
_RETRY_AFTER = timedelta(days=1)
_RETRAIN_AFTER = timedelta(days=7)
_COWS_AT_ONCE = 100

log = structlog.get_logger()


def train(database: Database, farm: Farm, now: datetime) -> Version:
    """Train a new version, and put it in force unless there is an objection to it.

    Raises:
        ConflictError: There is too little to learn from.
    """
    settle(database, farm, progress.THE_BEGINNING)
    with database.begin() as transaction:
        return _train(transaction, _claimed(transaction, farm), now)


def farms_due(transaction: Transaction, now: datetime, name: str | None = None) -> list[str]:
    """The farms, or just the one named, whose staff have entered enough to train again."""
    return lessons.farms_with_news(
        transaction,
        at_least=_MIN_NEWS,
        entered_before=now - _SETTLED_AFTER,
        tried_before=now - _RETRY_AFTER,
        decided_before=now - _RETRAIN_AFTER,
        name=name,
    )


def train_if_due(database: Database, farm: Farm, now: datetime) -> None:
    """Train, unless another process has the farm or has just done so."""
    with database.begin() as transaction:
        if not progress.claim(transaction, farm.id, wait=False):
            return
        farm = farms.get(transaction, farm.name)
        if progress.is_revised(transaction, farm.id) or not farms_due(transaction, now, farm.name):
            return
        try:
            version = _train(transaction, farm, now)
        except ConflictError as error:
            lessons.note_attempt(transaction, farm.id, now, decided=False)
            log.info("not trained", farm=farm.name, cause=str(error))
            return
    if objection := version.taught.objection:
        log.warning("model held back", farm=farm.name, version=version.number, cause=objection)
    else:
        log.info("model trained", farm=farm.name, version=version.number)


def use(transaction: Transaction, farm: Farm, number: int, now: datetime) -> Farm:
    """Put a version in force, even one that was held back. Raises `NotFoundError`."""
    farm = farms.lock(transaction, farm.name)
    if number != DEFAULTS and models.find(transaction, farm.id, number) is None:
        raise NotFoundError(f"farm {farm.name!r} has no model version {number}")
    lessons.note_attempt(transaction, farm.id, now, decided=True)
    return farms.change(transaction, farm, replace(farm.settings, model_version=number))


def roll_back(transaction: Transaction, farm: Farm, now: datetime) -> Farm:
    """Go back to the version that the present one replaced. Raises `ConflictError`."""
    farm = farms.lock(transaction, farm.name)
    for version in models.listed(transaction, farm.id):
        if version.number == farm.settings.model_version:
            return use(transaction, farm, version.parent, now)
    raise ConflictError(f"nothing to roll back: farm {farm.name!r} uses the default model")


def _claimed(transaction: Transaction, farm: Farm) -> Farm:
    """The farm, held so that its scores and weights stay as they are."""
    locked = farms.lock(transaction, farm.name)
    if locked.settings.weights != farm.settings.weights:
        raise ConflictError("the weights have just changed: train again")
    return locked


def _train(transaction: Transaction, farm: Farm, now: datetime) -> Version:
    parent = farm.settings.model_version
    version = models.add(transaction, farm.id, parent, _taught(transaction, farm), now)
    use(transaction, farm, parent if version.taught.objection else version.number, now)
    return version


def _taught(transaction: Transaction, farm: Farm) -> Taught:
    start = tuning.next_hour(transaction, farm.id) - HISTORY_DAYS * DAY_HOURS

    def verdicts(state: AlertState) -> list[Episode]:
        wanted = AlertFilter(kinds=COW_KINDS, states=[state], since=start_of(start))
        return [alert.episode for alert in alerts.listed(transaction, farm, wanted)]

    records = events.listed(transaction, farm, EventFilter(first_day=start_of(start).date()))
    known = Lessons.of(
        (record.event for record in records),
        verdicts(AlertState.CONFIRMED),
        verdicts(AlertState.DISMISSED),
        farm.settings.timezone,
    )
    require_enough(len(known.events))
    herd = [cow.id for cow in cows.listed(transaction, farm)]
    groups = (herd[first : first + _COWS_AT_ONCE] for first in range(0, len(herd), _COWS_AT_ONCE))
    examples = [
        known.examples(scores.read(transaction, farm, Span(start, None, g))) for g in groups
    ]
    in_force = models.find(transaction, farm.id, farm.settings.model_version)
    return teach(examples, farm.settings.weights, in_force)
