"""A farm's weights, and those that its own herd would give."""

from dataclasses import asdict

from pydantic import BaseModel, Field

from herdpulse.api.access import TheDatabase, TheFarm, guarded_router
from herdpulse.api.routes.farms import Weights
from herdpulse.pipeline import hours
from herdpulse.pipeline.defaults import distance_scale
from herdpulse.store import farms
from herdpulse.store.database import Transaction, snapshot
from herdpulse.store.farms import Farm
from herdpulse.workers import weighing

router = guarded_router("weights")


class Weighting(BaseModel):
    """Weights, and the threshold that goes with them."""

    weights: Weights
    threshold: float = Field(description="The farm's FBAT threshold under these weights.")
    in_force: bool


@router.get("/weights")
def get_weights(database: TheDatabase, farm: TheFarm) -> Weighting:
    """The weights in force. `PATCH` the farm to set others by hand."""
    with snapshot(database) as transaction:
        return _shown(transaction, farm, farm.settings.weights)


@router.delete("/weights")
def reset_weights(database: TheDatabase, farm: TheFarm) -> Weighting:
    """Go back to the default weights. The history is analysed again, in the background."""
    with database.begin() as transaction:
        weighing.apply(transaction, farm, hours.Weights())
        return _shown(transaction, farm, hours.Weights())


@router.get("/weights/fit")
def preview_fitted_weights(database: TheDatabase, farm: TheFarm) -> Weighting:
    """What correspondence analysis of the last 90 days of data gives. Changes nothing."""
    with snapshot(database) as transaction:
        return _shown(transaction, farm, weighing.fitted(transaction, farm))


@router.post("/weights/fit")
def apply_fitted_weights(database: TheDatabase, farm: TheFarm) -> Weighting:
    """Fit the weights and put them in force. Thresholds, models and stored scores follow."""
    with database.begin() as transaction:
        weights = weighing.fitted(transaction, farm)
        weighing.apply(transaction, farm, weights)
        return _shown(transaction, farm, weights)


def _shown(transaction: Transaction, farm: Farm, weights: hours.Weights) -> Weighting:
    rules = farms.rules(transaction, farm)
    factor = distance_scale(weights) / distance_scale(rules.weights)
    return Weighting(
        weights=Weights.model_construct(**asdict(weights)),
        threshold=rules.threshold_for("") * factor,
        in_force=weights == rules.weights,
    )
