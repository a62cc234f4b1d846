import json
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from herdpulse.pipeline.defaults import SET_3_MODEL
from herdpulse.pipeline.engine import analyse
from herdpulse.pipeline.hours import Weights
from herdpulse.pipeline.rules import CowRules, Policy, Rules
from tests.support.herds import MARCH_15, daily_wave, hours_of, ragged_herd

# Their published distances are 0, 1911 and 2939.
HERD = hours_of(
    even=daily_wave(40), quiet=daily_wave(40, mean=-195), still=daily_wave(40, mean=-300)
)


def test_an_alert_says_who_since_when_on_the_farms_clock_and_why():
    (episode,) = analyse(HERD, Rules(ZoneInfo("Asia/Kolkata"), policy=Policy.FBAT)).episodes
    assert episode.summary == (
        "Check cow still: her daily rhythm looks unusual since about 05:30 on Sat 16 Mar "
        "(score 2939, limit 2000)."
    )
    assert (episode.kind, episode.raised_hour) == ("rhythm", MARCH_15 + 35)
    evidence = json.loads(json.dumps(episode.evidence, allow_nan=False))
    assert (evidence["fbat"], evidence["threshold"]) == (2939.4, 2000)


@pytest.mark.parametrize(
    ("rules", "alerted"),
    [
        (Rules(policy=Policy.FBAT, threshold=1000), ["quiet", "still"]),
        (Rules(policy=Policy.FBAT, cows={"still": CowRules(3000)}), []),
        (Rules(policy=Policy.FBAT, threshold=5000, cows={"quiet": CowRules(1000)}), ["quiet"]),
        (Rules(policy=Policy.F_FBAT), ["quiet", "still"]),
        (Rules(policy=Policy.F_FBAT, probability_threshold=0.55), ["still"]),
        (Rules(policy=Policy.F_FBAT, model=SET_3_MODEL.scaled(10)), []),
    ],
)
def test_the_farms_and_the_cows_own_settings_decide_who_is_alerted(rules, alerted):
    assert [episode.cow for episode in analyse(HERD, rules).episodes] == alerted


@pytest.mark.parametrize("policy", Policy)
def test_doubling_the_weights_changes_no_probability_and_no_alert(policy):
    hours, rules = ragged_herd(1, 300), Rules(policy=policy, sensitivity=2)
    plain = analyse(hours, rules)
    doubled = analyse(hours, replace(rules, weights=Weights(-0.46, 0.32, 0.84)))
    np.testing.assert_allclose(doubled.scores.probability, plain.scores.probability)
    assert plain.episodes
    assert [e.signal_hours for e in doubled.episodes] == [e.signal_hours for e in plain.episodes]
