"""Find the heartbeats in an ECG.

The detector keeps the first stages of Pan and Tompkins (band-pass, slope, square, average) and
replaces their running thresholds, which know only the past, by rules that look both ways.
"""

from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d

from ppglab._checks import check_option, check_signal, refuse_heart_rates
from ppglab._filters import bridged, running
from ppglab.ecg import pan_tompkins
from ppglab.ecg._qrs_loops import (
    _best_chain,
    _block_means,
    _correlate,
    _likeness,
    _Singles,
    _summits,
)
from ppglab.ecg._r_peaks import r_peaks
from ppglab.ecg._windows import rescaled
from ppglab.recording import Floats, Indices, Signal, runs

_WORKING_RATE = 120  # Hz, at least: ample for a QRS complex, and faster than the recorded rate


def find_qrs(ecg: Signal, *, method: Literal["robust", "pan_tompkins"] = "robust") -> Indices:
    """Find the R peak of every heartbeat.

    Parameters
    ----------
    ecg : Signal
        One lead, in any unit and either polarity: at least 1 s at 50 Hz or more.
    method : {"robust", "pan_tompkins"}
        The default weighs each candidate against the beats and the noise on both sides of it,
        then picks the likeliest sequence. "pan_tompkins" follows the rules of 1985.

    Returns
    -------
    ndarray of int
        Increasing sample indices, each at the tip of a complex's main wave. With the default
        method, gaps, flat lines, plain noise and flutter (a wave without complexes) have none.

    Raises
    ------
    ValueError
        If the signal is too short or too slow, or looks like a series of heart rates.
    """
    ecg = check_signal(ecg, "QRS detection", min_fs=50, min_seconds=1)
    check_option("method", method, ("robust", "pan_tompkins"))
    if method == "pan_tompkins":
        return pan_tompkins.decide(pan_tompkins.stages(ecg.with_values(rescaled(ecg)))).r_peaks
    step = max(1, int(ecg.fs // _WORKING_RATE))
    coarse = _block_means(ecg.values, step)
    peaks = r_peaks(ecg, _complexes(_slope(coarse, ecg.fs / step), ecg.fs / step), coarse, step)
    if not _spiky(ecg, peaks):
        refuse_heart_rates(ecg)
    return peaks


def _spiky(ecg: Signal, peaks: Indices) -> bool:
    """Say whether these are complexes, which come back at once, and not steps or bends."""
    if not len(peaks):
        return False
    offsets = np.rint(np.array([-0.1, -0.05, 0, 0.05, 0.1]) * ecg.fs).astype(int)
    rows = ecg.values.take(peaks[:: len(peaks) // 100 + 1, None] + offsets, mode="clip")
    before, after = rows[:, 2:3] - rows[:, :2], rows[:, 2:3] - rows[:, 3:]
    up, down = (np.minimum((s * before).max(axis=1), (s * after).max(axis=1)) for s in (1, -1))
    low, high = np.percentile(rows[:, 2], [25, 75])
    return not np.median(np.maximum(up, down)) <= 0.1 * (high - low)  # NaN, by a gap, passes


def _slope(values: Floats, rate: float) -> _Singles:
    """Differentiate and scale to 1. Long gaps and flat lines become zero, with no edge."""
    filled = bridged(values)
    slope = np.diff(filled, prepend=filled[0])
    gaps, flats = runs(np.isnan(values)), runs(slope == 0)
    for start, stop in gaps[np.diff(gaps)[:, 0] > 0.05 * rate]:
        slope[max(0, start - 2) : stop + 2] = 0
    reach = round(0.1 * rate)
    for start, stop in flats[np.diff(flats)[:, 0] > 1.5 * rate]:
        # A step away from the line is no beat, but a spike that returns to it is.
        if filled[start] not in filled[max(0, start - reach) : max(0, start - 1)]:
            slope[max(0, start - 2) : start] = 0
        if filled[start] not in filled[stop : stop + reach]:
            slope[stop : stop + 2] = 0
    steepest = max(slope.max(), -slope.min())
    return (slope / steepest if steepest > 0 else np.zeros(len(slope))).astype(np.float32)


def _complexes(slope: _Singles, rate: float) -> Indices:
    """Return the middle of each QRS complex."""
    # A Mexican hat on the slope passes about 12 to 28 Hz, above most of the P and T waves.
    power = _blur(slope, 0.0145 * rate, hat=True) ** 2
    envelope = np.sqrt(_blur(power, 0.031 * rate, mirror=1))
    places = _summits(envelope, round(0.08 * rate))
    if not len(places):
        return places
    heights = envelope[places].astype(np.float64)
    level, noise, floor = _levels(power, envelope, places, rate)
    reach = round(0.11 * rate)
    shapes = np.pad(_blur(slope, 0.006 * rate), reach + 1)

    # The first pass knows only heights. Each later one learns from the beats of the one before.
    usual, trust = np.full(len(places), 0.8 * rate), np.zeros(len(places))
    beats = np.empty(0, np.int64)
    for share in (0.22, 0.16, 0.16):
        threshold = np.minimum(np.hypot(share * level, 3.2 * noise), 0.7 * level).clip(floor)
        evidence = np.log(np.minimum(heights, 1.2 * level.clip(floor)) / threshold)
        hopeful = np.flatnonzero(evidence > -1)
        if len(beats):
            nearby = np.searchsorted(beats, hopeful)[:, None] + np.arange(-3, 4)
            others = places[beats].take(nearby, mode="clip")
            likeness = _likeness(shapes, places[hopeful], others, reach)
            evidence[hopeful] += np.maximum(likeness - 0.8, -0.2)
        columns = (column[hopeful] for column in (places, heights, evidence, usual, trust))
        beats = hopeful[_best_chain(*columns, rate)]
        if len(beats) < 4:
            break
        level = _beat_level(heights, beats)
        usual, regularity = _rhythm(places, beats, rate)
        trust = 0.6 + 10 * regularity * np.minimum(noise / level, 0.3)  # more so in noise
    return places[beats[_stand_out(heights[beats] / noise[beats].clip(floor / 100))]]


def _blur(values: _Singles, deviation: float, *, hat: bool = False, mirror: int = -1) -> _Singles:
    """Filter with a Gaussian, or with `hat` its negated second derivative.

    The ECG is mirrored at its ends, which makes whole a complex that is cut in half. Its slope
    then changes sign, and its power (`mirror` = 1) does not.
    """
    reach = int(np.ceil(4 * deviation))
    x = np.arange(-reach, reach + 1) / deviation
    taps = np.exp(-(x**2) / 2) / np.exp(-(x**2) / 2).sum()
    if hat:
        taps *= taps @ x**2 - x**2
    padded = np.concatenate([mirror * values[:reach][::-1], values, mirror * values[::-1][:reach]])
    return _correlate(padded, taps.astype(np.float32))


def _levels(
    power: _Singles, envelope: _Singles, places: Indices, rate: float
) -> tuple[Floats, Floats, float]:
    """Estimate the height of beats and of noise at each place, and the least credible height."""
    size = round(0.05 * rate)
    background = np.sqrt(_block_means(power, size))
    # Long blank stretches are skipped, or they would drag their neighbours' levels down.
    live = np.flatnonzero(maximum_filter1d(background, 21))
    if not len(live):
        return np.ones(len(places)), np.ones(len(places)), 1.0
    block = np.searchsorted(live, places // size).clip(max=len(live) - 1)
    noise = running(background[live], 31, 40)[block]
    # Nearly any 2 s hold a beat, and a median over 10 s shrugs off pauses and jolts.
    halves = np.maximum.reduceat(_block_means(envelope, size)[live], np.arange(0, len(live), 10))
    level = running(maximum_filter1d(halves, 4), 21)[block // 10]
    # A loose lead is faint beside the stretches that clearly hold beats.
    clear = level[level > 6 * noise]
    return level, noise, 0.02 * float(np.median(clear if len(clear) else level))


def _beat_level(heights: Floats, beats: Indices) -> Floats:
    """Take the lower of the typical heights before and after, so a change of size loses no beat."""
    typical = running(heights[beats], 9)
    following = np.searchsorted(beats, np.arange(len(heights)))
    return np.minimum(*(typical.take(following + shift, mode="clip") for shift in (-3, 2)))


def _rhythm(places: Indices, beats: Indices, rate: float) -> tuple[Floats, Floats]:
    """Return the usual interval at each place, and how regular the rhythm is, from 0 to 1."""
    intervals = np.diff(places[beats])
    usual = np.interp(places, places[beats[1:]], running(intervals, 17))
    change = np.interp(places, places[beats[2:]], running(np.abs(np.diff(np.log(intervals))), 31))
    return usual.clip(0.25 * rate, 2 * rate), 1 / (1 + (change / 0.12) ** 2)


def _stand_out(contrast: Floats) -> NDArray[np.bool_]:
    """Disown stretches whose beats are no taller than the crests of noise: twice its level."""
    keep = np.ones(len(contrast), bool)
    for start, stop in runs(running(contrast, 15) < 3):
        keep[start:stop] = np.median(contrast[start:stop]) > 2.25
    return keep
