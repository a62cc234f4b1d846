"""The public data sets, which are not part of the repository (see docs/development.md)."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def real_data():
    folder = Path(os.environ.get("HERDPULSE_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the public data sets are absent: set HERDPULSE_TEST_DATA to their folder")
    return folder.resolve()
