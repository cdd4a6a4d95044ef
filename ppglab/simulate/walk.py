"""A simulated walk: a wrist PPG that the steps drown, and the accelerometer that felt them."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ppglab.recording import Floats, Origin, Signal
from ppglab.simulate.ppg import simulate_ppg

_GRAVITY = (2.0, 9.3, 2.4)  # m/s² along the three axes of a hanging wrist
# m/s² on each axis at one to four times the stride rate. The arm swings once in two steps.
_SWINGS = np.array([[1.5, 0.9, 0.3, 0.2], [1.2, 2.2, 0.3, 0.7], [0.8, 0.6, 0.5, 0.2]])
_SLOSH = (0.3, 1.0, 0.4)  # how much each axis moves the blood
_DELAYS_S = (0.05, 0.12, 0.2)  # and how much later
_WARM_UP = 0.2  # the heart starts this share below its final rate
_WARM_UP_S = 60.0


@dataclass(frozen=True, eq=False)
class SimulatedWalk:
    """A simulated walk with its ground truth.

    Parameters
    ----------
    ppg : Signal
        The pulses, about 1 high, with the motion's artefact and noise.
    motion : tuple of Signal
        Three accelerations in m/s², gravity included.
    beats : ndarray
        The second at which each pulse starts.
    """

    ppg: Signal
    motion: tuple[Signal, ...]
    beats: Floats


def simulate_walk(
    duration: float,
    fs: float = 64.0,
    *,
    heart_rate: float = 100.0,
    step_rate: float = 120.0,
    artefact: float = 4.0,
    noise: float = 0.5,
    seed: int = 0,
) -> SimulatedWalk:
    """Simulate a wrist sensor on someone who walks, and whose heart speeds up at first.

    Parameters
    ----------
    duration, fs : float
        Seconds, and the sampling rate in hertz.
    heart_rate, step_rate : float
        Mean beats and steps per minute.
    artefact : float
        Size of the motion's mark on the PPG, as a multiple of the pulses' standard deviation.
    noise : float
        Size of the slow noise that the accelerometer does not explain, in the same measure.
    seed : int
        Another seed gives another person and another walk.

    Returns
    -------
    SimulatedWalk
    """
    if not (step_rate > 0 and artefact >= 0 and noise >= 0):
        raise ValueError("step_rate must be positive, and artefact and noise at least 0.")
    still = simulate_ppg(duration, fs, person=seed, heart_rate=heart_rate, variability=0.5)
    rng, times = np.random.default_rng([5, seed]), still.clean.times

    def wobble(seconds: float) -> Floats:
        values = gaussian_filter1d(rng.normal(size=len(times)), seconds * fs, mode="wrap")
        return values / np.sqrt(np.mean(values**2))

    # The resting pulses are played at a pace that rises, and that averages 1.
    clock = np.cumsum(1 - _WARM_UP * np.exp(-times / _WARM_UP_S))
    clock = (clock - clock[0]) / (clock[-1] - clock[0]) * times[-1]
    pulses = np.interp(clock, times, still.clean.values)

    strides = np.cumsum(step_rate / 120 * (1 + 0.015 * wobble(3))) / fs
    angles = 2 * np.pi * np.arange(1, 5)[:, None] * strides
    origin = Origin("A simulated walk, with a sensor on the wrist.", simulated=True)
    motion, sloshing = [], np.zeros(len(times))
    for k, name in enumerate("xyz"):
        swing = _SWINGS[k] @ np.sin(angles + rng.uniform(0, 2 * np.pi, (4, 1)))
        swing = swing * (1 + 0.1 * wobble(1)) + 0.15 * wobble(0.04)
        sloshing += (
            _SLOSH[k] * (1 + 0.1 * wobble(10)) * np.interp(times - _DELAYS_S[k], times, swing)
        )
        felt = _GRAVITY[k] + swing + rng.normal(0, 0.03, len(times))
        motion.append(Signal(felt, fs, name=f"acceleration_{name}", unit="m/s²", origin=origin))
    spoilt = pulses + pulses.std() * (artefact * sloshing / sloshing.std() + noise * wobble(0.06))
    beats = np.interp(still.onsets / fs, clock, times)
    return SimulatedWalk(Signal(spoilt, fs, name="PPG", origin=origin), tuple(motion), beats)
