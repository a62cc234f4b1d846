"""Classifying series by their nearest labelled examples (Wagner 2020, chapters 2 and 4).

`series` and `examples` are each one series or a table with one in each row. A gap, marked by NaN,
is bridged by a straight line. `memberships` has a row for each example and a column for each class.
"""

from herdpulse.methods.classification.boss import BossSettings, boss_distances, tune_boss
from herdpulse.methods.classification.classifiers import (
    Classification,
    fuzzy_boss,
    fuzzy_dtw,
    fuzzy_knn,
)
from herdpulse.methods.classification.dtw import dtw_distances
from herdpulse.methods.classification.labels import LabelStrategy, label_entropy, noisy_labels

__all__ = [
    "BossSettings",
    "Classification",
    "LabelStrategy",
    "boss_distances",
    "dtw_distances",
    "fuzzy_boss",
    "fuzzy_dtw",
    "fuzzy_knn",
    "label_entropy",
    "noisy_labels",
    "tune_boss",
]
