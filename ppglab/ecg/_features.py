"""Describe each beat by its timing and its shape, both relative to the beats around it."""

import numpy as np
from scipy.signal import butter, detrend, sosfiltfilt

from ppglab._filters import blank_flat, bridged, running
from ppglab.ecg._humps import LONG_GAP_S
from ppglab.ecg._windows import around, rescaled, unit_rows
from ppglab.recording import Floats, Indices, Signal

# Seconds from the R peak at which each wave is read, whatever the sampling rate.
_P_WAVE = np.linspace(-0.26, -0.06, 17)
_QRS = np.linspace(-0.08, 0.12, 21)
_T_WAVE = np.linspace(0.12, 0.3, 7)
_LONGEST_INTERVAL = 10.0  # seconds; across a longer one, beats were probably left out
_BAND_HZ = (0.7, 30)  # above wander and below hum
_ON_TIME = 0.1  # log ratio of an interval to the expected one; ordinary variation is less
_TYPICAL_BEATS = 121  # on-time beats that make the typical one: two minutes, to follow posture
_MOST_DONORS = 500  # whole beats tried for completing one that an edge cuts

_SCATTER_BEATS, _SCATTER_PERCENTILE = 31, 40  # odd beats must be most of half a minute to count
_DISORDER = 0.08  # change between intervals, as a share, at which order starts to go
_GRID_S, _USUAL_POINTS = 0.5, 361  # the usual interval is a median over three minutes
_GRADUAL = 0.12  # a smaller change of interval, as a share, is followed; a larger one is a jump
_FOLLOW_BEATS, _RETURN_BEATS = 4, 10  # how slowly it is followed, or after a jump returns to usual

# Weights put the columns on one scale, so that a distance between rows means something.
# They were chosen within the first halves of MIT-BIH records.
_TIMING_WEIGHTS = (3.5, 1.5, 1.0)  # the interval before, the one after, and the change
_VERY_EARLY = 0.4  # log ratio; earlier than this is no more premature
_QRS_WEIGHT, _T_WEIGHT, _P_WEIGHT = 2.0, 0.5, 2.0
_SLIGHT_WEIGHT = 0.3  # for size and the P wave's oddness, which breathing and noise also move

# The columns that `describe` gives: three timing ratios, the rhythm's order, then the shape.
ORDER, _SHAPE, _ODDNESS = 3, 4, 4 + len(_QRS)
COLUMNS = _SHAPE + len(_QRS) + len(_T_WAVE) + len(_P_WAVE) + 3


def weigh(rows: Floats, timing: float, least_order: float, oddness: float) -> Floats:
    """Turn the rows of `describe` into points whose distances mean something."""
    # In atrial fibrillation every beat is early or late, so that is less news, or none.
    order = least_order + (1 - least_order) * rows[:, [ORDER]]
    early = _VERY_EARLY * np.tanh(rows[:, :ORDER] * order / _VERY_EARLY) * _TIMING_WEIGHTS
    scales = np.where(np.arange(_SHAPE, COLUMNS) == _ODDNESS, oddness, 1)
    return np.hstack([timing * early, rows[:, _SHAPE:COLUMNS] * scales])


def describe(ecg: Signal, peaks: Indices) -> Floats:
    """Return the timing and the shape features, a row a beat."""
    before, after, change, order = _timing(ecg, peaks)
    band = (_BAND_HZ[0], min(_BAND_HZ[1], 0.45 * ecg.fs))
    sections = butter(2, band, "bandpass", fs=ecg.fs, output="sos")
    values = bridged(rescaled(blank_flat(ecg)))
    head = _lead_in(values, peaks, ecg.fs)
    tail = _lead_in(values[::-1], len(values) - 1 - peaks[::-1], ecg.fs)[::-1]
    values = sosfiltfilt(sections, np.concatenate([head, values, tail]))
    p, qrs, t = (around(values, peaks + len(head), at * ecg.fs) for at in (_P_WAVE, _QRS, _T_WAVE))
    level = qrs.mean(axis=1, keepdims=True)
    p, qrs, t = detrend(p), qrs - level, t - level
    size = np.linalg.norm(qrs, axis=1, keepdims=True) + 1e-9

    on_time = np.flatnonzero(np.abs(before) <= max(_ON_TIME, np.abs(before).min()))
    nearest = np.searchsorted(on_time, np.arange(len(peaks))).clip(max=len(on_time) - 1)

    def typical(rows: Floats) -> Floats:
        return np.column_stack([running(c, _TYPICAL_BEATS) for c in rows[on_time].T])[nearest]

    def oddness(rows: Floats) -> Floats:
        shapes = unit_rows(rows)
        return np.linalg.norm(shapes - unit_rows(typical(shapes)), axis=1)

    shape = [
        _QRS_WEIGHT * qrs / size,
        _QRS_WEIGHT * oddness(qrs),  # lets a kind of V beat never seen before join the odd ones
        _SLIGHT_WEIGHT * np.log(size / typical(size)),
        _T_WEIGHT * t / size,
        _P_WEIGHT * (p - typical(p)) / typical(size) * order[:, None],  # fibrillation has none
        _SLIGHT_WEIGHT * oddness(p) * order,
    ]
    return np.column_stack([before, after, change, order, *shape])


