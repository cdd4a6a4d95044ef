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
_NEGLIGIBLE = 0.04  # a gentler rise is not even a candidate
_BREAK_EVEN = 0.15  # a rise this steep scores 0: the weakest real pulses of an uneven rhythm
_SURE = 0.45  # the rises steeper than this give the first idea of the rhythm
_ORPHAN = 0.55  # the break-even where the pulse before was not recorded: above most dicrotic waves
_ECHO = 0.75  # of the rise just before; a steeper one is no dicrotic wave
_NOISE_MARGIN = 3.0  # standard deviations of the noise that a candidate must pass
_EASING = 0.8  # two rises are one, unless the slope falls to this share between them
_RHYTHM_BEATS = 31  # whose median interval is the period: half a minute outvotes any artefact
_HEIGHT_BEATS = 5  # whose median steepness is the usual one: few, so as to follow each breath
_STRICTNESS = 1.5  # weight of timing against steepness, in an even rhythm
_HALF_STRICT = 0.1  # the typical relative change of interval at which that weight is halved
_VERY_EARLY = 1.5  # weight of the squared earliness: a dicrotic wave is earlier than any beat
_PAUSE = 3.0  # periods, past which a pause costs no more
_BIN_S = 0.25  # the slope's tops are taken in bins this long
_WAIT_BINS, _MEDIAN_BINS = 11, 21  # the longest wait for a beat, and twice that
_DEEPEST_LULL = 4  # times; a lone steep rise may lift the usual steepness to a quarter of its own
_CLIPPED = 0.05  # share of the samples at the sensor's limit, from which clipping is allowed for
_REACH_S, _TOP_S = 0.1, 0.25  # after an upstroke, the limit is reached and left within these times
_DOUBLING_S, _MOST_CREDIT = 0.06, 2.5  # time at the limit that doubles the steepness, and a cap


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
    audible = shares > np.clip(_NOISE_MARGIN * trace.noise, _NEGLIGIBLE, 2 * _BREAK_EVEN)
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
        period = running(intervals, _RHYTHM_BEATS)
        unevenness = running(np.abs(np.log(intervals / period)), _RHYTHM_BEATS)
        # An uneven rhythm says little about when the next beat is due.
        strictness = _STRICTNESS / (1 + np.interp(times, beats[1:], unevenness) / _HALF_STRICT)
        usual = np.interp(times, beats, running(steepness[chosen], _HEIGHT_BEATS))
        gains = weakness_cost * np.log(np.minimum(steepness / usual, 1)) - np.log(_BREAK_EVEN)
        chosen = _best_chain(times, gains, np.interp(times, beats[1:], period), strictness)
    return rises[chosen]


def _one_a_ramp(slope: Floats, rises: Indices) -> Indices:
    """Of rises between which the slope hardly eases, keep the steepest."""
    tops, dips = slope[rises], np.minimum.reduceat(slope, rises)[:-1]
    ramps = np.cumsum(np.append(True, dips < _EASING * np.maximum(tops[:-1], tops[1:]))) - 1
    steepest = np.maximum.reduceat(tops, np.flatnonzero(np.diff(ramps, prepend=-1)))
    best = np.flatnonzero(tops == steepest[ramps])
    return rises[best[np.diff(ramps[best], prepend=-1) > 0]]


def _usual_steepness(trace: Trace, places: Indices) -> Floats:
    """Follow the tops of the slope. Medians forget an artefact as soon as it is over."""
    length = round(_BIN_S * trace.fs)
    tops = np.maximum.reduceat(trace.slope, np.arange(0, len(trace.slope), length))
    bridged = grey_closing(tops, _WAIT_BINS)
    return np.maximum(running(bridged, _MEDIAN_BINS), bridged / _DEEPEST_LULL)[places // length]


def _allow_for_clipping(ppg: Signal, trace: Trace, rises: Indices) -> Floats:
    """Credit a rise for the time it stays at the sensor's limit, or dicrotic waves rival it."""
    limit = np.nanmax(ppg.values) if trace.sign > 0 else np.nanmin(ppg.values)
    capped = np.flatnonzero(ppg.values == limit)
    if len(capped) < _CLIPPED * len(ppg):
        return np.ones(len(rises))
    starts = trace.to_samples(rises)
    first = np.searchsorted(capped, starts)
    reached = np.searchsorted(capped, starts + _REACH_S * ppg.fs) > first
    seconds = (np.searchsorted(capped, starts + _TOP_S * ppg.fs) - first) / ppg.fs
    return np.where(reached, 1 + np.minimum(seconds / _DOUBLING_S, _MOST_CREDIT), 1.0)


@jit()
def _stand_out(times: Floats, steepness: Floats) -> NDArray[np.bool_]:
    """Mark each rise that is neither the echo of a steeper one nor too close to it."""
    clear = np.ones(len(times), np.bool_)
    for i in range(len(times)):
        j = i - 1
        while j >= 0 and times[i] - times[j] < _ECHO_S:
            if times[i] - times[j] < _REFRACTORY_S:
                clear[j if steepness[j] < steepness[i] else i] = False
            elif steepness[i] < _ECHO * steepness[j]:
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
            cost = _lateness(interval, period[i]) + early + _VERY_EARLY * early**2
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
