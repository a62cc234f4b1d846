"""What people receive, by ntfy and Apprise."""

from datetime import UTC, datetime, time, timedelta

from fastapi.testclient import TestClient

from herdpulse.api.routes import actions
from herdpulse.clock import utc_now
from herdpulse.notify.buttons import GOOD_FOR, Button
from tests.support.alerting import episode, raise_alerts, resolve, revise
from tests.support.api import NORTH, every_item, problem_of

ODD_NAME = "<b>Zoë</b>; view, x"


def in_two_days(hour, minute=0):
    return datetime.combine(utc_now().date() + timedelta(days=2), time(hour, minute), UTC)


def test_ntfy_gets_json_at_its_root_once_for_each_alert(client, database, farm, endpoint, notify):
    phone = endpoint(channel="ntfy", token="tk_secret")
    (alert_id,) = raise_alerts(database, farm, episode(ODD_NAME, priority="high"))
    notify()
    revise(database, farm, alert_id, summary="Revised by late data.")
    resolve(database, farm, alert_id)
    notify()

    (request,) = phone.requests
    message = request.json
    assert (request.path, request.headers["Authorization"]) == ("/", "Bearer tk_secret")
    assert [button["label"] for button in message.pop("actions")] == ["Confirm", "Dismiss"]
    assert message == {
        "topic": "hook",
        "title": "north: heat alert",
        "message": f"Check cow {ODD_NAME}.",
        "priority": 4,
        "click": f"http://testserver/farms/north/alerts/{alert_id}",
    }


def test_without_a_public_url_there_is_no_link_or_button(database, farm, endpoint, notify):
    phone = endpoint(channel="ntfy")
    raise_alerts(database, farm, episode("a"))
    notify(public_url=None)
    assert set(phone.requests[0].json) == {"topic", "title", "message", "priority"}


def test_a_button_needs_no_key_and_works_for_its_own_alert_alone_and_not_for_ever(
    client, database, farm, endpoint, notify, monkeypatch
):
    phone, hook = endpoint(channel="ntfy"), endpoint()
    alert_id, other_id = raise_alerts(database, farm, episode("a"), episode("b"))
    notify()
    confirm, dismiss = (button["url"] for button in phone.requests[0].json["actions"])
    stranger = TestClient(client.app)

    assert stranger.post(dismiss).json() == {"id": alert_id, "state": "dismissed"}
    assert stranger.post(confirm).json() == {"id": alert_id, "state": "confirmed"}
    problem_of(stranger.get(dismiss), 405)
    self_signed = Button(hook.id, other_id, "dismissed", 2**32).token(hook.secret)
    for wrong in (
        confirm.replace(f".{alert_id}.", f".{other_id}."),
        confirm.replace("confirmed", "dismissed"),
        f"/actions/{self_signed}",
        "/actions/é",
    ):
        assert "not valid" in problem_of(stranger.post(wrong), 401)
    with monkeypatch.context() as later:
        later.setattr(actions, "utc_now", lambda: utc_now() + GOOD_FOR + timedelta(minutes=1))
        assert "expired" in problem_of(stranger.post(dismiss), 401)
    client.delete(phone.path)
    problem_of(stranger.post(dismiss), 401)
    assert [a["state"] for a in every_item(client, f"{NORTH}/alerts")] == ["open", "confirmed"]


def test_a_burst_is_one_message_for_a_person_even_when_retried(database, farm, endpoint, notify):
    phone, hook = endpoint(500, channel="ntfy"), endpoint()
    raise_alerts(database, farm, episode("a"), episode("b"))
    raise_alerts(database, farm, episode("c"), episode("d", priority="high"))
    notify(10)
    notify(20)

    refused, accepted = phone.requests
    assert refused.json == accepted.json
    assert (accepted.json["title"], accepted.json["priority"]) == ("north: 4 new alerts", 4)
    assert accepted.json["message"].splitlines() == [f"• Check cow {cow}." for cow in "dabc"]
    assert len(hook.requests) == 4


def test_quiet_hours_hold_messages_by_the_farms_clock(client, database, farm, endpoint, notify):
    client.patch(NORTH, json={"timezone": "Asia/Tokyo"}).raise_for_status()  # UTC+9
    phone = endpoint(channel="ntfy", quiet_hours="22:00-05:30")
    _, over, false = raise_alerts(database, farm, episode("a"), episode("b"), episode("c"))
    resolve(database, farm, over)
    revise(database, farm, false)

    notify(at=in_two_days(13))
    notify(at=in_two_days(20, 29))
    assert phone.requests == []
    notify(at=in_two_days(20, 30))
    assert [r.json["message"] for r in phone.requests] == [
        "Check cow a.",
        "Check cow b. (Now over.)",
    ]


def test_the_digest_lists_once_a_day_what_is_still_to_check(
    client, database, farm, endpoint, notify
):
    phone = endpoint(channel="ntfy", digest_at="06:00", kinds=["heat"], min_priority="high")
    to_check, over = raise_alerts(database, farm, episode("a", priority="low"), episode("b"))
    raise_alerts(database, farm, episode("imported", hours_ago=20), episode("c", "health"))
    resolve(database, farm, over)

    notify(at=in_two_days(6))
    notify(at=in_two_days(23))
    (digest,) = (request.json for request in phone.requests)
    assert (digest["title"], digest["message"]) == ("north: 1 to check today", "• Check cow a.")

    notify(at=in_two_days(6) + timedelta(days=1))
    resolve(database, farm, to_check)
    notify(at=in_two_days(6) + timedelta(days=2))
    assert len(phone.requests) == 2


def test_held_digests_become_one_or_none(database, farm, endpoint, notify):
    phone = endpoint(
        channel="ntfy", digest_at="05:00", quiet_hours="22:00-06:00", min_priority="high"
    )
    (alert_id,) = raise_alerts(database, farm, episode("a"))
    for days in (0, 1):
        notify(at=in_two_days(5) + timedelta(days))
    notify(at=in_two_days(6) + timedelta(1))
    assert len(phone.requests) == 1

    notify(at=in_two_days(5) + timedelta(2))
    resolve(database, farm, alert_id)
    notify(at=in_two_days(6) + timedelta(2))
    assert len(phone.requests) == 1


def test_apprise_sends_a_name_as_text_and_is_bound_by_the_address_rule(
    client, database, farm, endpoint, notify, receiver, monkeypatch
):
    service, proxy = receiver(), receiver()
    monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{proxy.port}")
    endpoint(channel="apprise", url=f"json://127.0.0.1:{service.port}/?format=html")
    (alert_id,) = raise_alerts(database, farm, episode("<b>"))

    notify(10, webhook_allow="")
    assert "HERDPULSE_WEBHOOK_ALLOW" in every_item(client, f"{NORTH}/deliveries")[0]["error"]
    assert service.requests == []

    notify(20)
    (request,) = service.requests
    assert "&lt;b&gt;" in request.json["message"]
    assert f"/farms/north/alerts/{alert_id}" in request.json["message"]
    assert proxy.requests == []
    assert every_item(client, f"{NORTH}/deliveries")[0]["state"] == "delivered"
