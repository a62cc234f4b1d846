"""Every vendor's format, and how one is told from the content."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import polars as pl

from herdpulse.errors import InputError
from herdpulse.feeds.delimited import Layout
from herdpulse.feeds.json_records import RefusedError, parse_object, split_body
from herdpulse.feeds.vendors import cowview, omlox, pozyx
from herdpulse.feeds.vendors.kinds import MessageFormat

OWN = "herdpulse"
"""The name of our own format of message."""

FILES = {each.name: each for each in (cowview.FA, cowview.PAA, cowview.PA, cowview.PC)}
MESSAGES: dict[str, MessageFormat[Any]] = {"pozyx": pozyx.POZYX, "omlox": omlox.OMLOX}
MESSAGE_FORMATS = (OWN, *MESSAGES)

_RECORDS_TRIED = 20


def vendor_layout(lines: pl.DataFrame, wanted: str, chosen: Mapping[str, str]) -> Layout | None:
    """The layout of a vendor's file of `wanted` ("positions"); None if it is no vendor's.

    `chosen` gives roles other columns, by the vendor's names for them.

    Raises:
        InputError: It is a vendor's file of something else.
    """
    found = [(each, layout) for each in FILES.values() if (layout := each.layout(lines))]
    for each, layout in found:
        if each.holds == wanted:
            return _with_chosen(layout, chosen)
    for each, _ in found:
        others = " or ".join(other.name for other in FILES.values() if other.holds)
        advice = f"use `import {each.holds}`" if each.holds else f"use the {others} file"
        raise InputError(f"this is a {each.name} file, which holds no {wanted} to read: {advice}")
    return None


def _with_chosen(layout: Layout, chosen: Mapping[str, str]) -> Layout | None:
    """None where a header is chosen that the vendor does not use, and so the file has its own."""
    by_header = {column.header: column for column in layout.columns.values()}
    if not by_header.keys() >= set(chosen.values()):
        return None
    moved = {role: by_header[header] for role, header in chosen.items() if role in layout.columns}
    return replace(layout, columns={**layout.columns, **moved})


def format_of(body: bytes) -> str:
    """The format of a body's messages. Raises `InputError` if nothing in it is JSON."""
    for name, each in MESSAGES.items():
        # The search is far quicker than parsing, which spares bodies in our own format.
        if f'"{each.key}"'.encode() in body:
            for record in split_body(body, each.wrapper).records[:_RECORDS_TRIED]:
                with suppress(RefusedError):
                    fields = parse_object(record)
                    if each.key in fields and "x" not in fields:
                        return name
    return OWN
