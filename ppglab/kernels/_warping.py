"""The DTW and TWED recursions: `_cell` and `all_cells` are the idea, and the rest is speed.

Cell (i, j) is the least cost of matching the first i samples of x with the first j of y. `edits`
is None for DTW and (penalty, stiffness) for TWED; numba compiles each case on its own. The loops
share a file with `_cell` because numba's cache notices changes only in a function's own file.
`flag` is for Ctrl-C: see `_interrupt`.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ppglab._jit import jit
from ppglab.kernels._interrupt import stopped
from ppglab.kernels._lanes import LANES, infinite, least, load, store
from ppglab.recording import Floats, Indices

Edits = tuple[float, float] | None
Band = tuple[int, Floats]  # the narrowest lane's, and a row a wider lag: infinite in barred lanes


class Pack(NamedTuple):
    """Series laid end to end."""

    values: Floats
    starts: Indices
    lengths: Indices
    order: Indices  # from the shortest series to the longest


@jit(forceinline=True)
def _cell(diagonal: Any, above: Any, left: Any, xs: Any, ys: Any, lag: int, edits: Edits) -> Any:
    """Find a cell from its three neighbours. `xs` and `ys` hold a sample and the one before."""
    (x, x_before), (y, y_before) = xs, ys
    if edits is None:
        return least(least(diagonal, above), left) + (x - y) * (x - y)
    penalty, stiffness = edits
    match = abs(x - y) + abs(x_before - y_before)
    if stiffness:
        match = match + stiffness * (2 * lag)
    skip_x = abs(x - x_before) + (penalty + stiffness)
    skip_y = abs(y - y_before) + (penalty + stiffness)
    return least(least(diagonal + match, above + skip_x), left + skip_y)


@jit(forceinline=True)
def _samples(x: Floats, i: int) -> tuple[float, float]:
    """Return sample `i`, counting from 1, and the one before it. TWED puts a 0 before the first."""
    return x[np.uintp(i - 1)], x[np.uintp(i - 2)] if i > 1 else 0.0


@jit()
def all_cells(x: Floats, y: Floats, band: int, edits: Edits, flag: int) -> Floats:
    """Return every cell, with the border: shape (len(x) + 1, len(y) + 1)."""
    n, m = len(x), len(y)
    band += abs(n - m)
    d = np.empty((n + 1, m + 1))
    d[0] = d[n, m] = np.inf
    d[0, 0] = 0.0
    for i in range(1, n + 1):
        if stopped(flag):
            break
        d[i] = np.inf
        first, xs, upper, row = max(1, i - band), _samples(x, i), d[i - 1], d[i]
        diagonal, left = upper[first - 1], np.inf
        for j in range(first, min(m, i + band) + 1):
            above = upper[np.uintp(j)]
            left = _cell(diagonal, above, left, xs, _samples(y, j), abs(i - j), edits)
            row[np.uintp(j)], diagonal = left, above
    return d


@jit()
def last_cell(x: Floats, y: Floats, band: int, edits: Edits, flag: int) -> float:
    """Return the distance, keeping one row of cells; NaN if a sample is not finite."""
    if not (_finite(x) and _finite(y)):
        return np.nan
    n, m = len(x), len(y)
    if band == 2 and n == m:
        return _five_wide(x, y, edits)
    band += abs(n - m)
    row = np.full(m + 1, np.inf)
    row[0] = 0.0
    # A cell dearer than some whole path is not on the best one. The others span columns `low` to
    # `high`. Skipping the dear ones does not pay in a narrow band, nor for TWED.
    prune = edits is None and band > 8
    limit, low, high = _straight_dtw(x, y) if prune else np.inf, 1, 0
    for i in range(1, n + 1):
        if stopped(flag):
            break
        first, xs = max(low, i - band), _samples(x, i)
        diagonal, left = row[first - 1], np.inf
        row[first - 1] = np.inf
        for j in range(first, min(m, i + band) + 1):
            above = row[np.uintp(j)]  # an unsigned index is spared the check for wrapping round
            left = _cell(diagonal, above, left, xs, _samples(y, j), abs(i - j), edits)
            row[np.uintp(j)], diagonal = left, above
            if prune and j > high and left > limit:
                break
        if prune:
            low, high = first, j
            while row[low] > limit:
                low += 1
            while row[high] > limit:
                high -= 1
    return row[m]


@jit()
def _five_wide(x: Floats, y: Floats, edits: Edits) -> float:
    """Under paper A's band of 2, a row is five cells around the diagonal, which fit registers."""
    n = len(x)
    a, b, c, d, e = np.inf, np.inf, 0.0, np.inf, np.inf
    for i in range(1, n + 1):
        xs = _samples(x, i)
        a = _cell(a, b, np.inf, xs, _samples(y, i - 2), 2, edits) if i > 2 else np.inf
        b = _cell(b, c, a, xs, _samples(y, i - 1), 1, edits) if i > 1 else np.inf
        c = _cell(c, d, b, xs, _samples(y, i), 0, edits)
        d = _cell(d, e, c, xs, _samples(y, i + 1), 1, edits) if i < n else np.inf
        e = _cell(e, np.inf, d, xs, _samples(y, i + 2), 2, edits) if i < n - 1 else np.inf
    return c


