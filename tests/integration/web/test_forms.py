import re
import time
from datetime import UTC, datetime
from pathlib import Path

from herdpulse.api.bodies import MB
from herdpulse.pipeline.rejects import Reason, Rejects, Sample
from herdpulse.store import barns, cows, farms, rejects, tags
from herdpulse.store.rejects import Source
from herdpulse.web.access import MAX_UPLOAD_MB
from tests.support.dashboard import TODAY, text_of
from tests.support.program import free_port
from tests.support.store import BARN, ingest

SETTINGS = f"{TODAY}/settings"
LAYOUT = Path(__file__).parents[3] / "deploy" / "barn.geojson"


def test_an_event_is_recorded_and_removed_and_a_refused_one_keeps_its_note(database, farm, farmer):
    ingest(database, farm, [("7163", time.time(), "rest")])
    address, event = f"{TODAY}/cows/7163/events", {"kind": "lameness", "note": "Left hind"}
    refused = farmer.submit(address, date="0024-03-01", **event)
    assert "Date: the year must be" in text_of(refused, 422)
    assert 'value="Left hind"' in refused.text

    recorded = farmer.submit(address, date="2024-03-01", **event)
    assert "Lameness Fri 1 Mar 2024: Left hind" in text_of(recorded)
    removal = re.search(r'action="([^"]+/remove)"', recorded.text)[1]
    assert "Nothing is recorded" in text_of(farmer.submit(removal))


def test_a_cow_is_named_muted_and_watched_again(database, farm, farmer):
    ingest(database, farm, [("7163", time.time(), "rest")])

    def saved(**fields):
        text_of(farmer.submit(f"{TODAY}/cows/7163", name="Bella", **fields))
        with database.begin() as transaction:
            cow = cows.get(transaction, farm, "7163")
        return cow.settings.sensitivity, cow.muted, cow.muted_until, cow.gone

    until = datetime(2099, 1, 1, 6, tzinfo=UTC)
    assert saved(watching="muted", muted_until="2099-01-01T06:00") == (None, True, until, False)
    assert saved(watching="gone") == (None, False, None, True)
    assert saved(watching="watched", sensitivity="1.25") == (1.25, False, None, False)
    assert "7163 Bella Now in cubicles" in farmer.read(f"{TODAY}/barn", find="bel")


def test_sensitivity_time_zone_and_tags_are_changed(database, farm, farmer):
    assert "Sensitivity must be" in text_of(farmer.submit(SETTINGS, sensitivity="nan"), 422)
    farmer.submit(SETTINGS, sensitivity="0.8", timezone="Europe/Paris")
    assert "is no name" in text_of(farmer.submit(f"{SETTINGS}/tags", cow="Bella"), 422)
    assigned = farmer.submit(f"{SETTINGS}/tags", tag="A17", cow="Bella", since="2024-03-01")
    assert "A17 Bella never" in text_of(assigned)
    with database.begin() as transaction:
        assert farms.get(transaction, "north").settings.sensitivity == 0.8
        worn = tags.get(transaction, farm, "A17").assignments[-1]
    assert worn.since == datetime(2024, 2, 29, 23, tzinfo=UTC)


def test_a_bad_or_huge_upload_leaves_the_barn_as_it_was(database, farm, farmer):
    def upload(content):
        return farmer.submit(f"{SETTINGS}/barn", files={"barn": ("barn.json", content)})

    assert "Not JSON" in text_of(upload(b"{"), 422)
    assert "empty" in text_of(farmer.submit(f"{SETTINGS}/barn"), 422)
    assert "limit of 8 MB" in text_of(upload(b" " * MAX_UPLOAD_MB * MB), 413)
    with database.begin() as transaction:
        assert barns.find(transaction, farm).areas == BARN.areas
    assert "Cubicles A1" in text_of(upload(LAYOUT.read_bytes()))


def test_an_endpoint_is_added_tested_and_removed_and_its_secret_shows_once(farmer):
    phones, nobody = f"{SETTINGS}/phones", f"http://127.0.0.1:{free_port()}/private-path"
    assert "Only an admin" in text_of(farmer.submit(phones, channel="apprise", url=nobody), 403)
    assert "22:00-05:30" in text_of(
        farmer.submit(phones, channel="ntfy", url=nobody, quiet_from="22:00"), 422
    )
    added = farmer.submit(phones, channel="webhook", url=nobody)
    assert "whsec_" in text_of(added)
    assert not re.search("whsec_|private-path", farmer.get(phones).text)

    test, removal = re.findall(r'action="([^"]+/(?:test|remove))"', added.text)
    assert "The test was not delivered" in text_of(farmer.submit(test))
    assert "Send a test" not in text_of(farmer.submit(removal))


def test_refused_records_show_their_reason_and_samples(database, farm, farmer):
    refused = Rejects()
    refused.add(Reason.FUTURE, 1200, [Sample("t is in 2099", "<script>")])
    with database.begin() as transaction:
        rejects.add(transaction, farm, Source.KAFKA, refused)
    shown = farmer.read(f"{SETTINGS}/refused")
    assert re.search("Dated in the future 1,200 records by Kafka.* t is in 2099 <script>", shown)
