"""Alerts made to order, and a live feed that leads to one."""

from dataclasses import replace
from datetime import timedelta

from herdpulse.clock import utc_now
from herdpulse.pipeline.alerts import AlertKind, Episode, Priority
from herdpulse.pipeline.closing import GRACE
from herdpulse.pipeline.rules import Policy
from herdpulse.pipeline.times import HOUR_S, hour_of
from herdpulse.store import alert_writes, alerts, hours, names
from herdpulse.store.tables import cows
from herdpulse.workers.settle import settle
from tests.support.herds import hours_of
from tests.support.store import X_OF, add_farm


def episode(cow, kind="heat", priority="normal", *, hours_ago=0):
    hour = hour_of(utc_now() - timedelta(hours=hours_ago)) - 1
    summary = f"Check cow {cow}."
    return Episode(cow, AlertKind(kind), Priority(priority), summary, {"z": 3.5}, hour - 2, (hour,))


def raise_alerts(database, farm, *episodes):
    """Store episodes in one transaction, each of a new cow, and return the alerts' ids."""
    with database.begin() as transaction:
        return raise_within(transaction, farm, *episodes)


def raise_within(transaction, farm, *episodes):
    names.ensure(transaction, cows, farm.id, [each.cow for each in episodes])
    alert_writes.save_replay(transaction, farm, [], episodes, utc_now())
    id_of = {a.episode.cow: a.id for a in alerts.listed(transaction, farm, alerts.AlertFilter())}
    return [id_of[each.cow] for each in episodes]


def revise(database, farm, alert_id, **changed):
    """Replay an alert as late data would. With nothing changed, the data no longer supports it."""
    with database.begin() as transaction:
        alert = alerts.get(transaction, farm, alert_id)
        replayed = [replace(alert.episode, **changed)] if changed else []
        alert_writes.save_replay(transaction, farm, [alert], replayed, utc_now())


def resolve(database, farm, alert_id):
    revise(database, farm, alert_id, resolved_hour=hour_of(utc_now()))


def farm_on_the_brink(database, name):
    """A farm whose cow 7 has been steady for days, and two position messages for it.

    In the first she eats for all of the last full hour. The second closes that hour.
    """
    farm = add_farm(database, name, policy=Policy.FBAT, threshold=50)
    now = utc_now()
    hour = hour_of(now - GRACE) - 1
    with database.begin() as transaction:
        hours.put_reported(transaction, farm, hours_of(hour - 72, **{"7": [0] * 72}))
    settle(database, farm, 0)
    seconds = list(range(hour * HOUR_S, (hour + 1) * HOUR_S))
    eating = {"t": seconds, "tag": ["7"] * HOUR_S, "x": [X_OF["eat"]] * HOUR_S, "y": [5] * HOUR_S}
    return eating, {"tag": "7", "t": now.timestamp(), "x": X_OF["eat"], "y": 5}
