"""What programs receive, and what happens when they do not take it."""

import asyncio
from datetime import timedelta

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from herdpulse.clock import utc_now
from herdpulse.settings import Settings
from herdpulse.store import outbox
from herdpulse.workers import courier
from herdpulse.workers.courier import LEASE, Courier
from herdpulse.workers.notifier import Notifier
from tests.support.alerting import episode, raise_alerts, raise_within, resolve, revise
from tests.support.api import NORTH, every_item, problem_of
from tests.support.program import eventually
from tests.support.receivers import HANG, LOOPBACK

DELIVERIES = f"{NORTH}/deliveries"
DAY_S = 24 * 3600


def types(requests):
    return [request.json["type"].removeprefix("alert.") for request in requests]


def states(client):
    return [delivery["state"] for delivery in reversed(every_item(client, DELIVERIES))]


def test_each_change_arrives_signed_in_order_and_shaped_like_the_rest_alert(
    client, database, farm, endpoint, notify
):
    hook = endpoint()
    (alert_id,) = raise_alerts(database, farm, episode('Zoë "<b>"'))
    opened = client.get(f"{NORTH}/alerts/{alert_id}").json()
    revise(database, farm, alert_id, summary="Revised by late data.")
    resolve(database, farm, alert_id)
    notify()

    events = [Webhook(hook.secret).verify(r.body, dict(r.headers)) for r in hook.requests]
    assert types(hook.requests) == ["opened", "updated", "resolved"]
    assert events[0]["data"] == opened | {"farm": "north", "simulated": False}
    assert events[2]["data"]["state"] == "resolved"
    assert [d["message_id"] for d in every_item(client, DELIVERIES, limit=2)] == [
        request.id for request in reversed(hook.requests)
    ]


def test_only_news_that_passes_the_filters_is_pushed_or_followed_up(
    client, database, farm, endpoint, notify
):
    hook = endpoint(kinds=["heat", "herd"], min_priority="normal")
    with database.connect() as never_committed:
        raise_within(never_committed, farm, episode("rolled back"))
    ids = raise_alerts(
        database,
        farm,
        episode("wanted", hours_ago=10),
        episode("imported", hours_ago=13),
        episode("other kind", "health"),
        episode("minor", priority="low"),
    )
    latecomer = endpoint()
    for alert_id in ids:
        resolve(database, farm, alert_id)
    notify()

    assert [request.json["data"]["cow"] for request in hook.requests] == ["wanted", "wanted"]
    assert latecomer.requests == []
    assert len(client.get(f"{NORTH}/alerts/changes").json()["items"]) == 8


def test_a_retry_repeats_the_message_and_holds_back_only_its_own_alert(
    client, database, farm, endpoint, notify
):
    failing, healthy = endpoint(500), endpoint()
    first, _ = raise_alerts(database, farm, episode("a"), episode("b"))
    resolve(database, farm, first)
    notify(10)
    notify(11)
    assert [r.json["data"]["cow"] for r in failing.requests] == ["a", "b"]
    _, refused = every_item(client, DELIVERIES, endpoint=failing.id, alert=first, state="pending")
    assert (refused["attempts"], refused["status"]) == (1, 500)
    with database.begin() as transaction:
        assert outbox.depth(transaction).pending == 2

    notify(13)
    original, _, repeat, last = failing.requests
    assert (repeat.id, repeat.body) == (original.id, original.body)
    assert types([last]) == ["resolved"]
    assert len(healthy.requests) == 3


def test_retry_after_pauses_the_whole_endpoint(database, farm, endpoint, notify):
    hook = endpoint((429, {"Retry-After": 600}))
    raise_alerts(database, farm, episode("a"), episode("b"))
    notify(10)
    notify(600)
    assert len(hook.requests) == 1
    notify(611)
    assert len(hook.accepted) == 2


def test_a_test_that_arrives_ends_the_pause(client, database, farm, endpoint, notify):
    hook = endpoint((503, {"Retry-After": 86400}))
    raise_alerts(database, farm, episode("a"), episode("b"))
    notify()
    assert client.get(hook.path).json()["paused_until"]
    client.post(f"{hook.path}/test")
    notify(20)
    assert client.get(hook.path).json()["paused_until"] is None
    assert len(hook.accepted) == 2


