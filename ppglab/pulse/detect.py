"""Find the pulses of a PPG, and its heart rate."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ppglab._checks import check_option, check_signal, refuse_heart_rates
from ppglab._filters import blank_flat
from ppglab.pulse._detect.early import with_early_pulses
from ppglab.pulse._detect.landmarks import feet_and_peaks, stretch_around
from ppglab.pulse._detect.polarity import looks_inverted
from ppglab.pulse._detect.quality import judge
from ppglab.pulse._detect.rate import heart_rate
from ppglab.pulse._detect.trace import Trace, settled, trace_of
from ppglab.pulse._detect.upstrokes import find_upstrokes
from ppglab.pulse.preprocess import preprocess
from ppglab.pulse.segment import _paper_a_rejections, neighbourhood_minima, zero_crossing_minima
from ppglab.recording import Floats, Indices, Signal

_METHODS = ("robust", "paper_a", "paper_b")
_POLARITIES = ("auto", "upright", "inverted")
_LATEST_PEAK = 0.55  # share of its length by which a true pulse has peaked
_PLAIN = (0.5, 0.4)  # a plain wave has over this share of sound pulses, which peak before this


@dataclass(frozen=True, eq=False, repr=False)
class Pulses:
    """The pulses of a PPG, in order, with one entry a pulse in each array.

    Attributes
    ----------
    onsets, peaks, ends : ndarray of int
        Sample indices of the foot, the systolic peak and the next pulse's foot. A pulse is
        ``values[onset : end + 1]``. One that an edge or a gap cuts short starts or ends at the
        nearest sample there is, and is rejected as "incomplete".
    quality : ndarray
        From 0 to 1: how like its neighbours each pulse is, halved if it has a fault.
    reasons : ndarray of str
        "" for an accepted pulse. Otherwise "incomplete", "noisy stretch", "rhythmic motion",
        "odd shape", "odd length", "odd height" or "clipped"; or, by paper A's rules, "longest",
        "shortest" or "uneven ends".
    inverted : bool
        Whether the signal was upside down, so that peaks are its minima.
    fs : float
        Sampling rate in hertz.
    heart_rate : float
        Mean over the sound pulses in beats a minute, or NaN if they give no confident rate.
        The papers define none, so it always comes from the robust method.
    doubt : str
        Why there is no heart rate, and what to try; "" if there is one.
    """

    onsets: Indices
    peaks: Indices
    ends: Indices
    quality: Floats
    reasons: NDArray[np.str_]
    inverted: bool
    fs: float
    heart_rate: float
    doubt: str = ""

    @property
    def accepted(self) -> NDArray[np.bool_]:
        """Whether each pulse is fit for measuring its shape."""
        return self.reasons == ""

    @property
    def complete(self) -> NDArray[np.bool_]:
        """Whether both feet of each pulse were recorded."""
        return self.reasons != "incomplete"

    def __len__(self) -> int:
        return len(self.onsets)

    def __repr__(self) -> str:
        rate = "no confident rate" if np.isnan(self.heart_rate) else f"{self.heart_rate:.1f} bpm"
        inverted = ", inverted" if self.inverted else ""
        return f"Pulses({len(self)} found, {self.accepted.sum()} accepted, {rate}{inverted})"


def find_pulses(ppg: Signal, *, method: str = "robust", polarity: str = "auto") -> Pulses:
    """Find the pulses of a PPG or an arterial pressure wave, from 30 to 220 beats a minute.

    No pulse spans a gap, and a flat stretch counts as one. Rejected pulses are listed too, since
    most are real beats whose shape is spoilt. Steps can drown a pulse and pass for one; such
    stretches are rejected, and `track_heart_rate` can follow the heart through them.

    Parameters
    ----------
    ppg : Signal
        At least 1.5 s (3 s for the papers' methods) at 20 Hz or more, in any unit.
    method : {"robust", "paper_a", "paper_b"}
        "robust" weighs the steepness of each rise against the rhythm. Paper A cuts at the minima
        between zero crossings and paper B at the minima of 0.6 s neighbourhoods; both skip the
        first and last second and accept pulses by their own rules.
    polarity : {"auto", "upright", "inverted"}
        A sensor that reports transmitted light is inverted. "auto" takes the signal as upright
        unless its pulses clearly say otherwise.

    Returns
    -------
    Pulses

    Raises
    ------
    ValueError
        If the signal is too short or too slow, or looks like a series of heart rates.

    Examples
    --------
    >>> from ppglab.datasets import bundled
    >>> pulses = find_pulses(bundled.ppg("textbook"))
    >>> print(f"{len(pulses)} pulses, {pulses.heart_rate:.0f} per minute")
    120 pulses, 69 per minute
    """
    check_signal(ppg, "Pulse detection", min_fs=20, min_seconds=1.5)
    check_option("method", method, _METHODS)
    check_option("polarity", polarity, _POLARITIES)
    live = settled(blank_flat(ppg))
    trace = trace_of(live)
    if polarity == "inverted" or (polarity == "auto" and looks_inverted(live, trace)):
        trace = trace.flipped()
    pulses = _robust(live, trace)
    if polarity == "auto" and pulses.inverted and not _convincing(pulses):
        trace = trace.flipped()
        pulses = _robust(live, trace)
    if np.isnan(pulses.heart_rate) or not _plain(pulses):
        refuse_heart_rates(ppg)
    if method == "robust":
        return pulses
    return replace(_by_paper(live, trace, method), heart_rate=pulses.heart_rate, doubt=pulses.doubt)


def _check_pulses(pulses: object, ppg: Signal) -> None:
    if not isinstance(pulses, Pulses) or pulses.fs != ppg.fs or np.any(pulses.ends >= len(ppg)):
        raise ValueError(
            "These pulses were found in another signal. Pass what find_pulses returned for this "
            "same signal."
        )


def _convincing(pulses: Pulses) -> bool:
    """Artefacts are lopsided too, but only true pulses repeat and peak early."""
    return bool(np.isfinite(pulses.heart_rate) and _peak_place(pulses) < _LATEST_PEAK)


def _plain(pulses: Pulses) -> bool:
    """The ups and downs of a resampled series of heart rates can pass for a few even pulses."""
    return bool(pulses.accepted.mean() > _PLAIN[0] and _peak_place(pulses) < _PLAIN[1])


def _peak_place(pulses: Pulses) -> float:
    return float(np.median((pulses.peaks - pulses.onsets) / (pulses.ends - pulses.onsets)))


def _robust(ppg: Signal, trace: Trace) -> Pulses:
    upstrokes = with_early_pulses(trace, find_upstrokes(ppg, trace))
    return _assess(ppg, trace, *feet_and_peaks(ppg, trace, upstrokes))


def _by_paper(ppg: Signal, trace: Trace, method: str) -> Pulses:
    upright = ppg.with_values(trace.sign * ppg.values)
    if method == "paper_a":
        level = preprocess(upright, method=method, smoothing=0.1)
        minima, deep = zero_crossing_minima(level)
        onsets = minima[deep]
    else:
        level = preprocess(upright, method=method)
        onsets = neighbourhood_minima(level)
    stops = np.minimum(np.append(onsets[1:], len(level)), stretch_around(level, onsets)[1])
    peaks = [a + level.values[a : b + 1].argmax() for a, b in zip(onsets, stops, strict=True)]
    pulses = _assess(level, trace, onsets, np.array(peaks, dtype=np.int64))
    reasons = np.where(pulses.complete, "", pulses.reasons)
    if method == "paper_a":
        starts, ends = pulses.onsets[pulses.complete], pulses.ends[pulses.complete]
        steps = level.values[ends] - level.values[starts]
        reasons[pulses.complete] = _paper_a_rejections(ends - starts, steps)
    return replace(pulses, reasons=reasons)


def _assess(ppg: Signal, trace: Trace, onsets: Indices, peaks: Indices) -> Pulses:
    """Give each pulse its end, its quality and a verdict, and find the heart rate."""
    inverted = trace.sign < 0
    if len(onsets) == 0:
        none = onsets, peaks, onsets, np.zeros(0), np.zeros(0, str)
        return Pulses(*none, inverted, ppg.fs, np.nan, "No pulse was found. Check the sensor.")
    first, last = stretch_around(ppg, onsets)
    ends = np.minimum(np.append(onsets[1:], len(ppg)), last)
    whole = (onsets > first) & (ends < last)
    quality, faults = judge(ppg, trace, onsets, peaks, ends, whole)
    reasons = np.where(whole, faults, "incomplete")
    # A rise that is cut off before its peak ends the pulse before it, but is not one itself.
    kept = (onsets < peaks) & (peaks < ends)
    # The first pulse of a short clip may lack its foot and still have a peak to time from.
    timed = whole | ((ends < last) & kept & np.append(kept[1:], False))
    intervals = np.where(whole, ends - onsets, np.diff(peaks, append=0))[timed] / ppg.fs
    rate, doubt = heart_rate(trace, intervals, faults[timed], (peaks - onsets)[timed] / ppg.fs)
    found = onsets[kept], peaks[kept], ends[kept], quality[kept], reasons[kept]
    return Pulses(*found, inverted, ppg.fs, rate, doubt)
