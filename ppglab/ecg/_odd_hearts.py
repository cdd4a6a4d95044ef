"""Three things that fool a count of humps: pacing spikes, tall T waves and a racing heart."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.signal import find_peaks

from ppglab.ecg import _qrs_loops as loops
from ppglab.ecg._humps import Humps, running
from ppglab.recording import Floats, Indices, Signal

_TALL = 0.12  # of the beats' height: a lower hump is no threat
_ABOVE_NOISE = 2.5  # times the noise: a lower hump is just one of its crests

# Widths are taken at half height. A pacemaker's pulse lasts under 2 ms, and filters widen it.
_SPIKE_S = 0.007  # no human R wave is this narrow
_BLURRED_SPIKE_S = 0.014  # a few are this narrow, so a complex must follow to prove a spike
_COMPLEX_S = 0.055  # a wider wave after it could be a T wave, and proves nothing
_PACED_DELAY_S = 0.35  # the longest wait from an atrial spike to its complex
_TIP_S = 0.04  # a spike lies this near the summit of its hump
_BESIDE_S = np.linspace(-0.08, -0.016, 9)  # the ECG just before a spike
_ALONE = 10  # times the usual step there; the sharp crests of muscle noise reach less
_FEWEST_SPIKES = 3  # fewer are chance

_SWING_S = 0.07  # each side of a hump: reaches the foot of a T wave
_T_DELAY_S = (0.17, 0.42)  # from a complex to its T wave's peak, at a fast rate and at a slow one
_T_LOWEST = 0.3  # of a T wave's hump: a lower one before it is a P wave or noise, not its complex
_BLUNT = 0.85  # of its complex's sharpness: a T wave has less, even after a wide complex
_T_BEATS = 9  # T waves come with most of this many beats; a stray V beat does not
_T_JITTER_S, _T_SHARPEST = 0.06, 1.3  # one T wave keeps this near the others' delay and sharpness
_BEFORE_S = (-0.13, -0.11, -0.09, -0.07)  # from a complex: the baseline
_AFTER_S = np.linspace(0.1, 0.32, 12)  # from a V beat: where its own T wave swings the other way
_OWN_T = 0.15  # of the V beat's height: the least such swing
_TOO_SOON_S, _VERY_BLUNT = 0.3, 0.5  # V beats are never this early and this blunt by habit

_RACING_S = 0.3  # at 200 per minute complexes fill the time in which noise is measured
_RACING_BEATS = 8  # noise does not keep time for so long
_STEADY = 0.15  # the most that interval or sharpness changes from beat to beat, as a share
_EVEN = 0.4  # and height, which may alternate at such rates
_PERIOD_S = (0.06, 0.2)  # 1000 to 300 per minute; what repeats sooner is hum
_PERIOD_CLIP_S = 10  # holds dozens of such periods
_REPEATS = 0.4  # autocorrelation; noise stays far below


def tall_humps(humps: Humps) -> Indices:
    """Return the humps that could pass for beats."""
    least = np.maximum(_TALL * humps.level, _ABOVE_NOISE * humps.noise)
    return np.flatnonzero(
        humps.heights > np.maximum(np.minimum(least, humps.level / 2), humps.floor)
    )


def without_spikes(ecg: Signal, humps: Humps) -> Signal:
    """Bridge each pacing spike with a line. With no spikes, return `ecg` itself."""
    least = np.maximum(_ABOVE_NOISE * humps.noise, humps.floor)
    chosen = np.flatnonzero(humps.heights > np.maximum(least, _TALL * humps.level))
    centres = humps.places[chosen] * humps.step
    tips, widths = loops.tips(ecg.values, centres, round(_TIP_S * ecg.fs))
    widths /= ecg.fs
    spike = widths < _SPIKE_S
    followed = (np.diff(tips) < _PACED_DELAY_S * ecg.fs) & (widths[1:] < _COMPLEX_S)
    paced = np.append(followed & (widths[1:] > widths[:-1]), False) & (widths < _BLURRED_SPIKE_S)
    spike |= paced
    around = tips[spike, None] + np.rint(_BESIDE_S * ecg.fs).astype(int)
    beside = ecg.values.take(around, mode="clip")
    rough = np.median(np.abs(np.diff(beside)), axis=1)
    spike[spike] = np.abs(ecg.values[tips[spike]] - np.median(beside, axis=1)) > _ALONE * rough
    if spike.sum() < _FEWEST_SPIKES:
        return ecg
    values = ecg.values.copy()
    for tip, width in zip(tips[spike].tolist(), widths[spike].tolist(), strict=True):
        reach = int(1.5 * width * ecg.fs) + 1
        first, last = max(tip - reach, 0), min(tip + reach, len(values) - 1)
        values[first : last + 1] = np.linspace(values[first], values[last], last + 1 - first)
    return ecg.with_values(values)


def sharpness_of(humps: Humps, tall: Indices) -> Floats:
    """Divide each hump by the swing of the ECG under it: small for a slow wave, however tall."""
    top, bottom = loops.extremes(humps.coarse, humps.places[tall], round(_SWING_S * humps.rate))
    swing = np.nan_to_num(humps.coarse[top] - humps.coarse[bottom])
    swing /= swing.max(initial=np.finfo(float).tiny)
    return humps.heights[tall] / np.maximum(swing, 1e-12)


def t_waves(humps: Humps, tall: Indices, sharpness: Floats) -> NDArray[np.bool_]:
    """Say which tall humps follow a sharper one closely, beat after beat, and end the beat."""
    times, heights = humps.places[tall] / humps.rate, humps.heights[tall]
    result = np.zeros(len(tall), bool)
    # A hump's leader is the more like a complex of the two before it.
    earlier = np.maximum(np.arange(len(tall)) - np.array([[1], [2]]), 0)
    delays = times - times[earlier]
    fits = (delays > _T_DELAY_S[0]) & (delays < _T_DELAY_S[1])
    merit = (heights * sharpness)[earlier] * (fits & (heights[earlier] > _T_LOWEST * heights))
    followers = np.flatnonzero(np.maximum(*merit))
    leaders = np.where(merit[0] >= merit[1], *earlier)[followers]
    ratios = sharpness[followers] / sharpness[leaders]
    blunt, leads = np.zeros(len(tall), bool), np.zeros(len(tall))
    blunt[followers[ratios < _BLUNT]], leads[leaders[ratios < _BLUNT]] = True, 1
    complexes = np.flatnonzero(~blunt & (heights > _T_LOWEST * humps.level[tall]))
    habit = running(leads[complexes], _T_BEATS)
    if not habit.any():
        return result
    delays = times[followers] - times[leaders]
    rebound = _rebound(humps, humps.places[tall[leaders]], humps.places[tall[followers]])
    known = blunt[followers]
    delay, sharp, ratio, rebound = (
        np.interp(followers, followers[known], running(column[known], _T_BEATS))
        for column in (delays, sharpness[followers], ratios, rebound)
    )
    no_v_beats = (rebound < _OWN_T) | ((delay < _TOO_SOON_S) & (ratio < _VERY_BLUNT))
    alike = (np.abs(delays - delay) < _T_JITTER_S) & (sharpness[followers] < _T_SHARPEST * sharp)
    result[followers] = no_v_beats & alike & (np.interp(followers, complexes, habit) > 0)
    result[followers] &= ~result[leaders]  # what follows a T wave is a beat
    return result


def _rebound(humps: Humps, leaders: Indices, followers: Indices) -> Floats:
    """Measure the opposite swing after each follower, as a share of its own height."""

    def read(places: Indices, seconds: ArrayLike) -> Floats:
        offsets = np.rint(np.multiply(seconds, humps.rate)).astype(int)
        return humps.coarse.take(places[:, None] + offsets, mode="clip")

    base = read(leaders, _BEFORE_S).mean(axis=1, keepdims=True)
    wave = read(followers, np.linspace(-_TIP_S, _TIP_S, 7)) - base
    height = np.take_along_axis(wave, np.abs(wave).argmax(axis=1, keepdims=True), axis=1)
    swings = (base - read(followers, _AFTER_S)) / np.where(height == 0, np.inf, height)
    return np.sort(np.nan_to_num(swings))[:, -len(_AFTER_S) // 4]  # the next complex is briefer


def racing_runs(humps: Humps, tall: Indices, sharpness: Floats) -> list[Indices]:
    """Return each run of like humps that keep time at over 200 per minute."""
    intervals = np.diff(humps.places[tall])
    heights = humps.heights[tall]
    fast_enough = intervals < _RACING_S * humps.rate
    fast = fast_enough & (np.abs(np.diff(heights)) < _EVEN * np.maximum(heights[1:], heights[:-1]))
    fast &= np.abs(np.diff(sharpness)) < 2 * _STEADY * np.maximum(sharpness[1:], sharpness[:-1])
    steady = fast[1:] & fast[:-1] & (np.abs(np.diff(intervals)) <= _STEADY * intervals[1:] + 1)
    starts, stops = loops.long_runs(steady, _RACING_BEATS - 3).T
    for stop, start in zip(stops[:-1], starts[1:], strict=True):
        steady[stop:start] |= fast_enough[stop : start + 1].all()  # an odd beat ends no run
    return [tall[start : stop + 2] for start, stop in loops.long_runs(steady, _RACING_BEATS - 3)]


def racing_period(humps: Humps) -> float:
    """Return the seconds in which an ECG repeats, if its humps would merge at that; else NaN."""
    steepness = np.abs(humps.slope[: round(_PERIOD_CLIP_S * humps.rate)]).astype(float)
    steepness -= steepness.mean()
    lags = range(round(_PERIOD_S[1] * humps.rate))
    likeness = np.array([steepness[lag:] @ steepness[: len(steepness) - lag] for lag in lags])
    repeats = find_peaks(likeness, _REPEATS * likeness[0])[0] / humps.rate
    return float(repeats[0]) if len(repeats) and repeats[0] >= _PERIOD_S[0] else np.nan
