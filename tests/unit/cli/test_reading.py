from pathlib import Path

import typer
from typer.testing import CliRunner

from herdpulse.cli.reading import reads_files, report_reading
from herdpulse.errors import InputError
from herdpulse.feeds.options import ReadOptions, Unit
from herdpulse.pipeline.rejects import Reason, Rejects, Sample


def run(*arguments):
    app, calls = typer.Typer(), []

    @app.command()
    @reads_files
    def command(file: Path, options: ReadOptions, farm: str = "north"):
        calls.append((file, farm, options))

    return CliRunner().invoke(app, arguments), calls


def test_a_command_gets_the_shared_options_beside_its_own():
    _, [(file, farm, options)] = run("a.csv", "--unit", "cm", "--column", "X=East", "--farm", "s")
    assert (file, farm, options.unit, options.columns) == (
        Path("a.csv"),
        "s",
        Unit.CM,
        {"x": "East"},
    )


def test_a_column_without_its_role_is_explained():
    result, _ = run("a.csv", "--column", "East")
    assert isinstance(result.exception, InputError)
    assert "x=Easting" in str(result.exception)


def test_the_report_says_what_was_read_and_what_was_skipped_where(capsys):
    rejects = Rejects()
    rejects.add(Reason.NOT_FINITE, 1200, [Sample("line 4: x 'nan' has no value")])
    report_reading(Path("a.csv"), 5000, "fixes", rejects)
    assert capsys.readouterr().err.splitlines() == [
        "a.csv: read 5,000 fixes, skipped 1,200",
        "  1,200 not finite, such as",
        "    line 4: x 'nan' has no value",
    ]
