import csv
import io

import numpy as np
import pytest
from typer.testing import CliRunner

from herdpulse.cli.main import app
from herdpulse.errors import InputError


@pytest.fixture
def table(tmp_path):
    level = ["" if row == 3 else abs(row - 20) * 1e-9 for row in range(41)]
    path = tmp_path / "levels.csv"
    path.write_text("row,level\n" + "".join(f"{row},{each}\n" for row, each in enumerate(level)))
    return path


def segments(*arguments):
    result = CliRunner().invoke(app, ["segment", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    assert result.stdout.startswith("start,end,")
    return list(csv.DictReader(io.StringIO(result.stdout)))


def test_rows_count_from_zero_with_empty_cells_and_tiny_values_keep_their_digits(table):
    falling, rising = segments(table, "--method", "extrema", "--column", "level")
    assert (falling["start"], falling["end"], rising["end"]) == ("0", rising["start"], "41")
    assert (falling["turn"], rising["turn"]) == ("", "trough")
    assert int(falling["known"]) == int(falling["end"]) - 1
    np.testing.assert_allclose(float(rising["slope"]), 1e-9)


def test_a_setting_reaches_its_method_and_another_methods_is_refused(table):
    assert len(segments(table, "--method", "bottom-up", "--column", "level", "--count", 4)) == 4
    with pytest.raises(InputError, match="hough takes no count"):
        segments(table, "--method", "hough", "--column", "level", "--count", 4)


def test_a_plot_is_drawn_or_the_reason_is_given(table, tmp_path):
    command = (table, "--method", "top-down", "--column", "level", "--plot")
    segments(*command, tmp_path / "plot.svg")
    assert "levels.csv: top-down" in (tmp_path / "plot.svg").read_text()
    with pytest.raises(InputError, match=r"\.png"):
        segments(*command, tmp_path / "plot.txt")
    with pytest.raises(InputError, match="No such file"):
        segments(*command, tmp_path / "absent" / "plot.svg")
