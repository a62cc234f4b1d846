"""The Dockerfile's steps, run in a folder that stands for the image's root. No engine is used."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from tests.support.compose import DOCKERFILE
from tests.support.data import ROOT

_IMAGE_PATH = re.compile(r"(?<![\w.])/(?:src|opt/herdpulse|var/lib/herdpulse|tmp)\b")


class Image:
    """Builds on creation. A new virtual environment stands for the base image's Python.

    Only `useradd` is not run. `environment`, `folder` and `healthcheck` are the last stage's.
    """

    def __init__(self, folder):
        self.root, self._base = folder / "root", folder / "base"
        subprocess.run([sys.executable, "-m", "venv", self._base], check=True)
        (self.root / "tmp").mkdir(parents=True)
        path = f"{self._base / 'bin'}:{os.defpath}"
        home = self.root / "var/lib/herdpulse"
        self.environment = {"PATH": path, "HOME": str(home), "TMPDIR": str(self.root / "tmp")}
        self.folder, self.healthcheck = self.root, None
        for line in re.sub(r"\\\n", "", DOCKERFILE.read_text()).splitlines():
            instruction, _, argument = line.partition(" ")
            moved = _IMAGE_PATH.sub(lambda path: f"{self.root}{path[0]}", argument)
            self._follow(instruction, moved)
        shutil.rmtree(self.root / "src")  # Of the build stage, only what was copied is left.

    def files(self):
        """All that lies outside /tmp, with when it was written."""
        outside = (path for path in self.root.rglob("*") if self.root / "tmp" not in path.parents)
        return {path: path.lstat().st_mtime_ns for path in outside if path.name != "tmp"}

    def _follow(self, instruction, argument):
        if instruction == "WORKDIR":
            self.folder = Path(argument)
            self.folder.mkdir(parents=True, exist_ok=True)
        elif instruction == "COPY" and not argument.startswith("--from"):
            self._copy(*argument.split())
        elif instruction == "RUN" and not argument.startswith("useradd"):
            # The developer's environment says how to reach the package index.
            environment = os.environ | {"PATH": self.environment["PATH"], "PYTHONPATH": ""}
            subprocess.run(["sh", "-c", argument], cwd=self.folder, env=environment, check=True)
        elif instruction == "ENV":
            expanded = argument.replace("$PATH", self.environment["PATH"])
            self.environment |= dict(pair.split("=", 1) for pair in shlex.split(expanded))
        elif instruction == "HEALTHCHECK":
            self.healthcheck = json.loads(argument.partition("CMD")[2])

    def _copy(self, *names):
        *sources, target = names
        for source in sources:
            copy = shutil.copytree if (ROOT / source).is_dir() else shutil.copy
            copy(ROOT / source, self.folder / target)
