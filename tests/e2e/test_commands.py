import re
import socket
from pathlib import Path

import httpx
import pytest

from tests.support.program import Program, eventually, free_port

BARN = Path(__file__).parents[2] / "deploy" / "barn.geojson"


def assert_one_clear_line(done, expected):
    assert (done.returncode, done.stdout) == (1, "")
    assert len(done.stderr.splitlines()) == 1, done.stderr
    assert expected in done.stderr


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("farm add north", "already exists"),
        ("farm add south --timezone Paris", "unknown time zone"),
        ("farm add south --barn missing.geojson", "missing.geojson"),
        ("key create --scope read", "--farm"),
        ("export hours --farm south", "no farm 'south'"),
        ("import hours missing.csv --farm north", "missing.csv"),
        ("serve --role ingest --port 0", "HERDPULSE_KAFKA_BOOTSTRAP"),
    ],
)
def test_a_mistake_gets_one_clear_line(herdpulse, farm, command, expected):
    assert_one_clear_line(herdpulse.attempt(*command.split()), expected)


def test_a_database_that_is_away_is_named_without_its_password(tmp_path):
    url = f"postgresql://cow:hunter2@127.0.0.1:{free_port()}/herd"
    done = Program(tmp_path, database_url=url).attempt("migrate")
    assert_one_clear_line(done, "the database is unavailable")
    assert "hunter2" not in done.stderr


def test_a_port_in_use_is_named(herdpulse):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = herdpulse.attempt("serve", "--port", taken.getsockname()[1])
    assert_one_clear_line(done, "cannot listen on 127.0.0.1")


def test_commands_share_the_embedded_database_with_serve_and_it_survives_a_kill(tmp_path):
    positions = tmp_path / "positions.csv"
    positions.write_text("tag,t,x,y\n007,1700000000,10,10\n")
    with Program(tmp_path, data_dir=tmp_path / "new" / "data") as herdpulse:
        server = herdpulse.start("serve").ready()
        herdpulse.run("farm", "add", "north", "--barn", BARN)
        herdpulse.run("import", "positions", positions, "--farm", "north")
        key = herdpulse.run("key", "create", "--farm", "north", "--scope", "read").strip()
        server.kill()

        server = herdpulse.start("serve").ready()
        with server.client(key) as client:
            hours = client.get("/v1/farms/north/cows/007/hours").json()["items"]
            assert [hour["hour"] for hour in hours] == ["2023-11-14T22:00:00Z"]
            herdpulse.run("key", "revoke", herdpulse.rows("key", "list")[0]["id"])
            assert client.get("/v1/farms/north").status_code == 401
        assert server.stop() == 0

        herdpulse.run("farm", "remove", "north", "--yes")
        assert herdpulse.rows("farm", "list") == []


def test_the_demo_prints_alerts_and_serves_a_live_simulated_farm(tmp_path):
    with Program(tmp_path) as herdpulse:
        demo = herdpulse.start("demo").ready()
        printed = demo.log.read_text()
        assert re.search(r"simulated farm: [1-9]", printed)
        with demo.client(re.search(r"hp_[\w-]+", printed)[0]) as client:
            assert client.get("/v1/farms/demo").json()["simulated"]
            eventually(
                lambda: any(
                    c["position"] for c in client.get("/v1/farms/demo/cows").json()["items"]
                )
            )
        link = re.search(r"Open (http\S+)", printed)[1]
        assert "to check" in httpx.get(link, follow_redirects=True, trust_env=False).text
        assert demo.stop() == 0
