"""The breathing rate, from the marks that each breath leaves on a PPG."""

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from ppglab._checks import check_signal
from ppglab._filters import bridged, running
from ppglab._timing import half_rise_times
from ppglab.pulse._ridge import chances, covered, middle, power, window_starts
from ppglab.pulse.detect import Pulses, find_pulses
from ppglab.recording import Floats, Signal

# The numbers below were chosen on BIDMC records 01 to 16, and the Mayer doubt on 01 to 31.
_FS = 4.0  # hertz, of the evenly sampled marks
_RATES = np.arange(4.0, 60.1, 0.25)  # breaths per minute
_WEIGHTS = {"baseline": 2, "peak": 1, "height": 1, "interval": 1, "width": 1}
_TREND_BEATS = 15  # a median of this many follows what is slower than any breath
_WILD = 4.5  # median deviations, or three standard ones, at which a mark is capped
_EVEN_OUT_S = 4.0  # a mark is scaled to its size over about this time, so that no sigh rules
_UNTIMELY = 0.2  # an interval this far from the usual one is an early beat's, not a breath's
_TILT = 0.5  # power of the rate that lifts a spectrum, since slow noise is the stronger
_FLOOR = 0.5  # of the mean power; an empty cell is no proof against a rate
_SCORE_A_SECOND = 0.19  # windows overlap, so each second of signal must count only once
_USUAL, _USUAL_PULL = 16.0, 0.025  # a faint preference, which settles a rate against its double
_DRIFT = 0.35  # breaths per minute by which the rate typically changes in a second
_NEAR, _CONFIDENCE = 2.0, 0.5  # a rate needs this share of the weight within so many breaths
_PLAIN_RIDGE, _RIDGE_S = 1.2, 90.0  # mean score along a ridge, over this time; chance gives 1.1
# Blood pressure has slow waves of its own, so a slow ridge must be plainer by this much score.
_MAYER_DOUBT, _MAYER_RATES = 0.35, (9.0, 13.0)  # fading out between these rates
_LEAST_FILLED = 0.4  # share of a window in sound pulses


def track_breathing(ppg: Signal, window: float = 32, step: float = 8) -> pd.Series:
    """Follow the breathing rate of someone at rest, from a PPG.

    Each breath moves the baseline, and changes the pulses' height, width and timing. Each of
    these marks gives a spectrogram, and the rate is the smooth ridge that they share. The marks
    are sampled once a beat, so breathing faster than half the heart rate is mistaken or declined.
    Under 10 per minute, blood pressure's own slow waves can pass for breaths.

    Parameters
    ----------
    ppg : Signal
        At 20 Hz or more, in any unit and either way up. Pass it unfiltered if you can, since the
        baseline is the best mark.
    window, step : float
        Seconds that a window lasts, at least 16, and from one window's start to the next.

    Returns
    -------
    pandas.Series
        Breaths per minute, indexed by each window's start in seconds. NaN where too few pulses
        are sound, or no ridge stands out.

    Examples
    --------
    >>> from ppglab.datasets import bundled
    >>> rates = track_breathing(bundled.ppg("textbook"))
    >>> print(f"{len(rates)} windows, about {rates.median():.0f} breaths per minute")
    10 windows, about 17 breaths per minute
    """
    check_signal(ppg, "Tracking the breathing", min_fs=20)
    starts = window_starts(ppg, window, step, shortest=16)
    rates = pd.Series(np.nan, pd.Index(starts, name="start_s"), name="breaths_per_minute")
    pulses = find_pulses(ppg)
    sound = pulses.accepted | (pulses.reasons == "clipped")
    spans = pulses.onsets[sound] / ppg.fs, pulses.ends[sound] / ppg.fs
    filled = covered(*spans, starts, window) >= _LEAST_FILLED
    if np.isnan(pulses.heart_rate) or not filled.any():
        return rates

    marks, votes = _marks(ppg, pulses)[sound], np.zeros((len(starts), len(_RATES)))
    for name, weight in _WEIGHTS.items():
        spectra = power(_evenly(marks[name].dropna(), ppg.duration), _FS, starts, window, _RATES)
        spectra = spectra * _RATES**_TILT + 1e-300
        votes += weight * spectra / spectra.mean(axis=1, keepdims=True)
    scores = np.log(votes / sum(_WEIGHTS.values()) + _FLOOR)
    scores = (scores - _MAYER_DOUBT * np.interp(_RATES, _MAYER_RATES, [1, 0])) * filled[:, None]
    pull = _USUAL_PULL * np.log(_RATES / _USUAL) ** 2
    totals = min(step, window) * (_SCORE_A_SECOND * scores - pull)
    chance = chances(totals, _RATES, _DRIFT * np.sqrt(step))
    path = middle(chance, _RATES)
    sure = (chance * (np.abs(_RATES - path[:, None]) <= _NEAR)).sum(axis=1) >= _CONFIDENCE
    # Noise has a best path too, but a fainter one.
    along = (chance * scores).sum(axis=1) - _PLAIN_RIDGE * filled
    plain = uniform_filter1d(along, round(_RIDGE_S / step) | 1) > 0
    rates[:] = np.where(filled & sure & plain, path, np.nan)
    return rates


def _marks(ppg: Signal, pulses: Pulses) -> pd.DataFrame:
    """Measure what a breath changes in each pulse: a row a pulse, indexed by its time."""
    values = bridged(ppg.values) - np.nanmean(ppg.values)
    onsets, peaks, ends = pulses.onsets, pulses.peaks, pulses.ends
    sums, floor = np.cumsum(values), (values[onsets] + values[ends]) / 2
    baseline = (sums[ends] - sums[onsets]) / (ends - onsets)
    times = half_rise_times(ppg, onsets, peaks)
    intervals = np.diff(times, prepend=-np.inf)
    timely = np.abs(intervals / running(intervals, 9) - 1) < _UNTIMELY
    timely[1:] &= pulses.accepted[:-1]
    marks = {
        "baseline": baseline,
        "peak": values[peaks],
        "height": values[peaks] - values[onsets],
        "interval": np.where(timely, intervals, np.nan),
        "width": (baseline - floor)
        / np.where(values[peaks] == floor, np.nan, values[peaks] - floor),
    }
    return pd.DataFrame(marks, index=times)


def _evenly(mark: pd.Series, duration: float) -> Floats:
    """Turn one value a beat into an evenly sampled wave of steady size, without its trend."""
    grid = np.arange(round(duration * _FS)) / _FS
    if len(mark) < 2:
        return np.zeros(len(grid))
    times, values = mark.index.to_numpy(), mark.to_numpy()
    values = values - gaussian_filter1d(running(values, _TREND_BEATS), _TREND_BEATS / 3)
    cap = _WILD * running(np.abs(values), 3 * _TREND_BEATS)
    wave = PchipInterpolator(times, np.clip(values, -cap, cap))(np.clip(grid, times[0], times[-1]))
    return wave / np.sqrt(gaussian_filter1d(wave**2, _EVEN_OUT_S * _FS) + 1e-300)
