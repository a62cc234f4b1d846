"""The barn's layout."""

from typing import Any, Literal

import shapely
from fastapi import HTTPException
from pydantic import BaseModel, ConfigDict, Field

from herdpulse.api.access import TheDatabase, TheFarm, guarded_router, terms
from herdpulse.api.bodies import RawBody
from herdpulse.errors import NotFoundError
from herdpulse.feeds.barn_file import NoLayoutError, parse_barn
from herdpulse.feeds.geojson import barn_to_geojson
from herdpulse.pipeline.barn import Area, AreaKind, Barn
from herdpulse.store import barns
from herdpulse.store.database import snapshot
from herdpulse.store.keys import Scope

router = guarded_router("barn")

_EXAMPLE: Any = barn_to_geojson(
    Barn(
        [
            Area(AreaKind.REST, shapely.box(0, 0, 40, 5), "cubicles"),
            Area(AreaKind.EAT, shapely.box(0, 9, 40, 11), "feed table"),
        ]
    )
)


class AreaProperties(BaseModel):
    """What a polygon marks. `barn` is the outline."""

    zone: AreaKind
    name: str | None = None


class AreaGeometry(BaseModel):
    """A shape, in metres."""

    type: Literal["Polygon", "MultiPolygon"]
    coordinates: list[list[list[float]]] | list[list[list[list[float]]]]


class AreaFeature(BaseModel):
    """One area of the barn."""

    type: Literal["Feature"]
    properties: AreaProperties
    geometry: AreaGeometry


class Layout(BaseModel):
    """The barn as GeoJSON, in metres. What lies in no area is alley."""

    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})

    type: Literal["FeatureCollection"]
    features: list[AreaFeature] = Field(min_length=2)


_BODY = {
    "application/json": {"schema": {"$ref": f"#/components/schemas/{Layout.__name__}"}},
    "text/csv": {"schema": {"type": "string", "description": "A GEA CowView barn file."}},
}


@router.get("/barn", response_model_exclude_unset=True)
def get_barn(database: TheDatabase, farm: TheFarm) -> Layout:
    """The layout; 404 if the farm has none yet."""
    with snapshot(database) as transaction:
        barn = barns.find(transaction, farm)
    if barn is None:
        raise NotFoundError(f"farm {farm.name!r} has no barn yet: PUT one here")
    return Layout.model_validate(barn_to_geojson(barn))


@router.put(
    "/barn",
    response_model_exclude_unset=True,
    openapi_extra=terms(Scope.WRITE, max_body_mb=8, raw_body=_BODY),
)
def put_barn(database: TheDatabase, farm: TheFarm, body: RawBody) -> Layout:
    """Replace the layout. It applies to the fixes that arrive from now on.

    The body is GeoJSON or a CowView barn file. The answer shows the zone that each area was given.
    """
    try:
        barn = parse_barn(body)
    except NoLayoutError as error:
        raise HTTPException(400, f"the body is no layout: {error}") from None
    with database.begin() as transaction:
        barns.put(transaction, farm, barn)
    return Layout.model_validate(barn_to_geojson(barn))
