from herdpulse.pipeline.alerts import AlertKind, Episode, Priority
from herdpulse.pipeline.reconcile import Reconciliation, reconcile


def episode(*hours, cow="a", kind=AlertKind.RHYTHM):
    return Episode(cow, kind, Priority.NORMAL, "", {}, hours[0], hours)


def test_an_episode_that_late_data_moves_stays_the_same_alert():
    assert reconcile({1: episode(100, 101)}, [episode(97, 98)]).continued == {1: episode(97, 98)}


def test_another_cow_kind_or_week_is_another_alert():
    others = [episode(100, kind=AlertKind.HEAT), episode(100, cow="b"), episode(300)]
    assert reconcile({1: episode(100)}, others) == Reconciliation({}, others, [1])


def test_when_two_episodes_join_the_first_alert_carries_on():
    joined = episode(100, 115, 130)
    outcome = reconcile({1: episode(100), 2: episode(130)}, [joined])
    assert outcome == Reconciliation({1: joined}, [], [2])


def test_an_unmoved_episode_keeps_its_alert_though_a_new_one_comes_just_before():
    outcome = reconcile({1: episode(100)}, [episode(80), episode(100)])
    assert outcome == Reconciliation({1: episode(100)}, [episode(80)], [])
