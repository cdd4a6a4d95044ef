"""Averages that line pulses up first, and so keep the details that a plain mean blurs.

Each function takes pulses at their own lengths, as ``profiles(cut, length=None, fs=fs)`` gives
them, and returns one profile. Pulses are first scaled to the height of a profile of `length`
samples, so that all count alike and TWED's penalty means the same in any unit.
"""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import combinations
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ppglab._inputs import as_finite_series, check_parameters
from ppglab.kernels.elastic import dtw_path, twed_path
from ppglab.pulse.profiles import _check_length
from ppglab.recording import Floats, Indices

_PATHS: dict[str, Any] = {"dtw": dtw_path, "twed": twed_path}


def plain_average(pulses: Iterable[ArrayLike], *, length: int = 100) -> Floats:
    """Resample each pulse to `length` samples, scale it to a norm of `length`, and average."""
    shapes = [_scale(_resample(pulse, length), length) for pulse in _prepare(pulses, length)]
    return np.mean(shapes, axis=0)


def moved_abscissas(
    pulses: Iterable[ArrayLike], *, measure: str = "twed", length: int = 100, **params: Any
) -> list[Floats]:
    """Find where paper A moves each sample: to the mean place of its matches in all the pulses.

    The arguments are those of `aligned_average`.

    Returns
    -------
    list of ndarray
        For each pulse, the new position of each of its samples, in samples from 0. Positions
        never fall, and may repeat.
    """
    shapes = _prepare(pulses, length)
    find_path = _path_finder(measure, params)
    totals = [np.arange(len(shape), dtype=np.float64) for shape in shapes]  # each against itself
    for a, b in combinations(range(len(shapes)), 2):
        i, j = find_path(shapes[a], shapes[b]).T  # one path serves both of its pulses
        totals[a] += _mean_by(i, j)
        totals[b] += _mean_by(j, i)
    return [total / len(shapes) for total in totals]


def aligned_average(
    pulses: Iterable[ArrayLike], *, measure: str = "twed", length: int = 100, **params: Any
) -> Floats:
    """Paper A's average: move each pulse's samples in time to agree with the rest, then average.

    Every pulse is aligned with every other, so the time grows with the square of their number.

    Parameters
    ----------
    pulses : list of 1-D arrays
        Of any lengths, at one sampling rate.
    measure : {"twed", "dtw"}
        Whose paths align the pulses.
    length : int
        Of the profile, in samples.
    **params
        For the measure: `band`, and TWED's `penalty` and `stiffness`.

    Returns
    -------
    ndarray, shape (length,)
    """
    shapes = _prepare(pulses, length)
    abscissas = moved_abscissas(shapes, measure=measure, length=length, **params)
    moved = []
    for shape, places in zip(shapes, abscissas, strict=True):
        distinct, which = np.unique(places, return_inverse=True)
        whole = np.arange(int(places[-1]) + 1)
        moved.append(np.interp(whole, distinct, _mean_by(which, shape)))
    return plain_average(moved, length=length)


def dynamic_average(
    pulses: Iterable[ArrayLike], *, measure: str = "twed", length: int = 100, **params: Any
) -> Floats:
    """Paper B's average: one round of `dba`. The arguments are those of `aligned_average`."""
    return dba(pulses, measure=measure, length=length, iterations=1, **params)


def dba(
    pulses: Iterable[ArrayLike],
    *,
    measure: str = "dtw",
    length: int = 100,
    iterations: int = 10,
    **params: Any,
) -> Floats:
    """DTW barycentre averaging (Petitjean, Ketterlin and Gançarski 2011), by either measure.

    Start from `plain_average`. In each round, align every pulse with the average, and replace
    each point of the average by the mean of the samples matched to it. With DTW no round raises
    the summed distance to the pulses; TWED gives no such promise.

    Parameters
    ----------
    pulses, measure, length, **params
        As for `aligned_average`.
    iterations : int
        The most rounds to run. It stops sooner if a round changes nothing.

    Returns
    -------
    ndarray, shape (length,)
    """
    if not isinstance(iterations, Integral) or iterations < 0:
        raise ValueError(f"iterations must be a whole number, 0 or more, not {iterations!r}.")
    shapes = _prepare(pulses, length)
    find_path = _path_finder(measure, params)
    average = plain_average(shapes, length=length)
    for _ in range(iterations):
        paths = [find_path(average, shape) for shape in shapes]
        points = np.concatenate([path[:, 0] for path in paths])
        samples = np.concatenate([x[path[:, 1]] for x, path in zip(shapes, paths, strict=True)])
        previous, average = average, _mean_by(points, samples)
        if np.array_equal(previous, average):
            break
    return average


def _prepare(pulses: Iterable[ArrayLike], length: int) -> list[Floats]:
    _check_length(length)
    shapes = []
    for k, pulse in enumerate(pulses if np.iterable(pulses) else []):
        shapes.append(_scale(as_finite_series(pulse, f"pulses[{k}]"), length))
    if not shapes:
        raise ValueError("There is no pulse to average. Pass a list of one or more arrays.")
    return shapes


def _scale(pulse: Floats, length: int) -> Floats:
    """Give a pulse a mean square of `length`, as a profile of that length and norm has."""
    height = np.abs(pulse).max()
    if height == 0:
        raise ValueError("A pulse is all zeros, which has no shape. Leave it out.")
    pulse = pulse / height  # first, so that no unit overflows when squared
    return pulse * np.sqrt(length * len(pulse) / (pulse @ pulse))


def _resample(pulse: Floats, length: int) -> Floats:
    return np.interp(np.linspace(0, len(pulse) - 1, length), np.arange(len(pulse)), pulse)


def _mean_by(groups: Indices, values: Any) -> Floats:
    return np.bincount(groups, values) / np.bincount(groups)


def _path_finder(measure: str, params: dict[str, Any]) -> Callable[..., Indices]:
    if measure not in _PATHS:
        raise ValueError(f'Pulses are aligned by measure "dtw" or "twed", not {measure!r}.')
    check_parameters(measure, params)
    return partial(_PATHS[measure], **params)
