"""The base of request bodies, and the field types that several resources share."""

from typing import Annotated, TypeAlias

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from herdpulse.pipeline.names import MAX_NAME_CHARS, check_name

MAX_ID = 2**53 - 1
"""The largest integer that every JSON parser keeps exact."""


class Body(BaseModel):
    """A request's body. An unknown field is refused, as it is most likely a misspelt one."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


def _integer_as_text(value: object) -> object:
    return str(value) if type(value) is int else value


Name: TypeAlias = Annotated[
    str,
    Field(min_length=1, max_length=MAX_NAME_CHARS, examples=["7163"]),
    AfterValidator(check_name),
    BeforeValidator(_integer_as_text, json_schema_input_type=str | int),
]
"""Of a cow or a tag. As in position messages, `7` and `"7"` are the same."""

Id: TypeAlias = Annotated[int, Field(ge=0, le=MAX_ID)]
Threshold: TypeAlias = Annotated[float, Field(gt=0, le=1e12, strict=True, examples=[2500])]
