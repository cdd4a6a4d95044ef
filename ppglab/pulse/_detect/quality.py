"""How far each pulse can be trusted: a real pulse looks like some of its neighbours."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from ppglab._filters import running
from ppglab._jit import jit
from ppglab.pulse._detect.motion import in_motion
from ppglab.pulse._detect.trace import Trace
from ppglab.pulse._detect.upstrokes import _REFRACTORY_S
from ppglab.recording import Floats, Indices, Signal

_NEIGHBOURS = 8  # pulses that each is compared with: enough to hold three of either kind of beat
_ALIKE = 0.80  # likeness that a pulse needs; a clean one of twice its neighbours' height has this
_AROUND = 21  # pulses that make a stretch: an artefact of ten beats does not condemn the rest
_LEEWAY = (0.22, 0.11)  # below 1, of a stretch's likeness, if it is lifelike and if not
_LUCK = 0.9  # over the root of the count of pulses: the share of that leeway which luck uses up
_LOPSIDED = 1.4  # the steepest rise over the steepest fall; noise has about 1
_IN_TIME = 0.06  # relative change from one interval to the next; noise has several times this
_DROWNED = 0.25  # noise in the slope, as a share of an upstroke, that makes lopsidedness chance
_LENGTHS = (0.55, 1.6)  # times the usual length: a split pulse has half, and two joined twice
_HEIGHTS = (0.25, 3.0)  # times the usual steepness; breathing stays well within these
_USUAL_LENGTH, _USUAL_HEIGHT = 31, 121  # pulses that set each norm; a gain is the steadier
_RIPPLE = 0.01  # a pulse this small beside its baseline's fall is a ripple on it
_RETURNS, _DIFFERS = 0.1, 0.25  # relative change of length that counts as none, and as uneven
_PATTERNS = (2, 3, 4)  # an early beat may come every second, third or fourth
_NEXT_AS_HIGH = 0.75  # share of its height that the next wave has in hum, and no dicrotic wave
_HUM_CYCLE_S = 0.02  # of 50 Hz mains
_STEEPEST_SWING_S = 1.0  # a swing within that cycle that the upstroke would take this long over
_RAMP = 0.85  # a rise is at its steepest wherever the slope has this share of its top
_LEAD = 0.25  # share of a pulse's length before its upstroke, where a comparison starts
_PLATEAU_S = 0.05  # no natural top is exactly level for this long
_WALL = (0.05, 0.3)  # least and most drop beside a clipped top, as shares of the pulse's height
_WALL_STEPS = 4  # of the converter, between those limits, since rounding levels a top too
_FLICKER = 0.01  # of the height, by which a sensor at its very limit may still vary
_SHARP = 30  # a parabola falls at most 27 times its mean sag within one more plateau's length


def judge(
    ppg: Signal,
    trace: Trace,
    onsets: Indices,
    peaks: Indices,
    ends: Indices,
    whole: NDArray[np.bool_],
) -> tuple[Floats, NDArray[np.str_]]:
    """Return each pulse's quality from 0 to 1, and its first fault or ""."""
    anchors = _steepest(trace.slope, trace.to_places(onsets), trace.to_places(peaks))
    lengths = (ends - onsets) / trace.step
    known = np.flatnonzero(whole) if whole.any() else np.array([lengths.argmax()])
    spans = np.interp(np.arange(len(lengths)), known, lengths[known])
    likeness = _likeness(trace.slope, anchors, spans)
    alike = likeness >= _ALIKE
    foot, top, end = ppg.values[onsets], ppg.values[peaks], ppg.values[ends]
    mere_ripple = np.abs(top - foot) < _RIPPLE * np.abs(end - foot)
    falls = -np.minimum.reduceat(trace.slope, anchors)
    lopsided, nearby = trace.slope[anchors] / np.maximum(falls, 1e-12), running(likeness, _AROUND)
    noisy = nearby < _needed_nearby(trace, anchors, falls)
    odd_length = whole & _unusual(lengths, alike & whole, _USUAL_LENGTH, _LENGTHS)
    faults = {
        "noisy stretch": noisy | _hum(ppg, trace, anchors),
        "rhythmic motion": in_motion(trace, anchors, lopsided, nearby),
        "odd shape": ~alike,
        "odd length": odd_length & ~patterned(lengths),
        "odd height": _unusual(trace.slope[anchors], alike, _USUAL_HEIGHT, _HEIGHTS) | mere_ripple,
        "clipped": _clipped(
            ppg.values, trace.sign, onsets, ends, max(round(_PLATEAU_S * ppg.fs), 2)
        ),
    }
    reasons = np.select(list(faults.values()), list(faults), "")
    return np.where(reasons == "", likeness, likeness / 2), reasons


