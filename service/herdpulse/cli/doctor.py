"""`herdpulse doctor`."""

import logging
from collections import Counter

import typer

from herdpulse.clock import utc_now
from herdpulse.settings import load_settings
from herdpulse.workers.doctor import Verdict, examine

app = typer.Typer(add_completion=False)

_COLOURS = {Verdict.OK: "green", Verdict.NOTE: "yellow", Verdict.MEND: "red"}


@app.command()
def doctor() -> None:
    """Check the database, broker, barns, feeds and endpoints, and say what to mend.

    Changes nothing. Exits with 1 if something needs mending.
    """
    logging.getLogger("aiokafka").setLevel(logging.CRITICAL)  # The findings say it better.
    counts = Counter[Verdict]()
    for finding in examine(load_settings(), utc_now()):
        counts[finding.verdict] += 1
        verdict = typer.style(f"{finding.verdict:4}", fg=_COLOURS[finding.verdict])
        typer.echo(f"{verdict}  {finding.subject}: {finding.message}")
    typer.echo(f"To mend: {counts[Verdict.MEND] or 'nothing'}.", err=True)
    if counts[Verdict.MEND]:
        raise typer.Exit(1)
