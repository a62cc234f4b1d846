"""A farm's versions of its detectors' models."""

from dataclasses import asdict
from datetime import datetime

from pydantic import BaseModel, Field, TypeAdapter

from herdpulse.api.access import TheDatabase, TheFarm, guarded_router
from herdpulse.api.fields import Body, Id
from herdpulse.api.openapi import problem_response
from herdpulse.api.paging import Page, Paging
from herdpulse.clock import utc_now
from herdpulse.pipeline.defaults import default_model, default_threshold
from herdpulse.store import farms, models
from herdpulse.store.database import Transaction, snapshot
from herdpulse.store.farms import Farm
from herdpulse.workers import teacher

router = guarded_router("models")

_SORT_KEY = TypeAdapter[int](Id)


class FuzzyFbat(BaseModel):
    """How the distances of normal and of abnormal windows are spread."""

    abnormal_prior: float
    abnormal_mean: float
    abnormal_sd: float
    normal_mean: float
    normal_sd: float


class Training(BaseModel):
    """What a version rests on, and how its threshold does on those same windows."""

    trained_at: datetime
    parent: int = Field(description="The version then in force, to which a rollback returns.")
    events: int = Field(description="Recorded events and confirmed alerts.", examples=[26])
    dismissals: int = Field(description="Dismissed alerts.", examples=[12])
    abnormal_recall: float
    normal_recall: float
    objection: str | None = Field(description="Why it was held back; null if it was not.")


class Model(BaseModel):
    """One version of the FBAT threshold and the F-FBAT model, under the present weights."""

    version: int = Field(description="0 is the defaults.", examples=[2])
    in_force: bool
    threshold: float = Field(description="One set by hand, for the farm or a cow, goes first.")
    f_fbat: FuzzyFbat
    training: Training | None = Field(description="Null for the defaults.")


class Choice(Body):
    """The version to put in force."""

    version: int = Field(ge=0, le=models.MAX_VERSION, strict=True, examples=[1])


@router.get("/models")
def list_models(database: TheDatabase, farm: TheFarm, pager: Paging) -> Page[Model]:
    """Every version, newest first."""
    after = pager.resume(_SORT_KEY)
    with snapshot(database) as transaction:
        found = [m for m in _versions(transaction, farm) if after is None or m.version < after]
    return pager.page(found, lambda model: model, lambda model: model.version)


@router.post("/models", status_code=201, responses={409: problem_response("Too few events.")})
def train_model(database: TheDatabase, farm: TheFarm) -> Model:
    """Train a version now. It judges the hours to come, unless an `objection` holds it back."""
    trained = teacher.train(database, farm, utc_now())
    with snapshot(database) as transaction:
        return next(m for m in _versions(transaction, farm) if m.version == trained.number)


@router.get("/models/current")
def get_current_model(database: TheDatabase, farm: TheFarm) -> Model:
    """The version in force."""
    with snapshot(database) as transaction:
        return _current(transaction, farm)


@router.put("/models/current")
def use_model(database: TheDatabase, farm: TheFarm, choice: Choice) -> Model:
    """Put any version in force for the hours to come, even one that was held back."""
    with database.begin() as transaction:
        teacher.use(transaction, farm, choice.version, utc_now())
        return _current(transaction, farm)


@router.post("/models/rollback", responses={409: problem_response("The defaults are in force.")})
def roll_back_model(database: TheDatabase, farm: TheFarm) -> Model:
    """Go back to the version that the present one replaced."""
    with database.begin() as transaction:
        teacher.roll_back(transaction, farm, utc_now())
        return _current(transaction, farm)


def _current(transaction: Transaction, farm: Farm) -> Model:
    return next(model for model in _versions(transaction, farm) if model.in_force)


def _versions(transaction: Transaction, farm: Farm) -> list[Model]:
    settings = farms.get(transaction, farm.name).settings
    trained = [
        Model(
            version=version.number,
            in_force=version.number == settings.model_version,
            threshold=version.taught.threshold,
            f_fbat=FuzzyFbat(**asdict(version.taught.model)),
            training=Training(
                trained_at=version.trained_at, parent=version.parent, **asdict(version.taught)
            ),
        )
        for version in models.listed(transaction, farm.id)
    ]
    defaults = Model(
        version=models.DEFAULTS,
        in_force=settings.model_version == models.DEFAULTS,
        threshold=default_threshold(settings.weights),
        f_fbat=FuzzyFbat(**asdict(default_model(settings.weights))),
        training=None,
    )
    return [*trained, defaults]
