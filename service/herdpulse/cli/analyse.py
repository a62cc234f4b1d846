"""`herdpulse analyse`: the engine on a file of hours, with no database."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from herdpulse.cli.reading import read_herd, reads_files
from herdpulse.feeds.exports import write_alerts, write_scores
from herdpulse.feeds.options import ReadOptions
from herdpulse.pipeline import engine
from herdpulse.pipeline.rules import DEFAULT_POLICY, Policy, Rules
from herdpulse.pipeline.scores import MAX_FILLED_HOURS, WINDOW_HOURS
from herdpulse.pipeline.times import time_zone

app = typer.Typer(add_completion=False)


@app.command()
@reads_files
def analyse(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file of hours.")],
    options: ReadOptions,
    alerts: Annotated[
        bool, typer.Option("--alerts", help="Print the alerts in place of the scores.")
    ] = False,
    timezone: Annotated[str, typer.Option(metavar="TZ", help="The farm's time zone.")] = "UTC",
    policy: Annotated[Policy, typer.Option(help="How scores become alerts.")] = DEFAULT_POLICY,
) -> None:
    """Print the scores of a file of hours, or its alerts, as CSV. Needs no database."""
    rules = Rules(timezone=time_zone(timezone), policy=policy)
    hours = read_herd(file, replace(options, timezone=rules.timezone)).hours
    analysis = engine.analyse(hours, rules)
    if alerts:
        write_alerts(sys.stdout.buffer, enumerate(analysis.episodes, start=1))
    else:
        write_scores(sys.stdout.buffer, [analysis.scores])
    sys.stdout.buffer.flush()
    if len(analysis.scores):
        summary = (
            f"Scores: {len(analysis.scores):,}. Alerts ({policy}): {len(analysis.episodes):,}."
        )
    else:
        summary = (
            f"No scores: a cow needs {WINDOW_HOURS} hours in a row, "
            f"of which at most {MAX_FILLED_HOURS} are missing."
        )
    typer.echo(summary, err=True)
