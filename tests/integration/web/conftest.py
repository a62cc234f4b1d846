import pytest

from tests.support.dashboard import Visitor


@pytest.fixture
def farmer(database, farm):
    """Signed in to the farm `north`, with a key that may write."""
    return Visitor(database, "write", farm, webhook_allow="127.0.0.0/8")
