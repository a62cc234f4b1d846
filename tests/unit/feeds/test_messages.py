import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from herdpulse.errors import InputError
from herdpulse.feeds.messages import decode_body, decode_records, encode_frames
from herdpulse.pipeline.fixes import Fixes
from herdpulse.pipeline.rejects import Reason

NOW = 1_700_000_000


def message(**changes):
    return json.dumps({"farm": "north", "tag": "7", "t": NOW, "x": 1, "y": 2.5} | changes).encode()


def rows(fixes):
    return list(zip([fixes.tags[i] for i in fixes.tag], fixes.t, fixes.x, fixes.y, strict=True))


FIX = ("7", NOW, 1, 2.5)


def test_fixes_and_frames_are_sorted_out_by_farm():
    decoded = decode_records(
        [
            message(farm="south", tag=["a", 7], x=[3, 4], y=[5, 6]),
            message(tag=7, t="2023-11-14T23:13:20+01:00", z=9),
            message(tag=["7", "b"], t=[NOW - 1, "2023-11-14T22:13:20.5Z"], x=[0, 0], y=[0, 0]),
        ],
        now_s=NOW,
    )
    assert {farm: sorted(rows(each.fixes)) for farm, each in decoded.items()} == {
        "north": [("7", NOW - 1, 0, 0), FIX, ("b", NOW + 0.5, 0, 0)],
        "south": [("7", NOW, 4, 6), ("a", NOW, 3, 5)],
    }
    assert sorted(decoded["north"].fixes.tags) == ["7", "b"]


def test_each_frame_has_its_own_tags_whatever_the_frame_before_had():
    lists = [["a", "b"], ["a", "b"], ["b", "a"], ["c"], []]
    frames = [message(tag=tags, x=list(range(len(tags))), y=[0] * len(tags)) for tags in lists]
    fixes = decode_records(frames, now_s=NOW)["north"].fixes
    assert rows(fixes) == [(tag, NOW, x, 0) for tags in lists for x, tag in enumerate(tags)]


def test_a_frame_with_known_tags_is_still_checked_for_its_lengths():
    good, short = (message(tag=["a", "b"], x=x, y=[0, 0]) for x in ([1, 2], [1]))
    decoded = decode_records([good, short, good], now_s=NOW)["north"]
    assert len(decoded.fixes) == 4
    assert decoded.rejects.samples[Reason.INVALID][0].record.encode() == short


def test_a_bad_fix_shows_its_own_record_among_frames_and_single_fixes():
    frame, bad_frame = (message(tag=["a", "b"], x=[1, x], y=[0, 0]) for x in (2, None))
    bad_fix = message(x=None)
    values = [message(), frame, message(farm="south"), bad_frame, bad_fix, frame]
    samples = decode_records(values, now_s=NOW)["north"].rejects.samples[Reason.NOT_FINITE]
    assert {sample.record.encode() for sample in samples} == {bad_frame, bad_fix}


def test_a_refusal_deep_in_a_long_batch_shows_its_own_record():
    values = [message()] * 2500
    values[1200], values[2400] = message(x="far"), message(y=None)
    decoded = decode_records(values, now_s=NOW)["north"]
    assert len(decoded.fixes) == 2498
    shown = [sample.record.encode() for (sample,) in decoded.rejects.samples.values()]
    assert shown == [values[1200], values[2400]]


def test_an_empty_batch_names_no_farm():
    assert decode_records([], now_s=NOW) == {}


