"""Wrist PPG during walking, running and cycling, with accelerations and a chest ECG, at 256 Hz."""

import numpy as np

from ppglab.datasets.catalogue import CATALOGUE
from ppglab.datasets.download import _real_or, fetch
from ppglab.io import read
from ppglab.recording import Annotations, Recording, Signal
from ppglab.simulate.walk import simulate_walk

_SET = CATALOGUE["exercise"]
_CHANNELS = {
    "ppg": "wrist_ppg",
    **{f"acceleration_{axis}": f"wrist_low_noise_accelerometer_{axis}" for axis in "xyz"},
    "ecg": "chest_ecg",
}
_STAND_INS = {"walk": (98, 86, 5, 3), "run": (108, 124, 5, 2), "bike": (118, 84, 3, 1.5)}


def record(name: str) -> Recording:
    """Load one person at one activity, such as "s3_walk" or "s2_low_resistance_bike".

    Returns
    -------
    Recording
        Channels "ppg", "acceleration_x", "acceleration_y", "acceleration_z" (m/s²) and "ecg".
        Its annotations are the ECG's beats, which `physionet.beats` gives as sample indices.
    """
    header = next(path for path in _SET.files([name]) if path.endswith(".hea"))
    whole = read(fetch("exercise", [name]) / header)
    channels = {
        ours: Signal(whole[theirs].values, whole[theirs].fs, unit=whole[theirs].unit)
        for ours, theirs in _CHANNELS.items()
    }
    origin = _SET.origin(f"Record {header.removesuffix('.hea')}")
    return Recording(channels, annotations=whole.annotations, origin=origin)


def lesson_record(name: str) -> Recording:
    """Load a record, or under a notice five minutes of a simulated walk, which has no ECG."""

    def stand_in() -> Recording:
        # Each name has a walk of its own, with roughly that activity's rates and artefact.
        heart, steps, artefact, noise = _STAND_INS[name.rpartition("_")[2]]
        walk = simulate_walk(
            300,
            heart_rate=heart,
            step_rate=steps,
            artefact=artefact,
            noise=noise,
            seed=int(name[1]),
        )
        channels = {"ppg": walk.ppg} | {axis.name: axis for axis in walk.motion}
        return Recording(
            channels, annotations=Annotations(walk.beats, np.full(len(walk.beats), "N"))
        )

    return _real_or(lambda: record(name), stand_in)
