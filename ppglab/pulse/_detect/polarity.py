"""Whether a PPG is upside down."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from ppglab.pulse._detect.trace import Trace
from ppglab.recording import Floats, Signal

_WINDOW_S = 2.0  # holds a beat at any heart rate
_MOST_WINDOWS = 2000


def looks_inverted(ppg: Signal, trace: Trace) -> bool:
    """Say whether the evidence is clearly against an upright PPG.

    A pulse rises fast and falls slowly, which skews its slope upwards. Some sensors filter that
    away; their narrow peaks and broad valleys skew the signal itself, which counts for less
    because wrist pulses have broad peaks. Each window's vote is capped, so no artefact decides.
    """
    span = min(round(_WINDOW_S * trace.fs), len(trace.slope))
    count = len(trace.slope) // span
    slopes = trace.slope[: count * span].reshape(count, span)[:: count // _MOST_WINDOWS + 1]
    slopes = slopes[slopes.all(axis=1)]
    if len(slopes) == 0:
        slopes = trace.slope[None, trace.slope != 0]
    if slopes.size < span / 2:
        return False
    extremes = np.nanmin(ppg.values), np.nanmax(ppg.values)
    if max(np.count_nonzero(ppg.values == extreme) for extreme in extremes) > 0.1 * len(ppg):
        return bool(np.median(_skewness(slopes)) < -0.6)  # clipping leaves only the slopes
    levels = np.cumsum(slopes, axis=1)
    levels -= uniform_filter1d(levels, span // 2, axis=1)
    votes = np.clip(_skewness(slopes) + 0.7 * _skewness(levels), -1, 1)
    return bool(votes.mean() < -0.05 - 0.5 / np.sqrt(len(votes)))


def _skewness(rows: Floats) -> Floats:
    centred = rows - rows.mean(axis=1, keepdims=True)
    squares = centred * centred
    return (squares * centred).mean(axis=1) / (squares.mean(axis=1) ** 1.5 + 1e-300)