def _needed_nearby(trace: Trace, anchors: Indices, falls: Floats) -> Floats:
    """Return the likeness that most pulses around each one must reach.

    Noise repeats itself by chance, the more so in a few pulses. But it neither keeps time nor
    rises faster than it falls, so pulses that do either get more leeway.
    """
    lopsided = running(trace.slope[anchors] - _LOPSIDED * falls, _AROUND) > 0
    lifelike = lopsided & (trace.noise < _DROWNED)
    if len(anchors) > _NEIGHBOURS:
        jitter = np.abs(np.diff(anchors, 2)) / np.maximum(np.diff(anchors)[1:], 1)
        lifelike |= np.pad(running(jitter, _AROUND), 1, mode="edge") < _IN_TIME
    chance = _LUCK / np.sqrt(min(len(anchors), _AROUND))
    return 1 - np.where(lifelike, *_LEEWAY) * (1 - chance)


def _hum(ppg: Signal, trace: Trace, anchors: Indices) -> NDArray[np.bool_]:
    """Mark stretches of mains hum or other fast oscillation, which repeats as well as a pulse."""
    slope = trace.slope
    starts = np.append(0, np.flatnonzero((slope[1:] > 0) & (slope[:-1] <= 0)) + 1)
    waves = np.searchsorted(starts, anchors, "right") - 1
    tops, lengths = np.maximum.reduceat(slope, starts), np.diff(starts, append=np.inf) / trace.fs
    too_fast = (lengths[waves] < _REFRACTORY_S) & (
        np.roll(tops, -1)[waves] > _NEXT_AS_HIGH * tops[waves]
    )
    # What the trace's low rate folds into a slow wave is even, and far smaller than the hum.
    cycle = np.rint(np.linspace(-0.5, 0.5, 7) * _HUM_CYCLE_S * ppg.fs).astype(int)
    swing = np.ptp(ppg.values.take(trace.to_samples(anchors)[:, None] + cycle, mode="clip"), axis=1)
    folded = swing > _STEEPEST_SWING_S * trace.unit * slope[anchors]
    folded &= tops[waves] < -_LOPSIDED * np.minimum.reduceat(slope, starts)[waves]
    return running((too_fast | folded).astype(float), _AROUND) > 0.5


def patterned(lengths: Floats) -> NDArray[np.bool_]:
    """Mark pulses whose length keeps returning every few beats, as when every second is early."""
    marked = np.zeros(len(lengths), bool)
    for beats in _PATTERNS:
        padded = np.pad(lengths, beats)
        before, after = padded[: -2 * beats], padded[2 * beats :]
        steady = np.minimum(abs(lengths - before), abs(lengths - after)) < _RETURNS * lengths
        uneven = np.abs(np.diff(lengths, prepend=0)) > _DIFFERS * lengths
        often = uniform_filter1d((steady & uneven).astype(float), 4 * beats + 1) > 1.5 / beats
        marked |= steady & often
    return marked


def _unusual(
    values: Floats, sound: NDArray[np.bool_], count: int, limits: tuple[float, float]
) -> NDArray[np.bool_]:
    """Compare each value with the median of the `count` nearest sound ones."""
    if not sound.any():
        return np.zeros(len(values), dtype=bool)
    medians = running(values[sound], count)
    usual = np.interp(np.arange(len(values)), np.flatnonzero(sound), medians)
    return (values < limits[0] * usual) | (values > limits[1] * usual)


