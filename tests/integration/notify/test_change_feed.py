from concurrent.futures import ThreadPoolExecutor

from sqlalchemy import text

from herdpulse.store import alert_writes
from herdpulse.store.alerts import AlertState
from tests.support.alerting import episode, raise_alerts, resolve
from tests.support.api import NORTH, problem_of
from tests.support.program import eventually
from tests.support.store import add_farm

CHANGES = f"{NORTH}/alerts/changes"


class Poller:
    def __init__(self, client, **params):
        self._client, self._params = client, params

    def poll(self):
        seen = []
        while True:
            page = self._client.get(CHANGES, params=self._params).raise_for_status().json()
            self._params["cursor"] = page["next"]
            seen += [(item["cow"], item["type"], item["state"]) for item in page["items"]]
            if not page["more"]:
                return seen


def test_a_poller_sees_each_change_once_and_as_it_was(client, database, farm):
    poller = Poller(client, limit=2)
    assert poller.poll() == []
    (alert_id,) = raise_alerts(database, farm, episode("a"))
    raise_alerts(database, add_farm(database, "south"), episode("theirs"))
    latecomer = Poller(client, start="now")
    assert latecomer.poll() == []
    for _ in range(2):
        client.patch(f"{NORTH}/alerts/{alert_id}", json={"state": "acknowledged"})
    resolve(database, farm, alert_id)

    later = [("a", "alert.updated", "acknowledged"), ("a", "alert.resolved", "resolved")]
    assert poller.poll() == [("a", "alert.opened", "open"), *later]
    assert latecomer.poll() == later
    assert poller.poll() == []
    assert "cursor" in problem_of(client.get(CHANGES, params={"cursor": "7"}), 422)


def test_nothing_is_skipped_when_a_later_writer_is_ready_to_commit_first(client, database, farm):
    slow_id, quick_id = raise_alerts(database, farm, episode("slow"), episode("quick"))
    poller = Poller(client, start="now")
    poller.poll()

    def confirm_quickly():
        with database.begin() as transaction:
            alert_writes.respond(transaction, farm, quick_id, AlertState.CONFIRMED)

    with ThreadPoolExecutor() as threads:
        with database.begin() as slow:
            alert_writes.respond(slow, farm, slow_id, AlertState.CONFIRMED)
            quick = threads.submit(confirm_quickly)
            blocked = text("SELECT count(*) FROM pg_locks WHERE NOT granted")
            eventually(lambda: quick.done() or slow.scalar(blocked))
            seen = poller.poll()
        quick.result()
    assert sorted(cow for cow, *_ in seen + poller.poll()) == ["quick", "slow"]
