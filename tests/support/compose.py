"""The Compose file, read by Compose itself. That needs no engine."""

import json
import shutil
import subprocess
import sysconfig
from pathlib import Path

from tests.support.data import ROOT

TOOLS = Path(sysconfig.get_path("scripts"))
DOCKERFILE = ROOT / "deploy" / "Dockerfile"


def resolve(folder, dotenv=None):
    """The services as Compose understands them, untouched by a developer's own `.env`."""
    shutil.copy(ROOT / "docker-compose.yml", folder)
    if dotenv:
        (folder / ".env").write_text(dotenv)
    command = [TOOLS / "docker-compose", "--profile", "demo", "config", "--format", "json"]
    compose = subprocess.run(
        command, cwd=folder, env={"HOME": str(folder)}, capture_output=True, text=True, check=False
    )
    assert (compose.returncode, compose.stderr) == (0, "")
    return json.loads(compose.stdout)["services"]
