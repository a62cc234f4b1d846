"""`herdpulse endpoint`."""

import typer

app = typer.Typer(add_completion=False)


@app.callback()
def _endpoint() -> None:
    pass
