"""Static checks: no Docker engine is needed, and none is used."""

import re
import subprocess
from pathlib import Path

import pytest
import typer

from herdpulse.cli.main import app
from herdpulse.service import Role
from herdpulse.settings import Settings
from tests.support.compose import DOCKERFILE, TOOLS, resolve
from tests.support.data import ROOT

OURS = ["api", "ingest", "analyse", "notify", "simulator"]


@pytest.fixture(scope="module")
def services(tmp_path_factory):
    return resolve(tmp_path_factory.mktemp("compose"))


def test_hadolint_finds_nothing():
    hadolint = subprocess.run(
        [TOOLS / "hadolint", DOCKERFILE], capture_output=True, text=True, check=False
    )
    assert (hadolint.returncode, hadolint.stdout) == (0, "")


def test_the_image_does_not_run_as_root():
    assert int(re.findall(r"^USER (\d+)", DOCKERFILE.read_text(), re.MULTILINE)[-1]) > 0


def test_all_that_the_image_copies_is_in_its_build_context():
    copies = re.findall(r"^COPY (?!--from)(.+) \S+$", DOCKERFILE.read_text(), re.MULTILINE)
    allowed = (ROOT / ".dockerignore").read_text().splitlines()
    assert copies
    for source in " ".join(copies).split():
        assert (ROOT / source).exists()
        assert f"!{Path(source).parts[0]}" in allowed


def test_images_are_pinned(services):
    base = re.search(r"^FROM (\S+)", DOCKERFILE.read_text(), re.MULTILINE)[1]
    for image in (base, services["postgres"]["image"], services["kafka"]["image"]):
        assert re.search(r":\d+\.\d+", image)


def test_the_tests_run_the_kafka_that_compose_runs(services):
    version = services["kafka"]["image"].split(":")[1]
    assert f"<version>{version}</version>" in (ROOT / "tests/support/kafka-pom.xml").read_text()


def test_nothing_is_open_beyond_this_host(services):
    ports = [port for service in services.values() for port in service.get("ports", [])]
    assert {port["host_ip"] for port in ports} == {"127.0.0.1"}
    assert services["postgres"]["network_mode"] == "none"


def test_opening_the_api_does_not_open_kafka(tmp_path):
    services = resolve(tmp_path, "API_ADDRESS=0.0.0.0\nHERDPULSE_LOG_LEVEL=debug\n")
    assert services["api"]["ports"][0]["host_ip"] == "0.0.0.0"
    assert services["kafka"]["ports"][0]["host_ip"] == "127.0.0.1"
    assert services["ingest"]["environment"]["HERDPULSE_LOG_LEVEL"] == "debug"


def test_every_setting_but_the_servers_addresses_reaches_every_container(tmp_path):
    given = {f"HERDPULSE_{name.upper()}": "a=b:c,10.0.0.0/8" for name in Settings.model_fields}
    services = resolve(tmp_path, "".join(f"{name}={value}\n" for name, value in given.items()))
    for name in OURS:
        overridden = dict(services[name]["environment"].items() ^ given.items())
        assert overridden.keys() == {"HERDPULSE_DATABASE_URL", "HERDPULSE_KAFKA_BOOTSTRAP"}


def test_the_manual_lists_every_setting():
    rows = re.findall(r"^\| (`[A-Z].*?) \|", (ROOT / "docs/settings.md").read_text(), re.MULTILINE)
    assert set(re.findall(r"\w+", " ".join(rows).lower())) - {"herdpulse_"} == set(
        Settings.model_fields
    )


def test_the_example_settings_exist_and_show_the_defaults():
    example = dict(re.findall(r"^#(\w+)=(.*)", (ROOT / ".env.example").read_text(), re.MULTILINE))
    for name, value in example.items():
        if name.startswith("HERDPULSE_"):
            field = Settings.model_fields[name.removeprefix("HERDPULSE_").lower()]
            assert str(field.default or "") == value
        else:
            assert f"${{{name}:-{value}}}" in (ROOT / "docker-compose.yml").read_text()


def test_the_data_lies_on_named_volumes(services):
    def kept(name):
        return {mount["target"] for mount in services[name]["volumes"] if mount["type"] == "volume"}

    assert services["kafka"]["environment"]["KAFKA_LOG_DIRS"] in kept("kafka")
    assert "/var/lib/postgresql" in kept("postgres")


@pytest.mark.parametrize("name", ["ingest", "analyse", "notify"])
def test_nothing_stops_a_worker_from_being_scaled(services, name):
    assert not {"ports", "container_name"} & services[name].keys()


def test_every_role_has_a_container(services):
    for role in Role:
        assert services[role]["command"][-2:] == ["--role", role]


def test_only_the_demo_profile_simulates(services):
    optional = {name: s["profiles"] for name, s in services.items() if "profiles" in s}
    assert optional == {"simulator": ["demo"]}


@pytest.mark.parametrize("name", OURS)
def test_each_container_has_a_command_and_settings_that_the_program_takes(services, name):
    program, command, *arguments = services[name]["command"]
    parser = typer.main.get_command(app).get_command(None, command)
    assert parser.make_context(program, arguments).args == []
    for variable in services[name]["environment"]:
        assert variable.removeprefix("HERDPULSE_").lower() in Settings.model_fields
