"""The options and the closing report shared by every command that reads a file."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from herdpulse.errors import InputError
from herdpulse.feeds.events_file import read_events
from herdpulse.feeds.hours_file import HoursFile, read_hours
from herdpulse.feeds.options import (
    DateOrder,
    DecimalMark,
    HourNumbers,
    ReadOptions,
    RepeatedHour,
    Unit,
)
from herdpulse.pipeline.rejects import Rejects
from herdpulse.pipeline.times import time_zone


def _option(text: str, metavar: str | None = None, *flags: str) -> Any:
    return typer.Option(*flags, help=text, metavar=metavar, rich_help_panel="Reading the file")


def _read_options(
    unit: Annotated[
        Unit | None, _option("Of coordinates whose header names none; else metres.")
    ] = None,
    column: Annotated[
        list[str] | None, _option("Name a column, as in x=Easting. Repeatable.", "ROLE=HEADER")
    ] = None,
    file_timezone: Annotated[
        str | None, _option("Of times without a zone, if not the farm's.", "TZ")
    ] = None,
    encoding: Annotated[str | None, _option("Of the text, such as cp1250.", "NAME")] = None,
    date_order: Annotated[DateOrder | None, _option("How to read 03/04/2024.")] = None,
    decimal_mark: Annotated[DecimalMark | None, _option("How to read 1,234.")] = None,
    hour_numbers: Annotated[HourNumbers | None, _option("How a day's hours are numbered.")] = None,
    repeated_hour: Annotated[
        RepeatedHour | None, _option("Which pass is meant when the clocks go back.")
    ] = None,
    part: Annotated[
        str | None,
        _option("Of a workbook or zip that holds several tables.", "NAME", "--sheet", "--member"),
    ] = None,
) -> ReadOptions:
    """Each parameter here is an option of every command that `reads_files`."""
    return ReadOptions(
        unit=unit,
        columns=dict(map(_role_and_header, column or ())),
        file_timezone=time_zone(file_timezone) if file_timezone else None,
        encoding=encoding,
        date_order=date_order,
        decimal_mark=decimal_mark,
        hour_numbers=hour_numbers,
        repeated_hour=repeated_hour,
        part=part,
        note=print_note,
    )


def print_note(text: str) -> None:
    """Tell standard error of an assumption made while reading."""
    typer.echo(f"Note: {text}", err=True)


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reading options, gathered in its parameter `options: ReadOptions`.

    Apply it below `@app.command()`. The command adds the farm's time zone itself, with
    `dataclasses.replace(options, timezone=...)`. A parameter of its own, such as `column`,
    replaces the shared option of that name.
    """
    own = inspect.signature(command, eval_str=True).parameters
    every = inspect.signature(_read_options).parameters
    shared = {name: parameter for name, parameter in every.items() if name not in own}

    @wraps(command)
    def run(**given: Any) -> None:
        options = _read_options(**{name: given.pop(name) for name in shared})
        command(**given, options=options)

    parameters = [
        parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for parameter in (*own.values(), *shared.values())
        if parameter.name != "options"
    ]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def read_herd(file: Path, options: ReadOptions, events: Path | None = None) -> HoursFile:
    """Read and report a file of hours, with the records of an `events` file added to its own."""
    rejects = Rejects()
    herd = read_hours(file, options, rejects)
    report_reading(file, len(herd.hours), "hours", rejects)
    if events is None:
        return herd
    rejects = Rejects()
    # `--column` names the columns of the hours file.
    listed = read_events(events, replace(options, columns={}), rejects)
    report_reading(events, len(listed), "events", rejects)
    return replace(herd, events=sorted({*herd.events, *listed}))


def report_reading(path: Path, count: int, what: str, rejects: Rejects) -> None:
    """Tell standard error that `count` of `what` ("fixes") were read, and what was skipped."""
    skipped = f", skipped {rejects.total:,}" if rejects.total else ""
    typer.echo(f"{path}: read {count:,} {what}{skipped}", err=True)
    for reason, refused in rejects.counts.most_common():
        samples = rejects.samples[reason]
        such_as = ", such as" if 0 < len(samples) < refused else ""
        typer.echo(f"  {refused:,} {reason.replace('_', ' ')}{such_as}", err=True)
        for sample in samples:
            typer.echo(f"    {sample.detail}", err=True)


def _role_and_header(text: str) -> tuple[str, str]:
    role, _, header = text.partition("=")
    if not role.strip() or not header.strip():
        raise InputError(f"--column {text}: write the role, then the header, as in x=Easting")
    return role.strip().lower(), header.strip()
