"""What a farm, a cow or a tag may be called."""

import re

from herdpulse.errors import InputError

FARM_ID_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$"
MAX_NAME_CHARS = 100

_CONTROL_OR_SURROGATE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def is_name(text: str) -> bool:
    """Whether `text` can name a cow or a tag."""
    return (
        len(text) <= MAX_NAME_CHARS
        and bool(text.strip())
        and not _CONTROL_OR_SURROGATE.search(text)
    )


def check_name(text: str) -> str:
    """Return `text` if it can name a cow or a tag; else raise `InputError`."""
    if not is_name(text):
        raise InputError(
            f"{text[:MAX_NAME_CHARS]!r} is no name: "
            f"use 1 to {MAX_NAME_CHARS} characters and no control character"
        )
    return text


def is_farm_id(text: str) -> bool:
    """Whether `text` can identify a farm."""
    return re.fullmatch(FARM_ID_PATTERN, text) is not None


def check_farm_id(name: str) -> str:
    """Return `name` if it can identify a farm; else raise `InputError`."""
    if not is_farm_id(name):
        raise InputError(
            f"{name!r} cannot identify a farm: use up to 64 letters, digits, '.', '_' and '-', "
            "beginning with a letter or digit"
        )
    return name
