"""Each farm's barn, feed, refused records and endpoints."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta

from herdpulse.pipeline.equipment import is_dark, is_live
from herdpulse.pipeline.rejects import Reason
from herdpulse.store import barns, endpoints, farms, feeds, hours, vitals
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.vitals import Refusals
from herdpulse.workers.doctor.findings import Finding, Verdict, ago
from herdpulse.workers.setup import check_setup

_RECENT = timedelta(hours=1)

# Any feed has a few bad records. These reasons mean that it is set up wrongly.
_REMEDIES: Mapping[str, str] = {
    Reason.UNKNOWN_FARM: "add the farm with `herdpulse farm add`, or correct the gateway",
    Reason.WRONG_FARM: "correct the farm that the gateway names",
    Reason.FUTURE: "correct the gateway's clock",
    Reason.TOO_MANY_TAGS: "have the gateway send lasting tag ids",
    Reason.OFFSET_GAP: "raise the topic's retention, and import what was lost if the barn has it",
    Reason.UNSTORABLE: "look for the cause in ingest's log",
}


def check_farms(transaction: Transaction, now: datetime) -> Iterator[Finding]:
    """The findings of every farm, and then the refusals."""
    every = farms.listed(transaction)
    if not every:
        yield Finding(Verdict.NOTE, "farms", "there is none yet: add one with `herdpulse farm add`")
    errors = vitals.last_errors(transaction)
    for farm in every:
        yield _check_barn(transaction, farm, now)
        yield _check_feed(transaction, farm, now)
        yield from _check_endpoints(transaction, farm, errors)
    yield from map(_judge_refusals, vitals.refusals(transaction, now - _RECENT))


def _check_barn(transaction: Transaction, farm: Farm, now: datetime) -> Finding:
    subject = f"{farm.name}: barn"
    if barns.find(transaction, farm):
        if misfit := check_setup(transaction, farm, now):
            return Finding(Verdict.MEND, subject, misfit.message)
        return Finding(Verdict.OK, subject, "set, and no positions contradict it")
    if hours.last_hour(transaction, farm) is not None:
        return Finding(Verdict.NOTE, subject, "none, so the farm takes hours but no positions")
    advice = f"give one with `herdpulse farm set {farm.name} --barn FILE`"
    return Finding(Verdict.MEND, subject, f"none, so positions are refused: {advice}")


def _check_feed(transaction: Transaction, farm: Farm, now: datetime) -> Finding:
    subject, feed = f"{farm.name}: feed", feeds.state(transaction, farm)
    if feed is None:
        return Finding(Verdict.NOTE, subject, "no position has been stored yet")
    latest = f"the latest fix was made {ago(feed.latest_fix_at, now)}"
    if is_live(feed, now):
        return Finding(Verdict.OK, subject, f"live: {latest}")
    if is_dark(feed, now):
        advice = "look at the barn's gateway and its network, and at ingest"
        return Finding(Verdict.MEND, subject, f"silent: {latest}; {advice}")
    return Finding(Verdict.NOTE, subject, f"not live: {latest}")


def _check_endpoints(
    transaction: Transaction, farm: Farm, errors: Mapping[int, str]
) -> Iterator[Finding]:
    for endpoint in endpoints.listed(transaction, farm):
        subject = f"{farm.name}: endpoint {endpoint.id}"
        which = f"{endpoint.id} --farm {farm.name}"
        if endpoint.disabled_reason == endpoints.SWITCHED_OFF:
            yield Finding(Verdict.NOTE, subject, endpoints.SWITCHED_OFF)
        elif why := endpoint.disabled_reason:
            advice = f"enable it again, or `herdpulse endpoint remove {which}`"
            yield Finding(Verdict.MEND, subject, f"disabled, as {why}: {advice}")
        elif error := errors.get(endpoint.id):
            advice = f"mend the receiver, and try `herdpulse endpoint test {which}`"
            yield Finding(Verdict.MEND, subject, f"the last attempt failed ({error}): {advice}")
        else:
            yield Finding(Verdict.OK, subject, f"{endpoint.target.channel}, with no failure")


def _judge_refusals(refused: Refusals) -> Finding:
    subject = f"{refused.farm}: rejects" if refused.farm else "rejects"
    message = f"{refused.count:,} lately as {refused.reason} ({refused.example})"
    if remedy := _REMEDIES.get(refused.reason):
        return Finding(Verdict.MEND, subject, f"{message}: {remedy}")
    return Finding(Verdict.NOTE, subject, message)
