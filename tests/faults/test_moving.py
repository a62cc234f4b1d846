"""Backups by whole processes: from an embedded database in use, and beside a live Kafka feed."""

import time

from tests.support.data import ROOT
from tests.support.program import Program, eventually

BARN = ROOT / "deploy" / "barn.geojson"
FIRST_S = 1_700_002_800


def write_positions(path, hour):
    """Cow 7 eats for half of the hour, and rests for the other half."""
    start_s = FIRST_S + hour * 3600
    rows = (f"7,{start_s + s},15,{1 if s < 1800 else 7}\n" for s in range(0, 3600, 10))
    path.write_text("tag,t,x,y\n" + "".join(rows))
    return path


def exported(program):
    return [program.run("export", what, "--farm", "north") for what in ("hours", "scores")]


def test_an_embedded_database_in_use_moves_to_a_running_server(herdpulse, tmp_path):
    file = tmp_path / "herd.zip"
    with Program(tmp_path, data_dir=tmp_path / "data") as embedded:
        old = embedded.start("serve").ready()
        embedded.run("farm", "add", "north", "--barn", BARN)
        positions = write_positions(tmp_path / "fixes.csv", 0)
        embedded.run("import", "positions", positions, "--farm", "north")
        key = embedded.run("key", "create", "--scope", "admin").strip()
        before = exported(embedded)
        embedded.run("backup", file)

        embedded.run("farm", "add", "south")
        embedded.run("restore", file, "--replace")
        assert old.ready().client(key).get("/v1/farms/south").status_code == 404
        assert old.stop() == 0

    new = herdpulse.start("serve").ready()
    herdpulse.run("restore", file)
    assert exported(herdpulse) == before
    assert len(new.ready().client(key).get("/v1/farms/north/cows/7/hours").json()["items"]) == 1
    herdpulse.run("doctor")


def test_after_a_restore_what_kafka_has_had_since_the_backup_comes_back(
    herdpulse, broker, tmp_path
):
    def hours():
        time.sleep(1)
        return herdpulse.rows("export", "hours", "--farm", "north")

    file = tmp_path / "herd.zip"
    herdpulse.use_kafka(broker.bootstrap)
    herdpulse.run("farm", "add", "north", "--barn", BARN)
    service = herdpulse.start("serve").ready()
    for hour in (0, 1):
        herdpulse.run("backup", file, "--replace")
        herdpulse.run("produce", write_positions(tmp_path / "fixes.csv", hour), "--farm", "north")
        eventually(lambda hour=hour: len(hours()) == hour + 1)
    before = hours()

    assert "ingest is running" in herdpulse.attempt("restore", file, "--replace").stderr
    assert service.stop() == 0
    herdpulse.run("restore", file, "--replace")
    assert hours() == before[:1]
    herdpulse.start("serve").ready()
    eventually(lambda: hours() == before)
