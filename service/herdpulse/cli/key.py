"""`herdpulse key`: make, list and revoke API keys."""

from typing import Annotated

import typer

from herdpulse.cli.connecting import transacting
from herdpulse.cli.output import print_list
from herdpulse.pipeline.names import check_name
from herdpulse.store import farms, keys
from herdpulse.store.keys import Scope

app = typer.Typer(add_completion=False, no_args_is_help=True, help="Make and revoke API keys.")


@app.command()
def create(
    scope: Annotated[Scope, typer.Option(help="write includes read; admin serves all farms.")],
    farm: Annotated[str | None, typer.Option(metavar="ID", help="The farm it serves.")] = None,
    label: Annotated[str, typer.Option(help="Who or what it is for.")] = "",
) -> None:
    """Print a new API key. It is shown only this once."""
    with transacting() as transaction:
        served = None if farm is None else farms.get(transaction, farm)
        secret = keys.create(transaction, served, scope, label and check_name(label))
    typer.echo(secret)


@app.command("list")
def show() -> None:
    """List the keys, each by its first characters."""
    with transacting() as transaction:
        listed = keys.listed(transaction)
    header = ("id", "prefix", "farm", "scope", "label", "created_at", "revoked_at")
    print_list(header, ([getattr(key, name) for name in header] for key in listed))


@app.command()
def revoke(
    key_id: Annotated[
        int, typer.Argument(metavar="ID", min=1, max=2**31 - 1, help="As `key list` shows it.")
    ],
) -> None:
    """Revoke a key, with effect from its next request."""
    with transacting() as transaction:
        keys.revoke(transaction, key_id)
    typer.echo(f"Revoked key {key_id}.", err=True)
