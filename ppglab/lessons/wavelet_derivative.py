"""Lesson 09: the contest of derivatives."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ppglab._checks import check_signal
from ppglab.pulse.slope import METHODS, derivative
from ppglab.recording import Signal


def derivative_errors(
    signals: Sequence[Signal],
    truth: ArrayLike,
    scales: ArrayLike,
    *,
    methods: Sequence[str] | None = None,
    fitted: bool = False,
) -> pd.DataFrame:
    """Return paper C's error σ, the RMS error over the RMS of the true slope, at each scale.

    Parameters
    ----------
    signals : sequence of Signal
        Noisy copies of one signal. Their errors are pooled.
    truth : array_like
        The true slope, per second. Samples where it is NaN are not scored.
    scales : array_like
        In seconds.
    methods : sequence of str, optional
        By default all of `METHODS`.
    fitted : bool
        Multiply each estimate by the factor that fits `truth` best, as the paper does for Haar.

    Returns
    -------
    DataFrame
        A row a scale and a column a method.
    """
    true = np.asarray(truth, dtype=float)
    if not len(signals) or any(true.shape != (len(signal),) for signal in signals):
        raise ValueError("Give one or more signals, and one true slope for each of their samples.")
    true = np.tile(true, len(signals))

    def error(scale: float, method: str) -> float:
        found = np.concatenate([derivative(x, scale, method=method).values for x in signals])
        scored = ~np.isnan(found + true)
        found, wanted = found[scored], true[scored]
        if not wanted.any():
            raise ValueError("σ is relative to the true slope, which is all zero or missing here.")
        if fitted and found.any():
            found = found * (found @ wanted) / (found @ found)
        return float(np.linalg.norm(found - wanted) / np.linalg.norm(wanted))

    index = pd.Index(np.atleast_1d(scales), name="scale")
    return pd.DataFrame({m: [error(s, m) for s in index] for m in methods or METHODS}, index)


def rank_derivatives(
    tuning: Sequence[Signal], test: Sequence[Signal], truth: ArrayLike, *, fitted: bool = False
) -> pd.DataFrame:
    """Give every method its best scale on some noise draws, and rank them on others.

    Each gets the same search: 30 scales from two samples to a quarter of the signal, then 20
    between the neighbours of the best.

    Parameters
    ----------
    tuning, test : sequence of Signal
        Noisy copies of one signal.
    truth, fitted
        As for `derivative_errors`.

    Returns
    -------
    DataFrame
        A row a method, best first: its ``scale`` in seconds and its ``sigma`` on `test`.
    """
    first = check_signal(tuning[0] if len(tuning) else None, "Ranking derivatives")
    rows = {}
    for method in METHODS:
        low, high = 2 / first.fs, first.duration / 4
        for count in (30, 20):
            grid = np.geomspace(low, high, count)
            errors = derivative_errors(tuning, truth, grid, methods=[method], fitted=fitted)
            best = int(errors[method].argmin())
            low, high = grid[max(best - 1, 0)], grid[min(best + 1, count - 1)]
        errors = derivative_errors(test, truth, grid[best], methods=[method], fitted=fitted)
        rows[method] = {"scale": grid[best], "sigma": errors[method].iloc[0]}
    return pd.DataFrame(rows).T.sort_values("sigma")
