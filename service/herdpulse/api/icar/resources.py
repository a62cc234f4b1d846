"""The part of ADE's resources that herdpulse fills, under ADE's own names."""

from datetime import datetime
from typing import Literal, TypeAlias

from pydantic import BaseModel, ConfigDict, Field
from pydantic.alias_generators import to_camel

Category: TypeAlias = Literal["Behaviour", "Health", "Other"]
Cause: TypeAlias = Literal["Activity", "Health", "Other"]
Urgency: TypeAlias = Literal["Informational", "Normal", "Urgent"]


class IcarModel(BaseModel):
    """ADE writes camel case, and leaves out a field that has no value."""

    model_config = ConfigDict(alias_generator=to_camel, validate_by_name=True)


class IcarIdentifier(IcarModel):
    """An id, and the scheme under which it was issued."""

    scheme: str
    id: str


class IcarMeta(IcarModel):
    """What a client needs in order to keep a copy in step."""

    source: str = Field(examples=["herdpulse"])
    source_id: str = Field(examples=["north/heats/42"])
    modified: datetime
    is_deleted: bool = Field(description="The alert was dismissed or withdrawn.")


class IcarLocation(IcarModel):
    """A farm."""

    resource_type: Literal["icarLocationResource"] = "icarLocationResource"
    identifier: IcarIdentifier
    name: str = Field(examples=["north"])
    time_zone_id: str = Field(examples=["Europe/Paris"])


class IcarAnimalEvent(IcarModel):
    """What every event about one animal has."""

    id: str = Field(description="The alert's id.", examples=["42"])
    meta: IcarMeta
    location: IcarIdentifier
    animal: IcarIdentifier
    event_date_time: datetime = Field(description="When the alert was raised.")
    remark: str


class IcarAttentionEvent(IcarAnimalEvent):
    """An alert about a cow or her tag."""

    resource_type: Literal["icarAttentionEventResource"] = "icarAttentionEventResource"
    alert_end_date_time: datetime | None = None
    category: Category
    causes: list[Cause]
    priority: Urgency


class IcarHeatWindow(IcarModel):
    """When to inseminate."""

    start_date_time: datetime
    end_date_time: datetime


class IcarHeat(IcarAnimalEvent):
    """A heat alert."""

    resource_type: Literal["icarReproHeatEventResource"] = "icarReproHeatEventResource"
    heat_detection_method: Literal["Other"] = "Other"
    certainty: Literal["InHeat", "Suspect"] = Field(description="`InHeat` once it is confirmed.")
    commencement_date_time: datetime
    expiration_date_time: datetime | None = None
    optimum_insemination_window: list[IcarHeatWindow]