def test_a_message_given_up_on_takes_its_alerts_later_ones_along_until_it_is_redelivered(
    client, database, farm, endpoint, notify, monkeypatch
):
    monkeypatch.setattr(courier, "back_off", lambda *_: None)
    hook = endpoint(503)
    resolve(database, farm, *raise_alerts(database, farm, episode("a")))
    notify()
    assert states(client) == ["failed", "skipped"]

    (failed,) = every_item(client, DELIVERIES, state="failed")
    assert client.post(f"{DELIVERIES}/{failed['id']}/redeliver").status_code == 202
    notify()
    assert types(hook.accepted) == ["opened", "resolved"]
    assert hook.accepted[0].id == hook.requests[0].id


def test_410_disables_the_endpoint_until_someone_enables_it(
    client, database, farm, endpoint, notify
):
    hook = endpoint(410)
    raise_alerts(database, farm, episode("a"), episode("b"))
    notify()
    raise_alerts(database, farm, episode("c"))
    notify(100)
    assert len(hook.requests) == 1
    assert states(client) == ["failed", "failed"]
    assert "410" in client.get(hook.path).json()["disabled_reason"]
    redeliver = f"{DELIVERIES}/{every_item(client, DELIVERIES)[0]['id']}/redeliver"
    assert "enable it first" in problem_of(client.post(redeliver), 409)

    assert client.patch(hook.path, json={"enabled": True}).json()["enabled"]
    raise_alerts(database, farm, episode("d"))
    notify()
    assert [request.json["data"]["cow"] for request in hook.accepted] == ["d"]


def test_a_dead_workers_message_is_taken_over_when_its_lease_ends(database, farm, endpoint, notify):
    hook = endpoint()
    raise_alerts(database, farm, episode("a"))
    abandoned = Courier(database, Settings()).take(hook.id)
    notify(LEASE.seconds - 10)
    assert hook.requests == []
    notify(LEASE.seconds)
    assert [request.id for request in hook.requests] == [abandoned.message.id]


def test_an_endpoint_that_hangs_holds_up_no_other_on_the_same_worker(database, farm, endpoint):
    hanging, healthy = endpoint(HANG), endpoint()
    notifier = Notifier(database, Settings(webhook_allow=LOOPBACK))

    async def work():
        for count, cow in enumerate("ab", 1):
            raise_alerts(database, farm, episode(cow))
            await notifier.turn()
            await asyncio.to_thread(eventually, lambda n=count: len(hanging.requests) == n)
            await asyncio.to_thread(eventually, lambda n=count: len(healthy.requests) == n)
        with database.begin() as transaction:
            assert outbox.depth(transaction).pending >= 1
        hanging.release()
        await notifier.drained()

    asyncio.run(work())
    assert len(hanging.accepted) == 1


def test_the_old_secret_signs_too_for_a_day_after_a_rotation(
    client, database, farm, endpoint, notify
):
    hook = endpoint(500)
    new_secret = client.post(f"{hook.path}/rotate").json()["secret"]
    raise_alerts(database, farm, episode("a"))
    notify()
    notify(DAY_S + 10)

    during, after = hook.requests
    for secret in (hook.secret, new_secret):
        Webhook(secret).verify(during.body, dict(during.headers))
    assert len(after.headers["webhook-signature"].split()) == 1
    client.post(f"{hook.path}/rotate")
    client.post(f"{hook.path}/test")
    with pytest.raises(WebhookVerificationError):
        Webhook(hook.secret).verify(hook.requests[-1].body, dict(hook.requests[-1].headers))


def test_the_log_expires_but_remembers_who_heard_of_an_open_alert(
    client, database, farm, endpoint, notify
):
    hook = endpoint()
    short, lasting = raise_alerts(database, farm, episode("short"), episode("lasting"))
    resolve(database, farm, short)
    notify()
    notify(at=utc_now() + timedelta(days=31))
    assert [delivery["alert_id"] for delivery in every_item(client, DELIVERIES)] == [lasting]

    resolve(database, farm, lasting)
    notify()
    assert hook.requests[-1].json["data"]["cow"] == "lasting"
