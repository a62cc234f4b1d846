"""BOSS, the bag of SFA symbols (Wagner 2020, chapter 2, section 4.3).

Each sliding window is spelt as a word, with a letter for each of its first Fourier coefficients.
A series becomes the count of its words, so where a pattern lies in it does not matter.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from herdpulse.arrays import Floats, Ints
from herdpulse.errors import InputError
from herdpulse.methods._arguments import require_whole
from herdpulse.methods.classification._tables import as_rows

_MIN_WINDOW = 3
_TUNED_WINDOWS = 15
_TUNED_WORD_LENGTHS = (4, 6, 8, 10, 12, 14, 16)

_BATCH_SAMPLES = 2**20
"""The windows of a long table are transformed in batches, as they would not all fit in memory."""

_DECIMALS = 9
"""Coefficients are rounded, so that the transform's rounding errors cannot change a letter."""


@dataclass(frozen=True, slots=True, kw_only=True)
class BossSettings:
    """How series are spelt.

    Attributes:
        window: The samples in a sliding window.
        word_length: The most letters in a word. Each harmonic gives two.
        alphabet: How many letters there are.
        keep_mean: Whether a word's first letter tells the window's level.
    """

    window: int
    word_length: int = 4
    alphabet: int = 4
    keep_mean: bool = True

    def __post_init__(self) -> None:
        require_whole("window", self.window, least=_MIN_WINDOW)
        # The largest word, of 20 letters out of 8, still fits a 64-bit integer.
        require_whole("word_length", self.word_length, least=1, most=20)
        require_whole("alphabet", self.alphabet, least=2, most=8)


def boss_distances(series: ArrayLike, examples: ArrayLike, settings: BossSettings) -> Floats:
    """Series × examples: the squared gaps in the counts of the series' words (equation 2.12).

    Words that only the example has are ignored, so the distance is not symmetric. The letters are
    learnt from the examples, among which each is equally frequent.
    """
    asked = _coefficients("series", as_rows("series", series), settings)
    known = _coefficients("examples", as_rows("examples", examples), settings)
    return _distances(asked, known, settings.alphabet)


def tune_boss(examples: ArrayLike, labels: ArrayLike) -> BossSettings:
    """The settings under which most examples have the label of their nearest other example.

    Up to 15 windows are tried, with words of 4 to 16 letters, with and without the mean. Of equally
    good settings the shortest window wins, as it gives a series the most words.
    """
    rows, label = as_rows("examples", examples), np.asarray(labels)
    if label.shape != (len(rows),):
        raise InputError(f"labels must hold one label for each of the {len(rows)} examples")
    longest = max(rows.shape[1], _MIN_WINDOW)
    windows = np.linspace(max(min(10, longest // 2), _MIN_WINDOW), longest, _TUNED_WINDOWS)

    hits = {}
    for window, keep_mean in product(np.unique(windows.astype(int)).tolist(), (True, False)):
        fullest = BossSettings(
            window=window, word_length=_TUNED_WORD_LENGTHS[-1], keep_mean=keep_mean
        )
        coefficients = _coefficients("examples", rows, fullest)
        for length in _TUNED_WORD_LENGTHS:
            kept = coefficients[..., :length]
            distances = _distances(kept, kept, fullest.alphabet)
            np.fill_diagonal(distances, np.inf)
            settings = BossSettings(window=window, word_length=length, keep_mean=keep_mean)
            hits[settings] = np.sum(label[distances.argmin(axis=1)] == label)
    return max(hits, key=hits.__getitem__)


def _coefficients(name: str, rows: Floats, settings: BossSettings) -> Floats:
    """Rows × windows × letters: the low Fourier coefficients of each window, at unit spread."""
    if rows.shape[1] < settings.window:
        raise InputError(
            f"{name} must hold a window of {settings.window} samples, but has {rows.shape[1]}"
        )
    windows = sliding_window_view(rows, settings.window, axis=1)
    batches = np.array_split(windows, min(windows.size // _BATCH_SAMPLES + 1, len(rows)))
    return np.concatenate([_transformed(batch, settings) for batch in batches])


def _transformed(windows: Floats, settings: BossSettings) -> Floats:
    spread = windows.std(axis=-1, keepdims=True)
    is_flat = spread <= np.abs(windows[..., :1]) * 10.0**-_DECIMALS
    harmonics = np.fft.rfft(windows / np.where(is_flat, 1, spread), norm="forward")
    # Real and imaginary parts in turn, without the mean's imaginary part, which is always 0.
    parts = np.ascontiguousarray(harmonics).view(np.float64)
    wanted = np.delete(parts, 1 if settings.keep_mean else (0, 1), axis=-1)
    return wanted[..., : settings.word_length].round(_DECIMALS)


def _distances(asked: Floats, known: Floats, alphabet: int) -> Floats:
    breaks = np.quantile(known, np.arange(1, alphabet) / alphabet, axis=(0, 1))
    ours, theirs = _words(asked, breaks), _words(known, breaks)
    vocabulary = np.union1d(ours, theirs)
    a, b = _counts(ours, vocabulary), _counts(theirs, vocabulary)
    # The sum of (a − b)² over the words of a, multiplied out so that it stays sparse.
    crossed = a.sign() @ b.power(2).T - 2 * (a @ b.T)
    distances: Floats = a.power(2).sum(axis=1)[:, None] + crossed.toarray()
    return distances


def _words(coefficients: Floats, breaks: Floats) -> Ints:
    """Rows × windows: each word as a number, whose digits are its letters."""
    letters = (coefficients[..., None, :] > breaks).sum(axis=-2)
    words: Ints = letters @ (len(breaks) + 1) ** np.arange(letters.shape[-1])
    return words


def _counts(words: Ints, vocabulary: Ints) -> "csr_array[np.float64, tuple[int, int]]":
    """Rows × vocabulary. A run of one word counts once."""
    row, window = np.nonzero(np.diff(words, prepend=-1))
    column = np.searchsorted(vocabulary, words[row, window])
    return csr_array((np.ones(len(row)), (row, column)), shape=(len(words), len(vocabulary)))
