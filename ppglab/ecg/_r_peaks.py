"""From somewhere in a QRS complex to the tip of its R wave."""

import numpy as np

from ppglab._filters import running
from ppglab.ecg._qrs_loops import _extremes
from ppglab.recording import Floats, Indices, Signal


def r_peaks(ecg: Signal, places: Indices, coarse: Floats, step: int) -> Indices:
    """Move each place in `coarse`, the ECG averaged over `step` samples, to its R peak.

    Where a complex has a tip in both directions, it takes the direction of its neighbours, or
    the mark would hop between the R and S waves. No step here favours either polarity.
    """
    rate = ecg.fs / step
    highest, lowest = _extremes(coarse, places, round(0.07 * rate))
    recorded = ~np.isnan(coarse[highest])
    places, highest, lowest = places[recorded], highest[recorded], lowest[recorded]
    around = places[:, None] + np.round(np.linspace(-0.16, 0.16, 9) * rate).astype(int)
    last = len(coarse) - 1
    level = coarse[last - np.abs(last - np.abs(around))]  # mirrored, as an end may be a tip
    level = np.sort(np.where(np.isnan(level), coarse[highest, None], level))[:, 4]
    up, down = coarse[highest] - level, level - coarse[lowest]
    lean = (up - down) / np.maximum(up + down, np.finfo(float).tiny)
    first = np.sign(lowest - highest)  # R comes before S, so the earlier tip has a head start
    usual = running(lean + 0.35 * first, 31)
    vote = np.where(np.abs(lean) > 0.45, lean, usual)
    upright = np.where(vote == 0, first, vote) > 0
    centres = np.where(upright, highest, lowest) * step + step // 2
    return np.unique(np.where(upright, *_extremes(ecg.values, centres, step)))
