"""Weak early pulses that keep returning, as when every second beat is premature.

The strong pulses alone then keep perfect time, so the best chain leaves the weak ones out.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

from ppglab._jit import jit
from ppglab.pulse._detect.trace import Trace
from ppglab.recording import Floats, Indices

_SOONEST_S = 0.41  # a dicrotic wave rises sooner after its upstroke than this
_SOONEST_WIDTHS = 3.8  # or, in a slow broad pulse, than this many widths of the upstroke
_DOUBTFUL = (4.5, 0.3)  # before this many widths, a copy under this size may still be one
_PAUSE = 0.85  # the wait after an early beat is at least this share of the wait before it
_LEAST_SIZE = 0.15  # of the pulse before
_NOISE_MARGIN = 4.0  # standard deviations of the noise in the slope
_SAME_SHAPE = 0.85  # correlation with the upstroke before; a ripple or a rebound is broader
_AROUND, _OFTEN = 15, 0.25  # intervals, and the share of them that must hold one


def with_early_pulses(trace: Trace, upstrokes: Indices) -> Indices:
    """Add each small copy of an upstroke that comes too late to be its echo, if many do."""
    if len(upstrokes) < 4:
        return upstrokes
    least = max(_LEAST_SIZE, _NOISE_MARGIN * trace.noise)
    due = np.append(upstrokes, upstrokes[-1] + np.diff(upstrokes[-4:]).max())
    copies = _copies(trace.slope, due, _SOONEST_S * trace.fs, least)
    often = uniform_filter1d((copies > 0).astype(float), _AROUND) > _OFTEN
    return np.sort(np.append(upstrokes, copies[(copies > 0) & often]))


@jit()
def _copies(slope: Floats, upstrokes: Indices, soonest: float, least: float) -> Indices:
    """Return the place of the largest copy between each two upstrokes, or 0."""
    copies = np.zeros(len(upstrokes) - 1, np.int64)
    for k, top in enumerate(upstrokes[:-1]):
        first = last = top
        while first > 0 and slope[first] > slope[top] / 2:
            first -= 1
        while last < len(slope) - 1 and slope[last] > slope[top] / 2:
            last += 1
        width, largest = last - first - 1, least
        start = top + int(np.ceil(max(soonest, _SOONEST_WIDTHS * width)))
        stop = top + int((upstrokes[k + 1] - top) / (1 + _PAUSE)) + 1
        if top < width or start >= min(stop, len(slope) - 2 * width):
            continue
        model = slope[top - width : top + 2 * width]
        model = model - model.mean()
        for i in range(start, min(stop, len(slope) - 2 * width)):
            if slope[i] > 0 and slope[i - 1] < slope[i] >= slope[i + 1]:
                piece = slope[i - width : i + 2 * width]
                shared, power = np.sum(model * piece), np.sum(model**2) + 1e-300
                alike = shared > _SAME_SHAPE * np.sqrt(power * piece.var() * len(piece))
                size = shared / power
                doubtful = i - top < _DOUBTFUL[0] * width and size < _DOUBTFUL[1]
                if alike and size > largest and not doubtful:
                    copies[k], largest = i, size
    return copies
