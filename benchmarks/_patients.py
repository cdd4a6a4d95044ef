"""Fourteen people with an arterial line, cut into 15 s windows. For tests and benchmarks only."""

import numpy as np
import pandas as pd

from ppglab import Recording, Signal
from ppglab.datasets import mimic
from ppglab.datasets.download import fetch
from ppglab.pressure import WINDOW, read_line

try:
    from _uq import stretches
except ImportError:  # imported by a test, as a part of the package `benchmarks`
    from benchmarks._uq import stretches

UCI = [f"person{number:02d}" for number in range(1, 12)]
PATIENTS = [*UCI, "case20", "case26", "mimic"]


def windows(patient: str, roles: tuple[str, ...] = ("ppg", "ecg")) -> tuple[list, np.ndarray]:
    """Return the windows that have a sound arterial line, without it, and their pressures.

    Systolic pressure is the median of the maxima of ten equal parts of the line, and diastolic
    that of the minima. No window spans a gap, and the gaps' lengths are ignored.
    """
    if patient == "mimic":
        cuts = list(mimic.diary(WINDOW))
    else:
        wholes = _pieces(patient) if patient in UCI else stretches(patient)
        cuts = [
            whole.crop(start, start + WINDOW)
            for whole in wholes
            for start in WINDOW * np.arange(whole.duration // WINDOW)
        ]
    sound = [
        cut
        for cut in cuts
        if np.isfinite(cut["abp"].values).all() and not read_line(cut["abp"]).fault
    ]
    parts = [np.array_split(cut["abp"].values, 10) for cut in sound]
    pressures = [np.median([(part.max(), part.min()) for part in ten], axis=0) for ten in parts]
    return [Recording({role: cut[role] for role in roles}) for cut in sound], np.array(pressures)


def over_people(values: pd.Series, base: pd.Series | None = None, digits: int = 1) -> str:
    """Return the mean, or the percentage by which it is under `base`'s, with a 95% interval.

    The interval comes from drawing the people again at random, with replacement.
    """
    draws = np.random.default_rng(0).integers(len(values), size=(4000, len(values)))
    draws[0] = np.arange(len(values))
    means = values.to_numpy()[draws].mean(axis=1)
    if base is not None:
        means = 100 * (1 - means / base.to_numpy()[draws].mean(axis=1))
    low, high = np.percentile(means, (2.5, 97.5))
    return f"{means[0]:.{digits}f} ({low:.{digits}f} to {high:.{digits}f})"


def _pieces(patient: str) -> list[Recording]:
    with np.load(fetch("uci-pressure") / f"{patient}.npz") as file:
        parts = {role: np.split(file[role], file["starts"][1:]) for role in ("ppg", "ecg", "abp")}
    return [
        Recording({role: Signal(values, 125) for role, values in zip(parts, piece, strict=True)})
        for piece in zip(*parts.values(), strict=True)
    ]
