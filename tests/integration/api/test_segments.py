import numpy as np
import pytest

from herdpulse.methods.segmentation import Method
from herdpulse.store import hours
from herdpulse.workers.settle import settle
from tests.support.api import NORTH, every_item, problem_of
from tests.support.herds import MARCH_15, daily_wave, hours_of

SEGMENTS = f"{NORTH}/cows/ailing/segments"


@pytest.fixture
def ailing(database, farm):
    """Sixteen days from 15 March 2024. From the 23rd she eats 100 seconds less of every hour."""
    activity = daily_wave(16 * 24) - np.repeat([0, 65], 8 * 24)
    with database.begin() as transaction:
        hours.put_reported(transaction, farm, hours_of(ailing=activity))
    settle(database, farm, 0)


def test_her_regimes_have_times_and_words_and_every_method_covers_the_period(client, ailing):
    _, since = every_item(client, SEGMENTS, signal="eat")
    assert (since["start"], since["end"]) == ("2024-03-23T00:00:00Z", "2024-03-31T00:00:00Z")
    assert since["summary"] == "eats 40 minutes a day less since 23 March"

    period = {"from": "2024-03-17", "to": "2024-03-29"}
    for method in Method:
        items = every_item(client, SEGMENTS, method=method.value, limit=9, **period)
        starts, ends = ([item[key] for item in items] for key in ("start", "end"))
        assert ["2024-03-17T00:00:00Z", *ends] == [*starts, "2024-03-29T00:00:00Z"]
    assert every_item(client, SEGMENTS, to="2024-01-01") == []


def test_a_request_that_cannot_be_met_says_why(client, database, farm, ailing):
    assert "query.method" in problem_of(client.get(SEGMENTS, params={"method": "best"}), 422)
    assert "query.signal" in problem_of(client.get(SEGMENTS, params={"signal": "milk"}), 422)
    assert "criterion" in problem_of(client.get(SEGMENTS, params={"criterion": "linear"}), 422)
    negative = {"method": "bottom-up", "criterion": "logarithmic"}
    assert "positive" in problem_of(client.get(SEGMENTS, params=negative), 422)
    problem_of(client.get(f"{NORTH}/cows/absent/segments"), 404)

    with database.begin() as transaction:
        hours.put_reported(transaction, farm, hours_of(MARCH_15 - 500 * 24, ailing=daily_wave(24)))
    assert "400 days" in problem_of(client.get(SEGMENTS, params={"from": "2020-01-01"}), 422)
    assert every_item(client, SEGMENTS)[0]["start"] == "2024-03-15T00:00:00Z"
