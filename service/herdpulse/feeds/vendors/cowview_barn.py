"""GEA CowView's barn file: a row for each unit, with its four corners in centimetres."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import shapely

from herdpulse.errors import InputError, TooLargeError
from herdpulse.feeds.barn_shapes import MAX_AREAS, check_shape, checked_barn, ring
from herdpulse.feeds.header import Role, plain
from herdpulse.feeds.numbers import NumberReader
from herdpulse.feeds.options import ReadOptions, Unit
from herdpulse.feeds.table import Table
from herdpulse.pipeline.barn import Area, AreaKind, Barn

_CORNERS = [f"{axis}{number}" for axis in "xy" for number in range(1, 5)]
_ROLES = (Role("unit", "unit"), *(Role(name, name, units="cm") for name in _CORNERS))
_RESTING = ("bed", "cubicle", "straw")
_MIN_EXTENT_M = 3


def read_cowview_barn(content: bytes, options: ReadOptions) -> Barn:
    """Read the layout, and tell `options.note` which zone each unit was given.

    Raises:
        InputError: Any row is at fault, since a barn with a unit missing would mislead.
    """
    areas: list[Area] = []
    mapping: defaultdict[str, list[str]] = defaultdict(list)
    for place, name, corners in _units(content, options):
        kind = _kind(name)
        mapping["outline" if kind is AreaKind.BARN else kind or "alley"].append(name)
        try:
            if kind:
                areas.append(Area(kind, check_shape(shapely.Polygon(ring(corners))), name))
        except InputError as error:
            raise type(error)(f"{place} ({name!r}): {error}") from None
    for kind, names in ((AreaKind.EAT, "feed..."), (AreaKind.REST, "bed, cubicle or straw")):
        if kind not in mapping:
            raise InputError(f"the barn has no {kind} area: no unit is called {names}")
    if (extent_m := Barn(areas).extent_m) < _MIN_EXTENT_M:
        raise InputError(f"the barn is only {extent_m:.2g} m across: is it really in centimetres?")
    barn = checked_barn(areas)
    for zone, units in mapping.items():
        options.note(f"CowView units taken as {zone}: {', '.join(dict.fromkeys(units))}")
    return barn


def _units(content: bytes, options: ReadOptions) -> Iterator[tuple[str, str, list[list[float]]]]:
    """Each unit's place in the file, its name, and its corners in metres."""
    table, numbers = (
        Table(content, _ROLES, options),
        NumberReader(options.decimal_mark, options.note),
    )
    count = 0
    for rows in table:
        if (count := count + len(rows.cells)) > MAX_AREAS:
            raise TooLargeError(f"the barn has over the limit of {MAX_AREAS:,} units")
        names, name = rows.names("unit")
        metres = np.array(numbers.read(rows, _CORNERS)).reshape(2, 4, -1) / Unit.CM.per_metre
        for samples in table.rejects.samples.values():
            raise InputError(samples[0].detail)
        for row, corners in enumerate(metres.T.tolist()):
            yield rows.place(row), names[name[row]], corners


def _kind(name: str) -> AreaKind | None:
    word = plain(name)
    if word == "base":
        return AreaKind.BARN
    if word.startswith("feed"):
        return AreaKind.EAT
    return AreaKind.REST if any(part in word for part in _RESTING) else None
