"""From somewhere in a QRS complex to the tip of its R wave."""

import numpy as np

from ppglab.ecg._humps import running
from ppglab.ecg._qrs_loops import extremes
from ppglab.recording import Floats, Indices, Signal

_TIP_S = 0.07  # a complex's tips lie this near its middle
_BASELINE_S = np.linspace(-0.16, 0.16, 9)  # most of these miss the complex: their median is level
_PLAIN_LEAN = 0.45  # one tip is 2.6 times the other: this complex needs no advice from neighbours
_HEAD_START = 0.35  # of lean, for the earlier tip, since R comes before S
_VOTERS = 31  # beats: enough to outvote noise, few enough to follow a change of posture


def r_peaks(ecg: Signal, places: Indices, coarse: Floats, step: int) -> Indices:
    """Move each place in `coarse`, the ECG averaged over `step` samples, to its R peak.

    Where a complex has a tip in both directions, it takes the direction of its neighbours, or
    the mark would hop between the R and S waves. No step here favours either polarity.
    """
    rate = ecg.fs / step
    highest, lowest = extremes(coarse, places, round(_TIP_S * rate))
    recorded = ~np.isnan(coarse[highest])
    places, highest, lowest = places[recorded], highest[recorded], lowest[recorded]
    around = places[:, None] + np.round(_BASELINE_S * rate).astype(int)
    last = len(coarse) - 1
    level = coarse[last - np.abs(last - np.abs(around))]  # mirrored, as an end may be a tip
    level = np.sort(np.where(np.isnan(level), coarse[highest, None], level))[:, 4]
    up, down = coarse[highest] - level, level - coarse[lowest]
    lean = (up - down) / np.maximum(up + down, np.finfo(float).tiny)
    first = np.sign(lowest - highest)
    usual = running(lean + _HEAD_START * first, _VOTERS)
    vote = np.where(np.abs(lean) > _PLAIN_LEAN, lean, usual)
    upright = np.where(vote == 0, first, vote) > 0
    centres = np.where(upright, highest, lowest) * step + step // 2
    peaks = np.sort(np.where(upright, *extremes(ecg.values, centres, step)))
    return peaks[np.diff(peaks, prepend=-1) > 0]