@pytest.mark.parametrize(
    ("value", "farm", "reason", "words"),
    [
        (None, None, Reason.NULL, "null"),
        (b"null", None, Reason.NULL, "null"),
        (b"", None, Reason.NOT_JSON, "not JSON"),
        (message()[:-1], None, Reason.NOT_JSON, "not JSON"),
        (message() + b"," + message(), None, Reason.NOT_JSON, "Extra data"),
        (message().replace(b'"7"', b'"\xff"'), None, Reason.NOT_UTF8, "UTF-8"),
        (b'{"a":' + b"[" * 100_000, None, Reason.TOO_LARGE, "nested"),
        (b"[1]", None, Reason.INVALID, "object"),
        (message(farm=None), None, Reason.UNKNOWN_FARM, "farm"),
        (message(farm="a/b"), None, Reason.UNKNOWN_FARM, "farm"),
        (message(x=float("nan")), "north", Reason.NOT_FINITE, "`x`"),
        (message().replace(b"2.5", b"1e999"), "north", Reason.NOT_FINITE, "`y`"),
        (message(t=None), "north", Reason.NOT_FINITE, "`t`"),
        (message(x="east"), "north", Reason.INVALID, "$.x"),
        (message(t="2023-11-14T22:13:20"), "north", Reason.INVALID, "timezone"),
        (message(t=NOW + 61), "north", Reason.FUTURE, "clock"),
        (message(t=NOW * 1000), "north", Reason.FUTURE, "milliseconds"),
        (message(t="0001-01-01T00:00:00+23:59"), "north", Reason.TOO_OLD, "2000"),
        (message(t="9999-12-31T23:59:59-23:59"), "north", Reason.FUTURE, "future"),
        (message(t=5), "north", Reason.TOO_OLD, "2000"),
        (message(tag=" "), "north", Reason.INVALID, "tag"),
        (message(tag="a\0"), "north", Reason.INVALID, "control"),
        (message(tag="\ud800"), "north", Reason.INVALID, "tag"),
        (message(tag="a" * 101), "north", Reason.INVALID, "100"),
        (message(tag=True), "north", Reason.INVALID, "$.tag"),
        (message(tag=["a", "b"], x=[1], y=[1, 2]), "north", Reason.INVALID, "x has 1"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_a_bad_record_is_counted_and_its_neighbours_go_on(value, farm, reason, words):
    decoded = decode_records([message(), value, message()], now_s=NOW)
    assert rows(decoded["north"].fixes) == [FIX, FIX]
    assert decoded[farm].rejects.counts == {reason: 1}
    assert words in decoded[farm].rejects.samples[reason][0].detail


@pytest.mark.parametrize("bad", [None, float("nan"), "NaN", [1]])
def test_a_bad_item_costs_a_frame_only_its_own_fix(bad):
    frame = message(tag=["6", "7", None], x=[bad, 1, 1], y=[0, 2.5, 0])
    decoded = decode_records([frame], now_s=NOW)["north"]
    assert rows(decoded.fixes) == [FIX]
    assert decoded.rejects.counts == {Reason.NOT_FINITE: 1, Reason.INVALID: 1}


def test_two_halves_do_not_make_a_message():
    decoded = decode_records(message().split(b",", 1), now_s=NOW)
    assert list(decoded) == [None]
    assert decoded[None].rejects.total == 2


@given(st.lists(st.tuples(st.integers(0, 70), st.integers(0, 3), st.binary(max_size=3))))
def test_a_batch_decodes_as_its_damaged_records_do_alone(damage):
    intact = [message(), message(farm="south", tag=[1, 2], x=[1, 2], y=[3, 4])]
    values = [intact[at % 2][:at] + junk + intact[at % 2][at + cut :] for at, cut, junk in damage]

    def outcome(batches):
        decoded = [item for batch in batches for item in decode_records(batch, now_s=NOW).items()]
        fixes = sorted((farm, row) for farm, each in decoded for row in rows(each.fixes))
        return fixes, sum(each.rejects.total for _, each in decoded)

    assert outcome([values]) == outcome([value] for value in values)


@pytest.mark.parametrize(
    ("body", "count"),
    [
        (b"[]", 0),
        (b'{"tag": 7,\n "t": 1700000000,\n "x": 1,\n "y": 2.5}', 1),
        (b"\xef\xbb\xbf[" + message() + b"," + message() + b"]", 2),
        (message() + b"\r\n\r\n" + message(farm=None) + b"\n", 2),
    ],
)
def test_a_body_is_one_message_an_array_or_one_a_line(body, count):
    decoded = decode_body(body, farm="north", now_s=NOW)
    assert rows(decoded.fixes) == [FIX] * count
    assert decoded.rejects.total == 0


@pytest.mark.parametrize(
    ("body", "reason", "place"),
    [
        (b"[%b,%b]" % (message(), message(farm="south")), Reason.WRONG_FARM, "message 2"),
        (b"[%b,%b]" % (message(x=float("nan")), message()), Reason.NOT_FINITE, "message 1"),
        (message() + b"\n\n{oops", Reason.NOT_JSON, "line 3"),
    ],
)
def test_a_refusal_names_its_place_in_the_body(body, reason, place):
    decoded = decode_body(body, farm="north", now_s=NOW)
    assert rows(decoded.fixes) == [FIX]
    assert decoded.rejects.samples[reason][0].detail.startswith(place)


@pytest.mark.parametrize("body", [b"", b"tag,t,x,y\n7,1,2,3", b"\xff\xfe", b"[" * 9999], ids=len)
def test_a_body_without_any_json_is_an_error(body):
    with pytest.raises(InputError, match="the body is"):
        decode_body(body, farm="north", now_s=NOW)


def test_frames_are_small_and_decode_to_the_same_fixes_in_order():
    random = np.random.default_rng(0)
    t, x, y = random.random((3, 2500))
    fixes = Fixes(["007", "\U0001f404" * 100], (x > 0.01).astype(np.int64), NOW - t, x, y)
    frames = list(encode_frames("north", fixes))
    assert max(map(len, frames)) < 500_000
    assert rows(decode_records(frames, now_s=NOW)["north"].fixes) == rows(fixes)
