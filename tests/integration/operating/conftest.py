import pytest
from typer.testing import CliRunner

from herdpulse.cli.main import app


@pytest.fixture
def run(database_url):
    """Runs a command in this process, by default on the test's database."""

    def invoke(*arguments, **settings):
        given = {"database_url": database_url, "kafka_bootstrap": ""} | settings
        environment = {f"HERDPULSE_{name.upper()}": str(value) for name, value in given.items()}
        return CliRunner().invoke(app, list(map(str, arguments)), env=environment)

    return invoke
