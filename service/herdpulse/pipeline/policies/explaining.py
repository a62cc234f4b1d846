"""A `calibrated` alert's onset, priority, evidence and sentence."""

import math

import numpy as np

from herdpulse.arrays import Floats
from herdpulse.methods.hough import latest_trends
from herdpulse.pipeline.alerts import AlertKind, Episode, Evidence, Priority
from herdpulse.pipeline.episodes import EpisodeLog
from herdpulse.pipeline.herd import EAT, Herd
from herdpulse.pipeline.policies import wording
from herdpulse.pipeline.policies.cycle import cycle_days
from herdpulse.pipeline.policies.signs import SLOW_DAYS, Sign
from herdpulse.pipeline.policies.stretch import Stretch
from herdpulse.pipeline.policies.wording import MEANINGS, Change
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.times import start_of
from herdpulse.pipeline.wall_clock import DAY_HOURS

_ONSET_REACH = 1.5
"""How far back an onset is looked for, in windows of its sign."""

_URGENT_EAT_SHARE = 0.5
_SHIFTED = 2.0
"""A cow that departs this far is counted among those that a herd alert is about."""

_NAMED_COWS = 20
_TREND_DAYS = 5


class Explainer:
    """Builds the episodes of one stretch, each from its own hour's past."""

    def __init__(self, stretch: Stretch, rules: Rules, log: EpisodeLog) -> None:
        self._stretch = stretch
        self._rules = rules
        self._log = log

    def cow_alert(self, kind: AlertKind, sign: Sign, row: int, limit: float, hour: int) -> Episode:
        """The episode for a cow whose `sign` has passed `limit`."""
        herd, scores, rules = self._stretch.herd, self._stretch.scores, self._rules
        cow, column, reading = herd.cows[row], hour - herd.start, self._stretch.signs[sign]
        change, budget = self._change(sign, [row], hour)
        evidence = {
            **budget,
            "score": _figure(reading.own[row, column], 2),
            "limit": _figure(limit, 2),
            "herd_score": _figure(reading.shared[column], 2),
            "fbat": _figure(scores.fbat[row, column]),
            "fbat_aligned": _figure(scores.fbat_aligned[row, column]),
            "rhythm_score": _figure(self._stretch.signs[Sign.RHYTHM].size[row, column], 2),
            "probability": _figure(scores.probability[row, column], 4),
        }
        if kind is AlertKind.HEAT:
            days = cycle_days(cow, hour, rules, self._log)
            first, last = (_time(change.onset_hour + hours) for hours in rules.insemination_h)
            evidence |= {"cycle_days": days, "inseminate_from": first, "inseminate_until": last}
            summary = wording.heat_sentence(cow, change, hour, days, rules)
            priority = Priority.NORMAL if days is None else Priority.HIGH
        else:
            eat_trend_s = _eat_trend_s(herd, row, hour)
            evidence["eat_trend_min"] = _figure(eat_trend_s / 60)
            summary = wording.cow_sentence(cow, change, eat_trend_s, rules)
            priority = _priority(change)
        return Episode(cow, kind, priority, summary, evidence, change.onset_hour, (hour,))

    def herd_alert(self, sign: Sign, limit: float, hour: int) -> Episode:
        """The episode for a `sign` that much of the herd shows beyond `limit`."""
        herd, signs = self._stretch.herd, self._stretch.signs
        column = hour - herd.start
        size, shared = signs[sign].size[:, column], signs[sign].shared[column]
        rows = np.flatnonzero(size >= min(shared, _SHIFTED)).tolist()
        rows.sort(key=lambda row: (-size[row], herd.cows[row]))
        judged = int(np.count_nonzero(~np.isnan(size)))
        change, budget = self._change(sign, rows, hour)
        evidence = {
            **budget,
            "score": _figure(shared, 2),
            "limit": _figure(limit, 2),
            "cows_shifted": len(rows),
            "cows_judged": judged,
            "farthest": ", ".join(herd.cows[row] for row in rows[:_NAMED_COWS]),
        }
        summary = wording.herd_sentence(len(rows), judged, change, self._rules)
        return Episode(
            None, AlertKind.HERD, _priority(change), summary, evidence, change.onset_hour, (hour,)
        )

    def _change(self, sign: Sign, rows: list[int], hour: int) -> tuple[Change, Evidence]:
        """The median of these cows, for a sentence and as evidence."""
        departures, meaning = self._stretch.departures, MEANINGS[sign]
        window_h = self._window_h(sign)
        reach = range(hour + 1 - round(_ONSET_REACH * window_h), hour + 1)
        hourly_s = departures.hourly_s(reach, rows)
        usual_s = np.nansum(departures.usual_s(reach[-window_h:], rows), axis=-1)
        spent_s = np.maximum(usual_s + hourly_s[..., -window_h:].sum(axis=-1), 0)
        spent_s, usual_s = np.median([spent_s, usual_s], axis=-1)
        toward_s = meaning.direction * hourly_s[meaning.zone].mean(axis=0)
        onset_hour = hour + 1 - (_lasted_h(toward_s) if meaning.direction else window_h)
        evidence: dict[str, float | int | str | None] = {
            "policy": self._rules.policy.value,
            "sign": sign.value,
            "onset": _time(onset_hour),
            "window_h": window_h,
        }
        for zone, spent, usual in zip(("rest", "alley", "eat"), spent_s, usual_s, strict=True):
            evidence |= {f"{zone}_min": round(spent / 60), f"usual_{zone}_min": round(usual / 60)}
        zone_s = (float(seconds[meaning.zone]) for seconds in (spent_s, usual_s))
        return Change(sign, onset_hour, window_h, *zone_s), evidence

    def _window_h(self, sign: Sign) -> int:
        match sign:
            case Sign.RESTLESS | Sign.MISSED_MEAL | Sign.RHYTHM:
                return self._rules.limits.heat_window_h
            case Sign.EATING_FALLING:
                return SLOW_DAYS * DAY_HOURS
            case _:
                return DAY_HOURS


def _lasted_h(departure_s: Floats) -> int:
    """Over how many of the last hours a step up explains the departures best."""
    hours = np.arange(1, len(departure_s) + 1)
    return int(hours[np.argmax(departure_s[::-1].cumsum() / np.sqrt(hours))])


def _eat_trend_s(herd: Herd, row: int, hour: int) -> float:
    """By how much the dynamic Hough transform expects her daily eating to change by tomorrow.

    NaN if an hour of her last three days is missing.
    """
    end = herd.column(hour) + 1
    days = herd.budget_s[EAT, row, end - _TREND_DAYS * DAY_HOURS : end].reshape(1, -1, DAY_HOURS)
    step, _ = latest_trends(np.sum(days, axis=-1))
    return float(step[0])


def _priority(change: Change) -> Priority:
    if change.sign is Sign.RHYTHM:
        return Priority.LOW
    is_eating = MEANINGS[change.sign].zone == EAT
    is_urgent = is_eating and change.spent_s < _URGENT_EAT_SHARE * change.usual_s
    return Priority.HIGH if is_urgent else Priority.NORMAL


def _figure(value: float, digits: int = 1) -> float | None:
    # Adding zero turns -0.0, which PostgreSQL's JSON does not keep, into 0.0.
    return None if math.isnan(value) else round(float(value), digits) + 0.0


def _time(hour: int) -> str:
    return f"{start_of(hour):%Y-%m-%dT%H:%M:%SZ}"
