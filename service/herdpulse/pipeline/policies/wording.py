"""The sentences of `calibrated` alerts: short, in a farmer's words, on the farm's clock.

Each says who, what against her normal, since when, and what to do. None makes a diagnosis.
"""

from typing import NamedTuple

from herdpulse.pipeline.herd import ALLEY, EAT, REST
from herdpulse.pipeline.policies.signs import Sign
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.times import HOUR_S
from herdpulse.pipeline.wall_clock import DAY_HOURS, local_time


class Change(NamedTuple):
    """A sign in plain figures: the seconds in its zone over the last `window_h` hours."""

    sign: Sign
    onset_hour: int
    window_h: int
    spent_s: float
    usual_s: float


class Meaning(NamedTuple):
    """The zone in which a sign shows, whether as more time (1) or less (-1), and its words."""

    zone: int
    direction: int
    state: str
    advice: str


_STEEP_S = 20 * 60
"""A trend that takes a meal off her eating each day is worth a mention."""

_APPETITE = "Check her appetite, temperature, udder and gait."
_DOING = {REST: "resting", ALLEY: "in the alleys", EAT: "eating"}

MEANINGS = {
    Sign.RESTLESS: Meaning(ALLEY, 1, "restless", "Check her for signs of heat"),
    Sign.EATING_LESS: Meaning(EAT, -1, "eating less", _APPETITE),
    Sign.MISSED_MEAL: Meaning(EAT, -1, "eating less", _APPETITE),
    Sign.EATING_FALLING: Meaning(EAT, -1, "going off her feed", _APPETITE),
    Sign.RESTING_MORE: Meaning(
        REST, 1, "resting more", "Check her gait, appetite and temperature."
    ),
    Sign.RESTING_LESS: Meaning(REST, -1, "resting less", "Check her udder, and for pain or heat."),
    Sign.RHYTHM: Meaning(REST, 0, "out of her daily rhythm", "Look her over on your next round."),
}


def called(cow: str, rules: Rules) -> str:
    """`Daisy (7163)`, or `cow 7163`."""
    nickname = rules.of_cow(cow).nickname
    return f"{nickname} ({cow})" if nickname else f"cow {cow}"


def cow_sentence(cow: str, change: Change, eat_trend_s: float, rules: Rules) -> str:
    """For a `health` or a `rhythm` alert."""
    meaning = MEANINGS[change.sign]
    since = _moment(change.onset_hour, rules)
    falling = ", and still falling" if meaning.zone == EAT and eat_trend_s < -_STEEP_S else ""
    return (
        f"{_subject(cow, rules)} has been {meaning.state} since about {since}: "
        f"{_figures(change)}{falling}. {meaning.advice}"
    )


def heat_sentence(cow: str, change: Change, hour: int, cycle_days: int | None, rules: Rules) -> str:
    """For a `heat` alert that `hour` raises."""
    first, last = (change.onset_hour + hours for hours in rules.insemination_h)
    if last <= hour + 1:
        when = "at once"
    elif first <= hour + 1:
        when = f"by {_moment(last, rules)}"
    else:
        when = f"between {_moment(first, rules)} and {_moment(last, rules)}"
    due = "" if cycle_days is None else f", {cycle_days} days after her last"
    return (
        f"{_subject(cow, rules)} may be in heat{due}. Restless since about "
        f"{_moment(change.onset_hour, rules)}: {_figures(change)}. "
        f"{MEANINGS[Sign.RESTLESS].advice}; to breed her, inseminate {when}."
    )


def herd_sentence(cows: int, herd_size: int, change: Change, rules: Rules) -> str:
    """For a `herd` alert about so many `cows`, of whom `change` is the median."""
    meaning = MEANINGS[change.sign]
    state = meaning.state.replace("her ", "their ")
    checks = "feed and water" if meaning.zone == EAT else "barn, the feed and the day's routine"
    heats = ", and look for cows in heat" if change.sign is Sign.RESTLESS else ""
    return (
        f"{cows} of {herd_size} cows have been {state} since about "
        f"{_moment(change.onset_hour, rules)}: {_figures(change)}. Check the {checks}{heats}."
    )


def _subject(cow: str, rules: Rules) -> str:
    name = called(cow, rules)
    return name[0].upper() + name[1:]


def _figures(change: Change) -> str:
    days = max(change.window_h // DAY_HOURS, 1)
    period = f"a day over {days} days" if days > 1 else f"in the last {change.window_h} h"
    spent_h, usual_h = (seconds / HOUR_S / days for seconds in (change.spent_s, change.usual_s))
    doing = _DOING[MEANINGS[change.sign].zone]
    return f"{spent_h:.1f} h {doing} {period}, usually {usual_h:.1f} h"


def _moment(hour: int, rules: Rules) -> str:
    return f"{local_time(hour, rules.timezone):%a %H:%M}"
