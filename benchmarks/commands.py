"""Runs the installed program on a database of its own, and measures what a command costs."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

# A child's peak memory starts at its parent's, so a small process stands in between.
_METER = """
import resource, subprocess, sys
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss / (2**20 if sys.platform == "darwin" else 1024))
sys.exit(status)
"""


@dataclass(frozen=True)
class Cost:
    """The CPU time and memory are the command's own, without PostgreSQL's."""

    wall_s: float
    cpu_s: float
    peak_mb: float

    def __str__(self) -> str:
        return f"{self.wall_s:.0f} s, {self.cpu_s:.0f} s of CPU, {self.peak_mb:,.0f} MB"


class Commands:
    def __init__(self, folder: Path) -> None:
        folder.chmod(0o755)  # Under root, the embedded database runs as another user.
        others = {key: value for key, value in os.environ.items() if "HERDPULSE_" not in key}
        self._environment = others | {"HERDPULSE_DATA_DIR": str(folder / "data")}

    def run(self, *arguments: object) -> Cost:
        program = Path(sys.executable).with_name("herdpulse")
        began_s = time.monotonic()
        done = subprocess.run(
            [sys.executable, "-c", _METER, program, *map(str, arguments)],
            env=self._environment,
            capture_output=True,
            text=True,
            check=False,
        )
        if done.returncode:
            sys.exit(done.stderr)
        return Cost(time.monotonic() - began_s, *map(float, done.stdout.split()))
