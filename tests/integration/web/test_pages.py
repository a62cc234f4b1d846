import re
import time
from datetime import date, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from herdpulse.clock import utc_now
from herdpulse.pipeline.events import Event, EventKind
from herdpulse.pipeline.times import hour_of
from herdpulse.store import events, hours
from herdpulse.web.links import link
from herdpulse.workers.settle import settle
from tests.support.alerting import episode, raise_alerts
from tests.support.dashboard import TODAY, Visitor, live_farm, text_of
from tests.support.herds import daily_wave, hours_of
from tests.support.store import add_farm, ingest

PAGES = ["", "/alerts", "/barn", "/herd", "/settings"] + [
    f"/settings/{tab}" for tab in ("barn", "tags", "phones", "refused")
]


def report(database, farm, reported):
    with database.begin() as transaction:
        hours.put_reported(transaction, farm, reported)
    settle(database, farm, 0)


def in_order(text, *phrases):
    return re.search(".*".join(map(re.escape, phrases)), text)


def test_every_page_says_simulated_runs_nothing_inline_and_shows_a_reader_no_control(database):
    farm = live_farm(database, "north", cows=3)
    reader = Visitor(database, "read", farm)
    cow = re.search(r"/cows/(\w+)", reader.get(f"{TODAY}/herd").text)[1]
    (alert_id,) = raise_alerts(database, farm, episode(cow))
    for path in [*PAGES, f"/cows/{cow}", f"/alerts/{alert_id}"]:
        page = reader.get(TODAY + path)
        assert "Simulated farm" in text_of(page)
        assert "unsafe" not in page.headers["content-security-policy"]
        assert not re.search(r"<style|<script(?![^>]* src=)| style=| on\w+=|\bnan\b", page.text)
        assert set(re.findall(r'method="post" action="([^"]+)', page.text)) <= {"/sign-out"}
    assert in_order(
        reader.read(f"{TODAY}/cows/{cow}"),
        *("Her usual range", "Forecast", "Hours a day", "Time of day", "Lasting habits"),
        *("Similar cases", "two daily curves", "distance over time"),
    )


def test_an_empty_farm_shows_its_next_step_and_every_page(database):
    farmer = Visitor(database, "write", add_farm(database, "north", barn=None))
    assert all(farmer.read(TODAY + path) for path in PAGES)
    assert in_order(farmer.read(TODAY), "Upload the barn", "Connect the tags", "Add your phone")


def test_today_puts_the_most_urgent_first_and_the_equipment_apart(database, farm, farmer):
    ids = raise_alerts(
        database,
        farm,
        episode("1", "rhythm", "low"),
        episode("2", "tag_silent", "high"),
        episode("3", "health", "high", hours_ago=5),
        episode("4", "heat"),
    )
    ingest(database, farm, [("3", time.time(), "eat")])
    phrases = ["3 cows to check", "Live", "cow 3.", "Now at feed table", "cow 4.", "cow 1."]
    assert in_order(farmer.read(TODAY), *phrases, "Equipment", "cow 2.")

    answer = {"state": "dismissed", "from": "today"}
    after = text_of(farmer.submit(f"{TODAY}/alerts/{ids[2]}", **answer))
    assert in_order(after, "2 cows to check", "Earlier alerts 3 Health", "Dismissed")
    assert "Confirm" in text_of(farmer.submit(f"{TODAY}/alerts/{ids[2]}", state="open"))
    assert farmer.submit(f"{TODAY}/alerts/{ids[2]}", state="resolved").status_code == 422


def test_a_stale_feed_is_said_plainly_and_is_no_all_clear(database, farm, farmer):
    then = utc_now() - timedelta(hours=2)
    ingest(database, farm, [("7163", then.timestamp(), "rest")], now=then)
    today = farmer.read(TODAY)
    assert in_order(today, "No positions for 2 hours", "this page is stale")
    assert "No cow to check" not in today
    assert in_order(farmer.read(f"{TODAY}/barn", find="7163"), "Last seen", "in cubicles")


def test_a_cow_being_learned_says_how_long_that_will_last(database, farm, farmer):
    report(database, farm, hours_of(hour_of(utc_now()) - 24, new=daily_wave(24)))
    assert "another 3 days" in farmer.read(TODAY)
    assert "another 3 days" in farmer.read(f"{TODAY}/cows/new")
    assert "Learning 3 days left" in farmer.read(f"{TODAY}/herd")


def test_imported_history_ends_with_its_data_on_the_farms_clock(database):
    farm = add_farm(database, "north", timezone=ZoneInfo("Asia/Tokyo"))
    steady = daily_wave(240)
    restless = steady.copy()
    restless[150:165] = 1500
    report(database, farm, hours_of(steady=steady, restless=restless))
    with database.begin() as transaction:
        events.add(transaction, farm, Event("steady", date(2024, 3, 18), EventKind.MASTITIS))
    farmer = Visitor(database, "write", farm)
    assert in_order(farmer.read(TODAY), "data ends Mon 25 Mar 2024, 09:00", "Earlier alerts")
    alert = re.search(r'href="([^"]+/alerts/\d+)"', farmer.get(f"{TODAY}/alerts").text)[1]
    assert "Her usual" in farmer.read(alert)

    her = f"{TODAY}/cows/restless"
    assert in_order(farmer.read(her), "22 Mar to 26 Mar 2024", "Similar cases steady", "Mastitis")
    assert "18 Mar to 21 Mar 2024" in farmer.read(her, until="2024-03-20")
    assert all(farmer.read(her, until=day) for day in ("0001-01-01", "9999-12-31"))


def test_the_herd_sorts_by_a_column_with_the_unknown_last(database, farm, farmer):
    levels = {"9": [0] * 48, "10": [600] * 36 + [np.nan] * 12, "2": [0] * 4 + [np.nan] * 44}
    report(database, farm, hours_of(**levels))

    def order(**query):
        return re.findall(r'/cows/(\d+)"', farmer.get(f"{TODAY}/herd", params=query).text)

    assert order(sort="cow") == ["2", "9", "10"]
    assert order(sort="eat") == ["10", "9", "2"]
    assert order(sort="eat", down=1) == ["9", "10", "2"]
    assert order(find="1") == ["10"]
    assert "4.7 0.0 7.3 50%" in farmer.read(f"{TODAY}/herd")


def test_names_stay_text_and_their_links_work(database, farm, farmer):
    name = "<b>FR 12/7?%41\"'"
    ingest(database, farm, [(name, time.time(), "rest")])
    (alert_id,) = raise_alerts(database, farm, episode(name))
    her = link("cows", name)
    for path in [*PAGES, her, f"/alerts/{alert_id}", link("barn", find=name)]:
        assert "<b>" not in farmer.get(TODAY + path).raise_for_status().text
    assert f"Cow {name}" in farmer.read(TODAY + her)
