import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from herdpulse.pipeline.barn import Area, AreaKind, Barn, Zone
from herdpulse.pipeline.placing import place
from herdpulse.pipeline.rejects import Reason, Rejects
from tests.support.store import BARN, fixes_of


@pytest.mark.parametrize(
    ("x", "zone"),
    [
        (-0.001, Zone.NONE),
        (0, Zone.REST),
        (10, Zone.REST),
        (10.001, Zone.ALLEY),
        (20, Zone.EAT),
        (30, Zone.NONE),
        (1e300, Zone.NONE),
    ],
)
def test_an_edge_counts_as_inside_and_an_ignored_area_wins(x, zone):
    assert BARN.zones(np.array([x], float), np.array([5.0])) == [zone]


def test_eat_wins_where_it_overlaps_rest_and_with_no_outline_all_else_is_alley():
    barn = Barn(
        [Area(AreaKind.EAT, shapely.box(0, 0, 2, 2)), Area(AreaKind.REST, shapely.box(1, 0, 3, 2))]
    )
    zones = barn.zones(np.array([1.5, 2.5, 500]), np.array([1.0, 1.0, -500]))
    assert zones.tolist() == [Zone.EAT, Zone.REST, Zone.ALLEY]


@given(seed=st.integers(0, 2**32), size_m=st.sampled_from([3, 30, 3000]))
def test_the_raster_agrees_with_exact_geometry(seed, size_m):
    random = np.random.default_rng(seed)
    triangles = random.uniform(-size_m, size_m, (4, 3, 2))
    barn = Barn([Area(k, shapely.Polygon(t)) for k, t in zip(AreaKind, triangles, strict=True)])
    x, y = np.vstack([random.uniform(-2 * size_m, 2 * size_m, (3000, 2)), *triangles]).T
    np.testing.assert_array_equal(barn.zones(x, y), barn.exact_zones(x, y))


def test_a_fix_outside_is_refused_and_one_in_an_ignored_area_is_only_counted():
    rejects = Rejects()
    fixes = fixes_of([("a", 1, "rest"), ("a", 2, "ignore"), ("b", 3, "outside")])

    placed = place(BARN, fixes, rejects)

    assert (placed.fixes.t.tolist(), placed.ignored) == ([1], 1)
    assert rejects.counts == {Reason.OUTSIDE_BARN: 1}
    assert "tag 'b'" in rejects.samples[Reason.OUTSIDE_BARN][0].detail
