"""FBAT, the Fourier-based approximation with thresholding (Wagner 2020, chapter 3).

A window of `p + q` samples gives two stretches, `a` and `b`, of `p` samples and `q` apart. Each is
modelled by its mean and first `z` harmonics, `b`'s model is moved back by `q`, and the distance
between the models measures how far the rhythm has changed.

As *published* (equation 3.3), every harmonic is turned by the same angle, the mean included, so
even a perfectly periodic series has a distance. *Aligned* is a true time shift, and scores it 0.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from herdpulse.arrays import Floats
from herdpulse.errors import InputError
from herdpulse.methods._arguments import as_series, require_whole
from herdpulse.methods.sliding import sliding_sum


class FbatDistances(NamedTuple):
    """Both forms of the distance. Element `i` is of the window that starts at sample `i`."""

    published: Floats
    aligned: Floats


class FbatCurves(NamedTuple):
    """The two models of a window at `t = 0 .. p - 1`; FBAT is their Euclidean distance."""

    earlier: Floats
    later: Floats


def fbat_distances(series: ArrayLike, *, p: int = 24, q: int = 12, z: int = 1) -> FbatDistances:
    """The distances of every window of `p + q` samples along the last axis of `series`.

    A series of `n` samples has `n - p - q + 1` windows, or none. One that holds a NaN gives NaN.

    Args:
        series: One series, or many, such as cows × hours.
        p: The period, in samples.
        q: How many samples later the second stretch begins.
        z: How many harmonics the models keep besides the mean, up to `p // 2`.
    """
    _check_shape(p, q, z)
    values = as_series("series", series)
    shape = (*values.shape[:-1], max(values.shape[-1] - p - q + 1, 0))
    published, aligned = np.zeros(shape), np.zeros(shape)
    # By Parseval's theorem, equation 3.5 is a sum over harmonics: no curve need be drawn.
    for k in range(z + 1):
        angle = 2 * np.pi * k * np.arange(p) / p
        is_real = _is_real(k, p)
        real = sliding_sum(values, np.cos(angle) / p)
        imag = None if is_real else sliding_sum(values, -np.sin(angle) / p)
        published += _squared_gap(real, imag, q, _turn(k, p, q, aligned=False))
        aligned += _squared_gap(real, imag, q, _turn(k, p, q, aligned=True))
    return FbatDistances(np.sqrt(p * published), np.sqrt(p * aligned))


def fbat_curves(
    window: ArrayLike, *, p: int = 24, q: int = 12, z: int = 1, aligned: bool = False
) -> FbatCurves:
    """The models that FBAT compares (equations 3.2 to 3.4), for a window of `p + q` samples."""
    _check_shape(p, q, z)
    values = as_series("window", window)
    if values.shape[-1] != p + q:
        raise InputError(f"window must hold p + q = {p + q} samples, not {values.shape[-1]}")
    turns = np.array([_turn(k, p, q, aligned=aligned) for k in range(z + 1)])
    earlier = np.fft.rfft(values[..., :p])[..., : z + 1]
    later = np.fft.rfft(values[..., q:])[..., : z + 1] * np.exp(-1j * turns)
    return FbatCurves(np.fft.irfft(earlier, p), np.fft.irfft(later, p))


def _check_shape(p: int, q: int, z: int) -> None:
    require_whole("p", p, least=2)
    require_whole("q", q, least=1)
    require_whole("z", z, least=0, most=p // 2)


def _is_real(k: int, p: int) -> bool:
    """The mean and the Nyquist harmonic have no imaginary part, and no mirror image."""
    return 2 * k % p == 0


def _turn(k: int, p: int, q: int, *, aligned: bool) -> float:
    """The angle by which harmonic `k` of the later stretch is turned back."""
    return 2 * np.pi * q / p * (k if aligned else 1)


def _squared_gap(real: Floats, imag: Floats | None, q: int, turn: float) -> Floats:
    """One harmonic's share of the mean squared gap between the two models."""
    cos, sin = float(np.cos(turn)), float(np.sin(turn))
    if imag is None:
        return np.square(real[..., q:] * cos - real[..., :-q])
    real_gap: Floats = real[..., q:] * cos + imag[..., q:] * sin - real[..., :-q]
    imag_gap: Floats = imag[..., q:] * cos - real[..., q:] * sin - imag[..., :-q]
    return 2 * (real_gap**2 + imag_gap**2)
