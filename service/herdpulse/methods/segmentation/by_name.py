"""The segmentation methods under the names that the command line and the API give them."""

from collections.abc import Callable
from enum import StrEnum
from inspect import signature

from numpy.typing import ArrayLike

from herdpulse.errors import InputError
from herdpulse.methods._arguments import as_choice
from herdpulse.methods.segmentation.extrema import extrema_segments
from herdpulse.methods.segmentation.heteroskedastic import heteroskedastic_segments
from herdpulse.methods.segmentation.hough import hough_segments
from herdpulse.methods.segmentation.local_trends import (
    bottom_up_segments,
    sliding_window_segments,
    top_down_segments,
)
from herdpulse.methods.segmentation.segments import Segment


class Method(StrEnum):
    """A way to cut a series."""

    EXTREMA = "extrema"
    HETEROSKEDASTIC = "heteroskedastic"
    HOUGH = "hough"
    SLIDING_WINDOW = "sliding-window"
    TOP_DOWN = "top-down"
    BOTTOM_UP = "bottom-up"


_FUNCTIONS: dict[Method, Callable[..., list[Segment]]] = {
    Method.EXTREMA: extrema_segments,
    Method.HETEROSKEDASTIC: heteroskedastic_segments,
    Method.HOUGH: hough_segments,
    Method.SLIDING_WINDOW: sliding_window_segments,
    Method.TOP_DOWN: top_down_segments,
    Method.BOTTOM_UP: bottom_up_segments,
}


def segment(series: ArrayLike, method: Method | str, **settings: object) -> list[Segment]:
    """Cut `series` by `method`, whose function takes those of the `settings` that are not None."""
    function = _FUNCTIONS[as_choice("method", method, Method)]
    given = {name: value for name, value in settings.items() if value is not None}
    _, *known = signature(function).parameters
    if unknown := sorted(given.keys() - known):
        raise InputError(f"the method {method} takes no {unknown[0]}")
    return function(series, **given)
