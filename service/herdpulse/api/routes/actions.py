"""The buttons of a phone's notification. Their token stands in for an API key."""

from typing import Annotated

from fastapi import APIRouter, HTTPException, Path, Response
from pydantic import BaseModel, Field

from herdpulse.api.access import TheDatabase
from herdpulse.api.openapi import problem_response
from herdpulse.clock import utc_now
from herdpulse.notify.buttons import Button
from herdpulse.pipeline.preferences import Channel
from herdpulse.store import alert_writes, endpoints, farms
from herdpulse.store.alerts import AlertState

router = APIRouter(tags=["alerts"])


class Verdict(BaseModel):
    """The alert, and the state that the button has left it in."""

    id: int = Field(examples=[42])
    state: AlertState


@router.post(
    "/actions/{token}",
    responses={
        401: problem_response("The token is not valid, or no longer."),
        404: problem_response("The alert is gone."),
        422: problem_response("The token cannot be read."),
        503: problem_response("The database is away."),
    },
)
def press_button(
    database: TheDatabase,
    response: Response,
    token: Annotated[str, Path(description="As the button has it.")],
) -> Verdict:
    """Confirm or dismiss the one alert that the token is for. It needs no API key."""
    button = Button.claimed_by(token)
    if button is None:
        raise _refused("is not valid")
    with database.begin() as transaction:
        endpoint = endpoints.find(transaction, button.endpoint_id)
        # A webhook's receiver knows its secret, and could sign whatever it liked.
        if endpoint is None or endpoint.target.channel is not Channel.NTFY:
            raise _refused("is not valid")
        if not button.is_signed_by(token, endpoint.secret):
            raise _refused("is not valid")
        if utc_now().timestamp() >= button.expires_s:
            raise _refused("has expired")
        farm = farms.get(transaction, endpoint.farm)
        alert = alert_writes.respond(transaction, farm, button.alert_id, AlertState(button.verdict))
    # ntfy's web app presses the button from its own origin.
    response.headers["Access-Control-Allow-Origin"] = "*"
    return Verdict(id=alert.id, state=alert.state)


def _refused(why: str) -> HTTPException:
    detail = f"this button {why}: respond on the alert's page instead"
    return HTTPException(401, detail, {"WWW-Authenticate": 'Bearer realm="herdpulse"'})
