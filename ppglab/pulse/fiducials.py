"""The named points of each pulse, on the PPG and on its first two derivatives."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ppglab._checks import check_signal
from ppglab.pulse.detect import Pulses, find_pulses
from ppglab.pulse.wavelet_points import zero_crossings
from ppglab.pulse.waves import _LOWEST_FS, Waves, pulse_waves, value_at
from ppglab.recording import Floats, Signal, runs

POINTS = ("on", "sp", "dn", "dp", "off", "u", "v", "w", "a", "b", "c", "d", "e", "f")

_EDGE_S = 0.03  # nearer than this to an end or a gap, the filters make turns of their own
_SLACK_S = 0.1  # how far a foot or a peak may lie from where the detector put it
_FOOT_TO_A_S = 0.08  # a minimum that comes earlier than this is not where the upstroke starts
_E_TO_W_S = 0.1  # within this, smaller maxima of the slope are ripples on the way to w
_PERIOD_S, _U_TO_E_S = 0.8, 0.275  # of a typical pulse
_E_WINDOW = 0.6, 1.45  # as shares of that time: late enough to leave out c


def fiducials(
    ppg: Signal,
    *,
    method: str = "robust",
    polarity: str = "auto",
    pulses: Pulses | None = None,
    scale: float | None = None,
) -> pd.DataFrame:
    """Find the fiducial points of every pulse.

    Parameters
    ----------
    ppg : Signal
        At 24 Hz or more.
    method : {"robust", "paper_c"}
        How the PPG is smoothed and differentiated; see `ppglab.pulse.waves.pulse_waves`.
    polarity : str
        As for `find_pulses`.
    pulses : Pulses, optional
        From `find_pulses` on this signal, if you have them. They then settle the polarity.
    scale : float, optional
        Of the Haar wavelet for "paper_c", in seconds.

    Returns
    -------
    DataFrame
        Seconds from the start of the signal; NaN where a pulse lacks a point or was cut off
        before it. Row ``k`` is pulse ``k`` of `find_pulses`, rejected ones included, so
        ``table[pulses.accepted]`` keeps those fit for measuring.

        ======= ==================================================================
        on, off The foot of this pulse's upstroke, and of the next.
        sp      Systolic peak: the highest maximum.
        dn, dp  Dicrotic notch and diastolic peak: the minimum and maximum around w.
        u, v    The steepest rise, and the steepest fall between sp and e.
        w       The maximum of the slope that follows e.
        a, b    The greatest curvature before u, and its first minimum after u.
        c, d    The first maximum of curvature after b, and its lowest minimum before e.
        e, f    The greatest curvature near the end of ejection, and its next minimum.
        ======= ==================================================================

    Notes
    -----
    The names and definitions follow Goda, Charlton and Behar (2024), "pyPPG",
    doi:10.1088/1361-6579/ad33a2. Points that are present obey ``on <= a < u < b < c <= d < e``,
    ``u < sp < v < e < w < f < off`` and ``v < dn < w < dp < off``.

    Many pulses have no true notch: the fall slackens and never turns into a rise. Then dp is NaN
    and dn marks the slackening, midway between e and w (or at e if there is no w). Where c and d
    have merged into a shoulder, both mark its flattest place.

    Examples
    --------
    >>> from ppglab.datasets import bundled
    >>> points = fiducials(bundled.ppg("notched"))
    >>> points.loc[2:5, ["on", "sp", "dn", "dp"]].round(1)  # doctest: +NORMALIZE_WHITESPACE
            on   sp   dn   dp
    pulse
    2      2.5  2.6  2.8  2.9
    3      3.4  3.6  3.7  3.8
    4      4.3  4.4  4.6  4.7
    5      5.1  5.3  5.5  NaN
    """
    check_signal(ppg, "Finding fiducial points", min_fs=_LOWEST_FS)
    pulses = find_pulses(ppg, polarity=polarity) if pulses is None else pulses
    return _points_on(pulse_waves(ppg, pulses, method=method, scale=scale), pulses)


def _points_on(waves: Waves, pulses: Pulses) -> pd.DataFrame:
    rows = pd.RangeIndex(len(pulses), name="pulse")
    return pd.DataFrame(np.transpose(_locate(waves, pulses)), rows, list(POINTS))


@dataclass(frozen=True)
class _Turns:
    """The maxima, or the minima, of a curve. Each query searches one open interval a pulse.

    An interval that is empty or has a NaN end gives NaN, so absence passes down the rules.
    """

    times: Floats
    sizes: Floats

    def first(self, after: Floats, before: Floats) -> Floats:
        found = np.append(self.times, np.nan)[np.searchsorted(self.times, after, "right")]
        return np.where(found < before, found, np.nan)

    def last(self, after: Floats, before: Floats) -> Floats:
        found = np.append(np.nan, self.times)[np.searchsorted(self.times, before)]
        return np.where((after < found) & (found < before), found, np.nan)

    def greatest(self, after: Floats, before: Floats) -> Floats:
        starts = np.searchsorted(self.times, after, "right")
        stops = np.searchsorted(self.times, before)
        found = self.first(after, before)
        for pulse in np.flatnonzero(~np.isnan(found) & (stops - starts > 1)):
            start, stop = starts[pulse], stops[pulse]
            found[pulse] = self.times[start + self.sizes[start:stop].argmax()]
        return found


def _turns(curve: Signal, derivative: Floats, shift: float) -> tuple[_Turns, _Turns]:
    """Return a curve's maxima and minima. `derivative` lies `shift` samples after it."""
    minima, maxima = ((places + shift) / curve.fs for places in zero_crossings(derivative))
    return _Turns(maxima, value_at(curve, maxima)), _Turns(minima, -value_at(curve, minima))


