"""The thesis's protocol (Wagner 2020, chapter 3): complete windows, labelled by table 3.1."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

from herdpulse.arrays import Bools, Ints
from herdpulse.evaluation.rates import Rate
from herdpulse.evaluation.records import Records
from herdpulse.methods import train_threshold
from herdpulse.pipeline.alerts import Episode
from herdpulse.pipeline.defaults import THESIS_THRESHOLD
from herdpulse.pipeline.events import Event, EventKind
from herdpulse.pipeline.labels import abnormal_window_ends, crisp_labels
from herdpulse.pipeline.rules import Policy
from herdpulse.pipeline.scores import Scores
from herdpulse.pipeline.wall_clock import DAY_HOURS, local_hours_of, midnight_of

_CHANCE_DAYS = 3
"""As long as a heat's abnormal zone."""

_KEY_HOURS = 1 << 32
"""`cow * _KEY_HOURS + hour` names a window in one integer."""


@dataclass(frozen=True, slots=True)
class Detection:
    """How one way of flagging windows fares.

    Attributes:
        events_found: Of the events that have an abnormal window, those with a flagged one.
        median_lead_h: From the end of the first of those to the start of the event's day.
        ordinary_days_flagged: The share of cow-days far from any event that hold a flagged window.
        chance: The same for spans of three such days.
    """

    threshold: float | None
    flagged: int
    abnormal_recall: float | None
    normal_recall: float | None
    events_found: Rate
    found_by_kind: dict[str, Rate]
    median_lead_h: float | None
    ordinary_days_flagged: float | None
    chance: float | None


@dataclass(frozen=True, slots=True)
class ThesisTable:
    """The complete windows, how many of them are kept under each label, and each detector."""

    windows: int
    normal_windows: int
    abnormal_windows: int
    detectors: dict[str, Detection]


def thesis_table(
    scores: Scores,
    episodes: Mapping[Policy, Sequence[Episode]],
    events: Sequence[Event],
    records: Records,
) -> ThesisTable:
    """Judge each policy by the hours that it signalled, and both distances by their thresholds.

    A `trained` threshold is fitted to the very labels that judge it, as a best case.
    """
    windows = _Windows(scores, events, records)
    detectors = {
        policy.value: windows.detection(
            windows.signalled(its_episodes), THESIS_THRESHOLD if policy is Policy.FBAT else None
        )
        for policy, its_episodes in episodes.items()
    }
    distances = {
        "fbat": scores.fbat[windows.rows],
        "fbat_aligned": scores.fbat_aligned[windows.rows],
    }
    thresholds = [("fbat_aligned", "", THESIS_THRESHOLD)]
    if windows.normal.any() and windows.abnormal.any():
        for name, distance in distances.items():
            thresholds.append(
                (name, "_trained", train_threshold(distance, windows.label).threshold)
            )
    for name, suffix, threshold in thresholds:
        detectors[name + suffix] = windows.detection(distances[name] > threshold, threshold)
    return ThesisTable(
        len(windows.rows), int(windows.normal.sum()), int(windows.abnormal.sum()), detectors
    )


class _Windows:
    """The complete windows, by cow and then by hour."""

    def __init__(self, scores: Scores, events: Sequence[Event], records: Records) -> None:
        complete = np.flatnonzero(scores.filled_hours == 0)
        self.rows = complete[np.argsort(scores.cow[complete], kind="stable")]
        self.label = crisp_labels(scores, events, records.timezone)[self.rows]
        self.normal, self.abnormal = self.label == 0, self.label == 1
        self._records = records
        self._cow, self._hour = scores.cow[self.rows], scores.hour[self.rows]
        self._day = records.raised_at(self._hour) // DAY_HOURS
        self._local_hour = local_hours_of(self._hour, records.timezone)
        local_key = self._cow * _KEY_HOURS + self._local_hour
        self._of_event: list[tuple[Event, Ints]] = []
        for event in events:
            if (cow := records.row_of.get(event.cow)) is not None:
                ends = abnormal_window_ends(event)
                first, end = local_key.searchsorted(cow * _KEY_HOURS + np.r_[ends.start, ends.stop])
                if len(hers := first + np.flatnonzero(self.abnormal[first:end])):
                    self._of_event.append((event, hers))

    def signalled(self, episodes: Sequence[Episode]) -> Bools:
        keys = [
            self._records.row_of[episode.cow] * _KEY_HOURS + np.array(episode.signal_hours)
            for episode in episodes
            if episode.cow is not None
        ]
        return np.isin(self._cow * _KEY_HOURS + self._hour, np.concatenate(keys) if keys else [])

    def detection(self, flagged: Bools, threshold: float | None) -> Detection:
        events = Counter(event.kind for event, _ in self._of_event)
        found, leads = Counter[EventKind](), []
        for event, hers in self._of_event:
            if len(hits := hers[flagged[hers]]):
                found[event.kind] += 1
                leads.append(midnight_of(event.day) - int(self._local_hour[hits[0]]) - 1)
        flagged_days = np.zeros_like(self._records.has_data)
        flagged_days[self._cow[flagged], self._day[flagged]] = True
        return Detection(
            threshold=threshold,
            flagged=int(flagged.sum()),
            abnormal_recall=_share(flagged[self.abnormal]),
            normal_recall=_share(~flagged[self.normal]),
            events_found=Rate.share(found.total(), events.total()),
            found_by_kind={
                k.value: Rate.share(found[k], events[k]) for k in EventKind if events[k]
            },
            median_lead_h=median(leads) if leads else None,
            ordinary_days_flagged=self._records.chance(flagged_days, 1),
            chance=self._records.chance(flagged_days, _CHANCE_DAYS),
        )


def _share(marks: Bools) -> float | None:
    return float(marks.mean()) if len(marks) else None
