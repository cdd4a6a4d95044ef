"""From a recording to PPG cycles that stand on a level baseline."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d

from ppglab._arrival import causing_beats, estimate_delay, keeps_step
from ppglab._checks import check_option, check_signal
from ppglab.ecg.qrs import find_qrs
from ppglab.pressure.cleaning import RATE, clean
from ppglab.pulse.detect import find_pulses
from ppglab.recording import Floats, Indices, Recording, Signal, runs

_SHORTEST, _LONGEST = 0.25, 2.2  # s a cycle


@dataclass(frozen=True, eq=False, repr=False)
class Cycles:
    """The whole PPG cycles of a recording, with one entry a cycle in each array but `r_peaks`.

    Attributes
    ----------
    ppg : Signal
        Cleaned, upright and at 250 Hz.
    level : Signal
        `ppg` less a cubic spline through the cycles' feet; NaN outside the cycles.
    r_peaks : ndarray
        In seconds; empty without an ECG.
    delay : float
        The usual arrival time by which pulses and R peaks were paired; NaN without an ECG.
    inverted : bool
        Whether the PPG was turned over.
    onsets, ends : ndarray of int
        Samples of a cycle's foot and of the next one's.
    upstrokes : ndarray
        Time of the steepest rise, in seconds.
    durations : ndarray
        Seconds from that rise to the next.
    arrivals : ndarray
        Seconds from the causing R peak to the upstroke; NaN without one.
    rr : ndarray
        The RR interval that ended at that R peak, or without one the preceding pulse interval.
    """

    ppg: Signal
    level: Signal
    r_peaks: Floats
    delay: float
    inverted: bool
    onsets: Indices
    ends: Indices
    upstrokes: Floats
    durations: Floats
    arrivals: Floats
    rr: Floats

    def __len__(self) -> int:
        return len(self.onsets)


def find_cycles(
    recording: Recording,
    *,
    guide: str = "ecg",
    delay: float | None = None,
    polarity: str = "auto",
    mains: float | None = 50.0,
) -> Cycles:
    """Clean a recording, locate its PPG cycles and remove their baseline.

    Parameters
    ----------
    recording : Recording
        With a PPG of at least 20 Hz, and optionally an ECG. No other channel is read.
    guide : {"ecg", "ppg"}
        Look for each cycle `delay` after an R peak, as paper E does, or where `find_pulses`
        puts it. Without R peaks it is always the second.
    delay : float, optional
        Usual seconds from an R peak to its pulse's upstroke. By default it is estimated.
    polarity : {"auto", "upright", "inverted"}
    mains : float or None
        The mains frequency in hertz, or None for no notch.

    Returns
    -------
    Cycles
    """
    check_option("guide", guide, ("ecg", "ppg"))
    if not isinstance(recording, Recording):
        raise ValueError('Cycles are found in a recording: Recording({"ppg": Signal(values, fs)}).')
    raw = check_signal(recording["ppg"], "Finding cycles", min_fs=20, min_seconds=2)
    pulses = find_pulses(raw, polarity=polarity)
    ppg = clean(raw.with_values(-raw.values) if pulses.inverted else raw, mains=mains)
    x = ppg.values
    slope = gaussian_filter1d(np.gradient(x), 0.016 * RATE)
    upstrokes = _steepest(slope, pulses.onsets / raw.fs, pulses.peaks / raw.fs)

    r_peaks = _r_peaks(recording, mains)
    if delay is None:
        delay = estimate_delay([(upstrokes, r_peaks)])
    paired = len(r_peaks) >= 3 and bool(np.isfinite(delay))
    reach = 0.35 * np.median(np.diff(r_peaks)) if paired else np.nan
    # Smooth noise has humps that look alike, so the detector or the ECG must vouch for them.
    if not (pulses.accepted.any() or (paired and keeps_step(upstrokes, r_peaks, delay))):
        upstrokes = np.empty(0)
    elif paired and guide == "ecg":
        upstrokes = _steepest(slope, r_peaks + delay - reach, r_peaks + delay + reach)

    durations = np.diff(upstrokes, append=np.inf)
    before = np.diff(upstrokes, prepend=-np.inf)
    feet = _best(-x, upstrokes - np.minimum(0.25, 0.45 * before), upstrokes)
    ends = np.roll(feet, -1)
    missing = np.cumsum(np.isnan(x))
    whole = (durations > _SHORTEST) & (durations < _LONGEST) & (feet > 0)
    whole &= missing[feet - 1] == missing[ends]

    rr = np.where(np.roll(whole, 1), before, np.nan)
    arrivals = np.full(len(upstrokes), np.nan)
    if paired:
        cause = causing_beats(upstrokes, r_peaks, delay)
        near = np.abs(upstrokes - r_peaks[cause] - delay) <= reach + 1 / RATE
        arrivals[near] = (upstrokes - r_peaks[cause])[near]
        intervals = np.diff(r_peaks, prepend=-np.inf)[cause]
        rr = np.where(near & (intervals < _LONGEST), intervals, rr)
    level = ppg.with_values(_remove_baseline(x, feet, whole))
    each: Any = (values[whole] for values in (feet, ends, upstrokes, durations, arrivals, rr))
    return Cycles(ppg, level, r_peaks, delay, pulses.inverted, *each)


def _r_peaks(recording: Recording, mains: float | None) -> Floats:
    ecg = recording.get("ecg")
    # A lone unnamed channel answers to both roles; below 50 Hz a QRS complex is a blur.
    if ecg is None or ecg is recording["ppg"] or ecg.fs < 49.5 or ecg.duration < 2:
        return np.empty(0)
    ecg = clean(ecg, mains=mains)
    return _between_samples(ecg.values, find_qrs(ecg))


def _steepest(slope: Floats, starts: Floats, stops: Floats) -> Floats:
    samples = np.unique(_best(slope, starts, stops))
    return _between_samples(slope, samples[slope[samples] > 0])


def _best(values: Floats, starts: Floats, stops: Floats) -> Indices:
    """The sample of the largest value from each start to its stop, which are in seconds."""
    spans = np.round(np.column_stack([starts, stops]) * RATE).clip(0, len(values) - 1).astype(int)
    known = np.fmax(values, -np.inf)
    return np.array([first + known[first : last + 1].argmax() for first, last in spans], np.int64)


def _between_samples(values: Floats, extremes: Indices) -> Floats:
    """The time in seconds of the vertex of a parabola through each extreme and its neighbours."""
    left, middle, right = values.take(extremes + np.array([[-1], [0], [1]]), mode="clip")
    with np.errstate(invalid="ignore", divide="ignore"):
        shift = (left - right) / (2 * (left - 2 * middle + right))
    return (extremes + np.nan_to_num(shift).clip(-0.5, 0.5)) / RATE


def _remove_baseline(x: Floats, feet: Indices, whole: np.ndarray) -> Floats:
    """Each unbroken run of cycles gets a spline of its own: one across a gap would swing wildly."""
    level = np.full(len(x), np.nan)
    for first, last in runs(whole):
        knots = feet[first : last + 1]
        samples = np.arange(knots[0], knots[-1] + 1)
        level[samples] = x[samples] - CubicSpline(knots, x[knots], bc_type="natural")(samples)
    return level
