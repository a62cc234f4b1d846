"""Farms with a past, and the scores that must come of it."""

from dataclasses import replace

import numpy as np
from sqlalchemy import text
from sqlalchemy.schema import AddConstraint, DropConstraint

from herdpulse.pipeline import engine
from herdpulse.pipeline.hours import Hours
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.scores import Scores
from herdpulse.pipeline.times import start_of
from herdpulse.store import hours, progress, scores, tables
from herdpulse.store.database import Database
from herdpulse.store.farms import Farm
from herdpulse.store.series import Span
from herdpulse.workers.settle import settle

# In the order of a live service, hour by hour, so that no farm's rows lie together.
_COPY_HOURS = text("""
    INSERT INTO hours (farm_id, hour, cow_id, tag_id, rest_s, alley_s, eat_s, usable, span_m)
    SELECT cow.farm_id, hour, cow.id, assignments.tag_id, rest_s, alley_s, eat_s, usable, 30
    FROM model_hours JOIN cows AS model ON model.id = model_hours.cow_id
    JOIN cows AS cow ON cow.name = model.name AND cow.farm_id != model.farm_id
    JOIN assignments ON assignments.cow_id = cow.id
    WHERE hour = :hour
    ORDER BY cow.id
""")


def copy_history(database: Database, farms: list[Farm], history: Hours) -> None:
    """Give farms with the same cows the same hours. Only the first gets scores and alerts."""
    model, end = farms[0], int(history.hour.max()) + 1
    with database.begin() as transaction:
        hours.put_reported(transaction, model, history)
    settle(database, model, end)
    (key,) = (each for each in tables.hours.constraints if each.columns)
    with database.begin() as transaction:
        transaction.exec_driver_sql("CREATE TEMPORARY TABLE model_hours AS TABLE hours")
        transaction.exec_driver_sql("CREATE INDEX ON model_hours (hour); ANALYZE")
        transaction.exec_driver_sql("SET LOCAL maintenance_work_mem = '1GB'")
        # Building the indexes afterwards is many times quicker.
        transaction.execute(DropConstraint(key))
        for index in tables.hours.indexes:
            index.drop(transaction)
        for hour in range(int(history.hour.min()), end):
            transaction.execute(_COPY_HOURS, {"hour": start_of(hour)})
        transaction.execute(AddConstraint(key))
        for index in tables.hours.indexes:
            index.create(transaction)
        for farm in farms:
            progress.advance(transaction, farm.id, end)


def true_scores(*parts: Hours) -> Scores:
    """The scores of the last hour in these parts of one herd's history."""
    columns = ("cow", "hour", "rest_s", "alley_s", "eat_s", "usable")
    joined = {name: np.concatenate([getattr(part, name) for part in parts]) for name in columns}
    whole = replace(parts[0], **joined)
    return engine.analyse(whole, Rules(), start=int(whole.hour.max())).scores


def verify_scores(database: Database, farm: Farm, true: Scores) -> None:
    hour = int(true.hour[0])
    with database.begin() as transaction:
        stored = scores.read(transaction, farm, Span(hour, hour + 1))
    assert len(stored) == len(true.cows), f"{farm.name} has cows with no score"
    for name in ("fbat", "probability", "forecast"):
        np.testing.assert_allclose(getattr(stored, name), getattr(true, name), equal_nan=False)