def _locate(waves: Waves, pulses: Pulses) -> tuple[Floats, ...]:
    peaks, troughs = _turns(waves.ppg, waves.slope.values, 0)
    rises, falls = _turns(waves.slope, np.diff(waves.slope.values), 0.5)
    jerk = waves.curvature.with_values(np.diff(waves.curvature.values, append=np.nan))
    bends, dips = _turns(waves.curvature, jerk.values, 0.5)
    kicks, lulls = _turns(jerk, np.diff(jerk.values), 1)
    start, top, end = np.array([pulses.onsets, pulses.peaks, pulses.ends]) / pulses.fs
    opening, close = _recorded(waves.ppg, top)

    earliest = np.fmax(np.maximum(start - _SLACK_S, opening), np.append(np.nan, top)[:-1])
    u = rises.greatest(np.maximum(start, opening), np.minimum(top, close))
    a = bends.greatest(earliest, u)
    on = np.minimum(troughs.last(np.maximum(a - _FOOT_TO_A_S, earliest), u), a)
    on = _either(on, kicks.last(earliest, a))  # on a rising baseline the foot is no minimum

    close = np.fmin(close, _next(_either(on, a, u, start)))  # pulses never overlap
    shared = _only(_next(on), (_next(start) == end) & (_next(on) == close))
    foot = troughs.last(np.maximum(end - _SLACK_S, top), np.minimum(end + _SLACK_S, close))
    off = _either(shared, _only(foot, pulses.complete))
    latest = np.minimum(_either(off, end), close)

    sp = peaks.greatest(_either(u, np.maximum(start, opening)), np.minimum(top + _SLACK_S, latest))
    b = dips.first(u, latest)
    early, late = (u + share * _time_to_e(pulses) for share in _E_WINDOW)
    # Some sensors narrow the pulse. A bend below the middle of the upstroke is too low to be c.
    narrow = value_at(waves.ppg, bends.first(b, latest)) < value_at(waves.ppg, u)
    early = np.maximum.reduce([np.where(narrow, b, early), b, falls.first(sp, latest)])
    e = bends.greatest(early, np.minimum.reduce([late, latest, close - _EDGE_S]))
    v = falls.greatest(sp, _either(e, off))
    w = _either(rises.greatest(e, np.minimum(e + _E_TO_W_S, latest)), rises.first(e, latest))
    f = dips.first(w, latest)

    c = bends.first(b, e)
    shoulder = lulls.greatest(b, e)
    c, d = _either(c, shoulder), _either(dips.greatest(c, e), shoulder)

    notch = _only(troughs.last(v, w), value_at(waves.slope, w) > 0)
    dp = peaks.first(notch, latest)
    dn = _either(notch, (e + w) / 2, _only(e, ~np.isnan(off)))
    return on, sp, dn, dp, off, u, v, w, a, b, c, d, e, f


def _time_to_e(pulses: Pulses) -> Floats:
    """Return the usual seconds from u to e. Ejection shortens less than the beat does."""
    periods = pd.Series(pulses.ends - pulses.onsets).where(pulses.complete) / pulses.fs
    usual = periods.rolling(9, center=True, min_periods=1).median().fillna(_PERIOD_S)
    return _U_TO_E_S * (usual.to_numpy().clip(max=1.2) / _PERIOD_S) ** 0.4


def _recorded(signal: Signal, times: Floats) -> tuple[Floats, Floats]:
    """Return the usable start and end, in seconds, of the gap-free stretch around each time."""
    stretches = np.vstack([[-np.inf, -np.inf], runs(~np.isnan(signal.values)) - [0, 1]]) / signal.fs
    first, last = stretches[np.searchsorted(stretches[:, 0], times, "right") - 1].T
    return first + _EDGE_S, last - _EDGE_S


def _next(times: Floats) -> Floats:
    return np.append(times, np.nan)[1:]


def _either(times: Floats, *fallbacks: Floats) -> Floats:
    for fallback in fallbacks:
        times = np.where(np.isnan(times), fallback, times)
    return times


def _only(times: Floats, condition: ArrayLike) -> Floats:
    return np.where(condition, times, np.nan)
