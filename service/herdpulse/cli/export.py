"""`herdpulse export`: a farm's data as CSV on standard output, sorted by cow and time."""

import sys
from collections.abc import Iterator
from enum import StrEnum
from typing import Annotated

import typer

from herdpulse.cli.connecting import FarmOption, connected_to
from herdpulse.feeds.exports import write_alerts, write_hours, write_scores
from herdpulse.store import alerts, cows, hours, scores
from herdpulse.store.alerts import AlertFilter
from herdpulse.store.database import Transaction, snapshot
from herdpulse.store.farms import Farm
from herdpulse.store.series import Span

app = typer.Typer(add_completion=False)

_COWS_PER_BATCH = 25


class Exportable(StrEnum):
    """What can be exported."""

    HOURS = "hours"
    SCORES = "scores"
    ALERTS = "alerts"


@app.command()
def export(what: Annotated[Exportable, typer.Argument()], farm_name: FarmOption) -> None:
    """Print a farm's hours, scores or alerts as CSV."""
    out = sys.stdout.buffer
    with connected_to(farm_name) as (database, farm), snapshot(database) as transaction:
        spans = _by_cow(transaction, farm)
        match what:
            case Exportable.HOURS:
                batches = (hours.read(transaction, farm, span) for span in spans)
                write_hours(out, batches, farm.settings.weights)
            case Exportable.SCORES:
                write_scores(out, (scores.read(transaction, farm, span) for span in spans))
            case Exportable.ALERTS:
                listed = alerts.listed(transaction, farm, AlertFilter())
                write_alerts(out, ((alert.id, alert.episode) for alert in listed))
    out.flush()


def _by_cow(transaction: Transaction, farm: Farm) -> Iterator[Span]:
    herd = [cow.id for cow in cows.listed(transaction, farm)]
    for first in range(0, len(herd), _COWS_PER_BATCH):
        yield Span(cow_ids=herd[first : first + _COWS_PER_BATCH])
