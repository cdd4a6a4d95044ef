"""The robust detector: choose the chain of rises that is steepest and keeps the best time."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import grey_closing

from ppglab._filters import running
from ppglab._jit import jit
from ppglab.pulse._detect.trace import Trace
from ppglab.recording import Floats, Indices, Signal

_REFRACTORY_S = 0.22  # no two beats are closer, even in an uneven rhythm at 220 a minute
_ECHO_S = 0.5  # a dicrotic wave rises within this time of its own pulse
# Steepness, as a share of the usual upstroke nearby.
_NEGLIGIBLE, _BREAK_EVEN, _SURE, _ORPHAN = 0.04, 0.15, 0.45, 0.55
_PAUSE = 3.0  # periods, past which a pause costs no more


def find_upstrokes(ppg: Signal, trace: Trace) -> Indices:
    """Return the place in the trace where each pulse rises most steeply."""
    slope = trace.slope
    # The ends count, for a pulse that was already rising when the recording began.
    padded = np.concatenate([[0], slope, [0]])
    rises = np.flatnonzero((slope > padded[:-2]) & (slope >= padded[2:]) & (slope > 1e-12))
    if len(rises) == 0:
        return rises
    rises = _one_a_ramp(slope, rises)
    shares = slope[rises] / _usual_steepness(trace, rises)
    audible = shares > np.clip(3 * trace.noise, _NEGLIGIBLE, 2 * _BREAK_EVEN)
    rises, shares = rises[audible], shares[audible]
    times, steepness = rises / trace.fs, slope[rises] * _allow_for_clipping(ppg, trace, rises)
    chosen = np.flatnonzero((shares > _SURE) & _stand_out(times, steepness))
    # Just after the start or a gap, a rise may be the echo of a pulse that was not recorded.
    orphan = padded[np.maximum(rises - round(_ECHO_S * trace.fs), 0)] == 0
    weakness_cost = np.where(orphan, np.log(_BREAK_EVEN) / np.log(_ORPHAN), 1)
    for _ in range(2):  # each choice gives a better idea of the rhythm for the next
        if len(chosen) < 2:
            break
        beats, intervals = times[chosen], np.diff(times[chosen])
        period = running(intervals, 31)
        unevenness = running(np.abs(np.log(intervals / period)), 31)
        # An uneven rhythm says little about when the next beat is due.
        strictness = 1.5 / (1 + 10 * np.interp(times, beats[1:], unevenness))
        usual = np.interp(times, beats, running(steepness[chosen], 5))
        gains = weakness_cost * np.log(np.minimum(steepness / usual, 1)) - np.log(_BREAK_EVEN)
        chosen = _best_chain(times, gains, np.interp(times, beats[1:], period), strictness)
    return rises[chosen]


def _one_a_ramp(slope: Floats, rises: Indices) -> Indices:
    """Of rises between which the slope hardly eases, keep the steepest."""
    tops, dips = slope[rises], np.minimum.reduceat(slope, rises)[:-1]
    ramps = np.cumsum(np.append(True, dips < 0.8 * np.maximum(tops[:-1], tops[1:]))) - 1
    steepest = np.maximum.reduceat(tops, np.flatnonzero(np.diff(ramps, prepend=-1)))
    best = np.flatnonzero(tops == steepest[ramps])
    return rises[best[np.diff(ramps[best], prepend=-1) > 0]]


def _usual_steepness(trace: Trace, places: Indices) -> Floats:
    """Follow the tops of the slope. Medians forget an artefact as soon as it is over."""
    quarter = round(trace.fs / 4)
    tops = np.maximum.reduceat(trace.slope, np.arange(0, len(trace.slope), quarter))
    bridged = grey_closing(tops, 11)  # across the longest wait for a beat
    return np.maximum(running(bridged, 21), bridged / 4)[places // quarter]


def _allow_for_clipping(ppg: Signal, trace: Trace, rises: Indices) -> Floats:
    """Credit a rise for the time it stays at the sensor's limit, or dicrotic waves rival it."""
    limit = np.nanmax(ppg.values) if trace.sign > 0 else np.nanmin(ppg.values)
    capped = np.flatnonzero(ppg.values == limit)
    if len(capped) < 0.05 * len(ppg):
        return np.ones(len(rises))
    starts = trace.to_samples(rises)
    first = np.searchsorted(capped, starts)
    reached = np.searchsorted(capped, starts + 0.1 * ppg.fs) > first
    seconds = (np.searchsorted(capped, starts + 0.25 * ppg.fs) - first) / ppg.fs
    return np.where(reached, 1 + np.minimum(seconds / 0.06, 2.5), 1.0)


@jit()
def _stand_out(times: Floats, steepness: Floats) -> NDArray[np.bool_]:
    """Mark each rise that is neither the echo of a steeper one nor too close to it."""
    clear = np.ones(len(times), np.bool_)
    for i in range(len(times)):
        j = i - 1
        while j >= 0 and times[i] - times[j] < _ECHO_S:
            if times[i] - times[j] < _REFRACTORY_S:
                clear[j if steepness[j] < steepness[i] else i] = False
            elif steepness[i] < 0.75 * steepness[j]:
                clear[i] = False
            j -= 1
    return clear


@jit()
def _best_chain(times: Floats, gains: Floats, period: Floats, strictness: Floats) -> Indices:
    """Maximise the summed gains of the chosen rises, less a cost for each untimely interval."""
    best, before = np.empty(len(times)), np.full(len(times), -1)
    near, distant = 0, -1  # the first rise within a pause of this one, and the best before that
    for i in range(len(times)):
        while times[i] - times[near] > _PAUSE * period[i]:
            if distant < 0 or best[near] > best[distant]:
                distant = near
            near += 1
        score = -strictness[i] * _lateness(times[i] - times[0], period[i])
        if distant >= 0 and best[distant] > 0:
            score, before[i] = score + best[distant], distant
        for j in range(near, i):
            interval = times[i] - times[j]
            if interval < _REFRACTORY_S:
                break
            early = max(np.log(period[i] / interval), 0.0)
            cost = _lateness(interval, period[i]) + early + 1.5 * early**2
            if best[j] - strictness[i] * cost > score:
                score, before[i] = best[j] - strictness[i] * cost, j
        best[i] = score + gains[i]
    for i in range(len(times)):
        best[i] -= strictness[i] * _lateness(times[-1] - times[i], period[i])
    chosen, i = np.zeros(len(times), np.bool_), int(np.argmax(best))
    while i >= 0:
        chosen[i], i = True, before[i]
    return np.flatnonzero(chosen)


@jit()
def _lateness(interval: float, period: float) -> float:
    return np.log(min(max(interval / period, 1.0), _PAUSE))
