"""A cow's oestrous cycle, which makes a heat more credible when one is due."""

from herdpulse.pipeline.alerts import AlertKind
from herdpulse.pipeline.episodes import EpisodeLog
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.wall_clock import DAY_HOURS, local_time

CYCLE_DAYS = range(18, 25)
"""How many days after a heat a cow that is not in calf has her next."""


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
