"""The sensitivity of a farm or a cow, as a request gives it."""

from typing import Annotated, Literal, TypeAlias

from pydantic import BeforeValidator, Field

from herdpulse.pipeline.dials import SENSITIVITY_WORDS, sensitivity_of
from herdpulse.pipeline.rules import MAX_SENSITIVITY, MIN_SENSITIVITY

_Number: TypeAlias = Annotated[float, Field(ge=MIN_SENSITIVITY, le=MAX_SENSITIVITY)]


def _as_number(value: object) -> float:
    """Of strings only the words will do, and `true` is no number."""
    is_word = isinstance(value, str) and value in SENSITIVITY_WORDS
    return sensitivity_of(str(value) if is_word else repr(value))


Sensitivity: TypeAlias = Annotated[
    float,
    BeforeValidator(_as_number, json_schema_input_type=_Number | Literal["low", "normal", "high"]),
    Field(description="More of it gives more alerts; 1 is `normal`.", examples=["high", 0.9]),
]
