"""Fitting weights to a farm's stored hours, and putting weights in force."""

from dataclasses import replace

from herdpulse.pipeline.hours import Weights
from herdpulse.pipeline.wall_clock import DAY_HOURS
from herdpulse.pipeline.weights import fit_weights
from herdpulse.store import farms, hours, tuning
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.series import Span

FITTED_DAYS = 90


def fitted(transaction: Transaction, farm: Farm) -> Weights:
    """The weights that the last `FITTED_DAYS` of its data give. Raises `InputError`."""
    start = tuning.next_hour(transaction, farm.id) - FITTED_DAYS * DAY_HOURS
    return fit_weights(hours.read(transaction, farm, Span(start)), farm.settings.timezone)


def apply(transaction: Transaction, farm: Farm, weights: Weights) -> Farm:
    """Change the weights. Thresholds and models follow at once, and scores when next settled."""
    locked = farms.lock(transaction, farm.name)
    return farms.change(transaction, locked, replace(locked.settings, weights=weights))
