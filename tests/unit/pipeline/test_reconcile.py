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


def test_a_withdrawn_alert_comes_back_for_its_own_spell_but_not_for_a_later_one():
    known = {1: episode(100)}
    assert reconcile(known, [episode(102)], withdrawn={1}).continued == {1: episode(102)}
    assert reconcile(known, [episode(118)], withdrawn={1}).new == [episode(118)]


def test_a_moved_episode_keeps_its_alert_rather_than_the_withdrawn_one_before_it():
    outcome = reconcile({1: episode(100), 2: episode(103)}, [episode(102)], withdrawn={1})
    assert outcome == Reconciliation({2: episode(102)}, [], [1])
