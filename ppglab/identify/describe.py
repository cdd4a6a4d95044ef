"""From recordings to the shapes that are compared. Every error names its recording."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from ppglab._checks import check_signal
from ppglab.pulse.detect import Pulses, find_pulses
from ppglab.pulse.profiles import cut_pulses, profiles
from ppglab.pulse.waves import pulse_waves, value_at
from ppglab.recording import Floats, Recording, Signal

_Result = TypeVar("_Result")

_WINDOW_S = np.linspace(-0.12, 0.46, 32)  # around the upstroke: all of systole, and the notch
_USUAL_PULSE_S = 0.8
_AVERAGED = 8  # pulses a template
_MOST_TEMPLATES = 100
# A fault halves the quality, so such pulses are clipped or lie amid noise, yet repeat closely.
_RESERVE_QUALITY = 0.97 / 2
_LONGEST_RISE_S = 0.3  # a later peak is the reflected wave's
_NO_PULSES = (
    "It has no usable pulse. Plot it, and check that it is a PPG and that its sampling "
    "rate is right; or leave it out."
)
# Cross-validation meets a recording in every fold, and a Signal cannot change in between.
_known: WeakKeyDictionary[Signal, dict[str, Floats]] = WeakKeyDictionary()


def pulse_profiles(
    signals: Iterable[Signal], *, order: int = 1, length: int | None = 100, **cutting: Any
) -> list[list[Floats]]:
    """Return the profiles of every accepted pulse, a list for each recording.

    Parameters
    ----------
    signals : iterable of Signal
    order, length
        As for `ppglab.pulse.profiles.profile`. A length of None keeps each pulse's duration.
    **cutting
        The method, smoothing and polarity of `ppglab.pulse.profiles.cut_pulses`.
    """

    def describe(ppg: Signal) -> list[Floats]:
        pulses = cut_pulses(ppg, **cutting)
        if not pulses:
            raise ValueError(_NO_PULSES)
        return profiles(pulses, order=order, length=length, fs=ppg.fs)

    return _each(signals, describe)


def pulse_templates(signals: Iterable[Signal], *, polarity: str = "auto") -> list[Floats]:
    """Return the shapes that `PulseIdentifier` compares, an array for each recording.

    A profile stretches the whole pulse to one length, but a faster heart shortens mainly the
    tail. So a template is a window around the upstroke, in which the slope and the curvature
    are each read twice: in seconds, and stretched by the square root of the pulse's duration.
    The four parts have unit norm, and eight successive pulses are averaged.

    Parameters
    ----------
    signals : iterable of Signal
        At 24 Hz or more.
    polarity : {"auto", "upright", "inverted"}

    Returns
    -------
    list of ndarray, shape (templates, 128)
        At most 100 templates a recording, evenly spaced.
    """

    def describe(ppg: Signal) -> Floats:
        known = _known.setdefault(ppg, {})
        if polarity not in known:
            known[polarity] = _templates(ppg, find_pulses(ppg, polarity=polarity))
        return known[polarity].copy()

    return _each(signals, describe)


def _each(signals: Iterable[Signal], describe: Callable[[Signal], _Result]) -> list[_Result]:
    if isinstance(signals, Signal | Recording) or not isinstance(signals, Iterable):
        raise ValueError("Pass a list of signals, one a recording: [ppg] if there is just one.")
    results = []
    for index, signal in enumerate(signals):
        try:
            results.append(describe(check_signal(signal, "Identification", min_seconds=10)))
        except ValueError as error:
            name = f" ({signal.name!r})" if isinstance(signal, Signal) and signal.name else ""
            raise ValueError(f"Recording {index}{name}: {error}") from None
    return results


def _templates(ppg: Signal, pulses: Pulses) -> Floats:
    usable = pulses.accepted
    reserves = ~usable & pulses.complete & (pulses.quality >= _RESERVE_QUALITY)
    if usable.sum() < _AVERAGED and reserves.sum() >= 3:
        usable = usable | reserves
    onsets, peaks, ends = (
        marks[usable, None] / ppg.fs for marks in (pulses.onsets, pulses.peaks, pulses.ends)
    )
    waves = pulse_waves(ppg, pulses)

    # The centre of the steep part of the rise wanders less than its steepest sample or the foot.
    rise = onsets + np.minimum(peaks - onsets, _LONGEST_RISE_S) * np.linspace(0, 1, 40)
    steepness = value_at(waves.slope, rise)
    with np.errstate(invalid="ignore", divide="ignore"):  # a pulse that gives NaN is dropped
        weights = _unit(np.maximum(steepness, 0)) ** 4
        upstrokes = (rise * weights).sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
        tilts = (value_at(waves.ppg, ends) - value_at(waves.ppg, onsets)) / (ends - onsets)
        parts = []
        for stretch in 1, np.sqrt((ends - onsets) / _USUAL_PULSE_S):
            times = upstrokes + stretch * _WINDOW_S
            parts += [value_at(waves.slope, times) - tilts, value_at(waves.curvature, times)]
        shapes = np.hstack([_unit(part) for part in parts])
    shapes = shapes[np.isfinite(shapes).all(axis=1)]
    if len(shapes) == 0:
        raise ValueError(_NO_PULSES)

    last = max(len(shapes) - _AVERAGED, 0)
    count = min(2 * last // _AVERAGED + 1, _MOST_TEMPLATES)  # overlapping by about half
    starts = np.linspace(0, last, count).round().astype(int)
    return np.array([shapes[start : start + _AVERAGED].mean(axis=0) for start in starts])


def _stretch_directions(templates: Floats) -> Floats:
    """Return how each template changes as its stretched half is stretched a little further."""
    parts = templates.reshape(len(templates), 4, -1)
    changes = np.gradient(parts, _WINDOW_S, axis=2) * _WINDOW_S
    changes[:, :2] = 0
    return changes.reshape(templates.shape)


def _unit(rows: Floats) -> Floats:
    rows = rows / np.abs(rows).max(axis=1, keepdims=True)  # so that no unit overflows when squared
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)
