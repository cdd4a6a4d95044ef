"""Find the heartbeats in an ECG.

The detector keeps the first stages of Pan and Tompkins (band-pass, slope, square, average) and
replaces their running thresholds, which know only the past, by rules that look both ways. Read
`_humps` for the candidates, `_odd_hearts` for what is weeded out, `_chain` for the choice, and
`_r_peaks` for the last step to the tip.
"""

import warnings
from typing import Literal

import numpy as np

from ppglab._checks import check_option, check_signal, refuse_heart_rates
from ppglab._filters import span
from ppglab.ecg import pan_tompkins
from ppglab.ecg._chain import choose_beats
from ppglab.ecg._humps import Humps, find_humps
from ppglab.ecg._odd_hearts import (
    racing_period,
    racing_runs,
    sharpness_of,
    t_waves,
    tall_humps,
    without_spikes,
)
from ppglab.ecg._r_peaks import r_peaks
from ppglab.ecg._windows import rescaled
from ppglab.recording import Indices, Signal

_SLOWEST, _FASTEST = 20, 300  # per minute: the stated range, and about that of a human heart
_RATE_ERROR = 1.02  # a run's rate is known to about this factor
_LASTING_S = 3.0  # a shorter run above the range may be noise
_RETURN_S = (-0.1, -0.05, 0, 0.05, 0.1)  # from an R peak: by then a complex has come back down
_LEAST_RETURN = 0.1  # of the spread of the peaks' values; a drifting series comes back less


def find_qrs(ecg: Signal, *, method: Literal["robust", "pan_tompkins"] = "robust") -> Indices:
    """Find the R peak of every heartbeat.

    Parameters
    ----------
    ecg : Signal
        One lead, in any unit and either polarity: at least 1 s at 50 Hz or more, of a heart
        that beats 20 to 300 times per minute.
    method : {"robust", "pan_tompkins"}
        The default weighs each candidate against the beats and the noise on both sides of it,
        then picks the likeliest sequence. "pan_tompkins" follows the rules of 1985.

    Returns
    -------
    ndarray of int
        Increasing sample indices, each at the tip of a complex's main wave. With the default
        method, gaps, flat lines, plain noise and flutter (a wave without complexes) have none,
        and neither tall T waves nor pacing spikes count. Spikes are known by their width, which
        takes about 250 Hz to see.

    Warns
    -----
    UserWarning
        With the default method, if the ECG repeats more than 300 times per minute, or holds
        pacing spikes and no beats.

    Raises
    ------
    ValueError
        If the signal is too short or too slow, or looks like a series of heart rates.

    See Also
    --------
    ppglab.ecg.noisy_stretches : Where the beats found should not be believed.

    Examples
    --------
    >>> from ppglab import find_qrs
    >>> from ppglab.datasets import mitdb
    >>> ecg = mitdb.record(100)["ecg"].crop(0, 60)
    >>> r_peaks = find_qrs(ecg)
    >>> len(r_peaks)
    74
    >>> (r_peaks[:3] / ecg.fs).round(2)  # in seconds
    array([0.21, 1.03, 1.84])
    """
    ecg = check_signal(ecg, "QRS detection", min_fs=50, min_seconds=1)
    check_option("method", method, ("robust", "pan_tompkins"))
    if method == "pan_tompkins":
        return pan_tompkins.decide(pan_tompkins.stages(ecg.with_values(rescaled(ecg)))).r_peaks
    humps = find_humps(ecg)
    unpaced = without_spikes(ecg, humps)
    paced = unpaced is not ecg and span(unpaced.values) > 0  # else a test signal of bare spikes
    if paced:
        ecg, humps = unpaced, find_humps(unpaced)
    tall = tall_humps(humps)
    allowed = np.ones(len(humps.places), bool)
    sharpness = sharpness_of(humps, tall)
    allowed[tall] = kept = ~t_waves(humps, tall, sharpness)
    racing = racing_runs(humps, tall[kept], sharpness[kept])
    beats = choose_beats(humps, allowed, racing)
    peaks = r_peaks(ecg, humps.places[beats], humps.coarse, humps.step)
    if not _spiky(ecg, peaks):
        refuse_heart_rates(ecg)
    if paced and not len(peaks):
        warnings.warn(
            "This ECG holds narrow spikes, like a pacemaker's, but no beats.", stacklevel=2
        )
    rate = _highest_rate(humps, racing, len(peaks) / ecg.duration)
    if rate > _FASTEST * _RATE_ERROR:
        warnings.warn(
            f"This ECG, or a part of it, repeats about {rate:.0f} times per minute. find_qrs is "
            f"made for up to {_FASTEST}, so beats may be missing. Check the sampling rate.",
            stacklevel=2,
        )
    return peaks


def _highest_rate(humps: Humps, racing: list[Indices], beats_per_second: float) -> float:
    """Return the rate per minute of the fastest lasting run, counted or not."""
    lengths = [np.ptp(humps.places[run]) / humps.rate for run in racing]
    rates = [60 * (len(r) - 1) / s for r, s in zip(racing, lengths, strict=True) if s >= _LASTING_S]
    if not rates and 60 * beats_per_second < _SLOWEST:
        return 60 / racing_period(humps)
    return max(rates, default=0.0)


def _spiky(ecg: Signal, peaks: Indices) -> bool:
    """Say whether these are complexes, which come back at once, and not steps or bends."""
    if not len(peaks):
        return False
    offsets = np.rint(np.array(_RETURN_S) * ecg.fs).astype(int)
    rows = ecg.values.take(peaks[:: len(peaks) // 100 + 1, None] + offsets, mode="clip")
    before, after = rows[:, 2:3] - rows[:, :2], rows[:, 2:3] - rows[:, 3:]
    up, down = (np.minimum((s * before).max(axis=1), (s * after).max(axis=1)) for s in (1, -1))
    low, high = np.percentile(rows[:, 2], [25, 75])
    return not np.median(np.maximum(up, down)) <= _LEAST_RETURN * (high - low)  # NaN passes
