import gzip
import json

from herdpulse.clock import utc_now
from herdpulse.pipeline.times import HOUR_S
from herdpulse.workers.ingest import store_records
from herdpulse.workers.settle import settle
from herdpulse.workers.setup import check_setup
from tests.support.api import NORTH, every_item, problem_of
from tests.support.herds import MARCH_15
from tests.support.store import X_OF

T0 = MARCH_15 * HOUR_S
GZIP = {"Content-Encoding": "gzip"}


def fix(place="rest", **fields):
    return json.dumps({"tag": 7, "t": T0, "x": X_OF[place], "y": 5} | fields)


def test_good_fixes_are_stored_and_bad_ones_counted(client, database, farm):
    lines = [fix(), fix("eat", t=T0 + 60), fix("ignore"), "{oops", fix(farm="south"), fix(x=None)]
    body = gzip.compress("\n".join(lines).encode())

    receipt = client.post(f"{NORTH}/positions", content=body, headers=GZIP).json()

    assert (receipt["accepted"], receipt["rejected"], receipt["ignored"]) == (2, 3, 1)
    counts = {"not_json": 1, "wrong_farm": 1, "not_finite": 1}
    assert {each["reason"]: each["count"] for each in receipt["reasons"]} == counts
    assert receipt["reasons"][0]["samples"][0]["detail"].startswith("line 4")
    stored = every_item(client, f"{NORTH}/rejects", limit=2)
    assert {each["reason"]: each["count"] for each in stored if each["source"] == "http"} == counts

    position = {"seen_at": "2024-03-15T00:01:00Z", "x": 25, "y": 5, "zone": "eat"}
    assert client.get(f"{NORTH}/cows/7").json()["position"].items() >= position.items()
    assert client.get(NORTH).json()["feed"]["latest_fix_at"] == position["seen_at"]
    settle(database, farm, MARCH_15 + 1)
    [hour] = every_item(client, f"{NORTH}/cows/7/hours")
    assert (hour["hour"], hour["rest_s"], hour["eat_s"]) == ("2024-03-15T00:00:00Z", 60, 120)


def test_a_farm_without_a_barn_refuses_every_fix_with_a_200(client):
    client.post("/v1/farms", json={"id": "east"})
    receipt = client.post("/v1/farms/east/positions", content=fix()).raise_for_status().json()
    assert (receipt["accepted"], receipt["reasons"][0]["reason"]) == (0, "no_barn")


def test_hours_are_stored_beside_refused_ones(client):
    hour = {
        "cow": "7",
        "hour": "2024-03-01T05:00:00Z",
        "rest_s": 2100,
        "alley_s": 600,
        "eat_s": 900,
    }
    bad = [{"rest_s": -1}, {"cow": "\0"}, {"cow": "\ud800"}, {"hour": "9999-12-31T23:00:00Z"}]

    receipt = client.post(f"{NORTH}/hours", content=json.dumps([hour, *(hour | b for b in bad)]))

    assert (receipt.json()["accepted"], receipt.json()["rejected"]) == (1, 4)
    assert every_item(client, f"{NORTH}/cows/7/hours") == [hour | {"activity": -9, "usable": True}]


def test_unreadable_bodies_are_refused_with_the_cause(client):
    for path in (f"{NORTH}/positions", f"{NORTH}/hours"):
        assert "not JSON" in problem_of(client.post(path, content="tag,t,x,y"), 400)
        cut = gzip.compress(b"[]")[:-4]
        assert "gzip" in problem_of(client.post(path, content=cut, headers=GZIP), 400)
        problem_of(client.post(path, content="[]", headers={"Content-Encoding": "br"}), 415)
        assert client.post(path, content="[]").json()["accepted"] == 0
    [tally] = every_item(client, f"{NORTH}/rejects")
    assert (tally["count"], tally["samples"][0]["record"]) == (2, "tag,t,x,y")


def test_the_size_limit_holds_after_unzipping(client):
    body = gzip.compress(b" " * 2**20) * 65
    assert "64 MB" in problem_of(client.post(f"{NORTH}/positions", content=body, headers=GZIP), 413)


def test_an_admin_sees_the_records_of_unknown_farms(client, database):
    store_records(database, [fix(farm="nowhere").encode()], utc_now())
    assert [each["reason"] for each in every_item(client, "/v1/rejects")] == ["unknown_farm"]
    assert every_item(client, f"{NORTH}/rejects") == []


def test_a_pozyx_body_is_recognised_unless_another_format_is_asked_for(client):
    update = {"tagId": "7", "timestamp": T0, "data": {"coordinates": {"x": 25_000, "y": 5000}}}
    body, path = [update, update | {"success": False}], f"{NORTH}/positions"
    receipt = client.post(path, json=body).json()
    assert (receipt["accepted"], receipt["rejected"], receipt["ignored"]) == (1, 0, 1)
    assert client.get(f"{NORTH}/cows/7").json()["position"]["zone"] == "eat"
    assert client.post(path, json=body, params={"format": "omlox"}).json()["rejected"] == 2
    assert "pozyx" in problem_of(client.post(path, json=body, params={"format": "csv"}), 422)


def test_a_cowview_barn_can_be_put(client):
    rows = "Unit,x1,x2,x3,x4,y1,y2,y3,y4\nfeed,0,0,2,2,0,900,900,0\nbed,5,5,9,9,0,900,900,0"
    features = client.put(f"{NORTH}/barn", content=rows).json()["features"]
    assert [feature["properties"]["zone"] for feature in features] == ["eat", "rest"]
    assert "no layout" in problem_of(client.put(f"{NORTH}/barn", content="{oops"), 400)


def test_a_live_feed_in_the_wrong_unit_is_diagnosed_until_it_is_mended(client, database, farm):
    def send(count, per_metre):
        x = [per_metre * X_OF[place] for place in ("rest", "eat")] * (count // 2)
        frame = {
            "tag": [7] * count,
            "t": [*range(T0, T0 + count)],
            "x": x,
            "y": [5 * per_metre] * count,
        }
        receipt = client.post(f"{NORTH}/positions", json=frame).json()
        with database.begin() as transaction:
            return receipt, check_setup(transaction, farm, utc_now())

    receipt, finding = send(200, per_metre=100)
    assert "centimetres" in receipt["reasons"][0]["samples"][0]["detail"]
    assert "centimetres" in finding.message
    assert send(400, per_metre=1)[1] is None


def test_hours_of_a_live_feed_with_no_feeding_are_diagnosed(client, database, farm):
    client.post(f"{NORTH}/positions", content="\n".join(fix(t=T0 + 60 * n) for n in range(180)))
    settle(database, farm, MARCH_15 + 3)
    with database.begin() as transaction:
        assert check_setup(transaction, farm, utc_now()).symptom == "never_at_feed"
