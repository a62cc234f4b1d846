"""The values that a farm may give its sensitivity, thresholds and insemination window."""

from herdpulse.errors import InputError
from herdpulse.pipeline.rules import DEFAULT_SENSITIVITY, MAX_SENSITIVITY, MIN_SENSITIVITY

SENSITIVITY_WORDS = {"low": 0.8, "normal": DEFAULT_SENSITIVITY, "high": 1.25}

MAX_INSEMINATION_H = 48
MAX_THRESHOLD = 1e12


def sensitivity_of(text: str) -> float:
    """The sensitivity that a word or a number stands for. Raises `InputError`."""
    try:
        number = float(SENSITIVITY_WORDS.get(text.strip().lower(), text))
    except ValueError:
        number = 0
    if not MIN_SENSITIVITY <= number <= MAX_SENSITIVITY:
        raise InputError(
            f"sensitivity must be {', '.join(SENSITIVITY_WORDS)}, "
            f"or a number from {MIN_SENSITIVITY:g} to {MAX_SENSITIVITY:g}"
        )
    return number


def insemination_window(from_h: int, until_h: int) -> tuple[int, int]:
    """The two as a window of hours after a heat's onset. Raises `InputError`."""
    if not 0 <= from_h < until_h <= MAX_INSEMINATION_H:
        raise InputError(
            "the insemination window must end after it begins, "
            f"within 0 to {MAX_INSEMINATION_H} hours of a heat's onset"
        )
    return from_h, until_h
