"""A farmer's journeys, in Chromium at the size of a phone."""

import time
from pathlib import Path

import pytest
from playwright.sync_api import expect

from herdpulse.store import alerts
from tests.support.alerting import episode, raise_alerts
from tests.support.browser import PHONE, chromium, chromium_path, scrolls_sideways, served, watch
from tests.support.dashboard import dashboard, new_key
from tests.support.receivers import Receiver
from tests.support.store import ingest
from tests.support.strict import skip_or_fail

LAYOUT = Path(__file__).parents[2] / "deploy" / "barn.geojson"
PATIENCE_MS = 30_000

pytestmark = pytest.mark.xdist_group("browser")
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="module")
def browser():
    if chromium_path() is None:
        skip_or_fail("Chromium is not on PATH")
    with chromium() as running:
        yield running


@pytest.fixture
def page(browser, database, farm):
    """Today, with cow 7163 to check. Any console error or outside request fails the test."""
    ingest(database, farm, [("7163", time.time(), "eat"), ("7164", time.time(), "rest")])
    raise_alerts(database, farm, episode("7163"))
    app = dashboard(database, webhook_allow="127.0.0.0/8")
    with served(app) as address, browser.new_context(**PHONE) as context:
        page = context.new_page()
        faults = watch(page, address)
        page.clock.install()
        page.goto(address)
        page.get_by_label("API key").fill(new_key(database, "write", farm))
        press(page, "Sign in")
        expect(page.get_by_role("heading", level=1)).to_have_text("1 cow to check")
        page.wait_for_load_state()
        yield page
    assert faults == []


def press(page, name, role="button"):
    control = page.get_by_role(role, name=name, exact=True)
    control.wait_for()
    page.wait_for_load_state()
    assert not scrolls_sideways(page)
    control.tap()


def test_a_farmer_dismisses_an_alert_and_finds_a_cow(page, database, farm):
    page.get_by_role("heading", name="7163").tap()
    expect(page.get_by_role("heading", name="Where she is")).to_be_visible()
    press(page, "Dismiss")
    expect(page.get_by_role("button", name="Undo")).to_be_visible()
    with database.begin() as transaction:
        assert alerts.get(transaction, farm, 1).state == "dismissed"

    press(page, "Barn", "link")
    page.get_by_label("Find a cow").fill("7164")
    press(page, "Find")
    expect(page.locator(".map .cow-name")).to_have_text("7164")
    page.get_by_role("link", name="in cubicles").tap()
    expect(page.get_by_role("heading", level=1)).to_have_text("Cow 7164")


def test_a_farmer_uploads_a_barn_and_adds_a_phone(page):
    press(page, "Settings", "link")
    tabs = page.get_by_role("navigation", name="Settings")
    tabs.get_by_role("link", name="Barn").tap()
    page.get_by_label("Barn file").set_input_files(LAYOUT)
    press(page, "Upload")
    expect(page.get_by_text("Cubicles A1")).to_be_visible()
    expect(page.locator(".map .over circle.cow")).to_have_count(1)

    tabs.get_by_role("link", name="Phones").tap()
    with Receiver() as phone:
        page.get_by_label("Address").fill(f"{phone.url}/north-barn")
        press(page, "Add")
        press(page, "Send a test")
        expect(page.get_by_text("The test was delivered.")).to_be_visible()
        assert len(phone.requests) == 1


def test_a_refresh_moves_no_button_until_the_page_is_left_alone(page, database, farm):
    undo = page.get_by_role("button", name="Undo")
    card = page.locator("#alert-1").bounding_box()
    page.clock.pause_at(time.time() + 5)
    press(page, "Confirm")
    place = undo.bounding_box()
    assert page.locator("#alert-1").bounding_box() == card

    raise_alerts(database, farm, episode("7164", "health", "high"))
    page.clock.fast_forward(10_000)
    expect(page.get_by_role("button", name="New alerts")).to_be_visible()
    assert undo.bounding_box() == place

    page.clock.fast_forward(30_000)
    expect(page.get_by_text("Check cow 7164.")).to_be_visible()
    assert page.evaluate("document.querySelector('main').inert")
