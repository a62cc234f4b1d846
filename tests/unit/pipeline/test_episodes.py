from herdpulse.pipeline.alerts import AlertKind, Episode, Priority
from herdpulse.pipeline.episodes import EpisodeLog, Signals


def signals(hours, cow="a", kind=AlertKind.RHYTHM):
    def raise_at(hour):
        return Episode(cow, kind, Priority.NORMAL, f"at {hour}", {}, hour, (hour,))

    return Signals(cow, kind, hours, raise_at)


def test_signals_less_than_a_day_apart_are_one_episode():
    # hour     0      23      47      71
    # signal   x       x       x
    # episode  [---------------][------]
    log = EpisodeLog([])
    log.add(signals([0, 23, 47]))
    assert [(e.summary, e.signal_hours, e.resolved_hour) for e in log.standing_at(71)] == [
        ("at 0", (0, 23), 47),
        ("at 47", (47,), None),
    ]
    assert log.standing_at(72)[1].resolved_hour == 71


def test_each_cow_and_kind_has_episodes_of_its_own_listed_as_they_were_raised():
    log = EpisodeLog([])
    log.add(signals([2]))
    log.add(signals([1], cow="b"))
    log.add(signals([3], kind=AlertKind.HEAT))
    log.add(signals([1], cow=None, kind=AlertKind.HERD))
    assert [(e.cow, e.kind) for e in log.standing_at(4)] == [
        (None, "herd"),
        ("b", "rhythm"),
        ("a", "rhythm"),
        ("a", "heat"),
    ]


def test_earlier_episodes_keep_their_places_and_the_latest_is_prolonged():
    log = EpisodeLog([signals([]).raise_at(100), signals([]).raise_at(0)])
    log.add(signals([110]))
    assert [e.signal_hours for e in log.standing_at(111)] == [(100, 110), (0,)]
