"""Four numbers for the ECG's usual beat. They move with posture and effort, as pressure does."""

import numpy as np

from ppglab.pressure.waves import WINDOW
from ppglab.recording import Floats, Recording

ECG_SHAPE = ["qrs_height", "r_share", "t_height", "t_time"]
_TIMES = np.arange(-31, 57) * 0.008  # s from the R peak: from before the P wave to after the T
_QRS, _T_WAVE = np.abs(_TIMES) < 0.076, _TIMES > 0.15


def ecg_shape(recording: Recording, r_peaks: Floats, start: float) -> list[float]:
    """Measure the median beat of the window from `start` seconds; NaN without three beats."""
    unknown = [np.nan] * len(ECG_SHAPE)
    inside = r_peaks[(r_peaks + _TIMES[0] >= start) & (r_peaks + _TIMES[-1] < start + WINDOW)]
    if len(inside) < 3:
        return unknown
    ecg = recording["ecg"]
    first = int(start * ecg.fs)
    part = ecg.values[first : first + int(WINDOW * ecg.fs) + 2]
    beats = np.interp((inside[:, None] + _TIMES) * ecg.fs - first, np.arange(len(part)), part)
    beats = beats[~np.isnan(beats).any(axis=1)]
    if len(beats) < 3:
        return unknown
    beat = np.median(beats, axis=0)
    beat -= np.median(beat)
    height, energy = np.ptp(beat[_QRS]), beat[_T_WAVE] ** 2
    if not (height > 0 and energy.any()):
        return unknown
    t_time = np.average(_TIMES[_T_WAVE], weights=energy)
    return [height, beat[_QRS].max() / height, beat[_T_WAVE].mean() / height, t_time]
