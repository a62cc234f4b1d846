"""Lists on standard output, and progress on standard error."""

import csv
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime

from rich.console import Console
from rich.progress import Progress
from rich.table import Table
from rich.text import Text

from herdpulse.feeds.spreadsheet import guard

_FORMULA = re.compile(r"[=@]|[+-](?![0-9.]+$)")


def print_list(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table for a person, or CSV that is safe in a spreadsheet when the output is piped."""
    cells = [[_cell(value) for value in row] for row in rows]
    if not sys.stdout.isatty():
        safe = ([guard(cell) if _FORMULA.match(cell) else cell for cell in row] for row in cells)
        csv.writer(sys.stdout, lineterminator="\n").writerows([header, *safe])
        return
    table = Table(*header, box=None)
    for row in cells:
        table.add_row(*map(Text, row))
    Console().print(table)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the share done. Draws only on a terminal."""
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task(label.replace("[", r"\["), total=1)
        yield lambda share: progress.update(task, completed=share)


def _cell(value: object) -> str:
    if isinstance(value, datetime):
        return f"{value.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"
    return "" if value is None else str(value)
