from datetime import date
from zoneinfo import ZoneInfo

from herdpulse.feeds.events_file import read_events
from herdpulse.feeds.options import ReadOptions
from herdpulse.pipeline.events import Event, EventKind
from herdpulse.pipeline.rejects import Reason, Rejects


def test_events_are_read_under_their_synonyms_once_each_by_the_local_day(tmp_path):
    path = tmp_path / "events.csv"
    path.write_text(
        "Cow;Date;Event\n"
        "8;2024-03-01T23:30:00Z;Other disease\n"
        "007;20240301;OESTRUS\n"
        "007;2024-03-01 23:30;heat\n"
        "9;2024-03-01;birthday\n"
        "007;45352;in heat\n"
    )
    rejects = Rejects()
    assert read_events(path, ReadOptions(timezone=ZoneInfo("Europe/Paris")), rejects) == [
        Event("007", date(2024, 3, 1), EventKind.HEAT),
        Event("8", date(2024, 3, 2), EventKind.ILLNESS),
    ]
    [sample] = rejects.samples[Reason.INVALID]
    assert sample.detail.startswith("line 5: Event 'birthday' is not one of heat, calving")
