"""Heart-rate variability, from a pulse wave or an ECG."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.signal import periodogram

from ppglab._checks import check_option, check_signal
from ppglab._filters import blank_flat, running
from ppglab._timing import half_rise_times, r_peak_times
from ppglab.ecg.noise import noisy_stretches
from ppglab.ecg.qrs import find_qrs
from ppglab.pulse.detect import find_pulses
from ppglab.recording import Floats, Signal

_NEARBY = 11  # intervals whose median is the usual one: two or three breaths
_SPREADS = 6.0  # median deviations from it that a normal interval may lie: four standard ones
_LEEWAY = (0.10, 0.35)  # and at least and at most this share of it; deep breaths swing a third
_FEWEST_PAIRS = 8  # of sound neighbours: about what ten seconds hold
_LEAST_SHARE = 0.3  # with fewer sound intervals, they are chosen by chance more than by the heart
_BANDS = {"lf": (0.04, 0.15, 120), "hf": (0.15, 0.40, 60)}  # hertz, hertz, and seconds needed
_FS = 4.0  # hertz, of the evenly sampled intervals
_PIECE_S = 120  # five of the slowest waves in the low band
_LEAST_FILLED = 0.75  # share of a piece in sound intervals, for its spectrum to count


def beat_intervals(signal: Signal, kind: str = "ppg") -> pd.Series:
    """Return the time from each heartbeat to the next, measured between samples.

    Parameters
    ----------
    signal : Signal
    kind : {"ppg", "ecg"}
        A pulse is timed half way up its rise, and an ECG's beat at its R peak.

    Returns
    -------
    pandas.Series
        Milliseconds, indexed by the second at which each interval ends. An interval is NaN if it
        touches a spoilt beat, a gap or an early beat, or is far from those around it.
    """
    check_signal(signal, "Heart-rate variability")
    check_option("kind", kind, ("ppg", "ecg"))
    times, sound = _pulse_beats(signal) if kind == "ppg" else _ecg_beats(signal)
    intervals = 1000 * np.diff(times)
    gaps_before = np.searchsorted(blank_flat(signal).gaps[:, 0], times * signal.fs)
    sound = sound[:-1] & sound[1:] & (np.diff(gaps_before) == 0)
    if sound.any():
        usual = np.interp(times[1:], times[1:][sound], running(intervals[sound], _NEARBY))
        off = intervals / usual - 1
        leeway = np.clip(_SPREADS * running(np.abs(off), 91), *_LEEWAY)
        # A sigh takes the rate far, but gradually. An early beat jumps, and spoils two intervals.
        jumps = np.abs(np.diff(intervals, prepend=intervals[0], append=intervals[-1]))
        gradual = np.maximum(jumps[:-1], jumps[1:]) < leeway * usual
        normal = np.abs(off) < np.where(gradual, _LEEWAY[1], leeway)
        sound &= normal & np.append(True, (normal | (off > 0))[:-1])
    index = pd.Index(times[1:], name="time_s")
    return pd.Series(np.where(sound, intervals, np.nan), index, name="interval_ms")


def variability(signal: Signal, kind: str = "ppg") -> pd.Series:
    """Measure how the time between normal heartbeats varies.

    Only sound intervals count (see `ppglab.rhythm.beat_intervals`), and a difference is taken
    only between two that are neighbours. A pulse's own travel time varies, so a PPG's RMSSD
    is typically 4 ms too high, and can be 20: that swamps a heart that hardly varies. In a wholly
    irregular rhythm no beat is normal, and the figures say nothing about the heart's nerves.

    Parameters
    ----------
    signal : Signal
        Customarily five minutes at rest. Compare only recordings of one length.
    kind : {"ppg", "ecg"}

    Returns
    -------
    pandas.Series
        ``sdnn_ms``, the intervals' standard deviation; ``rmssd_ms``, the root mean square of the
        differences between neighbours; ``pnn50``, the percentage of those over 50 ms; ``lf`` and
        ``hf``, the power in ms² from 0.04 to 0.15 Hz and from 0.15 to 0.4 Hz; and ``share_used``,
        the share of the intervals that were sound, from 0 to 1. The measures are NaN if that is
        under 0.3 or fewer than eight pairs remain. ``lf`` needs two minutes that are mostly sound,
        and ``hf`` one.

    Examples
    --------
    >>> from ppglab.datasets import bundled
    >>> measures = variability(bundled.ppg("textbook"))
    >>> print(f"RMSSD {measures['rmssd_ms']:.0f} ms, from {measures['share_used']:.0%} of beats")
    RMSSD 55 ms, from 97% of beats
    """
    intervals = beat_intervals(signal, kind)
    changes = intervals.diff().dropna()
    share = intervals.count() / max(len(intervals), 1)
    measures = dict.fromkeys(["sdnn_ms", "rmssd_ms", "pnn50", *_BANDS], np.nan)
    if len(changes) >= _FEWEST_PAIRS and share >= _LEAST_SHARE:
        measures["sdnn_ms"] = intervals.std()
        measures["rmssd_ms"] = np.sqrt((changes**2).mean())
        measures["pnn50"] = 100 * (changes.abs() > 50).mean()
        for name, band in _BANDS.items():
            measures[name] = _band_power(intervals.dropna(), *band)
    return pd.Series({**measures, "share_used": share}, name="variability")


def _pulse_beats(ppg: Signal) -> tuple[Floats, NDArray[np.bool_]]:
    pulses = find_pulses(ppg)
    times = half_rise_times(ppg, pulses.onsets, pulses.peaks)
    return times, pulses.accepted & np.isfinite(pulses.heart_rate)


def _ecg_beats(ecg: Signal) -> tuple[Floats, NDArray[np.bool_]]:
    beats = find_qrs(ecg)
    times = r_peak_times(ecg, beats)
    return times, np.searchsorted(noisy_stretches(ecg, beats).ravel(), times) % 2 == 0


def _band_power(intervals: pd.Series, low: float, high: float, needed: float) -> float:
    """Average the spectra of the overlapping pieces that sound intervals nearly fill."""
    times, values = intervals.index.to_numpy(), intervals.to_numpy()
    grid = np.arange(times[0], times[-1], 1 / _FS)
    if len(grid) < 0.95 * needed * _FS:  # the first and last beats of a recording are lost
        return np.nan
    ending = np.searchsorted(times, grid)
    filled = times[ending] - grid <= values[ending] / 1000 + 1e-6
    # Straight lines would flatten a quick breath's wave, and a spline would swing wide in a hole.
    even = np.where(filled, CubicSpline(times, values)(grid), np.interp(grid, times, values))
    length = min(round(_PIECE_S * _FS), len(grid))
    starts = np.linspace(0, len(grid) - length, 4 * len(grid) // length - 2).astype(int)
    starts = starts[sliding_window_view(filled, length)[starts].mean(axis=1) >= _LEAST_FILLED]
    if len(starts) == 0:
        return np.nan
    pieces = sliding_window_view(even, length)[starts]
    hertz, density = periodogram(pieces, _FS, "hann", 4096, "linear")
    return float(density[:, (low <= hertz) & (hertz < high)].mean(axis=0).sum() * hertz[1])
