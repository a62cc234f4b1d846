"""Skips that CI must not get away with."""

import os

import pytest


def skip_or_fail(reason):
    """Skip for want of a tool, or fail if `HERDPULSE_TEST_STRICT=1`."""
    __tracebackhide__ = True
    if os.environ.get("HERDPULSE_TEST_STRICT") == "1":
        pytest.fail(f"{reason} (HERDPULSE_TEST_STRICT forbids skipping)", pytrace=False)
    pytest.skip(reason)
