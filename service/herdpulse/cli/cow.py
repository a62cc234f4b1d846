"""`herdpulse cow`."""

import typer

app = typer.Typer(add_completion=False)


@app.callback()
def _cow() -> None:
    pass
