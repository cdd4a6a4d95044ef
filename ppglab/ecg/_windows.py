"""Checks and cuts shared by the ECG methods."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import map_coordinates

from ppglab._checks import check_matrix
from ppglab._filters import span
from ppglab.recording import Floats, Indices, Signal

_BATCH_SAMPLES = 1_000_000  # read in a call; Ctrl-C has to wait for the call to end


def rescaled(ecg: Signal) -> Floats:
    """Map the samples onto 0 to 1, so that no offset or unit can spoil sums of squares."""
    return (ecg.values - np.fmin.reduce(ecg.values)) / (span(ecg.values) or 1.0)


def check_peaks(r_peaks: ArrayLike, ecg: Signal) -> Indices:
    """Return `r_peaks` as indices into `ecg`, or raise a ValueError that says why they are not."""
    peaks = np.asarray(r_peaks)
    if peaks.ndim != 1 or peaks.dtype.kind not in "iuf" or np.any(peaks != np.round(peaks)):
        raise ValueError(
            "r_peaks must be one row of whole sample indices, as find_qrs returns. "
            "Multiply seconds by the sampling rate and round."
        )
    if len(peaks) and not 0 <= peaks.min() <= peaks.max() < len(ecg):
        raise ValueError(
            f"r_peaks run from {peaks.min()} to {peaks.max()}, but the ECG's samples are numbered "
            f"0 to {len(ecg) - 1}. If you cropped it, count from the start of the crop."
        )
    peaks = peaks.astype(np.int64)
    if np.any(np.diff(peaks) <= 0):
        raise ValueError("r_peaks must increase, with no repeats. Sort them with their labels.")
    return peaks


def check_labels(labels: ArrayLike, beats: int) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """Return one label a beat as an array, and which of them are not ""."""
    names = np.asarray(labels)
    if names.shape != (beats,):
        raise ValueError(
            f"There are {beats} beats but {names.size} labels. Give a row of one label a beat, "
            'with "" for a beat that has none.'
        )
    if not all(isinstance(name, str | int | np.integer) for name in np.array(labels, object)):
        raise ValueError('Labels must be text or whole numbers. Use "" for a beat that has none.')
    if names.dtype == object:
        names = np.array(names.tolist())
    labelled = names.astype(str) != ""
    if not labelled.any():
        raise ValueError("No beat has a label. Label at least one beat of each class.")
    return names, labelled


def around(values: Floats, peaks: Indices, offsets: NDArray[Any]) -> Floats:
    """Read `values` at these offsets from each peak, a row a peak. The ends are held level."""
    check_matrix(len(peaks), len(offsets), "table of beats", "Pass fewer beats at a time.")
    rows, batch = np.empty((len(peaks), len(offsets))), _BATCH_SAMPLES // len(offsets) + 1
    for first in range(0, len(peaks), batch):
        places = peaks[None, first : first + batch, None] + offsets
        map_coordinates(values, places, rows[first : first + batch], order=1, mode="nearest")
    return rows


def unit_rows(rows: Floats) -> Floats:
    """Scale each row to length 1. A row of zeros stays as it is."""
    lengths = np.linalg.norm(rows, axis=-1, keepdims=True)
    return rows / np.where(lengths > 0, lengths, 1.0)