@jit()
def _steepest(slope: Floats, starts: Indices, stops: Indices) -> Indices:
    """Find the middle of each rise's steepest part, which on a straight ramp is all of it."""
    found = starts.copy()
    for k in range(len(starts)):
        top = starts[k]
        for i in range(starts[k], stops[k] + 1):
            if slope[i] > slope[top]:
                top = i
        first = last = top
        while first > starts[k] and slope[first - 1] > _RAMP * slope[top]:
            first -= 1
        while last < stops[k] and slope[last + 1] > _RAMP * slope[top]:
            last += 1
        found[k] = top if last - first < 4 else (first + last) // 2
    return found


@jit()
def _likeness(slope: Floats, anchors: Indices, spans: Floats) -> Floats:
    """Compare each pulse's slope with its neighbours', upstroke on upstroke.

    Two pulses score 2 x.y / (x.x + y.y), which is 1 only if shape and height both agree. They
    are not stretched to one length, since a late beat changes only the tail. A pulse gets its
    third best score of eight, so that two kinds of beat may alternate.
    """
    count = len(anchors)
    likeness, scores = np.zeros(count), np.empty(_NEIGHBOURS)
    for k in range(count):
        first, compared = max(min(k - _NEIGHBOURS // 2, count - _NEIGHBOURS - 1), 0), 0
        for other in range(first, min(first + _NEIGHBOURS + 1, count)):
            if other == k:
                continue
            a, b, span = anchors[k], anchors[other], min(spans[k], spans[other])
            shared, total = 0.0, 1e-300
            for i in range(
                -min(int(_LEAD * span), a, b), min(int((1 - _LEAD) * span), len(slope) - max(a, b))
            ):
                x, y = slope[a + i], slope[b + i]
                if x != 0 and y != 0:
                    shared, total = shared + 2 * x * y, total + x * x + y * y
            place = compared  # keep the scores in falling order
            while place > 0 and scores[place - 1] < shared / total:
                scores[place], place = scores[place - 1], place - 1
            scores[place], compared = shared / total, compared + 1
        if compared:
            likeness[k] = min(max(scores[compared // 3], 0.0), 1.0)
    return likeness


@jit()
def _clipped(
    values: Floats, sign: float, onsets: Indices, ends: Indices, least: int
) -> NDArray[np.bool_]:
    """Look for a level top or bottom that is entered and left too steeply to be natural."""
    clipped, rails = np.zeros(len(onsets), np.bool_), (np.nanmin(values), np.nanmax(values))
    for k in range(len(onsets)):
        low, high, quantum = np.inf, -np.inf, np.inf
        for i in range(onsets[k], ends[k]):
            low, high = min(low, values[i]), max(high, values[i])
            if values[i + 1] != values[i]:
                quantum = min(quantum, abs(values[i + 1] - values[i]))
        height = high - low
        wall = max(_WALL[0] * height, min(_WALL_STEPS * quantum, _WALL[1] * height))
        for side, level in enumerate((low, high)):
            # At its very limit a sensor may still flicker, but a foot is that level by nature.
            at_rail = side == (sign > 0) and abs(level - rails[side]) < _FLICKER * height
            flicker = _FLICKER * height if at_rail else 0.0
            length, sag = 0, 0.0
            for i in range(onsets[k], ends[k] + 1):
                if i < ends[k] and abs(values[i] - level) <= flicker:
                    length, sag = length + 1, sag + abs(values[i] - level)
                    continue
                if length > least:
                    before, after = max(i - length - least, 0), min(i + least - 1, len(values) - 1)
                    drop = min(abs(values[before] - level), abs(values[after] - level))
                    clipped[k] |= drop > max(wall, _SHARP * sag / length)
                length, sag = 0, 0.0
    return clipped
