"""Mark the stretches of an ECG whose beats should not be believed."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from ppglab._checks import check_signal
from ppglab._filters import blank_flat
from ppglab.ecg._humps import LONG_GAP_S, Humps, find_humps, likeness, running, shapes_of
from ppglab.ecg._odd_hearts import without_spikes
from ppglab.ecg._qrs_loops import SAME
from ppglab.ecg._windows import check_peaks
from ppglab.ecg.qrs import find_qrs
from ppglab.recording import Floats, Indices, Signal, runs

# A beat's doubt has two parts, each scaled so that 1 is too much. They were set on eleven MIT-BIH
# records with electrode and muscle noise added, for F1 0.99 outside the stretches.
_NOISE_LIMIT = 0.2  # of the beats' height, between the beats
_UNLIKE_LIMIT = 0.15  # shortfall in the cosine with the most similar beat nearby
_MOST_DOUBT = (2.5, 1.7)  # from each part, so that one odd beat does not condemn its neighbours
_SHAPE_S = 0.2  # each side of a beat: noise that mimics a complex seldom has quiet around it
_SHAPE_BLUR_S = 0.012  # keeps the band of electrode noise, under about 15 Hz
_NEIGHBOURS = 12  # beats on each side: enough for an occasional V beat to meet another
_BEATS = 9  # doubt is averaged over this many
_LINGERING = 0.55  # once noisy, a stretch lasts while doubt stays above this
_LEVEL_BEATS = 15  # the beats' height is a median of this many
_CROWDED_S = 0.4  # at shorter intervals the time between beats is filled by the beats themselves
_STEADY = 0.12  # the most that an interval differs from the last in a steady rhythm, as a share
_EXCUSE = 0.3  # the share of the doubt that is left then

_PAUSE_S = 2.5  # a longer time without a beat is suspect
_QUIET = 0.1  # of the beats' height: with less noise than this it is a real pause
_LONGEST_PAUSE_S = 8.0  # unless it is longer still, and more likely a loose lead


def noisy_stretches(ecg: Signal, r_peaks: ArrayLike | None = None) -> Floats:
    """Find the stretches in which beats are likely to be missed or invented.

    A stretch is noisy if the ECG is busy between its beats and they resemble none of their
    neighbours, or if it holds a gap, a flat line or a long time without a beat. An irregular
    rhythm is not noise. Ventricular flutter and a heart that stops for over 8 s are marked too,
    so a marked stretch is one to look at, not one in which nothing happened.

    Parameters
    ----------
    ecg : Signal
        One lead, in any unit and either polarity: at least 1 s at 50 Hz or more.
    r_peaks : array_like of int, optional
        What `find_qrs` gave for this ECG, to save finding them again.

    Returns
    -------
    ndarray, shape (n, 2)
        Start and stop of each stretch in seconds, in order and not overlapping.

    Examples
    --------
    >>> import numpy as np
    >>> from ppglab.datasets import mitdb
    >>> from ppglab.ecg import noisy_stretches
    >>> ecg = mitdb.record(100)["ecg"].crop(0, 60)
    >>> len(noisy_stretches(ecg))
    0
    >>> burst = np.random.default_rng(0).normal(size=len(ecg)) * (abs(ecg.times - 30) < 10)
    >>> noisy_stretches(ecg.with_values(ecg.values + burst)).round(-1)
    array([[20., 40.]])
    """
    ecg = check_signal(ecg, "Marking noise in an ECG", min_fs=50, min_seconds=1)
    peaks = find_qrs(ecg) if r_peaks is None else check_peaks(r_peaks, ecg)
    humps = find_humps(ecg)
    if (unpaced := without_spikes(ecg, humps)) is not ecg and np.nanstd(unpaced.values) > 0:
        humps = find_humps(unpaced)
    if len(peaks) < 2 or not len(humps.places):
        return np.array([[0.0, ecg.duration]])
    beats = np.minimum(peaks // humps.step, len(humps.coarse) - 1)
    level = _beat_heights(humps, beats)
    noisy = np.zeros(len(ecg), bool)

    # A doubtful run reaches to the beats on each side, since one may have been missed between.
    banks = np.concatenate([[-1], peaks, [len(ecg)]])
    doubt = _doubt(humps, beats, level)
    for start, stop in runs(doubt > _LINGERING):
        if doubt[start:stop].max() > 1:
            noisy[banks[start] + 1 : banks[stop + 1]] = True
    for k in np.flatnonzero(np.diff(banks) > _PAUSE_S * ecg.fs).tolist():
        noise = humps.noise[slice(*np.searchsorted(humps.places, banks[k : k + 2] / humps.step))]
        quiet = noise.max(initial=0) < _QUIET * level[min(k, len(level) - 1)]
        if not quiet or banks[k + 1] - banks[k] > _LONGEST_PAUSE_S * ecg.fs:
            noisy[banks[k] + 1 : banks[k + 1]] = True
    gaps = blank_flat(ecg).gaps
    for start, stop in gaps[np.diff(gaps)[:, 0] > LONG_GAP_S * ecg.fs]:
        noisy[start:stop] = True
    return _joined(runs(noisy) / ecg.fs)


def _beat_heights(humps: Humps, beats: Indices) -> Floats:
    """Return the typical height of the humps at the beats, around each beat."""
    nearest = np.rint(np.interp(beats, humps.places, np.arange(len(humps.places)))).astype(int)
    return running(humps.heights[nearest], _LEVEL_BEATS)


def _doubt(humps: Humps, beats: Indices, level: Floats) -> Floats:
    """Add the noise around each beat to its unlikeness, and average over a few beats."""
    shapes = shapes_of(humps, _SHAPE_BLUR_S, _SHAPE_S)
    unlike = SAME - likeness(shapes, beats, beats, _NEIGHBOURS)
    noise = np.interp(beats, humps.places, humps.noise) / level
    crowded = maximum_filter1d(np.gradient(beats), 3) < _CROWDED_S * humps.rate
    noise[crowded & (unlike < _UNLIKE_LIMIT / 3)] = 0
    parts = np.minimum(np.c_[noise / _NOISE_LIMIT, unlike / _UNLIKE_LIMIT], _MOST_DOUBT)
    # A missed or an extra beat breaks the rhythm, so a steady one speaks for itself.
    logs = np.log(np.diff(beats).clip(1))
    changes = np.pad(np.abs(np.diff(logs)), 1)
    steady = maximum_filter1d(changes, _BEATS) < _STEADY
    return uniform_filter1d(parts.sum(axis=1) * np.where(steady, _EXCUSE, 1), _BEATS)


def _joined(stretches: Floats) -> Floats:
    """Join stretches with too little between them to show a rhythm."""
    edges = stretches.ravel()
    near = 1 + 2 * np.flatnonzero(stretches[1:, 0] - stretches[:-1, 1] < _PAUSE_S)
    return np.delete(edges, np.r_[near, near + 1]).reshape(-1, 2)
