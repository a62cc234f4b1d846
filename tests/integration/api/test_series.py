from tests.support.api import NORTH, every_item, problem_of

STEADY = f"{NORTH}/cows/steady"


def test_pages_join_up_and_a_damaged_cursor_is_refused(client, herd):
    for series, count in (("hours", 240), ("forecast", 24)):
        whole = client.get(f"{STEADY}/{series}", params={"limit": count}).json()
        assert (len(whole["items"]), whole["next"]) == (count, None)
        assert every_item(client, f"{STEADY}/{series}", limit=23) == whole["items"]

    cursor = client.get(f"{STEADY}/hours?limit=1").json()["next"]
    for damaged in (cursor[:-2], cursor[1:], cursor + "MA", "é", "\0", "0"):
        assert "cursor" in problem_of(
            client.get(f"{STEADY}/hours", params={"cursor": damaged}), 422
        )
    problem_of(client.get(f"{STEADY}/scores", params={"cursor": cursor}), 422)
    assert "query.limit" in problem_of(client.get(f"{STEADY}/hours?limit=10001"), 422)


def test_from_is_included_to_is_not_and_a_bare_time_is_farm_local(client, herd):
    def hours(since, until):
        items = every_item(client, f"{STEADY}/hours", **{"from": since, "to": until})
        return [item["hour"] for item in items]

    client.patch(NORTH, json={"timezone": "Europe/Paris"})
    assert hours("2024-03-16T00:00:00Z", "2024-03-16T01:00:00Z") == ["2024-03-16T00:00:00Z"]
    assert hours("2024-03-16T00:30:00Z", "2024-03-16T01:30:00Z") == ["2024-03-16T01:00:00Z"]
    assert hours("2024-03-16", "2024-03-16T01:00") == ["2024-03-15T23:00:00Z"]
    assert len(hours("0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59-12:00")) == 240
    assert "later" in problem_of(client.get(f"{STEADY}/hours?from=2025-01-01&to=2024-01-01"), 422)


def test_the_forecast_begins_with_the_one_in_her_score(client, herd):
    scores = {each["hour"]: each for each in every_item(client, f"{STEADY}/scores", limit=100)}

    coming = every_item(client, f"{STEADY}/forecast")[0]
    assert coming["hour"] == "2024-03-25T00:00:00Z"
    assert coming["activity"] == scores["2024-03-24T23:00:00Z"]["forecast"]
    assert coming["low"] <= coming["activity"] <= coming["high"]
    earlier = every_item(client, f"{STEADY}/forecast", as_of="2024-03-20", to="2024-03-20T01:00Z")
    assert [each["activity"] for each in earlier] == [scores["2024-03-19T23:00:00Z"]["forecast"]]
    assert every_item(client, f"{NORTH}/cows/new/forecast") == []
    assert every_item(client, f"{STEADY}/forecast", as_of="0001-01-01") == []
