"""Which farms have something new to learn from, and when each last tried."""

from datetime import datetime

from sqlalchemy import func, or_, select, union_all
from sqlalchemy.dialects.postgresql import insert

from herdpulse.pipeline.alerts import COW_KINDS
from herdpulse.pipeline.lessons import TEACHING_KINDS
from herdpulse.store.alerts import VERDICTS
from herdpulse.store.database import Transaction
from herdpulse.store.tables import alerts, events, farms
from herdpulse.store.tables.of_learning import teaching


def farms_with_news(
    transaction: Transaction,
    *,
    at_least: int,
    entered_before: datetime,
    tried_before: datetime,
    decided_before: datetime,
    name: str | None = None,
) -> list[str]:
    """The farms, or just the one named, with records and verdicts since their last decision."""
    entered = union_all(
        select(events.c.farm_id, events.c.created_at.label("at")).where(
            events.c.kind.in_(TEACHING_KINDS)
        ),
        select(alerts.c.farm_id, alerts.c.responded_at).where(
            alerts.c.state.in_(VERDICTS), alerts.c.kind.in_(COW_KINDS)
        ),
    ).subquery()
    undecided = teaching.c.decided_at.is_(None)
    query = (
        select(farms.c.name)
        .select_from(farms.outerjoin(teaching).join(entered, entered.c.farm_id == farms.c.id))
        .where(
            or_(teaching.c.tried_at.is_(None), teaching.c.tried_at < tried_before),
            or_(undecided, teaching.c.decided_at < decided_before),
            or_(undecided, entered.c.at > teaching.c.decided_at),
            entered.c.at < entered_before,
        )
        .group_by(farms.c.name)
        .having(func.count() >= at_least)
    )
    return list(transaction.scalars(query if name is None else query.where(farms.c.name == name)))


def note_attempt(transaction: Transaction, farm_id: int, now: datetime, *, decided: bool) -> None:
    """Record a training or a choice of version. After a decision, what came before is not news."""
    stamps = {"tried_at": now, "decided_at": now} if decided else {"tried_at": now}
    transaction.execute(
        insert(teaching)
        .values(farm_id=farm_id, **stamps)
        .on_conflict_do_update(constraint=teaching.primary_key, set_=stamps)
    )
