"""The token behind a button: it gives one verdict on one alert, for a limited time."""

import base64
import hmac
import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Self

GOOD_FOR = timedelta(days=3)
LABELS = {"confirmed": "Confirm", "dismissed": "Dismiss"}
"""The button for each verdict."""

_NUMBER = r"([0-9]{1,16})"
_TOKEN = re.compile(rf"{_NUMBER}\.{_NUMBER}\.({'|'.join(LABELS)})\.{_NUMBER}\.[\w-]+", re.ASCII)


@dataclass(frozen=True, slots=True)
class Button:
    """What a token says. It is signed with the secret of the endpoint that it was sent to."""

    endpoint_id: int
    alert_id: int
    verdict: str
    expires_s: int

    @classmethod
    def claimed_by(cls, token: str) -> Self | None:
        """What a token claims, which `is_signed_by` has yet to confirm; None if it is no token."""
        match = _TOKEN.fullmatch(token)
        return cls(int(match[1]), int(match[2]), match[3], int(match[4])) if match else None

    def token(self, secret: str) -> str:
        """The signed token, which is safe in a URL's path."""
        claim = f"{self.endpoint_id}.{self.alert_id}.{self.verdict}.{self.expires_s}"
        signature = hmac.digest(secret.encode(), claim.encode(), "sha256")
        return f"{claim}.{base64.urlsafe_b64encode(signature).decode().rstrip('=')}"

    def is_signed_by(self, token: str, secret: str) -> bool:
        """Whether `token` is the one that `secret` makes of this button."""
        return hmac.compare_digest(token, self.token(secret))


def urls(
    public_url: str, endpoint_id: int, alert_id: int, secret: str, now: datetime
) -> dict[str, str]:
    """By its label, the URL to which each of an alert's buttons posts."""
    expires_s = int((now + GOOD_FOR).timestamp())
    buttons = (Button(endpoint_id, alert_id, verdict, expires_s) for verdict in LABELS)
    return {LABELS[each.verdict]: f"{public_url}/actions/{each.token(secret)}" for each in buttons}
