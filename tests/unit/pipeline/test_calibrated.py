import json
from datetime import date
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from herdpulse.pipeline.policy_limits import Limits
from herdpulse.pipeline.rules import LEARNING_HOURS, CowRules, Policy
from tests.support.barn_life import ALLEY, EAT, REST, BarnLife, at

EVERY_COW = slice(None)
FAINT = 0.19
"""Losing this share of her rest is a little under the limit for a heat."""


def test_a_healthy_herd_raises_nothing():
    assert BarnLife().alerts() == []


def test_a_heat_alert_says_who_what_since_when_and_when_to_inseminate():
    life = BarnLife().heat(3, at(12, 1))
    (heat,) = life.episodes(
        timezone=ZoneInfo("Europe/Paris"), cows={"3": CowRules(nickname="Daisy")}
    )
    evidence = json.loads(json.dumps(heat.evidence, allow_nan=False))
    assert (heat.kind, heat.priority, heat.onset_hour) == ("heat", "normal", at(12, 1))
    assert heat.summary == (
        "Daisy (3) may be in heat. Restless since about Wed 02:00: "
        f"{evidence['alley_min'] / 60:.1f} h in the alleys in the last 14 h, "
        f"usually {evidence['usual_alley_min'] / 60:.1f} h. "
        "Check her for signs of heat; to breed her, inseminate between Wed 10:00 and Wed 22:00."
    )
    assert evidence["inseminate_from"] == "2024-03-27T09:00:00Z"
    assert evidence["score"] > evidence["limit"]


@pytest.mark.parametrize(("window", "advice"), [((0, 30), "by Thu 07:00."), ((0, 1), "at once.")])
def test_the_advice_follows_the_farms_insemination_window(window, advice):
    (heat,) = BarnLife().heat(3, at(12, 1)).episodes(insemination_h=window)
    assert heat.summary.endswith(f"inseminate {advice}")


def test_a_faint_heat_is_believed_only_one_cycle_after_another():
    def last_day(life, **own):
        episodes = life.episodes(cows={"3": CowRules(**own)})
        return [(e.priority, e.evidence["cycle_days"]) for e in episodes if e.raised_hour > at(26)]

    life = BarnLife(days=28).heat(3, at(26, 1), share=FAINT)
    assert last_day(life) == []
    assert last_day(life, heat_days=(date(2024, 3, 21),)) == [("high", 20)]
    assert last_day(life, heat_days=(date(2024, 3, 30), date(2024, 4, 30))) == []
    first, _ = life.heat(3, at(5, 1)).episodes()
    assert last_day(life) == [("high", 21)]
    assert last_day(life, false_heat_hours=frozenset([first.raised_hour])) == []


@pytest.mark.parametrize(
    ("source", "target", "share", "words"),
    [
        (EAT, REST, 0.6, "eating less"),
        (ALLEY, REST, 1, "resting more"),
        (REST, EAT, 0.3, "resting less"),
    ],
)
def test_a_changed_day_is_one_health_alert(source, target, share, words):
    (alert,) = BarnLife().move(3, at(12), 48, source, target, share).episodes()
    assert (alert.cow, alert.kind) == ("3", "health")
    assert alert.summary.startswith(f"Cow 3 has been {words} since about Wed")


def test_a_loss_too_small_for_one_day_shows_over_three():
    (alert,) = BarnLife().move(3, at(11), 24 * 5, EAT, REST, 0.19).episodes()
    assert (alert.kind, alert.evidence["sign"]) == ("health", "eating_falling")


def test_a_long_illness_is_not_learned_and_recovery_raises_nothing():
    (alert,) = BarnLife(days=28).illness(3, at(13), days=7).episodes()
    assert alert.signal_hours[-1] >= at(20)
    assert alert.resolved_hour < at(23)


