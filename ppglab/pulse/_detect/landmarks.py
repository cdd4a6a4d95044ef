"""From each upstroke in the trace to the foot and the peak in the PPG's own samples."""

import numpy as np

from ppglab._jit import jit
from ppglab.pulse._detect.trace import Trace
from ppglab.recording import Floats, Indices, Signal, runs

_CREST_S = 0.2  # a later crest within this time of the upstroke may be the higher one
_LEVEL = 0.05  # a rise gentler than this share of the upstroke has not begun
# Shares of the upstroke under which a slope that has stopped easing belongs to something else.
_EARLIER_RISE, _BASELINE = 0.5, 0.25


def feet_and_peaks(ppg: Signal, trace: Trace, upstrokes: Indices) -> tuple[Indices, Indices]:
    """Locate them roughly in the smooth trace, then exactly. Neither crosses a gap."""
    steepest = np.minimum(trace.to_samples(upstrokes), len(ppg) - 1)
    present = ~np.isnan(ppg.values[steepest])
    upstrokes, steepest = upstrokes[present], steepest[present]
    first, last = stretch_around(ppg, steepest)
    feet, peaks = _walk(trace.slope, upstrokes, round(_CREST_S * trace.fs))
    feet, peaks = trace.to_samples(feet), trace.to_samples(peaks)
    slack = int(np.ceil(2 * trace.blur * ppg.fs))  # smoothing moves a turning point this far
    width = trace.blur * ppg.fs / 3
    weights = np.exp(-0.5 * (np.arange(-int(3 * width), int(3 * width) + 1) / width) ** 2)

    earliest = np.maximum(first, np.append(0, steepest + 2)[:-1])
    starts = np.clip(feet - slack // 2, earliest, np.maximum(steepest, earliest))
    starts = np.minimum(starts, steepest)
    # Tilting the search picks the end of a level stretch, not its lowest speck of noise.
    rise = trace.sign * (ppg.values[steepest] - ppg.values[starts])
    tilts = _LEVEL * np.maximum(rise, 0) / np.maximum(steepest - starts, 1)
    feet = _highest(ppg.values, -trace.sign, weights, starts, steepest, first, last, tilts)

    latest = np.minimum(last, np.append(feet[1:] - 1, len(ppg))[: len(feet)])
    stops = np.minimum(peaks + slack, latest)
    starts = np.minimum(np.maximum(peaks - slack, steepest), stops)
    return feet, _highest(ppg.values, trace.sign, weights, starts, stops, first, last, 0 * tilts)


def stretch_around(signal: Signal, samples: Indices) -> tuple[Indices, Indices]:
    """Return the first and the last sample of the unbroken stretch that holds each sample."""
    stretches = runs(~np.isnan(signal.values))
    holding = stretches[np.searchsorted(stretches[:, 0], samples, "right") - 1]
    return holding[:, 0], holding[:, 1] - 1


@jit()
def _walk(slope: Floats, upstrokes: Indices, crest: int) -> tuple[Indices, Indices]:
    feet, peaks = upstrokes.copy(), upstrokes.copy()
    for k, top in enumerate(upstrokes):
        i = top
        while i > 0 and slope[i] > _LEVEL * slope[top]:
            if slope[i] < slope[i - 1] and slope[i] < _EARLIER_RISE * slope[top]:
                break  # the pulse rides on an earlier rise
            i -= 1
        feet[k] = i
    for k, top in enumerate(upstrokes):
        stop = feet[k + 1] if k + 1 < len(feet) else len(slope)
        height, highest = 0.0, 0.0
        for i in range(top, stop):
            # A gentle slope that has stopped easing is the baseline's, and leads to no peak.
            riding = slope[i - 1] <= slope[i] < _BASELINE * slope[top]
            if i > top + crest and (peaks[k] < i - 1 or riding):
                break
            height += slope[i]
            if height > highest:
                highest, peaks[k] = height, i
    return feet, peaks


@jit()
def _highest(
    values: Floats,
    sign: float,
    weights: Floats,
    starts: Indices,
    stops: Indices,
    first: Indices,
    last: Indices,
    tilts: Floats,
) -> Indices:
    """Find the top of the lightly smoothed and tilted signal from each start to its stop."""
    found, reach = starts.copy(), len(weights) // 2
    weights = sign * weights / weights.sum()
    for k in range(len(starts)):
        best = -np.inf
        for i in range(starts[k], stops[k] + 1):
            height = tilts[k] * (i - starts[k])
            for j in range(len(weights)):
                neighbour = min(max(i + j - reach, first[k]), last[k])
                height += weights[j] * (values[neighbour] - values[starts[k]])
            if height > best:
                best, found[k] = height, i
    return found
