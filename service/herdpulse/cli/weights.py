"""`herdpulse weights`."""

import typer

app = typer.Typer(add_completion=False)


@app.callback()
def _weights() -> None:
    pass
