"""The package as users get it: outside the checkout, with none of the development tools."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
UV = [sys.executable, "-m", "uv", "--quiet"]

pytestmark = pytest.mark.xdist_group("install")


def run(*command, cwd):
    environment = {
        name: value
        for name, value in os.environ.items()
        if name != "PYTHONPATH" and not name.startswith("HERDPULSE_")
    }
    done = subprocess.run(
        command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=300, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def venv(tmp_path_factory):
    """The locked dependencies alone. uv links them from its cache, which is quick."""
    folder = tmp_path_factory.mktemp("venv")
    run(sys.executable, "-m", "venv", "--without-pip", folder, cwd=folder)
    locks = ["-r", "requirements/runtime.txt", "-r", "requirements/build.txt"]
    run(*UV, "pip", "install", "--python", folder, *locks, cwd=ROOT)
    return folder


@pytest.fixture
def wheel(tmp_path):
    """Built from the sdist, which proves that too."""
    build = ["build", "--no-build-isolation", "--python", sys.executable, "--out-dir", tmp_path]
    run(*UV, *build, cwd=ROOT)
    return next(tmp_path.glob("*.whl"))


@pytest.fixture
def git_url():
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", ["wheel", "git_url"])
def test_a_pip_install_runs_the_demo(source, venv, tmp_path, request):
    pip = [sys.executable, "-m", "pip", "--python", venv]
    run(*pip, "uninstall", "--yes", "herdpulse", cwd=tmp_path)
    package = request.getfixturevalue(source)
    run(*pip, "install", "--no-index", "--no-build-isolation", package, cwd=tmp_path)

    assert list(venv.glob("lib/*/site-packages/herdpulse/migrations/versions/*.py"))
    printed = run(venv / "bin" / "herdpulse", "demo", "--exit", cwd=tmp_path)
    assert re.search(r"simulated farm: [1-9]", printed)
