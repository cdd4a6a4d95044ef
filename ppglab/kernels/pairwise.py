"""Distances between all pairs of series."""

import math
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import numba
import numpy as np
from numpy.typing import ArrayLike

from ppglab import _inputs
from ppglab._checks import check_matrix
from ppglab.kernels._interrupt import BRIEF_CELLS, NO_FLAG, run_stoppably
from ppglab.kernels._lanes import LANES
from ppglab.kernels._warping import Edits, Pack, fill_pairs
from ppglab.recording import Floats

_CELLS_A_THREAD = 4e6  # about a millisecond: less does not repay starting a thread
_CELLS_A_TASK = 2e8  # about a twentieth of a second, so that threads finish together
_MOST_TASKS_A_THREAD = 64
_PRODUCTS_A_BLOCK = 2e9  # about a fifth of a second of cosines, after which Ctrl-C is heard


def pairwise(
    xs: Iterable[ArrayLike],
    ys: Iterable[ArrayLike] | None = None,
    measure: str = "dtw",
    **params: Any,
) -> Floats:
    """Return the distance from each of `xs` to each of `ys`.

    DTW and TWED use as many threads as numba would: set ``NUMBA_NUM_THREADS`` for fewer.

    Parameters
    ----------
    xs : 2-D array, or list of 1-D arrays
        A series a row. Their lengths may differ, except for the cosine.
    ys : 2-D array, or list of 1-D arrays, optional
        By default `xs`, at half the work.
    measure : {"dtw", "twed", "cosine"}
        The cosine distance is 1 minus the cosine of the angle between two series, from 0 to 2.
    **params
        `band` as for `dtw`; `penalty`, `stiffness` and `band` as for `twed`.

    Returns
    -------
    ndarray, shape (len(xs), len(ys))

    Examples
    --------
    >>> pairwise([[0, 1, 0], [0, 1, 1, 0], [0, 3, 0]], measure="dtw")[0]
    array([0., 0., 4.])
    """
    _inputs.check_parameters(measure, params)
    same = ys is None or ys is xs
    xs, ys = (list(series) if isinstance(series, Iterator) else series for series in (xs, ys))  # type: ignore[assignment]
    shape = _inputs.length_of(xs), _inputs.length_of(xs if same else ys)
    check_matrix(*shape, "distance matrix", "Pass the series in batches.")
    rows = _pack(xs, "xs")
    columns = rows if same else _pack(ys, "ys")
    if measure == "cosine":
        return _cosine(rows, columns)
    edits = _inputs.as_edits(params.get("penalty", 15.0), params.get("stiffness", 0.0))
    band = _inputs.as_band(params.get("band"))
    return _elastic(rows, columns, band, edits if measure == "twed" else None)


def _pack(series: Any, name: str) -> Pack:
    """Check a collection of series and lay them end to end."""
    if getattr(series, "ndim", None) == 2 and series.size:
        table = _inputs.as_floats(series, name)
        values, lengths = table.flatten(), np.full(len(table), table.shape[1])
    else:
        rows = list(series) if np.iterable(series) else []
        if not rows or np.isscalar(rows[0]):
            raise ValueError(
                f"{name} must hold at least one series: a 2-D array, or a list of 1-D arrays. "
                'For a single series x, pass [x]; name a measure as measure="twed".'
            )
        rows = [_inputs.as_series(row, f"{name}[{k}]") for k, row in enumerate(rows)]
        values, lengths = np.concatenate(rows), np.array([len(row) for row in rows])
    ends, finite = np.cumsum(lengths), np.isfinite(values)
    if not finite.all():
        culprit = np.searchsorted(ends, finite.argmin(), side="right")
        raise ValueError(f"{name}[{culprit}] {_inputs.NOT_FINITE}")
    return Pack(values, ends - lengths, lengths, np.argsort(lengths, kind="stable"))


def _cosine(xs: Pack, ys: Pack) -> Floats:
    lengths = np.concatenate([xs.lengths, ys.lengths])
    if lengths.min() != lengths.max():
        raise ValueError(
            f"The cosine needs series of one length, and these have {lengths.min()} to "
            f'{lengths.max()} samples. Resample them, or use measure="dtw" or "twed".'
        )
    rows = _directions(xs, "xs")
    columns = rows if ys is xs else _directions(ys, "ys")
    out = np.empty((len(rows), len(columns)))
    products_a_row = columns.size + 100 * len(columns)  # writing a result costs about 100
    step = max(1, int(_PRODUCTS_A_BLOCK / products_a_row))
    for start in range(0, len(rows), step):
        block = np.matmul(rows[start : start + step], columns.T, out=out[start : start + step])
        np.clip(np.subtract(1, block, out=block), 0, 2, out=block)
    if ys is xs:
        np.fill_diagonal(out, 0)
    return out


def _directions(series: Pack, name: str) -> Floats:
    table = series.values.reshape(len(series.lengths), -1)
    heights = np.abs(table).max(axis=1, keepdims=True)
    if not heights.all():
        raise ValueError(f"{name}[{heights.argmin()}] is all zeros, so it has no cosine. Drop it.")
    table = table / heights  # first, so that no unit overflows when squared
    return table / np.linalg.norm(table, axis=1, keepdims=True)


def _elastic(xs: Pack, ys: Pack, band: int, edits: Edits) -> Floats:
    target = out = np.empty((len(xs.lengths), len(ys.lengths)))
    if len(xs.lengths) > len(ys.lengths):  # the measures are symmetric: the larger set gets lanes
        xs, ys, target = ys, xs, out.T
    spread = ys.lengths.max() - ys.lengths.min() + abs(xs.lengths.max() - ys.lengths.max())
    width = min(ys.lengths.max(), 2 * band + spread + 2)
    cells = float(len(xs.values)) * width * max(len(ys.lengths), LANES)  # roughly
    threads = max(1, min(int(cells / _CELLS_A_THREAD), _thread_limit()))
    tasks = threads * min(math.ceil(cells / _CELLS_A_TASK / threads), _MOST_TASKS_A_THREAD)
    work = partial(fill_pairs, target, xs, ys, ys is xs, band, edits, tasks)
    if tasks == 1 and cells < BRIEF_CELLS:
        work(0, NO_FLAG)
    else:
        run_stoppably((partial(work, task) for task in range(tasks)), threads)
    if out.max() == np.inf:
        raise ValueError(_inputs.OVERFLOW)
    return out


def _thread_limit() -> int:
    try:
        numba.threading_layer()
    except ValueError:  # get_num_threads would start numba's own threads
        return numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]
    return numba.get_num_threads()
