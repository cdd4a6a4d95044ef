"""The heart rate window by window, at rest or in motion."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d
from scipy.signal import butter, sosfiltfilt

from ppglab._checks import check_signal
from ppglab._filters import blank_flat, bridged
from ppglab.pulse._ridge import chances, covered, middle, power, window_starts
from ppglab.pulse.detect import find_pulses
from ppglab.recording import Floats, Signal

_FS = 16.0  # hertz; holds twice the fastest heart rate
_BAND_HZ = (0.6, 6.0)  # drops breathing below, and what would fold back above
_RATES = np.arange(36.0, 221.0)  # beats per minute
_LAG_S = 0.375  # blood sloshes within this time of a jolt, and two sensors' clocks may differ
_SHRINKAGE = 0.02  # of the mean power; neighbouring lags are nearly alike
_BACKGROUND_S, _BACKGROUND_BPM = 62.0, 37  # a ridge must stand out from this much around it
_FLOOR = 0.25  # of the background; an empty cell is no proof against a rate
_OVERTONE = 0.7  # weight of the power at twice the rate
_HIDDEN = 10.0  # where this many times the background was cancelled, the heart may have gone too
_HIDDEN_SCORE = 0.15  # so such a cell scores as a faint ridge, whatever is left in it
_SCORE_A_SECOND = 0.25  # windows overlap, so each second of signal must count only once
_USUAL_BPM, _USUAL_PULL = (
    100.0,
    0.075,
)  # a faint preference, which settles a rate against its double
_COUNTABLE = 0.75  # share of a window that sound pulses must fill for counting them
_COUNTED_SCORE = 3.0  # each second, against rates over a tenth from the count: more than any ridge
_MOVING = 0.4  # share of the pulse's power that motion explains; chance gives 0.2 to 0.3
_STILL = 0.01  # of gravity; a sensor that shakes less feels only the heartbeat itself
_PLAIN_RIDGE = 0.45  # mean score along a path; noise gives up to 0.2
_MOST_MISSING = 0.5  # share of a window


def track_heart_rate(
    ppg: Signal,
    motion: Iterable[Signal] = (),
    window: float = 8,
    step: float = 2,
    *,
    memory: float = 24,
    drift: float = 1.2,
    confidence: float = 0.7,
) -> pd.Series:
    """Follow the heart rate of a PPG, with an accelerometer's help if the wearer moves.

    Where the pulses are sound, they are counted. Elsewhere the part of the PPG that the
    accelerations predict is subtracted, and the heart's ridge is followed through the spectrogram
    of the rest. Without an accelerometer steps cannot be told from beats, so only counts are given.

    Parameters
    ----------
    ppg : Signal
        At 20 Hz or more, in any unit and either way up.
    motion : sequence of Signal
        The accelerometer's axes, in one unit, at 10 Hz or more. They start when the PPG does.
    window, step : float
        Seconds that a window lasts, and from one window's start to the next.
    memory : float
        Seconds over which the motion's effect is fitted. A short fit adapts sooner, but also
        cancels a heart that beats near the step rate.
    drift : float
        Beats per minute by which the rate typically changes in a second.
    confidence : float
        A followed rate is given if paths within a tenth of it hold this share of the weight.
        Where the pulse is buried, a path can be confident and wrong: raise this to get fewer.

    Returns
    -------
    pandas.Series
        Beats per minute, indexed by each window's start in seconds. NaN where unsure.

    Examples
    --------
    >>> from ppglab.simulate.walk import simulate_walk
    >>> walk = simulate_walk(60, heart_rate=90, step_rate=115)
    >>> rates = track_heart_rate(walk.ppg, walk.motion)
    >>> print(f"{len(rates)} windows, about {round(rates.mean(), -1):.0f} beats per minute")
    27 windows, about 90 beats per minute
    """
    check_signal(ppg, "Tracking the heart rate", min_fs=20)
    axes = _checked_axes(motion, ppg)
    starts = window_starts(ppg, window, step, shortest=4)
    if not (8 <= memory < np.inf and 0 < drift < np.inf and 0 <= confidence <= 1):
        raise ValueError("memory must be 8 s or more, drift positive, and confidence from 0 to 1.")
    rates = _counted(ppg, starts, window)
    if axes := [axis for axis in axes if np.ptp(bridged(axis.values)) > 0]:
        ppg = blank_flat(ppg)
        scores, moving = _scores(ppg, axes, starts, window, step, memory)
        rates[moving] = np.nan  # steps can pass for sound pulses
        gaps = [one.gaps / one.fs for one in (ppg, *axes)]
        missing = [covered(spans[:, 0], spans[:, 1], starts, window) for spans in gaps]
        whole = np.max(missing, axis=0) < _MOST_MISSING
        scores[~whole] = 0

        pull = _USUAL_PULL * np.log(_RATES / _USUAL_BPM) ** 2
        against_count = _COUNTED_SCORE * (np.abs(_RATES / rates[:, None] - 1) > 0.1)
        totals = min(step, window) * (_SCORE_A_SECOND * scores - pull - against_count)
        chance = chances(totals, _RATES, drift * np.sqrt(step))
        path = middle(chance, _RATES)
        sure = (chance * (np.abs(_RATES / path[:, None] - 1) < 0.1)).sum(axis=1) >= confidence
        # Noise has a best path too. It counts if it is plain, or if motion is what hides it.
        nearby = round(_BACKGROUND_S / step) | 1
        plain = uniform_filter1d((chance * scores).sum(axis=1), nearby) > _PLAIN_RIDGE
        hidden = uniform_filter1d(moving.astype(float), nearby) > 0.25
        rates = np.where(np.isnan(rates) & sure & whole & (plain | hidden), path, rates)
    return pd.Series(rates, pd.Index(starts, name="start_s"), name="heart_rate_bpm")


def _checked_axes(motion: Iterable[Signal], ppg: Signal) -> list[Signal]:
    if isinstance(motion, Mapping) or not isinstance(motion, Iterable | Signal):
        raise ValueError("motion is a list of the accelerometer's Signals, such as [x, y, z].")
    axes: list[Signal] = [motion] if isinstance(motion, Signal) else list(motion)
    for axis in axes:
        check_signal(axis, "Cancelling motion", min_fs=10)
        if axis.duration < 0.95 * ppg.duration - 1:
            raise ValueError(
                f"The motion lasts {axis.duration:.4g} s and the PPG {ppg.duration:.4g} s. "
                "Check both sampling rates, or crop them to the time that they share."
            )
    return axes


def _counted(ppg: Signal, starts: Floats, window: float) -> Floats:
    """Return the rate in each window that sound pulses nearly fill, and NaN in the others."""
    pulses = find_pulses(ppg)
    if np.isnan(pulses.heart_rate):
        return np.full(len(starts), np.nan)
    begins, ends = pulses.onsets / ppg.fs, pulses.ends / ppg.fs
    sound = pulses.accepted | (pulses.reasons == "clipped")
    filled = covered(begins[sound], ends[sound], starts, window)
    # An early beat has an odd shape, but is a beat: count all that lie between sound ones.
    timed = pulses.complete & ~np.isin(pulses.reasons, ["noisy stretch", "rhythmic motion"])
    timed &= sound | (np.append(False, sound[:-1]) | np.append(sound[1:], False))
    begins, ends = begins[timed], ends[timed]
    first = np.searchsorted(begins + ends, 2 * starts)
    last = np.searchsorted(begins + ends, 2 * (starts + window))
    seconds = np.append(0, np.cumsum(ends - begins))
    countable = (filled >= _COUNTABLE) & (last > first)
    return 60 * (last - first) / np.where(countable, seconds[last] - seconds[first], np.nan)


def _scores(
    ppg: Signal, axes: list[Signal], starts: Floats, window: float, step: float, memory: float
) -> tuple[Floats, NDArray[np.bool_]]:
    """Score each rate in each window, and mark the windows that motion dominates."""
    times = np.arange(round(ppg.duration * _FS)) / _FS
    wave, shakes = _in_band(ppg, times), np.array([_in_band(axis, times) for axis in axes])
    gravity = np.linalg.norm([np.nanmean(axis.values) for axis in axes])
    shaking = uniform_filter1d((shakes**2).sum(axis=0), round(window * _FS))
    shakes *= shaking > (_STILL * gravity) ** 2
    # Slopes, so that the fit does not spend itself on the slowest and largest swings.
    wave, shakes = np.gradient(wave), np.gradient(shakes, axis=1)
    artefact = _predicted(wave, shakes, round(memory * _FS))

    grid = np.arange(2 * _RATES[-1] + 1)
    left, gone = (power(part, _FS, starts, window, grid) for part in (wave - artefact, artefact))
    left += 1e-9 * left.mean() + 1e-300
    moving = left.sum(axis=1) < (1 - _MOVING) * power(wave, _FS, starts, window, grid).sum(axis=1)
    background = uniform_filter1d(left, round(_BACKGROUND_S / step) | 1, axis=0)
    for _ in range(2):
        background = uniform_filter1d(background, _BACKGROUND_BPM, axis=1)
    columns = _RATES.astype(int)
    background *= (left / background)[:, columns[0] : 330].mean(axis=1, keepdims=True)
    seen = 1 / (1 + gone / background / _HIDDEN)
    scores = seen * np.log((left / background + _FLOOR) / (1 + _FLOOR)) + (1 - seen) * _HIDDEN_SCORE
    return scores[:, columns] + _OVERTONE * scores[:, 2 * columns], moving


def _in_band(signal: Signal, times: Floats) -> Floats:
    """Keep the band of heart rates and their doubles, and sample it at `times`."""
    values = bridged(signal.values)
    low, high = _BAND_HZ[0], min(_BAND_HZ[1], 0.45 * signal.fs)
    sections = butter(2, [low, high], "bandpass", fs=signal.fs, output="sos")
    return np.interp(times, signal.times, sosfiltfilt(sections, values - values.mean()))


def _predicted(wave: Floats, shakes: Floats, length: int) -> Floats:
    """Fit the wave with delayed accelerations by least squares, in pieces that cross-fade."""
    lags = round(_LAG_S * _FS)
    delayed = sliding_window_view(np.pad(shakes, [(0, 0), (lags, lags)]), 2 * lags + 1, axis=1)
    fitted, shares = np.zeros(len(wave)), np.zeros(len(wave))
    for centre in range(0, len(wave), length // 4):
        piece = np.arange(max(centre - length // 2, 0), min(centre + length // 2, len(wave)))
        inputs = np.hstack(list(delayed[:, piece]))
        fade = np.cos(np.pi * (piece - centre) / length) ** 2 + 1e-6
        gram = (inputs.T * fade) @ inputs
        gram += (_SHRINKAGE * gram.diagonal().mean() + 1e-300) * np.eye(len(gram))
        fitted[piece] += fade**2 * (inputs @ np.linalg.solve(gram, (inputs.T * fade) @ wave[piece]))
        shares[piece] += fade**2
    return fitted / shares