def _lead_in(values: Floats, peaks: Indices, fs: float) -> Floats:
    """Complete a first beat that the edge cuts, from the whole beat most like what is left of it.

    Half a complex looks like no normal beat, and would be called ventricular.
    """
    reach = round(_T_WAVE[-1] * fs)
    starts = peaks[(peaks - peaks[0] >= 2 * reach) & (peaks + reach <= len(values))] - peaks[0]
    if peaks[0] >= reach or not len(starts):
        return values[:0]
    recorded = np.arange(peaks[0] + reach)
    misfits = values[starts[:_MOST_DONORS, None] + recorded] - values[recorded]
    start = starts[misfits.var(axis=1).argmin()]
    return values[start - 2 * reach : start] - values[start] + values[0]


def _timing(ecg: Signal, peaks: Indices) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the log ratios of each beat's intervals, and how orderly the rhythm is, 0 to 1.

    The ratios are: interval before to expected, after to expected, and before to the one before.
    An interval that is unknown (at an end, or across a gap) counts as the expected one.
    """
    seconds = np.diff(peaks) / ecg.fs
    gaps = ecg.gaps
    long_gaps = gaps[np.diff(gaps)[:, 0] > LONG_GAP_S * ecg.fs, 0]
    known = (seconds <= _LONGEST_INTERVAL) & (np.diff(np.searchsorted(long_gaps, peaks)) == 0)
    if not known.any():
        return np.zeros(len(peaks)), np.zeros(len(peaks)), np.zeros(len(peaks)), np.ones(len(peaks))
    logs, ends = np.log(seconds[known]), peaks[1:][known]
    expected = np.interp(peaks, ends, _expected(logs, np.cumsum(seconds[known])))
    before, after = expected.copy(), expected.copy()
    before[1:][known] = after[:-1][known] = logs
    # Bigeminy and trigeminy are orderly too: they repeat every second or third beat.
    steps = [np.abs(logs - np.roll(logs, lag)) for lag in (1, 2, 3)]
    scatter = np.min([running(step, _SCATTER_BEATS, _SCATTER_PERCENTILE) for step in steps], axis=0)
    order = (1 + (np.interp(peaks, ends, scatter) / _DISORDER) ** 4) ** -0.75
    return before - expected, after - expected, np.diff(before, prepend=before[0]), order


def _expected(logs: Floats, times: Floats) -> Floats:
    """Follow gradual changes of rate, but not the sudden jump into a run of early beats."""
    grid = np.arange(0, times[-1], _GRID_S)  # by the clock, or a fast run would outvote the rest
    usual = np.interp(times, grid, running(logs[np.searchsorted(times, grid)], _USUAL_POINTS))

    def follow(intervals: Floats, anchors: Floats) -> Floats:
        levels = [anchors[0]]
        for interval, anchor in zip(intervals[:-1].tolist(), anchors[:-1].tolist(), strict=True):
            step = interval - levels[-1]
            home = (anchor - levels[-1]) / _RETURN_BEATS
            pull = step / _FOLLOW_BEATS if abs(step) < _GRADUAL else home
            levels.append(levels[-1] + pull)
        return np.array(levels)

    return (follow(logs, usual) + follow(logs[::-1], usual[::-1])[::-1]) / 2
