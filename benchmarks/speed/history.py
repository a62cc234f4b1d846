"""Farms with a past, and the scores that must come of it."""

from dataclasses import replace

import numpy as np
from sqlalchemy import Table, text
from sqlalchemy.schema import AddConstraint, DropConstraint

from herdpulse.pipeline import engine
from herdpulse.pipeline.hours import Hours
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.scores import MEASURES, Scores
from herdpulse.pipeline.times import start_of
from herdpulse.store import hours, progress, scores, tables
from herdpulse.store.database import Database
from herdpulse.store.farms import Farm
from herdpulse.store.series import Span
from herdpulse.workers.settle import settle

_HERS = """
    FROM model_rows JOIN cows AS model ON model.id = model_rows.cow_id
    JOIN cows AS cow ON cow.name = model.name AND cow.farm_id != model.farm_id
    JOIN assignments ON assignments.cow_id = cow.id
    WHERE hour = :hour
    ORDER BY cow.id
"""
_COPY_HOURS = f"""
    INSERT INTO hours (farm_id, hour, cow_id, tag_id, rest_s, alley_s, eat_s, usable, span_m)
    SELECT cow.farm_id, hour, cow.id, assignments.tag_id, rest_s, alley_s, eat_s, usable, 30 {_HERS}
"""
_COPY_SCORES = f"""
    INSERT INTO scores (cow_id, hour, filled_hours, {", ".join(MEASURES)})
    SELECT cow.id, hour, filled_hours, {", ".join(MEASURES)} {_HERS}
"""


def copy_history(database: Database, farms: list[Farm], history: Hours) -> None:
    """Give farms with the same cows the same hours and scores, and have each score the last."""
    model, span = farms[0], range(int(history.hour.min()), int(history.hour.max()) + 1)
    with database.begin() as transaction:
        hours.put_reported(transaction, model, history)
    settle(database, model, span.stop)
    _copy_rows(database, tables.hours, _COPY_HOURS, span)
    _copy_rows(database, tables.scores, _COPY_SCORES, span)
    for farm in farms:
        with database.begin() as transaction:
            progress.advance(transaction, farm.id, span[-1])
            progress.revise(transaction, farm.id, span[-1])
        settle(database, farm, span.stop)


def _copy_rows(database: Database, table: Table, statement: str, span: range) -> None:
    (key,) = (each for each in table.constraints if each.columns)
    with database.begin() as transaction:
        transaction.exec_driver_sql(f"CREATE TEMP TABLE model_rows ON COMMIT DROP AS TABLE {table}")
        transaction.exec_driver_sql("CREATE INDEX ON model_rows (hour); ANALYZE")
        transaction.exec_driver_sql("SET LOCAL maintenance_work_mem = '1GB'")
        # Building the indexes afterwards is many times quicker.
        transaction.execute(DropConstraint(key))
        for index in table.indexes:
            index.drop(transaction)
        # In the order of a live service, hour by hour, so that no farm's rows lie together.
        for hour in span:
            transaction.execute(text(statement), {"hour": start_of(hour)})
        transaction.execute(AddConstraint(key))
        for index in table.indexes:
            index.create(transaction)
        transaction.exec_driver_sql(f"ANALYZE {table}")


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
