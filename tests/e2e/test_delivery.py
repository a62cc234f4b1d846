"""From a fix to a webhook, in whole processes."""

from contextlib import ExitStack

from sqlalchemy import func, update
from standardwebhooks import Webhook

from herdpulse.store.tables.of_notify import deliveries
from tests.support.alerting import episode, farm_on_the_brink, raise_alerts
from tests.support.api import NORTH, bearer, client_with, every_item
from tests.support.program import eventually
from tests.support.receivers import HANG, LOOPBACK, Receiver


def add_webhook(client, receiver):
    new = {"channel": "webhook", "url": receiver.url}
    return client.post(f"{NORTH}/endpoints", json=new).raise_for_status().json()["secret"]


def test_live_fixes_lead_to_a_webhook_that_the_standard_library_verifies(herdpulse, database):
    """`benchmarks/delivery.py` times the same steps."""
    herdpulse.settings["webhook_allow"] = LOOPBACK
    messages = farm_on_the_brink(database, "north")
    server = herdpulse.start("serve").ready()
    key = bearer(database, "admin")["Authorization"].removeprefix("Bearer ")
    with Receiver() as receiver, server.client(key) as client:
        secret = add_webhook(client, receiver)
        for message in messages:
            client.post(f"{NORTH}/positions", json=message).raise_for_status()
        (request,) = eventually(lambda: receiver.requests)

    event = Webhook(secret).verify(request.body, dict(request.headers))
    assert (event["type"], event["data"]["cow"]) == ("alert.opened", "7")
    assert server.stop() == 0


def test_every_alert_reaches_every_endpoint_though_receivers_fail_and_a_worker_is_killed(
    herdpulse, database, farm
):
    herdpulse.settings["webhook_allow"] = LOOPBACK
    client = client_with(database, webhook_allow=LOOPBACK)
    with ExitStack() as stack:
        hanging, *_, healthy = receivers = [
            stack.enter_context(Receiver(*answers))
            for answers in ([HANG] * 3, [500] * 3, [(429, {"Retry-After": 1})] * 2, [])
        ]
        secrets = [add_webhook(client, receiver) for receiver in receivers]
        doomed = herdpulse.start("serve", "--role", "notify").ready()
        alert_ids = raise_alerts(database, farm, *map(episode, "abc"))
        eventually(lambda: len(hanging.requests) == 3)
        herdpulse.start("serve", "--role", "notify").ready()
        alert_ids += raise_alerts(database, farm, *map(episode, "defgh"))
        eventually(lambda: len(healthy.requests) >= len(alert_ids))
        doomed.kill()
        with database.begin() as transaction:  # Rather than sit out the dead worker's leases.
            transaction.execute(update(deliveries).values(due_at=func.now()))
        eventually(lambda: not every_item(client, f"{NORTH}/deliveries", state="pending"))

    for receiver, secret in zip(receivers, secrets, strict=True):
        assert {request.json["data"]["id"] for request in receiver.accepted} == set(alert_ids)
        sent = {
            (Webhook(secret).verify(request.body, dict(request.headers))["data"]["id"], request.id)
            for request in receiver.requests
        }
        assert len(sent) == len(alert_ids), "a repeat came under a new id"
