import pytest

from herdpulse.pipeline.resuming import Bookmark, Extent, Resumption, resume

HELD = Extent("new", first=100, end=200)


@pytest.mark.parametrize(
    ("bookmark", "committed", "expected"),
    [
        pytest.param(None, None, Resumption(100), id="first start"),
        pytest.param(None, 150, Resumption(150), id="no bookmark yet"),
        pytest.param(Bookmark("new", 200), 200, Resumption(200), id="all read"),
        pytest.param(Bookmark("new", 150), 120, Resumption(120), id="group rewound"),
        pytest.param(Bookmark("new", 120), 150, Resumption(120), id="database restored"),
        pytest.param(Bookmark("new", 150), None, Resumption(100), id="offsets expired"),
        pytest.param(Bookmark("new", 100), 70, Resumption(100), id="deleted once stored"),
        pytest.param(Bookmark("new", 70), 70, Resumption(100, lost=30), id="deleted unread"),
        pytest.param(Bookmark("new", 70), None, Resumption(100, lost=30), id="both expired"),
        pytest.param(None, 70, Resumption(100, lost=30), id="only the group remembers"),
        pytest.param(Bookmark("old", 150), 150, Resumption(100, replaced=True), id="new id"),
        pytest.param(Bookmark("new", 250), 250, Resumption(100, replaced=True), id="cut short"),
        pytest.param(Bookmark("", 150), 150, Resumption(150), id="broker upgraded to ids"),
    ],
)
def test_reading_resumes_where_nothing_can_be_missed(bookmark, committed, expected):
    assert resume(HELD, bookmark, committed) == expected
