"""Cow alerts that a disturbance adds, when it is INJECTED into real herds. The target is none."""

from dataclasses import replace

from alert_herds import copy_of, folder_argument, herds

from herdpulse.pipeline.alerts import COW_KINDS, AlertKind
from herdpulse.pipeline.engine import analyse
from herdpulse.pipeline.rules import Rules

WATCHED_HOURS = 72


def between(hours, first, end):
    return (hours.hour >= first) & (hours.hour < end)


def late_day(hours, midnight):
    """Everything from 06:00 comes three hours late, and the evening's last three come first."""
    rows = between(hours, midnight + 6, midnight + 24)
    hours.hour[rows] = midnight + 6 + (hours.hour[rows] - midnight - 6 + 3) % 18
    return hours


def late_feeding(hours, midnight):
    """The day runs late, and until 09:00 the cows stand in the alleys instead of eating."""
    waiting = between(late_day(hours, midnight), midnight + 6, midnight + 9)
    hours.alley_s[waiting] += hours.eat_s[waiting]
    hours.eat_s[waiting] = 0
    return hours


def no_feed(hours, midnight):
    """No cow eats for twelve hours."""
    rows = between(hours, midnight + 6, midnight + 18)
    hours.alley_s[rows] += hours.eat_s[rows]
    hours.eat_s[rows] = 0
    return hours


def clock_change(hours, midnight):
    """From 02:00 on, everything comes an hour later by the clock that the farm is judged on."""
    return replace(hours, hour=hours.hour + (hours.hour >= midnight + 2))


def outage(hours, midnight):
    return hours.take(~between(hours, midnight + 7, midnight + 9))


def dead_antenna(zone):
    def hide(hours, midnight):
        getattr(hours, zone)[between(hours, midnight + 6, midnight + 54)] = 0
        return replace(hours, usable=hours.rest_s + hours.alley_s + hours.eat_s >= 900)

    return hide


DISTURBANCES = {
    "feeding 3 h late": late_day,
    "the same, cows waiting": late_feeding,
    "no feed for 12 h": no_feed,
    "all an hour later": clock_change,
    "2 h outage": outage,
    "feed table unseen 48 h": dead_antenna("eat_s"),
    "cubicles unseen 48 h": dead_antenna("rest_s"),
}


def unmatched(episodes, others, midnight, kinds=COW_KINDS):
    """The alerts of the watched hours for which `others` have no like signal within a day."""
    return sum(
        not any(
            other.cow == episode.cow and abs(hour - episode.raised_hour) <= 24
            for other in others
            for hour in other.signal_hours
        )
        for episode in episodes
        if episode.kind in kinds and 0 <= episode.raised_hour - midnight < WATCHED_HOURS
    )


def main():
    for name, herd in herds(folder_argument(__doc__)).items():
        plain = analyse(herd.hours, Rules()).episodes
        midnights = range(herd.hours.hour.min() + 8 * 24, herd.hours.hour.max() - 72, 48)
        for label, disturb in DISTURBANCES.items():
            added = lost = herd_wide = 0
            for midnight in midnights:
                episodes = analyse(disturb(copy_of(herd.hours), midnight), Rules()).episodes
                added += unmatched(episodes, plain, midnight)
                lost += unmatched(plain, episodes, midnight)
                herd_wide += unmatched(episodes, plain, midnight, {AlertKind.HERD})
            print(
                f"{name}, {label:24} in {len(midnights)} trials: cow alerts added {added}, "
                f"lost {lost}; herd alerts added {herd_wide}"
            )


if __name__ == "__main__":
    main()
