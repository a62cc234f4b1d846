"""Alerts against records: hits, false alerts, and what chance would have hit."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, median

import numpy as np

from herdpulse.arrays import Ints
from herdpulse.evaluation.rates import Rate
from herdpulse.evaluation.records import Records
from herdpulse.pipeline.alerts import COW_KINDS, AlertKind, Episode
from herdpulse.pipeline.events import EventKind
from herdpulse.pipeline.wall_clock import DAY_HOURS

_NONE = np.iinfo(np.int64).max


@dataclass(frozen=True, slots=True)
class Judgement:
    """How one set of alerts fared.

    Attributes:
        alerts: How many there were of each kind.
        hits: Events with a cow alert raised in their window.
        heat_alert_hits: Heats with a `heat` alert raised in their window.
        chance: The share of hits, had each event fallen on ordinary days instead.
        false_per_100: Cow alerts outside every window, per 100 cow-days outside them.
        median_lead_h: From a hit's first alert to the start of its event's day. Negative is later.
    """

    alerts: dict[str, int]
    hits: Rate
    hits_by_kind: dict[str, Rate]
    heat_alert_hits: Rate
    chance: float | None
    false_per_100: Rate
    median_lead_h: float | None


@dataclass(frozen=True, slots=True)
class HeldOut:
    """Hits and false alerts, each cow judged with the setting that was best on all the others."""

    hits: Rate
    false_per_100: Rate


class Tally:
    """One set of alerts, laid on a herd's records.

    Attributes:
        hits: For each cow, her events that were hit.
        false: For each cow, her false alerts.
    """

    def __init__(self, records: Records, episodes: Sequence[Episode]) -> None:
        self._records = records
        self._episodes = episodes
        self._count, first = self._by_day(COW_KINDS)
        self._first_raised = [int(first[w.cow, w.days].min()) for w in records.windows]
        hit_cows = [w.cow for w, hit in zip(records.windows, self._hit(), strict=True) if hit]
        self.hits = np.bincount(np.array(hit_cows, np.int64), minlength=len(first))
        self.false: Ints = np.where(records.in_window, 0, self._count).sum(axis=1)

    def judgement(self) -> Judgement:
        """The figures for the whole herd."""
        records, windows = self._records, self._records.windows
        events = Counter(window.kind for window in windows)
        hits = Counter(w.kind for w, hit in zip(windows, self._hit(), strict=True) if hit)
        heat_alerts, _ = self._by_day([AlertKind.HEAT])
        heats = [
            bool(heat_alerts[w.cow, w.days].any()) for w in windows if w.kind is EventKind.HEAT
        ]
        leads = [
            window.day * DAY_HOURS - raised
            for window, raised in zip(windows, self._first_raised, strict=True)
            if raised != _NONE
        ]
        return Judgement(
            alerts=dict(sorted(Counter(episode.kind.value for episode in self._episodes).items())),
            hits=Rate.share(hits.total(), len(windows)),
            hits_by_kind={k.value: Rate.share(hits[k], events[k]) for k in EventKind if events[k]},
            heat_alert_hits=Rate.share(sum(heats), len(heats)),
            chance=self._chance(),
            false_per_100=Rate.per_100(self.false, records.ordinary.sum(axis=1)),
            median_lead_h=median(leads) if leads else None,
        )

    def _hit(self) -> list[bool]:
        return [raised != _NONE for raised in self._first_raised]

    def _by_day(self, kinds: Iterable[AlertKind]) -> tuple[Ints, Ints]:
        """Cows × days: how many alerts of these kinds were raised, and when the first was."""
        records, wanted = self._records, set(kinds)
        alerts = [
            (records.row_of[episode.cow], episode.raised_hour)
            for episode in self._episodes
            if episode.cow is not None and episode.kind in wanted
        ]
        cow, hour = np.array(alerts, np.int64).reshape(-1, 2).T
        raised = records.raised_at(hour)
        count = np.zeros(records.has_data.shape, np.int64)
        first = np.full_like(count, _NONE)
        np.add.at(count, (cow, raised // DAY_HOURS), 1)
        np.minimum.at(first, (cow, raised // DAY_HOURS), raised)
        return count, first

    def _chance(self) -> float | None:
        lengths = [window.days.stop - window.days.start for window in self._records.windows]
        chance = {length: self._records.chance(self._count > 0, length) for length in set(lengths)}
        known = [share for length in lengths if (share := chance[length]) is not None]
        return fmean(known) if known else None


def held_out(records: Records, settings: Sequence[Tally], max_false_per_100: float) -> HeldOut:
    """Leave one cow out at a time, and choose her setting on the rest.

    The best setting has the most hits within `max_false_per_100`, and of equals the fewest false
    alerts. If none is within it, the one with the fewest false alerts is taken.
    """
    hits = np.array([setting.hits for setting in settings])
    false = np.array([setting.false for setting in settings])
    days = records.ordinary.sum(axis=1)
    others_hits, others_false = (by_cow.sum(axis=1)[:, None] - by_cow for by_cow in (hits, false))
    allowed = 100 * others_false <= max_false_per_100 * (days.sum() - days)
    best = np.lexsort((others_false, np.where(allowed, -others_hits, 1)), axis=0)[0]
    cow = np.arange(len(days))
    return HeldOut(
        Rate.share(int(hits[best, cow].sum()), len(records.windows)),
        Rate.per_100(false[best, cow], days),
    )
