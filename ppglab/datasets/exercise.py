"""Wrist PPG during walking, running and cycling, with accelerations and a chest ECG, at 256 Hz."""

from ppglab.datasets.catalogue import CATALOGUE
from ppglab.datasets.download import fetch
from ppglab.io import read
from ppglab.recording import Recording, Signal

_SET = CATALOGUE["exercise"]
_CHANNELS = {
    "ppg": "wrist_ppg",
    **{f"acceleration_{axis}": f"wrist_low_noise_accelerometer_{axis}" for axis in "xyz"},
    "ecg": "chest_ecg",
}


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
