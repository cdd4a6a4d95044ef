"""A simulated person given by formulas alone, so that every right answer is known."""

from importlib.util import find_spec

import numpy as np
import pytest

from ppglab import Recording, Signal

needs_keras = pytest.mark.skipif(find_spec("jax") is None, reason="training a network needs JAX")

PRESSURES = np.column_stack([np.linspace(100, 160, 13), np.linspace(60, 90, 13)])
BETWEEN = np.array([[112.0, 66.0], [131.0, 75.5], [148.0, 84.0]])


def beats(duration=15.0, period=0.8, wobble=0.02):
    """R peak times, beginning before the recording does."""
    count = np.arange(-4, duration / period + 2)
    return count * period + wobble * np.sin(2.1 * count)


def arrival(systolic):
    """Seconds from an R peak to the steepest rise."""
    return 0.3 - 0.001 * (systolic - 130)


def pulse(since, systolic):
    """A bell whose steepest rise is at 0, and a reflection that grows with pressure."""
    reflection = 0.35 + 0.004 * (systolic - 130)
    return bell(since - 0.05, 0.05) + reflection * bell(since - 0.28, 0.07)


def bell(times, width):
    return np.exp(-0.5 * (times / width) ** 2)


def recording(systolic=130.0, *, fs=125.0, duration=15.0, delay=0.0, ecg=True, **rhythm):
    r_peaks = beats(duration, **rhythm)
    since = np.arange(round(duration * fs))[:, None] / fs - r_peaks
    channels = {"ppg": Signal(pulse(since - arrival(systolic) - delay, systolic).sum(axis=1), fs)}
    if ecg:
        since = np.arange(round(duration * 250))[:, None] / 250 - r_peaks
        channels["ecg"] = Signal((bell(since, 0.012) + bell(since - 0.25, 0.04) / 5).sum(1), 250)
    return Recording(channels)


def recordings(pressures, **options):
    return [recording(systolic, **options) for systolic in pressures[:, 0]]


def altered(original, change):
    """The same recording with `change` applied to a copy of its PPG's samples."""
    ppg = original["ppg"]
    return Recording({**original, "ppg": ppg.with_values(change(ppg.values.copy()))})


def overwritten(original, start, stop, value):
    """The same recording with its PPG set to `value` from `start` to `stop` seconds."""
    times = original["ppg"].times
    return altered(original, lambda x: np.where((times >= start) & (times < stop), value, x))
