"""`herdpulse segment`."""

import typer

app = typer.Typer(add_completion=False)


@app.callback()
def _segment() -> None:
    pass