@jit()
def _straight_dtw(x: Floats, y: Floats) -> float:
    """Return the cost of following the diagonal, and then the edge."""
    cost = 0.0
    for step in range(max(len(x), len(y))):
        cost += (x[min(step, len(x) - 1)] - y[min(step, len(y) - 1)]) ** 2
    return cost


@jit()
def _finite(x: Floats) -> bool:
    faults = 0
    for i in range(len(x)):
        faults += not abs(x[i]) < np.inf
    return faults == 0


@jit()
def best_path(x: Floats, y: Floats, band: int, edits: Edits, flag: int) -> Indices:
    """Return the cells of the cheapest path; none if a sample or the distance is not finite."""
    if _finite(x) and _finite(y):
        if edits is None:
            x, y = _near_one(x, y)
        d = all_cells(x, y, band, edits, flag)
        if d[-1, -1] < np.inf:
            return _trace_back(d, x, y, edits)
    return np.empty((0, 2), np.int64)


@jit()
def _near_one(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Scale by a power of two, which is exact, so that squares stay within a float's range."""
    height = 1e-300
    for series in (x, y):
        for sample in series:
            height = max(height, abs(sample))
    scale = math.ldexp(1.0, -math.frexp(height)[1])
    return x * scale, y * scale


@jit()
def _trace_back(d: Floats, x: Floats, y: Floats, edits: Edits) -> Indices:
    """Walk from the last of `all_cells` to the first, undoing the cheapest step each time."""
    i, j = len(x), len(y)
    path = np.empty((i + j - 1, 2), np.int64)
    step = len(path)
    while i > 0 and j > 0:
        step -= 1
        path[step] = i - 1, j - 1
        here = _samples(x, i), _samples(y, j), abs(i - j), edits
        diagonal = _cell(d[i - 1, j - 1], np.inf, np.inf, *here)
        above = _cell(np.inf, d[i - 1, j], np.inf, *here)
        left = _cell(np.inf, np.inf, d[i, j - 1], *here)
        if diagonal <= least(above, left):
            i, j = i - 1, j - 1
        elif (above, j, y[j - 1]) < (left, i, x[i - 1]):  # a tie-break that favours neither series
            i -= 1
        else:
            j -= 1
    return path[step:]


@jit()
def fill_pairs(
    out: Floats,
    xs: Pack,
    ys: Pack,
    same: bool,
    band: int,
    edits: Edits,
    tasks: int,
    task: int,
    flag: int,
) -> None:
    """Write one task's share of all the distances into `out`.

    The `ys` go into blocks of `LANES`, by length, since a block costs as much as its longest
    member. A job is one block against a part of the `xs`, and jobs are dealt out like cards.
    """
    blocks = (len(ys.order) + LANES - 1) // LANES
    parts = min(len(xs.order), 8 * tasks // blocks + 1)  # enough jobs for the deal to be fair
    for job in range(task, blocks * parts, tasks):
        start, part = job // parts * LANES, job % parts
        members = ys.order[start : start + LANES]
        lengths = ys.lengths[members]
        y, row = _aligned(lengths[-1] + 1), _aligned(lengths[-1] + 1)
        for lane, member in enumerate(members):
            for j, sample in enumerate(_series(ys, member)):
                y[j + 1, lane] = sample
        n, limits = 0, (0, row)
        for query in xs.order[part : start + LANES if same else len(xs.order) : parts]:
            if stopped(flag):
                return
            if xs.lengths[query] != n:
                n = xs.lengths[query]
                limits = _lane_bands(band, n, lengths)
            _last_row(row, _series(xs, query), y, limits, edits, flag)
            for lane, member in enumerate(members):
                out[query, member] = row[lengths[lane], lane]  # each lane ends at its own length
                if same:
                    out[member, query] = out[query, member]


@jit(forceinline=True)
def _series(pack: Pack, index: int) -> Floats:
    return pack.values[pack.starts[index] : pack.starts[index] + pack.lengths[index]]


@jit()
def _aligned(rows: int) -> Floats:
    """Return zeros of shape (rows, LANES) that start on a 64-byte cache line."""
    spare = np.zeros(rows * LANES + 8)
    start = (8 - np.intp(spare.ctypes.data) // 8 % 8) % 8
    return spare[start : start + rows * LANES].reshape(rows, LANES)


@jit()
def _lane_bands(band: int, n: int, lengths: Indices) -> Band:
    """Widen the band for each lane by the difference between its length and `n`."""
    narrowest = widest = band + abs(n - lengths[0])
    for m in lengths:
        narrowest, widest = min(narrowest, band + abs(n - m)), max(widest, band + abs(n - m))
    wall = _aligned(widest - narrowest)
    for lane, m in enumerate(lengths):
        for lag in range(band + abs(n - m), widest):
            wall[lag - narrowest, lane] = np.inf
    return narrowest, wall


@jit(forceinline=True)
def _last_row(row: Floats, x: Floats, y: Floats, band: Band, edits: Edits, flag: int) -> None:
    """Do as `last_cell` does, for every lane of `y`. Two short cuts take most rows if they can."""
    n, m, (narrowest, wall) = len(x), len(y) - 1, band
    five_wide = narrowest == 2 and len(wall) == 0 and n == m > 4
    for j in range(5 if five_wide else m + 1):
        store(row, j, np.inf if j else 0.0)
    done = 0
    if five_wide:
        _single_rows(row, x, y, 1, 2, band, edits, flag)
        done = _five_wide_rows(row, x, y, edits)
    elif narrowest >= max(n, m):
        done = _double_rows(row, x, y, edits, flag)
    _single_rows(row, x, y, done + 1, n, band, edits, flag)


@jit(forceinline=True)
def _single_rows(
    row: Floats, x: Floats, y: Floats, top: int, bottom: int, band: Band, edits: Edits, flag: int
) -> None:
    """Advance through rows `top` to `bottom`, under any band."""
    narrowest, wall = band
    widest = narrowest + len(wall)
    for i in range(top, bottom + 1):
        if stopped(flag):
            break
        first, xs = max(1, i - widest), _samples(x, i)
        diagonal, left = load(row, first - 1), infinite()
        store(row, first - 1, left)
        for j in range(first, min(len(y), i + widest + 1)):
            above, lag = load(row, j), abs(i - j)
            left = _cell(diagonal, above, left, xs, _lane_samples(y, j), lag, edits)
            if lag > narrowest:
                left = left + load(wall, lag - narrowest - 1)
            store(row, j, left)
            diagonal = above


@jit(forceinline=True)
def _double_rows(row: Floats, x: Floats, y: Floats, edits: Edits, flag: int) -> int:
    """With no band, take two rows a pass and never store the upper. Return the last row done."""
    for i in range(1, len(x), 2):
        if stopped(flag):
            break
        upper_xs, lower_xs = _samples(x, i), _samples(x, i + 1)
        diagonal, left, lower = load(row, 0), infinite(), infinite()
        store(row, 0, left)
        for j in range(1, len(y)):
            above, ys = load(row, j), _lane_samples(y, j)
            upper = _cell(diagonal, above, left, upper_xs, ys, abs(i - j), edits)
            lower = _cell(left, upper, lower, lower_xs, ys, abs(i + 1 - j), edits)
            store(row, j, lower)
            diagonal, left = above, upper
    return len(x) - len(x) % 2


@jit(forceinline=True)
def _five_wide_rows(row: Floats, x: Floats, y: Floats, edits: Edits) -> int:
    """Under paper A's band of 2, keep a row's five cells in registers. Return the last row done."""
    a, b, c, d, e = load(row, 0), load(row, 1), load(row, 2), load(row, 3), load(row, 4)
    for i in range(3, len(x) - 1):
        xs = _samples(x, i)
        a = _cell(a, b, infinite(), xs, _lane_samples(y, i - 2), 2, edits)
        b = _cell(b, c, a, xs, _lane_samples(y, i - 1), 1, edits)
        c = _cell(c, d, b, xs, _lane_samples(y, i), 0, edits)
        d = _cell(d, e, c, xs, _lane_samples(y, i + 1), 1, edits)
        e = _cell(e, infinite(), d, xs, _lane_samples(y, i + 2), 2, edits)
    for k, cell in enumerate((a, b, c, d, e)):
        store(row, len(x) - 4 + k, cell)
    return len(x) - 2


@jit(forceinline=True)
def _lane_samples(y: Floats, j: int) -> tuple[Any, Any]:
    return load(y, j), load(y, j - 1)
