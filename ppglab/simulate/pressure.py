"""Simulated people with known pressures: a diary in paper E's design, and a bedside patient."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.signal import lfilter

from ppglab.recording import Floats, Origin, Recording, Signal
from ppglab.simulate.ecg import simulate_ecg
from ppglab.simulate.ppg import _motion_bursts, _pulse_train, _PulseShape

_PPG_DRAWN_AT = 125.0  # Hz; pulses are smooth, so they are drawn coarsely and interpolated
_TO_THE_WRIST = 0.15  # s from an R peak to the foot of the pressure wave there
# Change in the logarithm of each `_PulseShape` entry for a rise of 20 mmHg, and for one standard
# deviation of vascular tone, which changes the pulse too and says nothing about pressure.
_WITH_PRESSURE = np.array([-0.03, -0.02, 0.20, -0.04, -0.12, 0.0, 0.05, 0.0])
_WITH_TONE = np.array([0.03, 0.0, 0.15, 0.0, -0.20, 0.05, 0.12, 0.08])
_WITH_PLACEMENT = np.array([0.04, 0.04, 0.15, 0.03, 0.15, 0.05, 0.12, 0.08])


@dataclass(frozen=True, eq=False, repr=False)
class Diary(Sequence[Recording]):
    """One person's recordings in time order. Each is made or cut only when it is asked for.

    Attributes
    ----------
    cuff : ndarray of shape (n, 2), or None
        The systolic and diastolic reading after each, in mmHg. None for a patient with an
        arterial line, whose recordings have an "abp" channel instead.
    origin : Origin
    """

    _make: Callable[[int], Recording]
    _count: int
    cuff: Floats | None
    origin: Origin

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: Any) -> Any:
        chosen = range(len(self))[index]
        return self._make(chosen) if isinstance(chosen, int) else [*map(self._make, chosen)]

    def __repr__(self) -> str:
        return f"Diary({len(self)} recordings)"


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedDiary(Diary):
    """A `Diary` with its ground truth.

    Attributes
    ----------
    pressures : ndarray, shape (n, 2)
        The true systolic and diastolic pressure, which the cuff reads with an error.
    arrivals : ndarray
        Mean seconds from an R peak to the start of its pulse.
    """

    pressures: Floats
    arrivals: Floats


def simulate_diary(
    count: int = 510,
    duration: float = 180.0,
    fs: float = 500.0,
    *,
    seed: int = 0,
    delay: float = 0.0,
    mains: float = 50.0,
    motion: float = 1.0,
) -> SimulatedDiary:
    """Simulate a person who records their PPG and ECG three times a day.

    Higher pressure makes the pulse come sooner, rise faster and carry an earlier, higher
    reflection. But vascular tone, which drifts over weeks, and the placement of the sensor
    change the same things, and the cuff errs by 5 mmHg (3.5 for diastolic) as a standard
    deviation. The signals carry baseline wander, mains hum, motion and noise.

    Parameters
    ----------
    count : int
        Recordings. Nothing is generated until one is asked for.
    duration : float
        Seconds a recording.
    fs : float
        Sampling rate in hertz.
    seed : int
    delay : float
        Seconds by which a monitor delays the PPG.
    mains : float
        Frequency of the hum in hertz. A rate too low to carry it records none.
    motion : float
        Mean number of bursts of motion a minute.

    Returns
    -------
    SimulatedDiary
    """
    if not (count >= 1 and 2 <= duration < np.inf and 1 <= fs < np.inf):
        raise ValueError("A diary needs at least one recording, of at least 2 s at 1 Hz or more.")
    if not (0 <= delay <= 2 and mains > 0 and motion >= 0):
        raise ValueError("delay must be from 0 to 2 s, mains positive and motion not negative.")
    # A stream for each quantity, so that a longer diary begins as a shorter one does.
    streams = np.random.default_rng([5, seed]).spawn(6)
    weeks, tone = (_drift(stream, count, memory=25) for stream in streams[:2])
    stress, rest, pace, transit = streams[2].normal(size=(count, 4)).T
    level = 0.6 * weeks + 0.8 * stress
    pressures = np.column_stack([135 + 12 * level, 72 + 4 * level + 3 * rest])
    cuff = np.round(pressures + streams[3].normal(size=(count, 2)) * (5, 3.5))
    rise = (pressures[:, 0] - 135) / 20
    rates = 70 * np.exp(0.04 * stress + 0.08 * pace)
    arrivals = delay + 0.2 - 0.014 * rise + 0.006 * tone + 0.008 * transit
    placement = streams[4].normal(size=(count, 9))
    change = np.outer(rise, _WITH_PRESSURE) + np.outer(tone, _WITH_TONE)
    shapes = np.array(_PulseShape()) * np.exp(change + placement[:, :8] * _WITH_PLACEMENT)
    gains = np.exp(-0.15 * rise - 0.12 * tone + 0.15 * placement[:, 8])
    origin = Origin(f"{count} recordings of {duration:g} s from one simulated person.", True)

    def make(index: int) -> Recording:
        rng = np.random.default_rng([6, seed, index])
        times = np.arange(round(duration * fs)) / fs
        beats = _beat_times(rng, duration, rates[index])
        ppg = _pulses(rng, times, beats, arrivals[index], shapes[index]) * gains[index]
        ppg += _motion_bursts(rng, times, motion) + 0.02 * rng.normal(size=len(times))
        ecg = simulate_ecg(duration, fs, seed=int(rng.integers(2**31)), beat_times=beats).signal
        hum = np.sin(2 * np.pi * (mains * times + rng.random())) * rng.uniform(0.05, 0.15)
        hum *= 2 * mains < fs
        channels = {"PPG": Signal(ppg + hum, fs), "ECG": ecg.with_values(ecg.values + hum)}
        return Recording(channels, origin=origin)

    return SimulatedDiary(make, count, cuff, origin, pressures, arrivals)


def simulate_bedside(
    count: int = 640, duration: float = 30.0, *, seed: int = 0, delay: float = 0.25
) -> SimulatedDiary:
    """Simulate consecutive recordings at 125 Hz from a patient who has an arterial line.

    The pulse depends on pressure as in `simulate_diary`, but everything drifts from one
    recording to the next: pressure, vascular tone, the sensor's seat and a drug's
    effect. So what a model learns goes out of date. One line in fifty is flushed or flat.

    Parameters
    ----------
    count : int
        Recordings. Nothing is generated until one is asked for.
    duration : float
        Seconds a recording, 5 or more.
    seed : int
    delay : float
        Seconds by which the monitor delays the PPG.

    Returns
    -------
    SimulatedDiary
        With "ppg", "ecg" and "abp" channels, and no cuff readings.
    """
    if not (count >= 1 and 5 <= duration < np.inf and 0 <= delay <= 2):
        raise ValueError("Ask for one recording or more, of 5 s or more, and a delay of 0 to 2 s.")
    fs, streams = 125.0, iter(np.random.default_rng([8, seed]).spawn(14))

    def wander(minutes: float) -> Floats:
        memory = 60 * minutes / duration
        return _drift(next(streams), count + round(3 * memory), memory)[-count:]

    level, tone, pace = 0.9 * wander(60) + 0.25 * wander(4), wander(60), wander(10)
    seat = np.column_stack([wander(60) for _ in range(9)])
    pressures = np.column_stack([125 + 10 * level, 68 + 4 * level + 2 * pace])
    # A drug stiffens or relaxes the arteries, which the pulse cannot tell from pressure.
    rise = (pressures[:, 0] - 135) / 20 + 0.4 * wander(120)
    arrivals = delay + 0.2 - 0.014 * rise + 0.006 * tone
    change = np.outer(rise, _WITH_PRESSURE) + np.outer(tone, _WITH_TONE)
    shapes = np.array(_PulseShape()) * np.exp(change + seat[:, :8] * _WITH_PLACEMENT)
    gains = np.exp(-0.15 * rise - 0.12 * tone + 0.15 * seat[:, 8])
    origin = Origin(f"{count} recordings of {duration:g} s from one simulated patient.", True)

    def make(index: int) -> Recording:
        rng = np.random.default_rng([9, seed, index])
        times = np.arange(round(duration * fs)) / fs
        beats = _beat_times(rng, duration, 74 * np.exp(0.03 * level[index] + 0.04 * pace[index]))
        ppg = _pulses(rng, times, beats, arrivals[index], shapes[index]) * gains[index]
        ppg += 0.01 * rng.normal(size=len(times))
        ecg = simulate_ecg(duration, fs, seed=int(rng.integers(2**31)), beat_times=beats).signal
        fault = {40: "flush", 90: "flat"}.get(index % 100, "")
        systolic, diastolic = pressures[index]
        line = _line(rng, beats + _TO_THE_WRIST, duration, fs, systolic, diastolic, fault)
        return Recording({"PPG": Signal(ppg, fs), "ECG": ecg, "ABP": line}, origin=origin)

    return SimulatedDiary(make, count, None, origin, pressures, arrivals)


def simulate_line(
    duration: float,
    fs: float,
    *,
    systolic: float = 120.0,
    diastolic: float = 70.0,
    fault: str = "",
    seed: int = 0,
) -> Signal:
    """Simulate an arterial line.

    Parameters
    ----------
    duration : float
        Seconds.
    fs : float
        Sampling rate in hertz.
    systolic, diastolic : float
        The median peak and trough, in mmHg.
    fault : {"", "flush", "flat"}
        What spoils the middle third: the pressure of the flush bag, or a closed tap.
    seed : int

    Returns
    -------
    Signal
    """
    if not (duration >= 2 and fs >= 1 and 0 < diastolic < systolic):
        raise ValueError("A line needs 2 s or more, 1 Hz or more, and systolic over diastolic.")
    if fault not in ("", "flush", "flat"):
        raise ValueError(f'fault must be "", "flush" or "flat", not {fault!r}.')
    rng = np.random.default_rng([7, seed])
    return _line(rng, _beat_times(rng, duration, 72), duration, fs, systolic, diastolic, fault)


def _line(
    rng: np.random.Generator,
    beats: Floats,
    duration: float,
    fs: float,
    systolic: float,
    diastolic: float,
    fault: str,
) -> Signal:
    stuck_at = {"flush": 300.0, "flat": (systolic + diastolic) / 2}
    shapes, heights = np.tile(_PulseShape(), (len(beats), 1)), rng.normal(1, 0.03, len(beats))
    wave = _pulse_train(beats, shapes, heights, period=60 / 72, fs=fs, samples=round(duration * fs))
    starts = np.round(beats[(beats >= 0) & (beats < duration - 1)] * fs).astype(int)
    low, high = (np.median(end.reduceat(wave, starts)) for end in (np.minimum, np.maximum))
    values = diastolic + (systolic - diastolic) * (wave - low) / (high - low)
    if fault:
        values[len(values) // 3 : 2 * len(values) // 3] = stuck_at[fault]
    origin = Origin("A simulated arterial line.", simulated=True)
    return Signal(values, fs, name="ABP", unit="mmHg", origin=origin)


def _drift(rng: np.random.Generator, count: int, memory: float) -> Floats:
    """Unit-variance noise that forgets in about `memory` steps."""
    kept = np.exp(-1 / memory)
    return lfilter([np.sqrt(1 - kept**2)], [1, -kept], rng.normal(size=count + 100))[100:]


def _beat_times(rng: np.random.Generator, duration: float, rate: float) -> Floats:
    clock = np.arange(-5, 1.2 * duration + 5, 60 / rate)
    swing = 0.03 * np.sin(2 * np.pi * 0.25 * clock) + 0.02 * _drift(rng, len(clock), memory=10)
    beats = clock[0] - rng.random() + np.cumsum(60 / rate * (1 + swing))
    return beats[beats < duration + 1]


def _pulses(
    rng: np.random.Generator, times: Floats, beats: Floats, arrival: float, shape: Floats
) -> Floats:
    """One recording's pulses, on a baseline that wanders by about half their height."""
    coarse = np.arange(int(times[-1] * _PPG_DRAWN_AT) + 2) / _PPG_DRAWN_AT
    starts = beats + arrival + rng.normal(0, 0.003, len(beats))
    sway = _drift(rng, len(beats), memory=40)[:, None] * 0.3 * _WITH_TONE
    shapes = shape * np.exp(sway + 0.5 * _WITH_PLACEMENT * rng.normal(size=sway.shape))
    heights = np.exp(0.06 * np.sin(2 * np.pi * 0.25 * beats) + 0.03 * rng.normal(size=len(beats)))
    period = float(np.diff(beats).mean())
    wave = _pulse_train(
        starts, shapes, heights, period=period, fs=_PPG_DRAWN_AT, samples=len(coarse)
    )
    for hertz, phase in rng.uniform((0.03, 0), (0.3, 1), (4, 2)):
        wave += 0.025 / (hertz + 0.03) * np.sin(2 * np.pi * (hertz * coarse + phase))
    return np.interp(times, coarse, wave)
