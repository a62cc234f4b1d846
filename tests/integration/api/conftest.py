import numpy as np
import pytest

from herdpulse.store import hours
from herdpulse.workers.settle import settle
from tests.support.herds import daily_wave, hours_of


@pytest.fixture
def herd(database, farm):
    """Ten analysed days from 15 March 2024. `restless` has a spell on day 4 and one at the end."""
    steady = daily_wave(240)
    restless, new, gone = steady.copy(), steady.copy(), steady.copy()
    restless[96:108] = restless[-12:] = 1500
    new[:-10] = gone[100:] = np.nan
    with database.begin() as transaction:
        rows = hours_of(steady=steady, restless=restless, new=new, gone=gone)
        hours.put_reported(transaction, farm, rows)
    settle(database, farm, 0)
