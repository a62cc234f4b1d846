import re

import numpy as np
import pytest
import shapely

from herdpulse.pipeline.barn import Area, AreaKind, Barn
from herdpulse.pipeline.setup import Survey, Symptom, diagnose
from tests.support.store import BARN

X, Y = np.random.default_rng(0).uniform((0, 0), (30, 10), (5000, 2)).T
NO_OUTLINE = Barn(BARN.areas[1:])


def finding_for(x, y, barn=BARN):
    return diagnose(barn, Survey().including(barn, x, y))


@pytest.mark.parametrize(
    ("x", "y", "barn", "words"),
    [
        (100 * X, 100 * Y, BARN, "outside the barn: probably .* --unit cm.$"),
        (100 * X, 100 * Y, NO_OUTLINE, "outside the barn: probably .* --unit cm.$"),
        (1000 * X, 1000 * Y, BARN, "--unit mm.$"),
        (10 * X, 10 * Y, BARN, "10 times too large"),
        (X / 100, Y / 100, BARN, "no fix lies at the feed table: .* metres read as centimetres"),
        (Y, X, BARN, "outside the barn: probably the x and y axes are swapped"),
        (100 * Y, 100 * X, BARN, "--unit cm.*swapped"),
        (X, -Y, BARN, "y axis points the other way"),
        (3 + X / 1e5, 45 + Y / 1e5, BARN, "degrees"),
    ],
)
def test_each_usual_mistake_is_named(x, y, barn, words):
    assert re.search(words, finding_for(x, y, barn).message)


def test_swapped_axes_show_in_a_square_barn_although_no_fix_is_outside():
    barn = Barn(
        [
            Area(AreaKind.BARN, shapely.box(0, 0, 30, 30)),
            Area(AreaKind.REST, shapely.box(0, 0, 10, 10)),
            Area(AreaKind.EAT, shapely.box(25, 0, 30, 10)),
        ]
    )
    finding = finding_for(Y, X, barn)
    assert (finding.symptom, "swapped" in finding.message) == (Symptom.NEVER_AT_FEED, True)


def test_swapped_axes_show_where_they_put_only_the_barns_end_outside():
    barn = Barn([Area(AreaKind.BARN, shapely.box(0, 0, 30, 25)), *BARN.areas[1:3]])
    assert finding_for(X, 2.5 * Y, barn) is None
    finding = finding_for(2.5 * Y, X, barn)
    assert (finding.symptom, "swapped" in finding.message) == (Symptom.PARTLY_OUTSIDE, True)


def test_a_herd_with_some_fixes_astray_or_in_the_parlour_is_in_order():
    assert finding_for(X, Y + 3) is None
    assert finding_for(np.where(X < 25, 35, X), Y) is None


def test_a_herd_in_the_yard_is_remarked_on_but_blamed_on_no_unit():
    finding = finding_for(X + 45, Y)
    assert (finding.certain, "probably" in finding.message) == (False, False)


def test_a_few_fixes_are_never_certain():
    assert finding_for(100 * X, 100 * Y).certain
    assert not finding_for(100 * X[:50], 100 * Y[:50]).certain
    assert finding_for(X[:50] / 3, Y[:50]) is None


def test_one_visit_to_the_feed_table_is_remembered_however_long_the_survey():
    survey = Survey().including(BARN, np.array([25.0]), np.array([5.0]))
    for _ in range(3):
        survey = survey.including(BARN, X / 3, Y)
    assert (survey.inside, len(survey.x), diagnose(BARN, survey)) == (15_001, 2000, None)
