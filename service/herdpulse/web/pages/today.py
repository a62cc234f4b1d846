"""Today: the cows to check, and what a new farm has to do next."""

from collections import Counter

from fastapi import Response

from herdpulse.pipeline.alerts import COW_KINDS, EQUIPMENT_KINDS, AlertKind
from herdpulse.pipeline.rules import LEARNING_HOURS
from herdpulse.pipeline.status import SILENT_AFTER, Status, learning_until
from herdpulse.pipeline.wall_clock import DAY_HOURS
from herdpulse.store import alerts, barns, cows, endpoints, feeds
from herdpulse.store.alerts import TO_CHECK, VERDICTS, Alert, AlertFilter, AlertState
from herdpulse.store.database import snapshot
from herdpulse.web.access import page_router
from herdpulse.web.cards import cards_of
from herdpulse.web.feed import Feed
from herdpulse.web.listing import leaf_of
from herdpulse.web.visit import TheVisit

router = page_router()

_CARDS_A_PAGE = 12
_EARLIER_SHOWN = 5
_EARLIER = AlertFilter(states=(*VERDICTS, AlertState.RESOLVED))


@router.get("")
def show_today(visit: TheVisit, page: int = 1) -> Response:
    """The alerts that wait for someone: those of cows, of the herd and of the equipment, apart."""
    farm = visit.farm
    with snapshot(visit.database) as transaction:
        waiting = sorted(alerts.listed(transaction, farm, AlertFilter(states=TO_CHECK)), key=_delay)
        herd = [cow for cow in cows.listed(transaction, farm) if not cow.gone]
        present = cows.present(transaction, farm, visit.now)
        of_cows = [alert for alert in waiting if alert.episode.kind in COW_KINDS]
        leaf = leaf_of(of_cows, page, _CARDS_A_PAGE)
        of_herd = [alert for alert in waiting if alert.episode.kind is AlertKind.HERD]
        of_equipment = [alert for alert in waiting if alert.episode.kind in EQUIPMENT_KINDS]
        cards = {
            "cow_cards": cards_of(transaction, farm, leaf.items, herd),
            "herd_cards": cards_of(transaction, farm, of_herd, herd),
            "equipment_cards": cards_of(transaction, farm, of_equipment, herd),
        }
        standing = {
            "feed": Feed.of(feeds.state(transaction, farm), visit.now),
            "has_barn": barns.find(transaction, farm) is not None,
            "has_phone": bool(endpoints.listed(transaction, farm, limit=1)),
            "earlier": alerts.listed(transaction, farm, _EARLIER, limit=_EARLIER_SHOWN),
        }
    learners = [cow for cow in herd if cow.status(present) is Status.LEARNING]
    learned_at = [learning_until(cow.first_hour or present) for cow in learners]
    return visit.page(
        "today.html",
        **cards,
        **standing,
        leaf=leaf,
        cows_to_check=len({alert.episode.cow for alert in of_cows}),
        statuses=Counter(cow.status(present) for cow in herd),
        learned_at=sorted(filter(None, learned_at)),
        learning_days=LEARNING_HOURS // DAY_HOURS,
        present=present,
        is_history=visit.now - present > SILENT_AFTER,
    )


def _delay(alert: Alert) -> tuple[int, bool]:
    """What lets an alert wait. Among equals the newest stays first."""
    return -alert.episode.priority.rank, alert.state is AlertState.ACKNOWLEDGED
