import json

import pytest

from herdpulse.errors import InputError
from herdpulse.feeds.barn_file import read_barn
from herdpulse.feeds.geojson import MAX_POINTS, barn_from_geojson, barn_to_geojson


def box(x, size=10):
    return [[x, 0], [x + size, 0], [x + size, size], [x, size], [x, 0]]


def feature(zone, *rings, kind="Polygon", **properties):
    return {
        "type": "Feature",
        "properties": {"zone": zone, **properties},
        "geometry": {"type": kind, "coordinates": list(rings)},
    }


def collection(*features):
    return {"type": "FeatureCollection", "features": list(features)}


REST, EAT = feature("rest", box(0), name="stalls"), feature("eat", box(20))


def test_a_layout_comes_back_as_it_was_given():
    hole = [[1, 1], [2, 1], [2, 2], [1, 1]]
    posts = feature("ignore", [box(0), hole], [box(40)], kind="MultiPolygon")
    document = collection(REST, EAT, posts)
    assert barn_to_geojson(barn_from_geojson(document)) == document


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (feature("sleep", box(0), name="pen"), r"\('pen'\): unknown zone 'sleep'"),
        (feature(None, box(0)), "no zone"),
        (feature("eat", 1, 2, kind="Point"), "'Point', not a Polygon"),
        (feature("eat"), "empty"),
        (feature("eat", [[0, 0], [1, 1], [1, 0], [0, 1]]), "crosses itself"),
        (feature("eat", [[0, 0], [1, 1], [0, 0]]), "three corners"),
        (feature("eat", box(float("nan"))), "not a finite number"),
        (feature("eat", [["a", 0]]), "not rings"),
        (feature("eat", box(0) * (MAX_POINTS // 5)), "limit"),
    ],
)
def test_a_bad_feature_is_named_with_its_fault(bad, words):
    with pytest.raises(InputError, match=f"feature 3.*{words}"):
        barn_from_geojson(collection(REST, EAT, bad))


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (REST, "FeatureCollection"),
        (collection(REST), "no eat area"),
        (collection(EAT), "no rest area"),
        (collection(REST, EAT, feature("barn", box(0, 9000))), "centimetres"),
        (collection(REST, EAT, feature("barn", box(0, 15))), "every eat area lies outside"),
        (collection(feature("rest", box(0, 1e-4)), feature("eat", box(0, 2e-4))), "degrees"),
    ],
)
def test_a_layout_that_cannot_be_a_barn_is_refused(document, words):
    with pytest.raises(InputError, match=words):
        barn_from_geojson(document)


def test_a_barn_file_may_be_saved_by_windows(tmp_path):
    path = tmp_path / "barn.geojson"
    path.write_text(json.dumps(collection(REST, EAT)), encoding="utf-16")
    assert read_barn(path).bounds == (0, 0, 30, 10)


def test_a_barn_file_that_is_absent_or_not_json_is_named(tmp_path):
    path = tmp_path / "barn.geojson"
    with pytest.raises(InputError, match=r"barn\.geojson: cannot be read"):
        read_barn(path)
    path.write_text("{\n  oops")
    with pytest.raises(InputError, match=r"barn\.geojson: not JSON.*line 2"):
        read_barn(path)
