"""`herdpulse model`."""

import typer

app = typer.Typer(add_completion=False)


@app.callback()
def _model() -> None:
    pass
