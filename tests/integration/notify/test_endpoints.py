"""Managing endpoints, by the API and by the command line."""

import logging

from standardwebhooks import Webhook
from typer.testing import CliRunner

from herdpulse.cli.endpoint import app
from tests.support.alerting import episode, raise_alerts
from tests.support.api import NORTH, bearer, client_with, every_item, problem_of
from tests.support.receivers import LOOPBACK
from tests.support.store import add_farm

ENDPOINTS = f"{NORTH}/endpoints"


def test_an_endpoint_is_tested_changed_and_removed_within_its_own_farm(client, database, endpoint):
    hook = endpoint(500, label="Office", quiet_hours="0:00-23:59")
    failed, sent = (client.post(f"{hook.path}/test").json() for _ in range(2))
    assert (failed["state"], failed["status"]) == ("pending", 500)
    assert (sent["state"], sent["error"], sent["next_attempt_at"]) == ("delivered", None, None)
    assert hook.accepted[0].json["type"] == "endpoint.test"

    before = client.get(hook.path).json()
    change = {"kinds": ["heat"], "quiet_hours": None}
    assert client.patch(hook.path, json=change).json() == before | change
    assert every_item(client, ENDPOINTS) == [before | change]

    add_farm(database, "south")
    elsewhere = hook.path.replace("north", "south")
    for method, suffix in (("GET", ""), ("DELETE", ""), ("POST", "/test"), ("POST", "/rotate")):
        problem_of(client.request(method, elsewhere + suffix), 404)
    problem_of(client.post(f"/v1/farms/south/deliveries/{sent['id']}/redeliver"), 404)
    assert client.delete(hook.path).status_code == 204
    assert every_item(client, ENDPOINTS) == every_item(client, f"{NORTH}/deliveries") == []


def test_secrets_appear_in_no_later_answer_and_no_log(
    client, database, farm, endpoint, receiver, notify, caplog, capsys
):
    caplog.set_level(logging.DEBUG)
    server = receiver(500, 500)
    host = f"127.0.0.1:{server.port}"
    hook = endpoint(url=f"http://me:hush1@{host}/hush2?key=hush3")
    phone = endpoint(channel="ntfy", url=f"http://{host}/hush4", token="hush5")
    raise_alerts(database, farm, episode("a"))
    notify()
    endpoint(channel="apprise", url=f"json://me:hush6@{host}/hush7")
    refused = client.post(ENDPOINTS, json={"channel": "apprise", "url": "nothing://hush8"})

    assert len(server.requests) == 2
    assert phone.secret is None
    answers = [client.get(path).text for path in (ENDPOINTS, hook.path, f"{NORTH}/deliveries")]
    told = "".join([*answers, refused.text, caplog.text, *capsys.readouterr()])
    assert "not delivered" in told
    assert "hush" not in told
    assert hook.secret not in told


def test_a_bad_endpoint_is_refused_with_its_cause(client, database, receiver):
    url = receiver().url
    for fields, cause in [
        ({"url": "127.0.0.1/hook"}, "must look like"),
        ({"url": f"{url}\0"}, "printable"),
        ({"token": "tk_1"}, "only an ntfy"),
        ({"digest_at": "06:00"}, "digest is for"),
        ({"quiet_hours": "25:00-05:00"}, "body.quiet_hours"),
        ({"quiet_hours": "05:00-05:00"}, "another time"),
        ({"label": "\0"}, "control character"),
        ({"channel": "ntfy", "url": url.removesuffix("hook")}, "topic"),
        ({"channel": "ntfy", "token": "a\r\nb"}, "access token"),
        ({"channel": "apprise"}, "Apprise does not understand"),
    ]:
        response = client.post(ENDPOINTS, json={"channel": "webhook", "url": url} | fields)
        assert cause in problem_of(response, 422)

    strict = client_with(database)
    for channel, scheme in (("webhook", "http"), ("ntfy", "http"), ("apprise", "json")):
        new = {"channel": channel, "url": url.replace("http", scheme)}
        assert "HERDPULSE_WEBHOOK_ALLOW" in problem_of(strict.post(ENDPOINTS, json=new), 422)
    assert every_item(client, ENDPOINTS) == []


def test_only_an_admin_configures_apprise(client, database, farm, endpoint):
    service, key = endpoint(channel="apprise"), bearer(database, "write", farm)
    new = {"channel": "apprise", "url": service.url.replace("http", "json")}
    assert "admin" in problem_of(client.post(ENDPOINTS, json=new, headers=key), 403)
    problem_of(client.patch(service.path, json={"enabled": False}, headers=key), 403)
    problem_of(client.post(f"{service.path}/test", headers=key), 403)
    problem_of(client.delete(service.path, headers=key), 403)
    raise_alerts(database, farm, episode("a"))
    (waiting,) = every_item(client, f"{NORTH}/deliveries")
    problem_of(client.post(f"{NORTH}/deliveries/{waiting['id']}/redeliver", headers=key), 403)
    assert client.post(
        ENDPOINTS, json={"channel": "ntfy", "url": service.url}, headers=key
    ).is_success


def test_the_command_line_adds_lists_tests_and_removes(database_url, farm, receiver):
    settings = {"HERDPULSE_DATABASE_URL": database_url, "HERDPULSE_WEBHOOK_ALLOW": LOOPBACK}
    runner, server = CliRunner(env=settings | {"HERDPULSE_PUBLIC_URL": None}), receiver(403)

    def run(command):
        return runner.invoke(app, [*command.split(), "--farm", "north"])

    secret = run(f"add {server.url}").stdout.strip()
    phone = run(f"add {server.url} --channel ntfy --kind heat --digest-at 6:00")
    assert phone.stdout == ""
    assert "HERDPULSE_PUBLIC_URL" in phone.stderr

    assert "403 Forbidden" in str(run("test 2").exception)
    assert run("test 1").exit_code == 0
    Webhook(secret).verify(server.accepted[0].body, dict(server.accepted[0].headers))
    assert run("remove 1").exit_code == 0
    assert run("list").stdout.splitlines()[1:] == [
        f"2,ntfy,http://127.0.0.1:{server.port}/***,,heat,low,,06:00,"
    ]
