"""What a file cannot say for itself."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from zoneinfo import ZoneInfo

UTC = ZoneInfo("UTC")


class Unit(StrEnum):
    """A unit of length."""

    M = "m"
    CM = "cm"
    MM = "mm"

    @property
    def per_metre(self) -> int:
        """How many make a metre."""
        return {Unit.M: 1, Unit.CM: 100, Unit.MM: 1000}[self]


class DateOrder(StrEnum):
    """How to read 03/04/2024."""

    DAY_FIRST = "day-first"
    MONTH_FIRST = "month-first"


class DecimalMark(StrEnum):
    """How to read 1,234."""

    POINT = "point"
    COMMA = "comma"


class HourNumbers(StrEnum):
    """How the hours of a day are numbered."""

    FROM_0 = "0-23"
    FROM_1 = "1-24"


class RepeatedHour(StrEnum):
    """Which pass is meant by a local time that occurs twice when the clocks go back."""

    FIRST = "first"
    SECOND = "second"
    IN_ORDER = "in-order"


@dataclass(frozen=True, slots=True, kw_only=True)
class ReadOptions:
    """How to read a file. None leaves a matter to the file, which is refused if it is ambiguous.

    Attributes:
        timezone: The farm's.
        file_timezone: That of times written without a zone, where it is not the farm's.
        unit: Of coordinates whose header names none; metres if None.
        columns: The header of each column that goes by no usual name, by its role.
        part: The sheet of a workbook, or the member of a zip archive.
        timezone_known: If not, a time that has no zone needs `file_timezone`.
        note: Is told, in a sentence, of each assumption made while reading.
    """

    timezone: ZoneInfo = UTC
    file_timezone: ZoneInfo | None = None
    unit: Unit | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    date_order: DateOrder | None = None
    decimal_mark: DecimalMark | None = None
    hour_numbers: HourNumbers | None = None
    repeated_hour: RepeatedHour | None = None
    part: str | None = None
    timezone_known: bool = True
    note: Callable[[str], None] = lambda _: None
