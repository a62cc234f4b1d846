"""The peers' common work: a fix's zone, and its share in a tag's sums for the hour.

Usage of each peer: python SCRIPT BOOTSTRAP TOPIC FOLDER MESSAGES. It prints its rate and its sums.
FOLDER is for its state, and `zones.npy` lies beside it.

This is less than herdpulse does. It checks nothing, needs each tag's fixes in order and once
only, and looks zones up in a table made beforehand.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np

BOOTSTRAP, TOPIC, FOLDER, MESSAGES = *sys.argv[1:3], Path(sys.argv[3]), int(sys.argv[4])
MAX_GAP_S = GRACE_S = 120
COMMIT_EVERY_S = 5

_ZONES = memoryview(np.load(FOLDER.parent / "zones.npy"))
_LENGTH_CM, _WIDTH_CM = _ZONES.shape
_latest_sums = {}


def zone_of(fix):
    """0 for none."""
    x, y = round(100 * fix["x"]), round(100 * fix["y"])
    return _ZONES[x, y] if 0 <= x < _LENGTH_CM and 0 <= y < _WIDTH_CM else 0


def add(sums, key, t, zone):
    """Add a fix to [first second, last second, last zone, seconds by zone]."""
    if sums is None:
        sums = [t, t, zone, [0, 0, 0, 0]]
    sums[3][sums[2]] += min(t - sums[1], MAX_GAP_S)
    sums[1], sums[2] = t, zone
    _latest_sums[key] = sums
    return sums


class Meter:
    """Times a peer from its first message until its state is committed."""

    def __init__(self):
        self.messages, self._began_s = 0, None

    def count(self, messages):
        self._began_s = self._began_s or time.perf_counter()
        self.messages += messages

    def report(self):
        rate = self.messages / (time.perf_counter() - self._began_s)
        print(json.dumps({"rate": rate, "sums": _latest_sums}))
