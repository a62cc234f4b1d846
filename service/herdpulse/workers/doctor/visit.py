"""The order of the checks, and those of the database and the roles."""

from collections.abc import Generator, Iterator
from datetime import datetime

from herdpulse.errors import HerdpulseError, UnavailableError
from herdpulse.pipeline.equipment import is_live
from herdpulse.settings import Settings
from herdpulse.store import feeds, partitions, presence, versions, vitals
from herdpulse.store.database import Transaction, snapshot
from herdpulse.store.existing import open_existing
from herdpulse.workers.doctor.broker import Reading, check_broker
from herdpulse.workers.doctor.farms import check_farms
from herdpulse.workers.doctor.findings import PATIENCE, Finding, Verdict
from herdpulse.workers.vitals import overdue_endpoints, waiting_since


def examine(settings: Settings, now: datetime) -> Iterator[Finding]:
    """Every finding, as it is made. The broker is looked at even if the database cannot be."""
    reading = None
    try:
        with open_existing(settings) as database, snapshot(database) as transaction:
            place = "a server" if settings.database_url else f"embedded in {settings.data_dir}"
            size_mb = vitals.size_bytes(transaction) / 1e6
            yield Finding(Verdict.OK, "database", f"{place}, {size_mb:,.0f} MB")
            if (yield from _check_migrations(transaction)):
                running = presence.running(transaction)
                reading = Reading("ingest" in running, partitions.caught_up_at(transaction))
                yield _check_analyser(transaction, "analyse" in running, now)
                yield _check_notifier(transaction, "notify" in running, now)
                yield from check_farms(transaction, now)
    except HerdpulseError as error:
        on_a_server = settings.database_url and isinstance(error, UnavailableError)
        advice = "; start it, or correct HERDPULSE_DATABASE_URL" if on_a_server else ""
        yield Finding(Verdict.MEND, "database", f"{error}{advice}")
    yield from check_broker(settings, reading, now)


def _check_migrations(transaction: Transaction) -> Generator[Finding, None, bool]:
    """Returns whether the tables are those that the other checks expect."""
    current, known = versions.current(transaction), versions.known(transaction)
    if current == known[-1]:
        yield Finding(Verdict.OK, "migrations", f"schema {current} is up to date")
        return True
    if current is None:
        message = "the database has no tables yet: run `herdpulse migrate`"
    elif current in known:
        message = f"schema {current} is behind {known[-1]}: back up, and run `herdpulse migrate`"
    else:
        message = f"schema {current} is from a later release: upgrade herdpulse"
    yield Finding(Verdict.MEND, "migrations", message)
    return False


def _check_analyser(transaction: Transaction, running: bool, now: datetime) -> Finding:
    backlogs = feeds.backlogs(transaction)
    late = [each.farm for each in backlogs if now - (waiting_since(each) or now) > PATIENCE]
    if not running:
        fed = any(each.feed and is_live(each.feed, now) for each in backlogs)
        return _absent("analyse", needed=fed or bool(late) or any(b.revised for b in backlogs))
    if late:
        return Finding(
            Verdict.MEND,
            "analyse",
            f"past hours are still open on {len(late)} farm(s), such as {late[0]}: unless old "
            "positions are being replayed, look at ingest's lag and at the analyser's log",
        )
    return Finding(Verdict.OK, "analyse", "running, with no hour overdue")


def _check_notifier(transaction: Transaction, running: bool, now: datetime) -> Finding:
    overdue = overdue_endpoints(transaction, now)
    if not running:
        return _absent("notify", needed=bool(overdue))
    if overdue:
        advice = "look at its log, or run more of it"
        return Finding(Verdict.MEND, "notify", f"{len(overdue)} endpoint(s) kept waiting: {advice}")
    return Finding(Verdict.OK, "notify", "running, with no message overdue")


def _absent(role: str, *, needed: bool) -> Finding:
    if not needed:
        return Finding(Verdict.NOTE, role, "not running, and nothing is waiting for it")
    advice = f"start `herdpulse serve`, or `herdpulse serve --role {role}`"
    return Finding(Verdict.MEND, role, f"not running, and work is waiting: {advice}")
