import io
from dataclasses import replace

import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from herdpulse.feeds.exports import write_alerts, write_hours, write_scores
from herdpulse.feeds.hours_file import read_hours
from herdpulse.feeds.options import ReadOptions
from herdpulse.pipeline.alerts import AlertKind, Episode, Priority
from herdpulse.pipeline.hours import Hours, Weights
from herdpulse.pipeline.names import is_name
from herdpulse.pipeline.rejects import Rejects
from herdpulse.pipeline.scores import Scores

HOUR = 473_352  # 2024-01-01 00:00 UTC


def written(write, *arguments):
    out = io.BytesIO()
    write(out, *arguments)
    return out.getvalue().decode()


def test_hours_are_sorted_by_cow_and_time_with_whole_seconds_bare():
    columns = [0, 1, 0], [HOUR + 1, HOUR, HOUR], [525.0, 0, 0], [0.5, 0, 0], [0, 100.0, 0]
    hours = Hours(["b", "=1+1"], *map(np.array, columns), np.array([True, True, False]))
    assert written(write_hours, [Hours.empty(), hours], Weights()).splitlines() == [
        "cow,hour,rest_s,alley_s,eat_s,activity,usable",
        "'=1+1,2024-01-01T00:00:00Z,0,0,100,42,1",
        "b,2024-01-01T00:00:00Z,0,0,0,0,0",
        "b,2024-01-01T01:00:00Z,525,0.5,0,-120.67,1",
    ]


names = st.text("'\"=-@,; aNé0{\ufeff", min_size=1, max_size=4).filter(is_name)


@given(st.lists(names, unique=True, max_size=8), st.floats(0, 1200))
@example(["NA", "007", "'=1", " a ", "'a"], 1e-7)
def test_exported_hours_import_back_unchanged(tmp_path_factory, cows, seconds):
    cow, budget = np.arange(len(cows)), np.full(len(cows), seconds)
    hours = Hours(sorted(cows), cow, HOUR + cow, budget, budget, budget, cow % 2 == 0)
    path = tmp_path_factory.getbasetemp() / "exported.csv"
    path.write_bytes(written(write_hours, [hours], Weights()).encode())
    back = read_hours(path, ReadOptions(), Rejects()).hours
    assert list(back.cows) == hours.cows
    for column in ("cow", "hour", "rest_s", "usable"):
        np.testing.assert_array_equal(getattr(back, column), getattr(hours, column))


def test_a_score_that_does_not_exist_is_an_empty_cell():
    values = (0, HOUR, 2419.87241234, 658.5, 0.00001, 0.25, np.nan, -1e-9, 2)
    assert written(write_scores, [Scores(["7"], *(np.array([v]) for v in values))]).split() == [
        "cow,hour,fbat,fbat_aligned,probability,forecast,filled_hours,posterior,trend",
        "7,2024-01-01T00:00:00Z,2419.872412,658.5,0.00001,,2,0.25,0",
    ]


def test_an_alert_is_raised_and_resolved_at_the_end_of_its_hours():
    heat = Episode("7", AlertKind.HEAT, Priority.HIGH, "+40%, restless", {}, HOUR, (HOUR + 1,))
    herd = replace(heat, cow=None, kind=AlertKind.HERD, summary="All", resolved_hour=HOUR + 2)
    assert written(write_alerts, [(1, heat), (2, herd)]).splitlines()[1:] == [
        "2,,herd,2024-01-01T02:00:00Z,2024-01-01T03:00:00Z,All,high,2024-01-01T00:00:00Z",
        '1,7,heat,2024-01-01T02:00:00Z,,"\'+40%, restless",high,2024-01-01T00:00:00Z',
    ]


def test_an_empty_export_is_its_header():
    header = "id,cow,kind,raised_at,resolved_at,summary,priority,onset_at\n"
    assert written(write_alerts, []) == header
