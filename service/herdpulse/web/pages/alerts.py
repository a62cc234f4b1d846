"""One alert, to which notifications link; answering it; and all the alerts there have been."""

from collections.abc import Iterator
from datetime import datetime

from fastapi import Response

from herdpulse.api.fields import Id
from herdpulse.api.paths import IdInPath
from herdpulse.api.routes.alerts import AlertChange, respond_to_alert
from herdpulse.pipeline.alerts import Evidence
from herdpulse.store import alerts, barns, cows
from herdpulse.store.alerts import AlertFilter
from herdpulse.store.database import snapshot
from herdpulse.web.access import page_router
from herdpulse.web.cards import cards_of
from herdpulse.web.charts.barn_map import barn_map
from herdpulse.web.visit import TheVisit
from herdpulse.web.words import ZONES

router = page_router()

_ALERTS_A_PAGE = 50


@router.get("/alerts")
def list_alerts(visit: TheVisit, after: Id | None = None) -> Response:
    """Alerts, newest first. `after` is the last one of the page before."""
    with snapshot(visit.database) as transaction:
        last = None if after is None else alerts.get(transaction, visit.farm, after)
        found = alerts.listed(
            transaction,
            visit.farm,
            AlertFilter(),
            after=(last.raised_at, last.id) if last else None,
            limit=_ALERTS_A_PAGE + 1,
        )
    has_more = len(found) > _ALERTS_A_PAGE
    return visit.page("alerts.html", alerts=found[:_ALERTS_A_PAGE], has_more=has_more)


@router.get("/alerts/{id}")
def show_alert(visit: TheVisit, alert_id: IdInPath) -> Response:
    """The alert, where to find her, and the figures behind it."""
    farm = visit.farm
    with snapshot(visit.database) as transaction:
        alert = alerts.get(transaction, farm, alert_id)
        about = [cows.get(transaction, farm, alert.episode.cow)] if alert.episode.cow else []
        (card,) = cards_of(transaction, farm, [alert], about)
        barn = barns.find(transaction, farm) if card.spot else None
    evidence = alert.episode.evidence
    return visit.page(
        "alert.html",
        card=card,
        map=barn and barn_map(barn, about, visit.now, found=about),
        budget=list(_budget_s(evidence)),
        insemination=[
            datetime.fromisoformat(str(evidence[name]))
            for name in ("inseminate_from", "inseminate_until")
            if name in evidence
        ],
    )


@router.post("/alerts/{id}")
def answer_alert(visit: TheVisit, alert_id: IdInPath) -> Response:
    """Acknowledge, confirm or dismiss it, or take that back, and return to the form's page."""
    change = AlertChange.model_validate({"state": visit.field("state")})
    respond_to_alert(visit.database, visit.farm, alert_id, change)
    if visit.field("from") == "today":
        return visit.done("answered")
    return visit.done("saved", "alerts", alert_id)


def _budget_s(evidence: Evidence) -> Iterator[tuple[str, float, float]]:
    """Each zone's name, the time spent there and the usual, if the policy gave them."""
    for zone, name in ZONES.items():
        spent, usual = evidence.get(f"{zone}_min"), evidence.get(f"usual_{zone}_min")
        if spent is not None and usual is not None:
            yield name, 60 * float(spent), 60 * float(usual)
