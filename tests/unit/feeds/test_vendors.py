import json
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from herdpulse.errors import InputError
from herdpulse.feeds.barn_file import parse_barn
from herdpulse.feeds.geojson import barn_to_geojson
from herdpulse.feeds.hours_file import read_hours
from herdpulse.feeds.hours_messages import decode_hours
from herdpulse.feeds.messages import decode_body, decode_feed, decode_records
from herdpulse.feeds.options import ReadOptions
from herdpulse.feeds.positions_file import read_positions
from herdpulse.feeds.topics import Feed, mapped_topics
from herdpulse.pipeline.rejects import Rejects
from herdpulse.settings import Settings
from tests.support.store import BARN as LAYOUT
from tests.support.tables import damaged

T = 1_710_342_000  # 2024-03-13 15:00 UTC
NOW = 1_800_000_000

FA = f"FA,2420007,0024ED27,{T}500,150,-25,198\n"
BARN = (
    "y1;y2;y3;y4;Unit;x1;x2;x3;x4\r0;900;900;0;Base;0;0;2000;2000\r0;900;900;0;feed;0;0;200;200\r"
    "0;900;900;0;Feed;1800;1800;2000;2000\r10;900;900;0;deepstraw1;500;501;900;900\r"
    "0;900;900;0;robot;1000;1000;1200;1200"
)
POZYX = {
    "tagId": "7",
    "timestamp": T,
    "success": True,
    "data": {"coordinates": {"x": 1500, "y": -250}},
}
OMLOX = {
    "provider_id": "7",
    "timestamp_generated": "2024-03-13T15:00:00.000Z",
    "position": {"type": "Point", "coordinates": [1.5, -0.25, 2]},
}
OWN = {"farm": "north", "tag": "7", "t": T, "x": 1.5, "y": -0.25}
FIX = ("7", T, 1.5, -0.25)


def rows_of(fixes):
    return [
        (fixes.tags[tag], *rest)
        for tag, *rest in zip(fixes.tag, fixes.t, fixes.x, fixes.y, strict=True)
    ]


def details(rejects):
    return sorted(sample.detail for samples in rejects.samples.values() for sample in samples)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "export.csv"


def test_fa_rows_are_centimetres_and_milliseconds_and_other_rows_are_reported(path):
    path.write_text(FA + FA.replace("FA", "PC") + FA[:-7])
    rejects = Rejects()
    [fixes] = read_positions(path, ReadOptions(), rejects, now_s=NOW)
    assert rows_of(fixes) == [("2420007", T + 0.5, 1.5, -0.25)]
    assert details(rejects) == [
        "line 2: the kind 'PC' is not FA",
        "line 3: fewer cells than the table's 7",
    ]


def test_the_axes_of_an_fa_file_can_be_swapped(path):
    path.write_text(FA)
    options = ReadOptions(columns={"x": "y_cm", "y": "x_cm"})
    [fixes] = read_positions(path, options, Rejects(), now_s=NOW)
    assert rows_of(fixes) == [("2420007", T + 0.5, -0.25, 1.5)]


def paa(slot, activity, seconds, slot_s=600):
    return f"PAA,7,00000007,{T + 600 * slot}000,{slot_s}000,{activity},0,1,{seconds * 1000:.0f}\n"


def test_paa_slots_add_up_to_hours_and_a_repeated_row_counts_once(path):
    first = [paa(0, 3, 600), paa(0, 3, 600), paa(1, 4, 300.5), paa(1, 999, 200), paa(3, 0, 600)]
    alley = [paa(2, activity, 100) for activity in (1, 2, 5, 998)]
    bad = [paa(4, 7, 10), paa(4, 3, 601), paa(5, 3, 10, slot_s=1200)]
    path.write_text("".join([*first, *alley, *bad, paa(6, 3, 600), paa(12, 999, 600)]))
    rejects = Rejects()

    read = read_hours(path, ReadOptions(), rejects)

    hours = read.hours
    assert (read.of_tags, hours.cows, hours.hour.tolist()) == (True, ["7"], [475_095, 475_096])
    budgets = np.column_stack([hours.rest_s, hours.alley_s, hours.eat_s, hours.usable])
    assert budgets.tolist() == [[600, 300, 300.5, True], [600, 0, 0, False]]
    assert [detail[:7] for detail in details(rejects)] == ["line 10", "line 11", "line 12"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (FA, "CowView FA file.* use `import positions`"),
        (f"PC,7,00000007,{T}000,{T}900,1,2,3", "CowView PC file.* use the CowView FA or"),
    ],
)
def test_a_cowview_file_of_another_kind_is_named(path, content, words):
    path.write_text(content)
    with pytest.raises(InputError, match=words):
        read_hours(path, ReadOptions(), Rejects())


def test_a_cowview_barn_is_read_in_metres_and_its_mapping_is_told():
    notes = []
    barn = parse_barn(BARN.encode(), notes.append)
    assert [area.kind for area in barn.areas] == ["barn", "eat", "eat", "rest"]
    assert barn.bounds == (0, 0, 20, 9)
    assert [note.removeprefix("CowView units taken as ") for note in notes] == [
        "outline: Base",
        "eat: feed, Feed",
        "rest: deepstraw1",
        "alley: robot",
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (BARN.replace("500;501;900;900", "500;900;500;900"), "line 5 .*crosses itself"),
        (BARN.replace("501", "wide"), "line 5: x2 'wide' is not a number"),
        (BARN.replace("deepstraw", "pen"), "no unit is called bed, cubicle or straw"),
        (
            BARN.replace("\r10;", "\r0;").replace("501", "5").replace("00", ""),
            "really in centimetres",
        ),
        ("tag,t,x,y", "not JSON, nor a CowView barn"),
    ],
)
def test_a_cowview_barn_with_any_fault_is_refused(content, words):
    with pytest.raises(InputError, match=words):
        parse_barn(content.encode())


