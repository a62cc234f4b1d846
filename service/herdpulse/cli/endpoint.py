"""`herdpulse endpoint`: connect phones and programs to a farm's alerts."""

import asyncio
from typing import Annotated, TypeAlias

import typer

from herdpulse.cli.connecting import FarmOption, connected_to, transacting
from herdpulse.cli.output import print_list
from herdpulse.errors import HerdpulseError
from herdpulse.notify.urls import likely_channel
from herdpulse.pipeline.alerts import AlertKind, Priority
from herdpulse.pipeline.preferences import Channel, Preferences
from herdpulse.settings import load_settings
from herdpulse.store import endpoints, farms
from herdpulse.store.endpoints import Endpoint, Target
from herdpulse.workers import subscriptions

app = typer.Typer(
    add_completion=False, no_args_is_help=True, help="Send a farm's alerts to phones and programs."
)

_EndpointId: TypeAlias = Annotated[
    int, typer.Argument(metavar="ENDPOINT", min=1, max=2**53, help="As `endpoint list` shows it.")
]


@app.command()
def add(
    url: Annotated[str, typer.Argument(help="A webhook's, an ntfy topic's, or an Apprise URL.")],
    farm_name: FarmOption,
    channel: Annotated[
        Channel | None,
        typer.Option(help="By default ntfy for a host named ntfy.*, and apprise if not HTTP."),
    ] = None,
    token: Annotated[str | None, typer.Option(help="An ntfy access token.")] = None,
    label: Annotated[str, typer.Option(help="Who or what it is for.")] = "",
    kind: Annotated[
        list[AlertKind] | None, typer.Option(help="Only this kind. Repeatable; all by default.")
    ] = None,
    min_priority: Annotated[Priority, typer.Option(help="The lowest to send.")] = Priority.LOW,
    quiet_hours: Annotated[
        str | None, typer.Option(metavar="22:00-05:30", help="Hold messages back, in farm time.")
    ] = None,
    digest_at: Annotated[
        str | None, typer.Option(metavar="06:00", help="List what is to check, daily at this time.")
    ] = None,
) -> None:
    """Add an endpoint. For a webhook, print its secret, which is shown only this once."""
    settings = load_settings()
    target = Target(channel or likely_channel(url), url, token)
    preferences = Preferences.parse(kind or (), min_priority, quiet_hours, digest_at)
    with transacting() as transaction:
        farm = farms.get(transaction, farm_name)
        endpoint = subscriptions.add(
            transaction, settings, farm, target, preferences, label=label, admin=True
        )
    typer.echo(
        f"Added {target.channel} endpoint {endpoint.id}. "
        f"Try it: herdpulse endpoint test {endpoint.id} --farm {farm.name}",
        err=True,
    )
    if target.channel.for_people and settings.public_url is None:
        typer.echo(
            "Its messages will have no link or buttons unless the service has "
            "HERDPULSE_PUBLIC_URL, the address at which phones reach it.",
            err=True,
        )
    if secret := subscriptions.shown_secret(endpoint):
        typer.echo(secret)


@app.command("list")
def show(farm_name: FarmOption) -> None:
    """List a farm's endpoints, without the secret parts of their URLs."""
    with transacting() as transaction:
        listed = endpoints.listed(transaction, farms.get(transaction, farm_name))
    header = "id channel url label kinds min_priority quiet_hours digest_at disabled_reason"
    print_list(header.split(), map(_row, listed))


@app.command("test")
def send_test(endpoint_id: _EndpointId, farm_name: FarmOption) -> None:
    """Send a test message now. The service need not be running."""
    with connected_to(farm_name) as (database, farm):
        test = subscriptions.send_test(database, load_settings(), farm, endpoint_id, admin=True)
        sent = asyncio.run(test)
    if sent.error:
        raise HerdpulseError(f"endpoint {endpoint_id} did not take the message: {sent.error}")
    typer.echo(f"Endpoint {endpoint_id} took the message.", err=True)


@app.command()
def remove(endpoint_id: _EndpointId, farm_name: FarmOption) -> None:
    """Remove an endpoint with its deliveries."""
    with transacting() as transaction:
        farm = farms.get(transaction, farm_name)
        subscriptions.remove(transaction, farm, endpoint_id, admin=True)
    typer.echo(f"Removed endpoint {endpoint_id}.", err=True)


def _row(endpoint: Endpoint) -> list[object]:
    preferences = endpoint.preferences
    return [
        endpoint.id,
        endpoint.target.channel,
        subscriptions.shown_url(endpoint),
        endpoint.label,
        " ".join(sorted(preferences.kinds)) or "all",
        preferences.min_priority,
        preferences.quiet_hours,
        preferences.digest_at and f"{preferences.digest_at:%H:%M}",
        endpoint.disabled_reason,
    ]
