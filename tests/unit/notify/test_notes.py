from herdpulse.notify.notes import Mention, Writer
from herdpulse.pipeline.alerts import AlertKind, Priority


def test_a_huge_burst_fits_a_phone_and_says_when_the_farm_is_simulated():
    alerts = [Mention(n, AlertKind.HEAT, Priority.LOW, "é" * 200, over=False) for n in range(500)]
    note = Writer("demo", simulated=True, public_url=None).burst(alerts)

    *listed, rest = note.body.splitlines()
    assert note.title == "demo (simulated): 500 new alerts"
    assert len(note.body.encode()) < 4096
    assert rest == f"And {500 - len(listed)} more: {500 - len(listed)} heat."
