"""FBAT over two million windows, beside a loop that takes numpy's FFT of each."""

import time

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from benchmarks.speed.results import Check, Results, Run
from herdpulse.methods import fbat_distances

P, Q = 24, 12
COWS, WINDOWS_A_COW = 250, 8000


def measure(run: Run) -> Results:
    activity = np.random.default_rng(0).normal(0, 400, (COWS, WINDOWS_A_COW + P + Q - 1))
    began_s = time.perf_counter()
    distances = fbat_distances(activity).published
    own_s = time.perf_counter() - began_s

    # The loop costs the same for every window, so a sample of the cows will do.
    cows = 2 if run.quick else 25
    began_s = time.perf_counter()
    looped = [list(map(_distance, sliding_window_view(cow, P + Q))) for cow in activity[:cows]]
    loop_s = (time.perf_counter() - began_s) * COWS / cows
    np.testing.assert_allclose(distances[:cows], looped, rtol=1e-9)

    yield f"herdpulse: {own_s:.2f} s for {distances.size:,} windows"
    yield f"a loop of FFTs: {loop_s:.0f} s, from {cows * WINDOWS_A_COW:,} of them"
    yield Check("FBAT, against the loop", loop_s / own_s, "×", at_least=50)


def _distance(window: np.ndarray) -> float:
    earlier = np.fft.rfft(window[:P])[:2]
    later = np.fft.rfft(window[Q:])[:2] * np.exp(-2j * np.pi * Q / P)
    return np.linalg.norm(np.fft.irfft(earlier - later, P))
