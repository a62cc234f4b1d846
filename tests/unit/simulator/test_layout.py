import json

import numpy as np
import pytest
import shapely

from herdpulse.feeds.geojson import barn_from_geojson
from herdpulse.pipeline.barn import Zone
from herdpulse.simulator import SimulatedHerd
from herdpulse.simulator.layout import Layout
from tests.support.data import ROOT


def test_the_sample_barn_is_the_default_herds():
    sample = barn_from_geojson(json.loads((ROOT / "deploy" / "barn.geojson").read_bytes()))
    assert sample.areas == SimulatedHerd().barn.areas


@pytest.mark.parametrize("cows", [1, 40, 120, 500])
@pytest.mark.parametrize("zone", Zone)
def test_each_cow_has_a_spot_of_her_own_in_every_zone(cows, zone):
    layout = Layout(cows)
    x, y = layout.places(np.arange(cows), np.full(cows, zone), np.random.default_rng(0))
    assert np.all(layout.barn.zones(x, y) == zone)
    assert len(set(zip(x, y, strict=True))) == cows


def test_a_walk_between_alleys_goes_round_the_cubicles():
    layout, rng = Layout(250), np.random.default_rng(0)
    ends = [layout.places(np.arange(250), np.full(250, Zone.ALLEY), rng) for _ in range(2)]
    walks = shapely.linestrings(*layout.routes(*ends[0], *ends[1]))
    cubicles = shapely.union_all([area.shape for area in layout.barn.areas if area.kind == "rest"])
    assert not shapely.intersects(walks, cubicles).any()
