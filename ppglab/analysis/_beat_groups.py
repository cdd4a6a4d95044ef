"""Sort an ECG's beats by shape, and mark the early ones. No labels are needed, and none given."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d
from scipy.signal import detrend

from ppglab._filters import running
from ppglab.recording import Floats, Indices, Signal

BEAT_TIMES = np.arange(-60, 91) / 200  # s from the R peak: the P wave to the end of the T wave

_COMPLEX = np.arange(-12, 28) / 125  # s; what is compared: the QRS and the start of the T wave
_SHIFTS = np.arange(-5, 6) / 125  # s; a complex with two tips may be marked at either
_ALIKE = 0.91  # the least correlation with a group's shape; tuned on MIT-BIH records below 200
_MOST_GROUPS, _FEWEST_BEATS = 6, 2
_MOST_COMPARED = 300  # beats, spread over the recording, that make a group's shape
_EARLY = 0.85  # of the usual interval; breathing seldom shortens one so much in a single step
_USUAL_OF = 9  # intervals


def shape_groups(ecg: Signal, peaks: Indices) -> tuple[Indices, Floats]:
    """Return each beat's group, from 1 by size and 0 for a shape seen once, and its likeness.

    The beat with the most look-alikes founds a group, which takes all that resemble it. Then the
    same is done with the rest.
    """
    span = np.arange(len(_COMPLEX) + len(_SHIFTS) - 1) / 125 + _COMPLEX[0] + _SHIFTS[0]
    wide = _read(ecg, peaks, span, blur=0.012)
    groups, likeness = np.zeros(len(peaks), np.int64), np.zeros(len(peaks))
    shapes = _unit(wide[:, len(_SHIFTS) // 2 :][:, : len(_COMPLEX)])
    for group in range(1, _MOST_GROUPS + 1):
        left = np.flatnonzero(groups == 0)
        if len(left) < _FEWEST_BEATS:
            break
        some = shapes[_some(left)]
        alike = some @ some.T > _ALIKE
        if alike.sum(axis=1).max() < _FEWEST_BEATS:
            break
        template = _unit(np.median(some[alike[alike.sum(axis=1).argmax()]], axis=0))
        shifted = (wide[left, at : at + len(_COMPLEX)] for at in range(len(_SHIFTS)))
        match = np.max([_unit(rows) @ template for rows in shifted], axis=0)
        likeness[left] = np.maximum(likeness[left], match)
        groups[left[match > _ALIKE]] = group
    by_size = np.argsort(-np.bincount(groups, minlength=2)[1:], kind="stable")
    return np.append(0, np.argsort(by_size) + 1)[groups], likeness


def typical_beat(ecg: Signal, peaks: Indices) -> Floats:
    """Return the median of these beats at `BEAT_TIMES`, each measured from its own median."""
    beats = _read(ecg, _some(peaks), BEAT_TIMES)
    return np.median(beats - np.median(beats, axis=1, keepdims=True), axis=0)


def early_beats(intervals: Floats) -> NDArray[np.bool_]:
    """Whether each interval, NaN if unknown, ends in a beat that came suddenly early."""
    known = intervals[~np.isnan(intervals)]
    early = np.zeros(len(intervals), bool)
    if len(known) > 2:
        # Pairs are averaged first, or in a rhythm of short and long one of them would be usual.
        usual = running(uniform_filter1d(known, 2), _USUAL_OF)
        sudden = known < _EARLY * np.append(known[0], known[:-1])
        short = known < (1 + _EARLY) / 2 * usual
        # A run of early beats starts suddenly, and goes on for as long as they stay short.
        found = short & sudden
        for at in np.flatnonzero(known[1:] < _EARLY * usual[1:]) + 1:
            found[at] |= found[at - 1]
        early[~np.isnan(intervals)] = found
    return early


def _some(items: Indices) -> Indices:
    return items[:: len(items) // _MOST_COMPARED + 1]


def _read(ecg: Signal, peaks: Indices, times: Floats, blur: float = 0) -> Floats:
    """Sample each beat at these times, averaged over `blur` seconds. Gaps read as level."""
    taps = np.linspace(-blur, blur, 5) * 0.8 if blur else [0.0]
    total = np.zeros((len(peaks), len(times)))
    for tap in taps:
        places = peaks[:, None] + np.rint((times + tap) * ecg.fs).astype(np.int64)
        total += ecg.values.take(places, mode="clip")
    total -= total[:, [np.abs(times).argmin()]]
    missing = np.isnan(total)
    levels = np.where(missing, 0, total).sum(axis=1) / np.maximum((~missing).sum(axis=1), 1)
    return np.where(missing, levels[:, None], total) / len(taps)


def _unit(rows: Floats) -> Floats:
    """Remove each row's level and tilt, and scale it to a length of 1."""
    level = detrend(rows) if rows.size else rows
    lengths = np.linalg.norm(level, axis=-1, keepdims=True)
    return level / np.where(lengths > 0, lengths, 1)
