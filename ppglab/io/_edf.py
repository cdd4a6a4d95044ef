"""European Data Format files: EDF, EDF+ and BDF."""

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ppglab.io._request import Request, check_stated_rates, check_unpacked, distinct
from ppglab.recording import Annotations, Indices, Recording, Signal


def read_edf(path: Path, request: Request, *, is_bdf: bool) -> Recording:
    """Read every channel at its own rate. An interrupted recording keeps its gaps."""
    import edfio

    check_unpacked(8 * path.stat().st_size / (3 if is_bdf else 2))
    with warnings.catch_warnings(record=True, action="always") as caught:
        edf: Any = (edfio.read_bdf if is_bdf else edfio.read_edf)(path, header_encoding="latin-1")
        if not edf.signals or edf.num_data_records < 1:
            raise ValueError("It holds no samples.")
        check_stated_rates((signal.sampling_frequency for signal in edf.signals), request)
        onsets, marks = _timeline(edf)
        continuous = np.allclose(np.diff(onsets), edf.data_record_duration, rtol=1e-6, atol=0)
        check_unpacked(8 * (onsets[-1] + 1) * sum(s.sampling_frequency for s in edf.signals))
        channels = {}
        for name, signal in zip(distinct(edf.labels), edf.signals, strict=True):
            fs, size = signal.sampling_frequency, signal.samples_per_data_record
            values = signal.data
            if not continuous:
                places: Indices = np.round(onsets * fs).astype(np.int64)[:, None] + np.arange(size)
                values = np.full(places.max() + 1, np.nan)
                values[places.ravel()] = signal.data
            channels[name] = Signal(values, fs, unit=signal.physical_dimension)
    request.notes += sorted({str(w.message) for w in caught if w.category is UserWarning})
    return Recording(channels, annotations=Annotations.of(marks))


def _timeline(edf: Any) -> tuple[np.ndarray, list[tuple[float, str]]]:
    """Return when each data record starts, and the annotations, in seconds from the first.

    edfio has no public way to the starts, and gives up at one letter that is not UTF-8.
    """
    count = edf.num_data_records
    tracks = [signal.digital.reshape(count, -1) for signal in edf._annotation_signals]
    if not tracks:
        return np.arange(count) * edf.data_record_duration, []
    onsets = np.array([float(record.tobytes().split(b"\x14")[0]) for record in tracks[0]])
    if np.any(np.diff(onsets) < 0.999 * edf.data_record_duration):
        raise ValueError("Its data records overlap in time. Export it again.")
    marks = [
        (round(float(onset) - onsets[0], 12), _decoded(label))
        for track in tracks
        for onset, labels in re.findall(
            rb"([-+][\d.]+)(?:\x15[\d.]*)?\x14([^\0]*)", track.tobytes()
        )
        for label in labels.split(b"\x14")
        if label
    ]
    return onsets - onsets[0], marks


def _decoded(label: bytes) -> str:
    try:
        return label.decode()
    except UnicodeDecodeError:
        return label.decode("latin-1")
