"""Checks a farm's recent positions against its barn."""

from datetime import datetime

from herdpulse.pipeline.setup import MIN_FIXES, Finding, diagnose
from herdpulse.store import barns, surveys
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm


def check_setup(transaction: Transaction, farm: Farm, now: datetime) -> Finding | None:
    """What is wrong; None if nothing shows, or there is no barn or too few fixes. Only reads."""
    barn = barns.find(transaction, farm)
    if barn is None:
        return None
    survey = surveys.recent(transaction, farm, now)
    return diagnose(barn, survey) if survey.inside + survey.outside >= MIN_FIXES else None
