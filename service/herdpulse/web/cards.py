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
    nicknames = {cow.name: cow.settings.nickname for cow in herd}
    spots = whereabouts.of_cows(transaction, farm, {a.episode.cow for a in alerts if a.episode.cow})
    charts = _charts(transaction, farm, [a for a in alerts if a.episode.kind in COW_KINDS], herd)
    return [
        Card(alert, nicknames.get(cow), charts.get(alert.id), spots.get(cow))
        for alert in alerts
        for cow in [alert.episode.cow or ""]
    ]


def _charts(
    transaction: Transaction, farm: Farm, alerts: Sequence[Alert], herd: Sequence[Cow]
) -> dict[int, Chart | None]:
    """By the alert's id, from one query for all."""
    if not alerts:
        return {}
    herd_end = (hours.last_hour(transaction, farm) or 0) + 1
    episodes = {alert.id: alert.episode for alert in alerts}
    names = {episode.cow for episode in episodes.values()}
    span = Span(
        min(episode.raised_hour for episode in episodes.values()) - LOOKBACK_HOURS,
        max(chart_end(episode, herd_end) for episode in episodes.values()),
        [cow.id for cow in herd if cow.name in names],
    )
    rows = hours.read(transaction, farm, span)
    hers = {name: rows.take(rows.cow == index) for index, name in enumerate(rows.cows)}
    rules = Rules(farm.settings.timezone, farm.settings.weights)
    return {
        alert_id: departure_chart(episode, hers[episode.cow], rules, chart_end(episode, herd_end))
        for alert_id, episode in episodes.items()
        if episode.cow in hers and episode.raised_hour < herd_end
    }
