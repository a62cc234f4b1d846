"""A fault of the equipment, in words for a phone."""

from datetime import datetime
from zoneinfo import ZoneInfo

from herdpulse.pipeline.alerts import AlertKind, Episode, Evidence, Priority
from herdpulse.pipeline.equipment import STILL_HOURS, Cause, Fault, WornTag
from herdpulse.pipeline.times import hour_of
from herdpulse.pipeline.whereabouts import on_the_clock

_NAMED_AT_MOST = 5


def episode_of(fault: Fault, timezone: ZoneInfo, now: datetime) -> Episode:
    """The alert to raise now for a fault."""
    evidence: Evidence = {"cause": fault.cause.value, "since": f"{fault.since:%Y-%m-%dT%H:%M:%SZ}"}
    cow = None
    if fault.cause in {Cause.UNHEARD, Cause.STILL}:
        cow = fault.tags[0].cow
        evidence = {**evidence, "tag": fault.tags[0].name}
    elif fault.tags:
        evidence = {**evidence, "tags": len(fault.tags)}
    return Episode(
        cow=cow,
        kind=AlertKind.FEED_SILENT if cow is None else AlertKind.TAG_SILENT,
        # A still tag may be on a cow that is down. An unheard one can wait for the next round.
        priority=Priority.LOW if fault.cause is Cause.UNHEARD else Priority.HIGH,
        summary=_summary(fault, on_the_clock(fault.since, timezone)),
        evidence=evidence,
        onset_hour=hour_of(fault.since),
        signal_hours=(hour_of(now) - 1,),
    )


def _summary(fault: Fault, since: str) -> str:
    cows = ", ".join(map(_called, fault.tags[:_NAMED_AT_MOST]))
    if len(fault.tags) > _NAMED_AT_MOST:
        cows += f" and {len(fault.tags) - _NAMED_AT_MOST} more"
    match fault.cause:
        case Cause.BARN:
            return (
                f"No positions have come from the barn since {since}, so no cow is being watched. "
                "Check the positioning system, its power and its network."
            )
        case Cause.GROUP:
            return (
                f"{len(fault.tags)} tags have fallen silent since {since} (cows {cows}). Check the "
                "antennas. If these cows are out of the barn, mute them or mark them as gone."
            )
        case Cause.FROZEN:
            return (
                f"{len(fault.tags)} tags have not moved since {since} (cows {cows}). "
                "Check the positioning system. If these cows are tied up or penned, mute them."
            )
        case Cause.UNHEARD:
            return (
                f"Cow {cows} has not been seen since {since}. Check her tag, {fault.tags[0].name}. "
                "If she is out of the barn, mute her or mark her as gone."
            )
        case Cause.STILL:
            return (
                f"The tag of cow {cows} has not moved for {STILL_HOURS} hours, since {since}. "
                "Go and look: it may have come off, or she may be unable to get up."
            )


def _called(tag: WornTag) -> str:
    return f"{tag.cow} ({tag.nickname})" if tag.nickname else tag.cow
