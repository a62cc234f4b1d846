"""`herdpulse evaluate`."""

import typer

app = typer.Typer(add_completion=False)


@app.callback()
def _evaluate() -> None:
    pass
