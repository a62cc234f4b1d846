"""The `calibrated` policy: few alerts, for cows that depart from their own normal and the herd's.

docs/alerts.md says how it decides, and why.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np

from herdpulse.pipeline.alerts import AlertKind
from herdpulse.pipeline.episodes import EpisodeLog
from herdpulse.pipeline.policies.cycle import cycle_days
from herdpulse.pipeline.policies.explaining import Explainer
from herdpulse.pipeline.policies.signs import Sign, limit_of
from herdpulse.pipeline.policies.stretch import Stretch
from herdpulse.pipeline.rules import Rules

_SIGNS_OF = {
    AlertKind.HEAT: (Sign.RESTLESS,),
    AlertKind.HEALTH: (Sign.EATING_LESS, Sign.EATING_FALLING, Sign.RESTING_MORE, Sign.RESTING_LESS),
    AlertKind.RHYTHM: (Sign.RHYTHM,),
}
"""The kinds of cow alert, the clearest first."""

_COW_SIGNS = tuple(sign for signs in _SIGNS_OF.values() for sign in signs)

_UPSET = 2 / 3
"""What a cow's signs count for while a herd alert is open."""

_RECOVERY_HOURS = 48
"""A cow makes up for lost rest after a spell, and the longer windows still hold the spell."""


def detect_calibrated(stretch: Stretch, rules: Rules, log: EpisodeLog) -> None:
    """Raise and prolong the `heat`, `health`, `rhythm` and `herd` episodes of a stretch."""
    judge = _Judge(stretch, rules, log)
    judge.herd()
    judge.cows()


class _Judge:
    """Holds the signs against their limits. A *share* is a sign's size over its limit."""

    def __init__(self, stretch: Stretch, rules: Rules, log: EpisodeLog) -> None:
        self._stretch = stretch
        self._rules = rules
        self._log = log
        self._explain = Explainer(stretch, rules, log)

    def cows(self) -> None:
        herd, signs, rules = self._stretch.herd, self._stretch.signs, self._rules
        shares = np.stack([signs[sign].own / limit_of(sign, rules.limits) for sign in _COW_SIGNS])
        shares *= np.array([rules.sensitivity_for(cow) for cow in herd.cows])[:, None]
        # On a day that upsets the herd, every cow strays farther, and not all of them the same way.
        shares[..., self._log.open_during(None, AlertKind.HERD, herd.start, herd.end)] *= _UPSET
        notable = (shares > rules.limits.seconded).any(axis=0) & herd.may_alert(rules)
        cells = zip(np.argwhere(notable).tolist(), shares[:, notable].T.tolist(), strict=True)
        for (row, column), share in cells:
            self._cow(row, herd.start + column, dict(zip(_COW_SIGNS, share, strict=True)))

    def herd(self) -> None:
        signs, rules = list(Sign), self._rules
        factor = rules.limits.herd_factor / rules.sensitivity
        limits = [limit_of(sign, rules.limits) * factor for sign in signs]
        shares = np.column_stack([self._stretch.signs[sign].shared for sign in signs]) / limits
        for column in np.flatnonzero(shares.max(axis=1) > 1).tolist():
            hour, strongest = self._stretch.herd.start + column, shares[column].argmax()
            if not self._log.prolong(None, AlertKind.HERD, hour):
                raise_at = partial(self._explain.herd_alert, signs[strongest], limits[strongest])
                self._log.open(None, AlertKind.HERD, hour, raise_at)

    def _cow(self, row: int, hour: int, shares: Mapping[Sign, float]) -> None:
        """Signal the clearest kind that fits. One spell raises no vaguer alert besides."""
        rules, log, cow = self._rules, self._log, self._stretch.herd.cows[row]
        explained = has_clearer_cause = False
        for kind, signs in _SIGNS_OF.items():
            notable = [sign for sign in signs if shares[sign] > rules.limits.seconded]
            if notable and log.prolong(cow, kind, hour):
                return
            if explained or (kind is AlertKind.RHYTHM and has_clearer_cause):
                return
            if any(self._raises(kind, sign, row, hour, shares) for sign in notable):
                return
            has_clearer_cause |= bool(notable)
            explained = log.signalled_since(cow, kind, hour - _RECOVERY_HOURS)

    def _raises(
        self, kind: AlertKind, sign: Sign, row: int, hour: int, shares: Mapping[Sign, float]
    ) -> bool:
        """Raise an alert if a notable sign is over its limit, or is seconded."""
        stretch, rules = self._stretch, self._rules
        limit = stretch.signs[sign].own[row, hour - stretch.herd.start] / shares[sign]
        if shares[sign] <= 1:
            if not self._is_seconded(sign, row, hour, shares):
                return False
            limit *= rules.limits.seconded
        raise_at = partial(self._explain.cow_alert, kind, sign, row, limit)
        self._log.open(stretch.herd.cows[row], kind, hour, raise_at)
        return True

    def _is_seconded(self, sign: Sign, row: int, hour: int, shares: Mapping[Sign, float]) -> bool:
        herd, scores, rules = self._stretch.herd, self._stretch.scores, self._rules
        cow, cell = herd.cows[row], (row, hour - herd.start)
        if sign is Sign.RESTLESS:
            is_due = cycle_days(cow, hour, rules, self._log) is not None
            return is_due or shares[Sign.RESTING_LESS] > 1
        return sign is Sign.RHYTHM and bool(
            scores.fbat[cell] > rules.threshold_for(cow)
            and scores.probability[cell] > rules.probability_threshold
        )