@pytest.mark.parametrize(("threshold", "alerts"), [(1, [("3", "rhythm")]), (9000, [])])
def test_a_moved_meal_is_a_change_of_rhythm_if_the_farms_fbat_agrees(threshold, alerts):
    life = BarnLife().move(3, at(12, 1), 1, REST, EAT, 0.9).move(3, at(12, 7), 2, EAT, REST, 0.5)
    own = {"3": CowRules(threshold=threshold)}
    assert life.alerts(cows=own, probability_threshold=0.1, limits=Limits(rhythm=2.75)) == alerts


@pytest.mark.parametrize(("after_h", "alerts"), [(30, []), (LEARNING_HOURS, [("3", "heat")])])
def test_a_new_cow_can_be_alerted_once_she_is_learned(after_h, alerts):
    life, arrival = BarnLife(), at(8, 9)
    life.during(3, at(0), arrival - at(0))[:] = 0
    assert life.heat(3, arrival + after_h).alerts() == alerts


@pytest.mark.parametrize("cows", [1, 2, 5])
def test_a_small_herd_works(cows):
    life = BarnLife(cows, days=20).heat(0, at(9)).illness(cows - 1, at(15))
    assert life.alerts() == [("0", "heat"), (str(cows - 1), "health")]


@pytest.mark.parametrize("shifted", [EVERY_COW, slice(6)], ids=["all", "one pen"])
def test_many_cows_going_without_feed_are_one_herd_alert(shifted):
    (alert,) = BarnLife(cows=20).move(shifted, at(12, 5), 15, EAT, ALLEY, 1).episodes()
    assert (alert.cow, alert.kind) == (None, "herd")
    assert " of 20 cows have been eating less since about Wed" in alert.summary


def late_feeding(life):
    day = life.during(EVERY_COW, at(12, 5), 19)
    day[:] = np.roll(day, 3, axis=-1)


def clock_change(life):
    rest = life.during(EVERY_COW, at(12, 2), 24 * 4)
    rest[:] = np.roll(rest, 1, axis=-1)


@pytest.mark.parametrize("disturb", [late_feeding, clock_change])
def test_a_shift_in_the_herds_routine_raises_no_cow_alert(disturb):
    life = BarnLife(cows=20)
    disturb(life)
    assert {cow for cow, _ in life.alerts()} <= {None}


@pytest.mark.parametrize("cows", [EVERY_COW, slice(3)], ids=["all", "a few"])
@pytest.mark.parametrize(
    ("length", "observed"),
    [(2, (0, 0, 0)), (60, (1, 1, 0)), (60, (0, 1, 1)), (60, (1, 0, 1)), (60, (0.5, 0.5, 0.5))],
    ids=["outage", "feed table", "cubicles", "alleys", "half of every hour"],
)
def test_unobserved_time_never_reads_as_illness(cows, length, observed):
    life = BarnLife()
    life.during(cows, at(10, 7), length)[:] *= np.array(observed)[:, None, None]
    assert life.alerts() == []


def test_an_illness_shows_though_every_milking_is_unobserved():
    life = BarnLife().illness(3, at(12))
    life.seconds[..., 5::24] = 0
    life.seconds[..., 16::24] *= 0.4
    assert life.alerts() == [("3", "health")]


@pytest.mark.parametrize("policy", Policy)
@pytest.mark.parametrize(
    "own",
    [CowRules(muted=(range(at(0), at(16)),)), CowRules(gone_hour=at(1)), CowRules(sensitivity=0.1)],
    ids=["muted", "gone", "insensitive"],
)
def test_a_cows_own_settings_silence_her_alone(policy, own):
    life = BarnLife(cows=5).illness(3, at(12)).illness(4, at(12))
    alerted = {cow for cow, _ in life.alerts(policy=policy, cows={"3": own})}
    assert {"3", "4"} <= {cow for cow, _ in life.alerts(policy=policy)}
    assert alerted & {"3", "4"} == {"4"}


def test_a_higher_sensitivity_finds_a_fainter_heat():
    life = BarnLife().heat(3, at(12, 1), share=FAINT)
    assert life.alerts() == []
    assert ("3", "heat") in life.alerts(sensitivity=1.5)
