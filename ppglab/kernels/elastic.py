"""DTW and TWED between two series: the distance, the cost matrix and the best path.

Every function refuses empty, NaN and infinite input with a ValueError.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NoReturn

from numpy.typing import ArrayLike

from ppglab._checks import check_matrix
from ppglab._inputs import OVERFLOW, as_band, as_edits, as_finite_series, as_series, length_of
from ppglab.kernels._interrupt import BRIEF_CELLS, NO_FLAG, run_stoppably
from ppglab.kernels._warping import Edits, all_cells, best_path, last_cell
from ppglab.recording import Floats, Indices

_SMALLER = "Compare shorter series, or ask for the distance alone, which needs no matrix."


def dtw(x: ArrayLike, y: ArrayLike, band: int | None = None) -> float:
    """Dynamic time warping: the least sum of squared differences along a warping path.

    Parameters
    ----------
    x, y : array_like
        Two series, of any lengths. Memory grows with their length, not with its square.
    band : int, optional
        Sample ``i`` may meet sample ``j`` only if ``|i - j| <= band + |len(x) - len(y)|``.
        By default there is no limit.

    Returns
    -------
    float
        In the series' unit squared: no root is taken.

    Examples
    --------
    >>> dtw([0, 3, 1, 0], [0, 0, 3, 1])
    1.0

    This is the whole recursion. `_warping.all_cells` is the same loop, compiled.

    >>> import numpy as np
    >>> def plain_dtw(x, y):
    ...     cost = np.full((len(x) + 1, len(y) + 1), np.inf)
    ...     cost[0, 0] = 0
    ...     for i in range(len(x)):
    ...         for j in range(len(y)):
    ...             cheapest = min(cost[i, j], cost[i, j + 1], cost[i + 1, j])
    ...             cost[i + 1, j + 1] = cheapest + (x[i] - y[j]) ** 2
    ...     return float(cost[-1, -1])
    >>> plain_dtw([0, 3, 1, 0], [0, 0, 3, 1])
    1.0
    """
    return _distance(x, y, band, None)


def twed(
    x: ArrayLike,
    y: ArrayLike,
    penalty: float = 15.0,
    stiffness: float = 0.0,
    band: int | None = None,
) -> float:
    """Time warp edit distance (Marteau 2009): the least cost of matching and skipping samples.

    Matching ``x[i]`` with ``y[j]`` costs ``|x[i] - y[j]| + |x[i-1] - y[j-1]|`` and
    ``2 * stiffness * |i - j|``. Skipping ``x[i]`` costs ``|x[i] - x[i-1]| + penalty + stiffness``,
    and likewise for `y`. A zero stands before each series. Without a band, TWED obeys the
    triangle inequality.

    Parameters
    ----------
    x, y : array_like
        Two series, of any lengths. Memory grows with their length, not with its square.
    penalty : float
        The price of a skip, in the series' unit. The default suits profiles of norm 100.
    stiffness : float
        The price of a sample's shift in time, in the series' unit.
    band : int, optional
        As for `dtw`.

    Returns
    -------
    float
        In the series' unit.

    Examples
    --------
    >>> twed([1, 2, 3, 4, 5, 6, 7, 8], [10] * 8, band=0)
    86.0
    """
    return _distance(x, y, band, as_edits(penalty, stiffness))


def dtw_matrix(x: ArrayLike, y: ArrayLike, band: int | None = None) -> Floats:
    """Return the accumulated costs of `dtw`, which takes the same arguments.

    Returns
    -------
    ndarray, shape (len(x), len(y))
        The least cost of a path to each cell; infinite outside the band. The last is the distance.
    """
    return _matrix(x, y, band, None)


def twed_matrix(
    x: ArrayLike,
    y: ArrayLike,
    penalty: float = 15.0,
    stiffness: float = 0.0,
    band: int | None = None,
) -> Floats:
    """Return the accumulated costs of `twed`, laid out as by `dtw_matrix`."""
    return _matrix(x, y, band, as_edits(penalty, stiffness))


def dtw_path(x: ArrayLike, y: ArrayLike, band: int | None = None) -> Indices:
    """Return the best path of `dtw`, which takes the same arguments.

    Returns
    -------
    ndarray, shape (steps, 2)
        Pairs of indices ``(i, j)``, from the first samples to the last. Where steps tie, the
        diagonal one is taken.
    """
    return _path(x, y, band, None)


def twed_path(
    x: ArrayLike,
    y: ArrayLike,
    penalty: float = 15.0,
    stiffness: float = 0.0,
    band: int | None = None,
) -> Indices:
    """Return the best path of `twed`, laid out as by `dtw_path`.

    A step that advances both indices is a match; one that advances a single index is a skip.
    """
    return _path(x, y, band, as_edits(penalty, stiffness))


def _distance(x: ArrayLike, y: ArrayLike, band: int | None, edits: Edits) -> float:
    distance = _run(last_cell, as_series(x, "x"), as_series(y, "y"), as_band(band), edits)
    return distance if distance < math.inf else _refuse(x, y)


def _matrix(x: ArrayLike, y: ArrayLike, band: int | None, edits: Edits) -> Floats:
    cells = _run(all_cells, *_pair(x, y, as_finite_series), as_band(band), edits)
    return cells[1:, 1:] if cells[-1, -1] < math.inf else _refuse(x, y)


def _path(x: ArrayLike, y: ArrayLike, band: int | None, edits: Edits) -> Indices:
    path = _run(best_path, *_pair(x, y, as_series), as_band(band), edits)
    return path if len(path) else _refuse(x, y)


def _run(loop: Callable[..., Any], x: Floats, y: Floats, band: int, edits: Edits) -> Any:
    if len(x) * len(y) < BRIEF_CELLS:
        return loop(x, y, band, edits, NO_FLAG)
    return run_stoppably([partial(loop, x, y, band, edits)])[0]


def _pair(x: ArrayLike, y: ArrayLike, convert: Callable[..., Floats]) -> tuple[Floats, Floats]:
    check_matrix(length_of(x), length_of(y), "cost matrix", _SMALLER)
    # Copies, because numba would compile everything again for a read-only array.
    return convert(x, "x").copy(), convert(y, "y").copy()


def _refuse(x: ArrayLike, y: ArrayLike) -> NoReturn:
    """Name the series at fault; if neither is, their distance overflowed."""
    as_finite_series(x, "x")
    as_finite_series(y, "y")
    raise ValueError(OVERFLOW)
