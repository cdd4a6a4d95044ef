"""Whether a PPG is upside down."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import uniform_filter1d

from ppglab.pulse._detect.trace import Trace
from ppglab.recording import Floats, Signal

_WINDOW_S = 2.0  # holds a beat at any heart rate
_MOST_WINDOWS = 2000  # more would cost time and change no verdict
_CLIPPED = 0.1  # share of the samples at one limit, past which only the slopes can be trusted
_CLIPPED_SKEW = -0.6  # and they must be this skewed, since clipping skews them too
_LEVEL_WEIGHT = 0.7  # less than the slope's, because wrist pulses have broad peaks
_MARGIN, _CHANCE = 0.05, 0.5  # the mean vote needs the first, and the second over root n, to win
_PLAIN_SKEW = 0.15  # of the level; any less contradicts nothing
_PAST, _PAST_STEP_S = 4, 1 / 12  # samples that predict the next: enough to undo a sensor's filter
_SURPRISE_MARGIN = 0.15  # added to the margin when the surprises decide


def looks_inverted(ppg: Signal, trace: Trace) -> bool:
    """Say whether the evidence is clearly against an upright PPG.

    A pulse rises fast and falls slowly, which skews its slope upwards, and its narrow peaks skew
    its level. Each window's vote is capped, so no artefact decides. A sensor's one-way filter can
    reverse the slope's skew, so where the two disagree, the surprises speak for the slope.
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
    if max(np.count_nonzero(ppg.values == extreme) for extreme in extremes) > _CLIPPED * len(ppg):
        return bool(np.median(_skewness(slopes)) < _CLIPPED_SKEW)
    levels = np.cumsum(slopes, axis=1)
    levels -= uniform_filter1d(levels, span // 2, axis=1)
    by_slope, by_level = _skewness(slopes), _skewness(levels)
    margin = _MARGIN + _CHANCE / np.sqrt(len(slopes))
    if by_slope.mean() * by_level.mean() < 0 and abs(by_level.mean()) > _PLAIN_SKEW:
        by_slope = _skewness(_surprises(slopes, round(_PAST_STEP_S * trace.fs)))
        margin += _SURPRISE_MARGIN
    return bool(np.clip(by_slope + _LEVEL_WEIGHT * by_level, -1, 1).mean() < -margin)


def _surprises(slopes: Floats, step: int) -> Floats:
    """Return what the recent past fails to predict: the upstroke, however it is filtered."""
    slopes = slopes / (slopes.std(axis=1, keepdims=True) + 1e-300)
    recent = sliding_window_view(slopes, _PAST * step + 1, axis=1)[..., ::step]
    past, present = recent[..., :-1].reshape(-1, _PAST), recent[..., -1].ravel()
    weights = np.linalg.solve(past.T @ past + 1e-4 * len(past) * np.eye(_PAST), past.T @ present)
    return (present - past @ weights).reshape(len(slopes), -1)


def _skewness(rows: Floats) -> Floats:
    centred = rows - rows.mean(axis=1, keepdims=True)
    squares = centred * centred
    return (squares * centred).mean(axis=1) / (squares.mean(axis=1) ** 1.5 + 1e-300)
