"""Time heartbeats between samples. At 125 Hz a whole sample is 8 ms, as much as a beat may vary."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ppglab._filters import bridged
from ppglab._jit import jit
from ppglab.recording import Floats, Indices, Signal

_PULSE_BLUR_S = 0.02  # agrees best with the ECG on BIDMC records 01 to 16
_QRS_BLUR_S = 0.008  # rounds an R peak enough for a parabola to fit it
_QRS_REACH_S = 0.016  # the rounded top lies this near the sharp one


def half_rise_times(ppg: Signal, onsets: Indices, peaks: Indices) -> Floats:
    """Return the second at which each pulse is half way up, either way up.

    A peak is flat, so a little noise moves it far. The middle of the rise is steep.
    """
    smooth = gaussian_filter1d(bridged(ppg.values), _PULSE_BLUR_S * ppg.fs)
    return _half_way(smooth, onsets, peaks) / ppg.fs


def r_peak_times(ecg: Signal, beats: Indices) -> Floats:
    """Return the second of each R peak: the top of a parabola through three samples."""
    smooth = gaussian_filter1d(bridged(ecg.values), _QRS_BLUR_S * ecg.fs)
    reach = max(round(_QRS_REACH_S * ecg.fs), 1)
    near = np.clip(beats[:, None] + np.arange(-reach, reach + 1), 1, len(ecg) - 2)
    signs = np.sign(2 * smooth[beats] - smooth[near[:, 0]] - smooth[near[:, -1]])
    tops = near[np.arange(len(beats)), (signs[:, None] * smooth[near]).argmax(axis=1)]
    before, top, after = smooth[tops - 1], smooth[tops], smooth[tops + 1]
    bend = before - 2 * top + after
    shifts = 0.5 * (before - after) / np.where(bend == 0, np.inf, bend)
    return (tops + np.clip(shifts, -1, 1)) / ecg.fs


@jit()
def _half_way(values: Floats, onsets: Indices, peaks: Indices) -> Floats:
    places = onsets.astype(np.float64)
    for k in range(len(onsets)):
        half = (values[onsets[k]] + values[peaks[k]]) / 2
        for i in range(onsets[k], peaks[k]):
            if (values[i] < half) != (values[i + 1] < half):
                places[k] = i + (half - values[i]) / (values[i + 1] - values[i])
                break
    return places
