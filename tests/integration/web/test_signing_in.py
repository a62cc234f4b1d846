from datetime import timedelta

from fastapi.testclient import TestClient

from herdpulse.store import alerts, keys, sessions
from herdpulse.store.database import connect
from herdpulse.store.sessions import Carrier
from herdpulse.web.access import COOKIE
from herdpulse.web.pages.sign_in import sign_in_link
from tests.support.alerting import episode, raise_alerts
from tests.support.dashboard import TODAY, Visitor, dashboard, new_key, text_of
from tests.support.program import free_port
from tests.support.store import add_farm


def test_a_notifications_link_opens_its_alert_after_signing_in(database, farm):
    (alert_id,) = raise_alerts(database, farm, episode("7163"))
    browser, address = TestClient(dashboard(database)), f"{TODAY}/alerts/{alert_id}"
    assert f'name="next" value="{address}"' in browser.get(address).text
    form = {"key": new_key(database, "read", farm), "next": address}
    assert "Check cow 7163." in text_of(browser.post("/sign-in", data=form))

    for elsewhere in ("//example.org", "https://example.org", "/\\example.org", "/farms/\nx"):
        sent = browser.post("/sign-in", data=form | {"next": elsewhere}, follow_redirects=False)
        assert sent.headers["location"] == "/"


def test_the_cookie_hides_the_key_from_scripts_and_is_secure_behind_https(database, farm):
    browser = TestClient(dashboard(database), follow_redirects=False)
    key = new_key(database, "write", farm)
    plain, proxied = (
        browser.post("/sign-in", data={"key": key}, headers=headers).headers["set-cookie"]
        for headers in ({}, {"X-Forwarded-Proto": "https"})
    )
    assert key not in plain
    assert {"HttpOnly", "SameSite=lax"} <= set(plain.split("; "))
    assert ("; Secure" in plain, "; Secure" in proxied) == (False, True)


def test_an_unknown_key_or_an_ingest_key_cannot_sign_in(database, farm):
    browser = TestClient(dashboard(database))
    for key, reason in [("hp_\0", "unknown"), (new_key(database, "ingest", farm), "ingest key")]:
        answer = browser.post("/sign-in", data={"key": key})
        assert reason in text_of(answer, 403)
        assert key not in answer.text
    assert not browser.cookies


def test_signing_out_or_revoking_the_key_ends_a_session_at_once(database, farm, farmer):
    copied = TestClient(farmer.app, cookies={COOKIE: farmer.cookies[COOKIE]})
    assert copied.get(TODAY).url.path == TODAY
    farmer.submit("/sign-out")
    assert copied.get(TODAY).url.path == "/sign-in"

    reader = Visitor(database, "read", farm)
    with database.begin() as transaction:
        keys.revoke(transaction, keys.listed(transaction)[-1].id)
    assert reader.get(TODAY).url.path == "/sign-in"


def test_a_link_signs_in_until_it_expires_and_is_good_for_nothing_else(database, farm, monkeypatch):
    new_key(database, "write", farm)
    with database.begin() as transaction:
        fresh = sign_in_link(transaction, 1)
        monkeypatch.setitem(sessions.LIFETIME, Carrier.LINK, timedelta(0))
        expired = sign_in_link(transaction, 1)
    app, token = dashboard(database, with_api=True), fresh.rpartition("/")[2]
    assert TestClient(app).get(fresh).url.path == TODAY
    assert "expired" in text_of(TestClient(app).get(expired), 403)
    assert TestClient(app, cookies={COOKIE: token}).get(TODAY).url.path == "/sign-in"
    as_key = TestClient(app).get("/v1/farms", headers={"Authorization": f"Bearer {token}"})
    assert as_key.status_code == 401


def test_a_form_needs_its_token_its_site_and_a_key_that_may_write(database, farm, farmer):
    (alert_id,) = raise_alerts(database, farm, episode("7163"))
    address, reader = f"{TODAY}/alerts/{alert_id}", Visitor(database, "read", farm)
    form = {"state": "dismissed", "csrf": farmer.csrf}
    refused = [
        *(farmer.post(address, data=form | {"csrf": wrong}) for wrong in ("", "é", reader.csrf)),
        farmer.post(address, data=form, headers={"Sec-Fetch-Site": "same-site"}),
        farmer.post(address, data=form, headers={"Origin": "http://example.org"}),
        farmer.post("/sign-in", data={"key": "k"}, headers={"Origin": "null"}),
        reader.submit(address, state="dismissed"),
        farmer.submit("/farms", id="south", timezone="UTC"),
    ]
    assert all("Not allowed" in text_of(answer, 403) for answer in refused)
    with database.begin() as transaction:
        assert alerts.get(transaction, farm, alert_id).state == "open"
    assert farmer.post(address, data=form, headers={"Origin": "http://testserver"}).is_success


def test_another_farm_and_its_alerts_do_not_exist(database, farmer):
    (alert_id,) = raise_alerts(database, add_farm(database, "south"), episode("7163"))
    assert "no farm 'south'" in text_of(farmer.get("/farms/south"), 404)
    assert "no alert" in text_of(farmer.get(f"{TODAY}/alerts/{alert_id}"), 404)
    assert farmer.get("/farms").url.path == TODAY


def test_an_admin_is_told_to_add_a_farm_and_then_picks_among_them(database):
    admin = Visitor(database, "admin")
    assert "Next step: add your farm" in admin.read("/")
    assert "time zone" in text_of(admin.submit("/farms", id="north", timezone="Paris"), 422)
    assert "Upload your barn" in text_of(admin.submit("/farms", id="north", timezone="UTC"))
    assert admin.get("/").url.path == TODAY
    add_farm(database, "south")
    assert "Choose a farm north UTC south UTC" in admin.read("/")


def test_errors_are_pages_here_and_stay_problem_details_in_the_api(database, farm):
    farmer = Visitor(database, "write", farm, with_api=True)
    for path, status in [("/nowhere", 404), ("/alerts/x", 422), ("/cows/%00", 404)]:
        assert "Go to Today" in text_of(farmer.get(TODAY + path), status)
    assert farmer.get("/v1/nowhere").headers["content-type"] == "application/problem+json"
    assert not [path for path in farmer.app.openapi()["paths"] if path.startswith("/farms")]

    with connect(f"postgresql://cow@127.0.0.1:{free_port()}/herd") as away:
        stranded = TestClient(dashboard(away), cookies={COOKIE: "token"}).get(TODAY)
    assert "The database is away" in text_of(stranded, 503)
