"""An alert with all that is shown beside it."""

from collections.abc import Sequence
from dataclasses import dataclass

from herdpulse.pipeline.alerts import COW_KINDS
from herdpulse.pipeline.herd import LOOKBACK_HOURS
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.whereabouts import Whereabouts
from herdpulse.store import hours, whereabouts
from herdpulse.store.alerts import Alert
from herdpulse.store.cows import Cow
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.series import Span
from herdpulse.web.charts.departure import chart_end, departure_chart
from herdpulse.web.charts.drawing import Chart


@dataclass(frozen=True, slots=True)
class Card:
    """An alert, her nickname, her chart and where she is now; each of them if there is one."""

    alert: Alert
    nickname: str | None = None
    chart: Chart | None = None
    spot: Whereabouts | None = None


def cards_of(
    transaction: Transaction, farm: Farm, alerts: Sequence[Alert], herd: Sequence[Cow]
) -> list[Card]:
    """A card for each alert. `herd` holds the cows that they are about."""
    cow_of = {cow.name: cow for cow in herd}
    spots = whereabouts.of_cows(transaction, farm, {a.episode.cow for a in alerts if a.episode.cow})
    herd_end = (hours.last_hour(transaction, farm) or 0) + 1
    rules = Rules(farm.settings.timezone, farm.settings.weights)

    def card(alert: Alert) -> Card:
        episode, chart = alert.episode, None
        if (cow := cow_of.get(episode.cow or "")) is None:
            return Card(alert)
        if episode.kind in COW_KINDS and episode.raised_hour < herd_end:
            end = chart_end(episode, herd_end)
            span = Span(episode.raised_hour - LOOKBACK_HOURS, end, [cow.id])
            chart = departure_chart(episode, hours.read(transaction, farm, span), rules, end)
        return Card(alert, cow.settings.nickname, chart, spots.get(cow.name))

    return [card(alert) for alert in alerts]
