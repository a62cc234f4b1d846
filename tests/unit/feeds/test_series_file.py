import numpy as np
import pytest

from herdpulse.errors import InputError
from herdpulse.feeds.options import DecimalMark, ReadOptions
from herdpulse.feeds.series_file import read_series
from herdpulse.pipeline.rejects import Rejects

SERIES = [1.5, np.nan, -20, 3.25]


@pytest.fixture
def read(tmp_path):
    def read(content, column=None, rejects=None, **options):
        path = tmp_path / "series"
        path.write_text(content)
        return read_series(path, column, ReadOptions(**options), rejects)

    return read


@pytest.mark.parametrize(
    ("content", "column"),
    [
        ("1.5\nNA\n-20\n3.25", None),
        ('level\n1.5\n""\n\n-2e1\n3.25\n', None),
        ("Barn 2, March\n\nlevel\n1,5\nnan\n-20\n3,25", None),
        ('"a","b"\n"x","1.5"\n"y",""\n"z","-20"\n"w","3.25"', None),
        ("1,5\nNA\n-20\n3,25", None),
        ("day,level\n13.03.2024,1.5\n14.03.2024,\n15.03.2024,-20\n16.03.2024,3.25", None),
        (",level\n0,1.5\n1,\n2,-20\n3,3.25", None),
        ("Title\na;Level (cm)\n7;1,5\n7;\n;;\n7;-20\n7;3,25", "level cm"),
        ("7\t1.5\n7\tNA\n7\t-20\n7\t3.25", "2"),
        ('a,b\nx,"1,5"\ny,\nz,-20\nw,"3,25"', None),
        ('{"v": 1.5}\n{"v": null}\n{"v": -20}\n{"v": 3.25}', "v"),
    ],
)
def test_every_form_gives_a_value_for_each_row(read, content, column):
    rejects = Rejects()
    np.testing.assert_array_equal(read(content, column, rejects), SERIES)
    assert rejects.total == 0


def test_a_word_among_the_numbers_keeps_its_row_and_is_reported(read):
    rejects = Rejects()
    np.testing.assert_array_equal(read("level\n1.5\noops\n-20\n3.25", None, rejects), SERIES)
    assert rejects.samples["invalid"][0].detail == "line 3: level 'oops' is not a number"


@pytest.mark.parametrize(
    ("content", "column", "words"),
    [
        ("a,b,c\n1,x,2", None, "--column one of 'a', 'c'"),
        ("1;2\n3;4", None, "--column one of 1, 2"),
        ("a,b\n1,2", "z", "no column is called 'z'; .* 'a', 'b'"),
        ("a,b\n1,x", "b", "line 2: b 'x' is not a number"),
        ("1,5\n2,5", None, "one number or two; give --decimal-mark comma"),
        ("level\n", None, "no column holds numbers"),
    ],
)
def test_a_series_in_doubt_is_refused_with_the_choices(read, content, column, words):
    with pytest.raises(InputError, match=words):
        read(content, column)


def test_a_damaged_first_value_is_not_taken_for_the_header(read):
    np.testing.assert_array_equal(read("level\n#DIV/0!\n1\n2"), [np.nan, 1, 2])


def test_options_tell_one_number_from_two(read):
    assert read("1,5\n2,5", decimal_mark=DecimalMark.COMMA).tolist() == [1.5, 2.5]
    assert read("1,5\n2,5", "1").tolist() == [1, 2]