def post(document, message_format=None):
    body = json.dumps(document).encode()
    return decode_body(body, farm="north", now_s=NOW, message_format=message_format)


@pytest.mark.parametrize(
    "document",
    [
        [POZYX],
        POZYX | {"tagId": 7, "timestamp": str(T)},
        OMLOX,
        [OMLOX | {"crs": "local", "timestamp_generated": "2024-03-13T15:00:00"}],
        {"event": "message", "topic": "location_updates", "payload": [OMLOX]},
        OWN | {"tagId": "other"},
    ],
)
def test_a_bodys_format_is_told_by_its_content(document):
    decoded = post(document)
    assert (rows_of(decoded.fixes), decoded.rejects.total) == ([FIX], 0)


def test_a_failed_pozyx_update_is_counted_apart_from_the_refused():
    decoded = post([{"tagId": "8", "success": False}, POZYX | {"data": {}}, POZYX])
    assert (rows_of(decoded.fixes), decoded.without_position) == ([FIX], 1)
    assert details(decoded.rejects) == ["message 2: `data.coordinates` has no x and y"]


@pytest.mark.parametrize(
    ("location", "words"),
    [
        (OMLOX | {"crs": "EPSG:4326"}, "ask the hub for `local`"),
        (OMLOX | {"timestamp_generated": "2999-01-01T00:00:00Z"}, "future"),
        (OMLOX | {"position": {"type": "Point", "coordinates": [float("nan"), 0]}}, "finite"),
        (POZYX, "provider_id"),
    ],
)
def test_a_bad_omlox_location_costs_only_itself(location, words):
    decoded = post([location, OMLOX], "omlox")
    [detail] = details(decoded.rejects)
    assert rows_of(decoded.fixes) == [FIX]
    assert detail.startswith("message 1: ")
    assert words in detail


def test_a_value_on_a_vendors_topic_may_hold_many_messages():
    values = [json.dumps([POZYX, POZYX]).encode(), None, b"{oops", json.dumps(POZYX).encode()]
    decoded = decode_feed(values, farm="north", message_format="pozyx", now_s=NOW)
    assert rows_of(decoded.fixes) == [FIX] * 3
    assert decoded.rejects.counts == {"null": 1, "not_json": 1}


def test_the_key_says_whose_an_unreadable_record_is_but_moves_no_fix():
    values, keys = [b"{oops", b"{oops", json.dumps(OWN).encode()], [b"south", b"\xff", b"south"]
    decoded = decode_records(values, now_s=NOW, keys=keys)
    assert {farm: (len(d.fixes), d.rejects.total) for farm, d in decoded.items()} == {
        "south": (0, 1),
        None: (0, 1),
        "north": (1, 0),
    }


def test_topics_are_mapped_to_a_farm_and_a_format():
    assert mapped_topics(Settings(kafka_feeds="a.b=north:pozyx, c = south : Omlox")) == {
        "a.b": Feed("north", "pozyx"),
        "c": Feed("south", "omlox"),
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a=north", "TOPIC=FARM:FORMAT"),
        ("a=n/a:pozyx", "no farm id"),
        ("a=north:csv", "one of herdpulse, pozyx, omlox"),
        ("a=north:pozyx,a=south:pozyx", "twice"),
        ("herdpulse.positions=north:pozyx", "all farms share"),
    ],
)
def test_a_bad_mapping_names_the_setting_and_the_fault(text, words):
    with pytest.raises(InputError, match=f"HERDPULSE_KAFKA_FEEDS: .*{words}"):
        mapped_topics(Settings(kafka_feeds=text))


@pytest.mark.parametrize(
    ("name", "message"), [("herdpulse", OWN), ("pozyx", POZYX), ("omlox", OMLOX)]
)
@given(data=st.data())
def test_a_damaged_message_never_costs_its_neighbour(name, message, data):
    good = json.dumps(message).encode()
    bad = data.draw(damaged(good))
    fixes = decode_feed([bad, good], farm="north", message_format=name, now_s=NOW).fixes
    assert FIX in rows_of(fixes)
    assert np.isfinite([fixes.t, fixes.x, fixes.y]).all()
    assert FIX in rows_of(decode_body(bad + b"\n" + good, farm="north", now_s=NOW).fixes)


@given(damaged(json.dumps(barn_to_geojson(LAYOUT)).encode()))
def test_a_damaged_geojson_barn_is_refused_or_can_place_a_fix(content):
    with suppress(InputError):
        assert len(parse_barn(content).zones(np.ones(1), np.ones(1))) == 1


@given(damaged(b'{"cow":"7","hour":"2024-03-01T05:00:00Z","rest_s":1,"alley_s":2,"eat_s":3}'))
def test_a_damaged_hour_is_refused_or_possible(content):
    with suppress(InputError):
        hours, _ = decode_hours(content, now_s=NOW)
        assert (hours.rest_s + hours.alley_s + hours.eat_s <= 3603).all()
