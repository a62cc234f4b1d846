"""Second signs, from outside the hours being judged, that make a weaker departure credible."""

from herdpulse.pipeline.alerts import AlertKind
from herdpulse.pipeline.episodes import EpisodeLog
from herdpulse.pipeline.policies.signs import Sign
from herdpulse.pipeline.policies.stretch import Stretch
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.wall_clock import DAY_HOURS, local_time

CYCLE_DAYS = range(18, 25)
"""How many days after a heat a cow that is not in calf has her next."""


def is_seconded(
    sign: Sign, stretch: Stretch, row: int, hour: int, rules: Rules, log: EpisodeLog
) -> bool:
    """Whether something else speaks for this cow's `sign` in this hour."""
    match sign:
        case Sign.RESTLESS:
            return cycle_days(stretch.herd.cows[row], hour, rules, log) is not None
        case Sign.RHYTHM:
            return _thesis_agrees(stretch, row, hour, rules)
        case _:
            return False


def cycle_days(cow: str, hour: int, rules: Rules, log: EpisodeLog) -> int | None:
    """The days since a heat of hers that lies one cycle back, if one does.

    Recorded heats count, and so do her heat alerts unless they were dismissed.
    """
    own = rules.of_cow(cow)
    alerted = [
        raised
        for raised in log.raised_hours(cow, AlertKind.HEAT)
        if hour - raised <= CYCLE_DAYS.stop * DAY_HOURS and raised not in own.false_heat_hours
    ]
    heats = (*own.heat_days, *(local_time(raised, rules.timezone).date() for raised in alerted))
    today = local_time(hour, rules.timezone).date()
    return min(
        (days for heat in heats if (days := (today - heat).days) in CYCLE_DAYS), default=None
    )


def _thesis_agrees(stretch: Stretch, row: int, hour: int, rules: Rules) -> bool:
    """Whether FBAT and F-FBAT, with the farm's threshold and model, both flag the window."""
    scores, cell = stretch.scores, (row, hour - stretch.herd.start)
    return bool(
        scores.fbat[cell] > rules.threshold_for(stretch.herd.cows[row])
        and scores.probability[cell] > rules.probability_threshold
    )
