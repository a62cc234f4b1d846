"""The `webhook` channel: signed JSON for programs, to the Standard Webhooks specification."""

import base64
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

import httpx
from pydantic_core import to_json
from standardwebhooks import Webhook

from herdpulse.notify.attempts import Outcome
from herdpulse.notify.poster import Poster


@dataclass(frozen=True, slots=True)
class Event:
    """What a webhook tells. `timestamp` is when it happened, however much later it is sent."""

    id: str
    type: str
    timestamp: datetime
    data: Mapping[str, object]


def new_secret() -> str:
    """256 random bits, in the specification's form."""
    return f"whsec_{base64.b64encode(secrets.token_bytes(32)).decode()}"


async def send(
    poster: Poster, url: str, event: Event, signing_secrets: Sequence[str], now: datetime
) -> Outcome:
    """Post an event, with one signature for each secret."""
    body = to_json({"type": event.type, "timestamp": event.timestamp, "data": event.data})
    signatures = (Webhook(secret).sign(event.id, now, body.decode()) for secret in signing_secrets)
    headers = {
        "webhook-id": event.id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": " ".join(signatures),
    }
    return await poster.post(httpx.URL(url), body, headers)
