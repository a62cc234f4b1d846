"""How often a key may call."""

import hashlib
import math
import time
from collections.abc import Callable

from fastapi import HTTPException

BURST_S = 10
"""A key that has been idle may spend this many seconds' worth of requests at once."""


class RateLimit:
    """A token bucket for each key, in this process. A rate of 0 limits nothing.

    Only a key that has proved valid has a bucket. So wrong keys take no memory and use up nobody's
    allowance, and a refusal needs no word from the database.
    """

    def __init__(self, per_second: float, clock_s: Callable[[], float] = time.monotonic) -> None:
        self._per_second = per_second
        self._burst = max(1.0, per_second * BURST_S)
        self._clock_s = clock_s
        self._buckets: dict[bytes, tuple[float, float]] = {}

    def enrol(self, secret: str) -> None:
        """Start counting for a key that has proved valid, with the request that proved it."""
        if self._per_second:
            self._buckets.setdefault(_digest(secret), (self._burst - 1, self._clock_s()))

    def forget(self, secret: str) -> None:
        """Stop counting for a key that has proved invalid."""
        self._buckets.pop(_digest(secret), None)

    def spend(self, secret: str) -> None:
        """Count a request, or raise a 429, which costs the key nothing."""
        digest = _digest(secret)
        if (bucket := self._buckets.get(digest)) is None:
            return
        tokens, counted_at_s = bucket
        now_s = self._clock_s()
        tokens = min(self._burst, tokens + (now_s - counted_at_s) * self._per_second)
        if tokens < 1:
            wait_s = math.ceil((1 - tokens) / self._per_second)
            detail = f"this key is over its limit of {self._per_second:g} requests a second"
            raise HTTPException(429, detail, {"Retry-After": str(wait_s)})
        self._buckets[digest] = (tokens - 1, now_s)


def _digest(secret: str) -> bytes:
    return hashlib.sha256(secret.encode()).digest()
