"""Follow a rate through a spectrogram: what the heart's and the breath's trackers share."""

from numbers import Real

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal.windows import tukey

from ppglab.recording import Floats, Signal

_LEAP = 1e-9  # the chance of a jump to any rate at all, so that a lost path can recover


def window_starts(signal: Signal, window: float, step: float, shortest: float) -> Floats:
    """Return the start in seconds of each whole window, or say why there is none."""
    if not (isinstance(window, Real) and shortest <= window < np.inf):
        raise ValueError(f"window must be at least {shortest:g} seconds, not {window!r}.")
    if not (isinstance(step, Real) and 0.1 <= step < np.inf):
        raise ValueError(f"step must be at least 0.1 seconds, not {step!r}.")
    spare = signal.duration + 0.5 / signal.fs - window
    if spare < 0:
        raise ValueError(
            f"The signal lasts {signal.duration:.3g} s, less than one window of {window:g} s. "
            "Check fs, or pass a longer stretch or a shorter window."
        )
    return step * np.arange(spare // step + 1, dtype=float)


def power(values: Floats, fs: float, starts: Floats, window: float, rates: Floats) -> Floats:
    """Return the spectrogram: a row for each window, and a column for each rate per minute."""
    length = min(round(window * fs), len(values))
    first = np.minimum(np.rint(starts * fs).astype(int), len(values) - length)
    frames = sliding_window_view(values, length)[first] * tukey(length, 0.5)
    angles = 2 * np.pi * np.outer(np.arange(length) / fs, rates / 60)
    return (frames @ np.cos(angles)) ** 2 + (frames @ np.sin(angles)) ** 2


def covered(begins: Floats, ends: Floats, starts: Floats, window: float) -> Floats:
    """Return the share of each window that lies in the given spans, which do not overlap."""
    if len(begins) == 0:
        return np.zeros(len(starts))
    totals = np.cumsum(ends - begins)
    edges, sums = np.c_[begins, ends].ravel(), np.c_[totals - (ends - begins), totals].ravel()
    return (np.interp(starts + window, edges, sums) - np.interp(starts, edges, sums)) / window


def chances(scores: Floats, rates: Floats, spread: float) -> Floats:
    """Return the chance of each rate in each window, given all the windows.

    A path takes one rate in each window. Its weight grows with the `scores` that it passes, as
    their exponential, and falls with each change of rate, as a bell curve `spread` wide. Dynamic
    programming adds up the weights of all paths through each cell, once from either end.
    """
    moves = np.exp(-0.5 * ((rates[:, None] - rates) / spread) ** 2)
    moves = moves / moves.sum(axis=1).max() + _LEAP
    weights = np.exp(scores - scores.max(axis=1, keepdims=True))
    through, before, after = np.empty_like(weights), np.ones(len(rates)), np.ones(len(rates))
    for row in range(len(weights)):
        through[row] = before * weights[row]
        before = moves @ (through[row] / through[row].sum())
    for row in reversed(range(len(weights))):
        through[row] *= after
        after = moves @ (after * weights[row])
        after /= after.sum()
    return through / through.sum(axis=1, keepdims=True)


def middle(chance: Floats, rates: Floats) -> Floats:
    """Return each window's median rate, which on average errs least."""
    return rates[(chance.cumsum(axis=1) < 0.5).sum(axis=1)]
