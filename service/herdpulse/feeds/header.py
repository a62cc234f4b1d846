"""Finds which column plays which role."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from herdpulse.errors import InputError


@dataclass(frozen=True, slots=True)
class Role:
    """A column that a reader wants.

    Attributes:
        name: What `--column` and the reader call it.
        headers: Its usual headers, the best first. Case, spaces and punctuation do not count.
        units: Units that may end its header, as in `x_cm` or `X (cm)`.
    """

    name: str
    headers: str
    units: str = ""
    required: bool = True


COW = Role("cow", "cow cow_id cow_number cow_no cow_name animal animal_id animal_number tag tag_id")


@dataclass(frozen=True, slots=True)
class Column:
    """Where a role was found, and the unit that its header names."""

    index: int
    header: str
    unit: str | None


class NoHeaderError(InputError):
    """No line of a table names the columns that its reader needs."""


def plain(header: str) -> str:
    """A header or keyword with only its letters and digits, in lower case."""
    return "".join(filter(str.isalnum, header.casefold()))


def find_columns(
    headers: Sequence[str], roles: Sequence[Role], chosen: Mapping[str, str]
) -> dict[str, Column]:
    """The column of each role that has one. `chosen` gives headers that override the usual ones.

    Raises:
        InputError: Two columns are equally good for a role.
    """
    places: dict[str, list[int]] = {}
    for index, header in enumerate(headers):
        places.setdefault(plain(header), []).append(index)
    taken = {plain(header) for header in chosen.values()}
    columns = {}
    for role in roles:
        if role.name in chosen:
            exact = [i for i, header in enumerate(headers) if header.strip() == chosen[role.name]]
            candidates = [exact, places.get(plain(chosen[role.name]), [])]
        else:
            candidates = [
                [
                    i
                    for key in _spellings(usual, role)
                    if key not in taken
                    for i in places.get(key, ())
                ]
                for usual in role.headers.split()
            ]
        found = [Column(i, headers[i].strip(), None) for i in next(filter(None, candidates), ())]
        if len(found) > 1:
            raise InputError(
                f"both {found[0].header!r} and {found[1].header!r} could be {role.name}: "
                f"rename one, or choose with --column {role.name}=HEADER"
            )
        for column in found:
            columns[role.name] = Column(column.index, column.header, _unit(column.header, role))
    return columns


def missing_roles(
    columns: Mapping[str, Column], roles: Sequence[Role], chosen: Mapping[str, str]
) -> list[str]:
    """The roles that are required, or were asked for, and have no column."""
    wanted = (role.name for role in roles if role.required or role.name in chosen)
    return [name for name in wanted if name not in columns]


def explain_missing(headers: Sequence[str], missing: Sequence[str]) -> str:
    """Say which columns are lacking, and how to name them."""
    seen = ", ".join(repr(header.strip()[:30]) for header in headers[:20])
    return (
        f"no column for {', '.join(missing)} among {seen}; "
        f"name it with --column {missing[0]}=HEADER"
    )


def _spellings(usual: str, role: Role) -> list[str]:
    return [plain(usual) + unit for unit in ("", *role.units.split())]


def _unit(header: str, role: Role) -> str | None:
    """The unit set apart at the end of a header, or joined to one of the usual headers."""
    words = "".join(c if c.isalnum() else " " for c in header.casefold()).split()
    for unit in role.units.split():
        joined = {plain(usual) + unit for usual in role.headers.split()}
        if words[-1:] == [unit] or plain(header) in joined:
            return unit
    return None
