"""The test that counts: train on the past, and run on through the future as a monitor would."""

from numbers import Integral

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ppglab.pressure._clues import read_rows
from ppglab.pressure._tracker import start_tracker
from ppglab.pressure.model import Model
from ppglab.pressure.table import WaveTable


def follow(
    model: Model,
    table: WaveTable,
    pressures: ArrayLike,
    start: int,
    *,
    every: int | None = None,
    seconds: float = 15.0,
    level: float = 0.9,
) -> pd.DataFrame:
    """Replay a person's recordings in time order, with or without later readings.

    It gives what `PressureEstimator` would, by turns of `recalibrate`, `predict` and
    `predict_interval`, but from waves that have been measured once.

    Parameters
    ----------
    model : Model
        Trained on the recordings before `start`.
    table : WaveTable
        Of all the recordings, numbered in time order.
    pressures : array_like, shape (recordings, 2)
        Systolic and diastolic in mmHg, NaN where unknown. From `start` on, only those of the
        readings reach the estimate.
    start : int
        The first recording after training.
    every : int, optional
        Take a reading at `start`, and then once in so many recordings. By default none is taken.
    seconds : float
        From the start of one recording to the start of the next.
    level : float
        Of the intervals.

    Returns
    -------
    DataFrame
        A row a recording from `start` on. Under each of "systolic" and "diastolic", in mmHg:
        "reference", "estimate", "low", "high", "last reading" and "model", which is `model`
        alone. The estimate is NaN at a reading, and for a recording that gave no wave.
    """
    reference = np.asarray(pressures, dtype=np.float64)
    if reference.shape[1:] != (2,) or np.any(table.recordings >= len(reference)):
        raise ValueError("Give a systolic and a diastolic pressure, or NaN, for every recording.")
    if every is not None and not (isinstance(every, Integral) and every >= 1):
        raise ValueError(f"every counts recordings, so it is 1 or more, or None; not {every!r}.")
    if not (seconds > 0 and 0 < level < 1):
        raise ValueError("seconds must be positive, and level between 0 and 1.")
    clues, modelled = read_rows(model, table, len(reference))
    known, usable = np.isfinite(reference.sum(axis=1)), ~np.isnan(modelled[:, 0])
    past = np.flatnonzero((known & usable)[:start])
    if len(past) < 2 or not 0 < start < len(reference):
        raise ValueError("start needs two usable recordings before it, and one from it on.")
    minutes = np.arange(len(reference)) * seconds / 60
    tracker = start_tracker(clues[past], modelled[past], reference[past], minutes[past])

    estimates, reaches, held = np.full((3, *reference.shape), np.nan)
    last, due = past[-1], start if every else np.inf
    for now in range(start, len(reference)):
        wait = minutes[now] - minutes[last]
        if now >= due and known[now]:
            tracker = tracker.told(clues[now], modelled[now], reference[now], wait)
            last, due = now, now + (every or 0)
        elif usable[now]:
            verdict = tracker.vote(clues[now], modelled[now])
            estimates[now], reaches[now] = verdict.estimate, tracker.reach(verdict, wait, level)
        held[now] = reference[last]
    columns = {
        "reference": reference,
        "estimate": estimates,
        "low": (estimates - reaches).clip(0),
        "high": estimates + reaches,
        "last reading": held,
        "model": modelled,
    }
    both = {
        (pressure, name): values[:, side]
        for side, pressure in enumerate(("systolic", "diastolic"))
        for name, values in columns.items()
    }
    return pd.DataFrame(both).iloc[start:].rename_axis("recording")
