"""The whole front end: from one person's recordings to a table with a row a typical wave."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from tqdm.auto import tqdm

from ppglab._arrival import estimate_delay
from ppglab.pressure._ecg_shape import ECG_SHAPE, ecg_shape
from ppglab.pressure.cycles import Cycles, find_cycles
from ppglab.pressure.features import wave_features
from ppglab.pressure.waves import WAVE_TIMES, TypicalWave, typical_waves
from ppglab.recording import Floats, Indices, Recording

_CALIBRATION_RECORDINGS = 16
_WAVE_STEP = 4  # 400 samples at 250 Hz become the networks' 100


@dataclass(frozen=True, eq=False)
class Sensor:
    """What stays the same from one of a person's recordings to the next.

    Attributes
    ----------
    delay : float
        Usual seconds from an R peak to its pulse's upstroke; NaN without an ECG.
    inverted : bool
        Whether the PPG is upside down.
    template : ndarray, shape (400,)
        The usual upright wave, of length 1 as a vector.
    """

    delay: float
    inverted: bool
    template: Floats


@dataclass(frozen=True, eq=False, repr=False)
class WaveTable:
    """Typical waves and their features, a row each. A mask or indices select rows.

    Attributes
    ----------
    features : DataFrame
        As `wave_features` gives them.
    waves : ndarray, shape (rows, 100)
        At 62.5 Hz, in the PPG's unit.
    recordings : ndarray of int
        The recording that each row came from.
    faults : dict of int to str
        Why a recording gave no row.
    ecg : DataFrame or None
        The shape of the ECG beside each wave, NaN without one: "qrs_height" in the ECG's unit,
        "r_share" (how much of that lies above the baseline), "t_height" (the mean level after the
        QRS complex, over its height) and "t_time" (seconds to the middle of the T wave).
    """

    features: pd.DataFrame
    waves: Floats
    recordings: Indices
    faults: dict[int, str]
    ecg: pd.DataFrame | None = None

    def __len__(self) -> int:
        return len(self.recordings)

    def __getitem__(self, rows: Any) -> "WaveTable":
        ecg = None if self.ecg is None else self.ecg.iloc[rows]
        return WaveTable(self.features.iloc[rows], self.waves[rows], self.recordings[rows], {}, ecg)

    def of(self, recordings: Iterable[int]) -> "WaveTable":
        """Return the rows of these recordings."""
        return self[np.isin(self.recordings, list(recordings))]

    def __repr__(self) -> str:
        return f"WaveTable({len(self)} waves of {len(set(self.recordings))} recordings)"


def calibrate(recordings: Sequence[Recording], *, mains: float | None = 50.0) -> Sensor:
    """Learn the delay, polarity and usual wave from up to 16 of a person's recordings."""
    order = np.random.default_rng(0).permutation(len(recordings)).tolist()
    found = (find_cycles(recordings[index], guide="ppg", mains=mains) for index in order)
    with_waves = ((cycles, typical_waves(cycles, floor=0.7)) for cycles in found)
    usable = list(islice((pair for pair in with_waves if pair[1]), _CALIBRATION_RECORDINGS))
    inverted = 2 * sum(cycles.inverted for cycles, _ in usable) > len(usable)
    agreeing = [pair for pair in usable if pair[0].inverted == inverted]
    delay = estimate_delay((cycles.upstrokes, cycles.r_peaks) for cycles, _ in agreeing)
    return Sensor(delay, inverted, _direction([wave for _, waves in agreeing for wave in waves]))


def tabulate(
    recordings: Sequence[Recording],
    which: Iterable[int] | None = None,
    *,
    sensor: Sensor | None = None,
    guide: str = "ecg",
    threshold: float = 0.95,
    floor: float | None = None,
    mains: float | None = 50.0,
    progress: bool = False,
) -> WaveTable:
    """Clean recordings, average their cycles and measure the waves. The defaults are paper E's.

    Parameters
    ----------
    recordings : sequence of Recording
        Of one person. They are read one at a time, so the sequence may make them on demand.
    which : iterable of int, optional
        The recordings to use; by default all.
    sensor : Sensor, optional
        By default, what `calibrate` learns from `recordings`.
    guide, mains
        As for `find_cycles`.
    threshold, floor
        As for `typical_waves`.
    progress : bool
        Show a progress bar.

    Returns
    -------
    WaveTable
    """
    chosen = range(len(recordings)) if which is None else sorted(map(int, which))
    if not chosen:
        raise ValueError("There are no recordings to measure. Pass at least one.")
    known = sensor or calibrate(recordings, mains=mains)

    def measure(recording: Recording, polarity: str) -> tuple[Cycles, list[TypicalWave]]:
        options: Any = {"guide": guide, "delay": known.delay, "mains": mains}
        cycles = find_cycles(recording, polarity=polarity, **options)
        return cycles, typical_waves(cycles, threshold=threshold, floor=floor)

    features, rows, beats, owners, faults = [], [], [], [], {}
    for index in tqdm(chosen, "features", unit="recording", leave=False, disable=not progress):
        recording = recordings[index]
        cycles, waves = measure(recording, "auto")
        if cycles.inverted != known.inverted:
            # Seconds of a rounded pulse can mislead the detector: the usual wave has the last say.
            usual = measure(recording, "inverted" if known.inverted else "upright")
            if _direction(usual[1]) @ known.template >= _direction(waves) @ known.template:
                cycles, waves = usual
        features.append(wave_features(cycles, waves))
        rows += [wave.values[::_WAVE_STEP] for wave in waves]
        beats += [ecg_shape(recording, cycles.r_peaks, wave.start) for wave in waves]
        owners += [index] * len(waves)
        if not waves:
            faults[index] = _fault(recording, cycles, min(threshold, floor or threshold))
    waves_array = np.reshape(rows, (-1, len(WAVE_TIMES) // _WAVE_STEP))
    ecg = pd.DataFrame(beats, columns=ECG_SHAPE, dtype=float)
    return WaveTable(pd.concat(features), waves_array, np.array(owners, np.int64), faults, ecg)


def _direction(waves: list[TypicalWave]) -> Floats:
    """The waves' mean shape as a unit vector, or zeros if there are none."""
    total = sum((wave.values / wave.values.max() for wave in waves), np.zeros(len(WAVE_TIMES)))
    return total / (np.linalg.norm(total) or 1)


def _fault(recording: Recording, cycles: Cycles, needed: float) -> str:
    samples = recording["ppg"].values
    present = samples[~np.isnan(samples)]
    if len(present) < len(samples) / 2:
        return "most of the PPG is missing"
    if np.ptp(present) == 0:
        return "the PPG is a flat line"
    if len(cycles) < 3:
        return "no pulses stand out from the noise"
    return f"no three cycles in any 15 s correlate at {needed:g} with the rest (noise or motion?)"
