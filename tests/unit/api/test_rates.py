import pytest
from fastapi import HTTPException

from herdpulse.api.rates import RateLimit


class Key:
    """A valid key that has made its first request, under a clock that the test sets."""

    def __init__(self, per_second):
        self.now_s = 0.0
        self.limit = RateLimit(per_second, lambda: self.now_s)
        self.limit.enrol("hp_key")

    def served(self, requests):
        for count in range(requests):
            try:
                self.limit.spend("hp_key")
            except HTTPException as refusal:
                self.retry_after_s = int(refusal.headers["Retry-After"])
                return count
        return requests


def test_a_key_gets_ten_seconds_worth_at_once_and_then_its_rate():
    key = Key(per_second=5)
    assert key.served(1000) == 49
    key.now_s += 2
    assert key.served(1000) == 10
    key.now_s += 86_400
    assert key.served(1000) == 50


@pytest.mark.parametrize("per_second", [0.01, 0.3, 200])
def test_a_retry_when_told_succeeds_however_often_it_was_refused_meanwhile(per_second):
    key = Key(per_second)
    key.served(10_000)
    assert [key.served(1) for _ in range(5)] == [0] * 5
    key.now_s += key.retry_after_s
    assert key.served(1) == 1


def test_proving_valid_again_refills_nothing():
    key = Key(per_second=1)
    key.served(100)
    key.limit.enrol("hp_key")
    assert key.served(1) == 0


def test_nothing_is_counted_at_a_rate_of_zero_or_for_a_revoked_key():
    assert Key(per_second=0).served(1000) == 1000
    revoked = Key(per_second=1)
    revoked.limit.forget("hp_key")
    assert revoked.served(1000) == 1000
