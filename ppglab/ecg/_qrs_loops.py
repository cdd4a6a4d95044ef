"""The inner loops of QRS detection.

Padding and searching are left to the callers: numba takes seconds to compile them.
"""

import numpy as np
from numpy.typing import NDArray

from ppglab._jit import jit
from ppglab.recording import Floats, Indices

Singles = NDArray[np.float32]

_at = np.uint64  # an unsigned index spares numba its test for counting from the end
_HUGE = np.float32(1e38)  # stands in for infinity, which fast arithmetic may not meet
SAME = 0.95  # cosine at which two shapes count as one, so that the search can stop

# Costs are in the unit of evidence: the log of a height over its threshold.
_PAUSE = 2.2  # usual intervals; the squared log of this is just over the cost of a pause
_PAUSE_COST = 0.6  # low enough that a real pause is not filled with an invented beat
_EARLY_WEIGHT = 0.6  # early beats are commoner than late ones, so they cost less
_T_ZONE_S, _P_ZONE_S = 0.5, 0.4  # the furthest that a T wave follows, or a P wave leads, its beat
_FADE_S = 0.15  # suspicion fades over the far end of each zone
_T_HEIGHT = 0.6  # of its beat's hump: a lower hump in the zone is suspect


@jit(error_model="numpy")
def block_means(values: Floats, size: int) -> Floats:
    """Average each block of `size` samples, leaving out the missing ones."""
    means = np.empty(len(values) // size)
    # The commonest sizes are spelt out, which lets the compiler take many blocks at once.
    if size == 2:
        _plain_means(values, 2, means)
    elif size == 3:
        _plain_means(values, 3, means)
    elif size == 6:
        _plain_means(values, 6, means)
    else:
        _plain_means(values, size, means)
    for block in range(len(means)):
        if np.isnan(means[block]):
            total, count = 0.0, 0
            for value in values[block * size : (block + 1) * size]:
                if not np.isnan(value):
                    total, count = total + value, count + 1
            means[block] = total / count
    return means


@jit(error_model="numpy", inline="always")
def _plain_means(values: Floats, size: int, means: Floats) -> None:
    for block in range(len(means)):
        total = 0.0
        for k in range(size):
            total += values[_at(block * size + k)]
        means[block] = total / size


@jit()
def long_runs(mask: NDArray[np.bool_], length: float) -> Indices:
    """Return the start and stop of each run of true values that is longer than `length`."""
    stride = int(length) + 1
    found, count, i = np.empty((len(mask) // stride + 1, 2), np.int64), 0, stride - 1
    while i < len(mask):  # a run that long cannot hide between two strides
        start = stop = i
        while stop < len(mask) and mask[stop]:
            stop += 1
        while stop > i and start > 0 and mask[start - 1]:
            start -= 1
        if stop - start > length:
            found[count, 0], found[count, 1] = start, stop
            count += 1
        i = stop + stride
    return found[:count]


@jit(fastmath=True)
def running_rank(values: Singles, window: Singles, rank: int) -> Singles:
    """Slide a window down each column of `values`, and return the value of this rank in it.

    `window` holds the first rows, sorted, and is used up. Columns advance together, as a vector.
    """
    size, columns = window.shape
    result = np.empty((len(values) - size, columns), np.float32)
    below = np.empty(columns, np.float32)
    for i in range(len(result)):
        for c in range(columns):
            result[i, c], below[c] = window[rank, c], -_HUGE
        old, new = values[i], values[i + size]
        for k in range(size - 1):
            here, above = window[k], window[k + 1]
            for c in range(columns):  # close the gap that `old` leaves, and make room for `new`
                kept = here[c] if here[c] < old[c] else above[c]
                here[c], below[c] = max(below[c], min(kept, new[c])), kept
        for c in range(columns):
            window[size - 1, c] = max(below[c], new[c])
    return result


@jit(error_model="numpy")
def tips(values: Floats, places: Indices, reach: int) -> tuple[Indices, Floats]:
    """Find the sample near each place that is furthest from the line across `reach`, either way.

    Also return that wave's width at half its height, in samples; infinite at a gap or an end.
    """
    found, widths = places.copy(), np.full(len(places), np.inf)
    for i, place in enumerate(places):
        if place < 2 * reach or place + 2 * reach >= len(values):
            continue
        base, tip, most = (values[place - reach] + values[place + reach]) / 2, place, 0.0
        for k in range(place - reach, place + reach + 1):
            away = abs(values[_at(k)] - base)
            tip, most = (k, away) if away > most else (tip, most)
        found[i], width = tip, 0.0
        for way in (-1, 1):
            last, side = 1.0, np.inf
            for k in range(1, reach + 1):
                share = (values[_at(tip + way * k)] - base) / (values[tip] - base)
                if share < 0.5:
                    side = k - (0.5 - share) / (last - share)
                    break
                last = share
            width += side
        widths[i] = width if width > 0 else np.inf
    return found, widths


@jit(fastmath=True)
def correlate(values: Singles, taps: Singles, result: Singles) -> None:
    """Write to `result` what `numpy.correlate` gives, several times as fast for short taps."""
    for start in range(0, len(result), 2048):  # a piece at a time stays in the cache
        piece = result[start : start + 2048]
        piece[:] = 0
        for lag in range(0, len(taps) - 3, 4):  # four taps for each trip to memory
            source, (a, b, c, d) = values[start + lag :], taps[lag : lag + 4]
            for i in range(len(piece)):
                piece[i] += (
                    a * source[i] + b * source[i + 1] + c * source[i + 2] + d * source[i + 3]
                )
        for lag in range(len(taps) // 4 * 4, len(taps)):
            source, a = values[start + lag :], taps[lag]
            for i in range(len(piece)):
                piece[i] += a * source[i]


@jit(fastmath=True)
def scaled_steps(values: Floats) -> Singles:
    """Return each finite value less the one before, over the largest such step."""
    steepest, steps = 1e-300, np.empty(len(values), np.float32)
    for i in range(len(values) - 1):
        steepest = max(steepest, abs(values[i + 1] - values[i]))
    steps[0], scale = 0, 1 / steepest
    for i in range(len(values) - 1):
        steps[i + 1] = (values[i + 1] - values[i]) * scale
    return steps


@jit()
def summits(values: Singles, reach: int) -> Indices:
    """Find the positive samples that are highest within `reach`, the two ends included."""
    found, count, i = np.empty(len(values) // (reach + 1) + 1, np.int64), 0, 0
    while i < len(values):
        here, ahead, last = values[_at(i)], i + 1, min(i + reach, len(values) - 1)
        while ahead <= last and values[_at(ahead)] <= here:
            ahead += 1
        if ahead > last and here > 0:
            behind = max(0, i - reach)
            while behind < i and values[_at(behind)] <= here:
                behind += 1
            if behind == i:
                found[count] = i
                count += 1
        i = ahead
    return found[:count]


@jit(fastmath=True)
def likeness(padded: Singles, places: Indices, beats: Indices, count: int, reach: int) -> Floats:
    """Give each place its best cosine with the `count` beats on each side, itself aside.

    `padded` is the signal with `reach` + 1 zeros at each end.
    """
    best, following = np.zeros(len(places)), 0
    for i, place in enumerate(places):
        while following < len(beats) and beats[following] < place:
            following += 1
        for other in beats[max(0, following - count) : following + count + 1]:
            if abs(other - place) < 2 * reach:
                continue
            for start in (other + 1, other, other + 2):  # on time, a sample early, a sample late
                if best[i] >= SAME:
                    break
                xy = xx = yy = np.float32(0)
                for k in range(2 * reach):
                    x, y = padded[_at(place + 1 + k)], padded[_at(start + k)]
                    xy, xx, yy = xy + x * y, xx + x * x, yy + y * y
                best[i] = max(best[i], min(SAME, xy / np.sqrt(float(xx) * float(yy) + 1e-60)))
    return best


@jit()
def best_chain(
    places: Indices,
    heights: Floats,
    evidence: Floats,
    usual: Floats,
    trust: Floats,
    refractory: Floats,
    second: float,
) -> Indices:
    """Choose the candidates whose evidence, less the cost of their intervals, is greatest.

    This is dynamic programming, as in DTW: the best chain that ends at a candidate extends the
    best chain that ends at an earlier one. `usual` is the local interval between beats, `trust`
    the weight of a departure from it, `refractory` the shortest interval allowed, and `second` the
    number of samples in a second.
    """
    score, before = np.zeros(len(places)), np.empty(len(places), np.int64)
    # After a pause every interval costs the same, so only the best chain before it is kept.
    near, far_score, far = 0, 0.0, -1
    for j, place in enumerate(places):
        while place - places[near] > max(_PAUSE * usual[j], _T_ZONE_S * second):
            if score[near] > far_score:
                far_score, far = score[near], near
            near += 1
        best, before[j] = far_score - trust[j] * _rhythm_cost(max(1.0, place / usual[j])), far
        for i in range(near, j):
            interval = place - places[i]
            if interval < max(refractory[i], refractory[j]):
                break
            if score[i] > best:
                total = score[i] - trust[j] * _rhythm_cost(interval / usual[j])
                total -= _shadow_cost(interval / second, heights[i] / heights[j])
                if total > best:
                    best, before[j] = total, i
        score[j] = best + evidence[j]
    last = far
    for i in range(near, len(places)):
        if score[i] > (score[last] if last >= 0 else 0.0):
            last = i
    chain, first = np.empty(len(places), np.int64), len(places)
    while last >= 0:
        first -= 1
        chain[first], last = last, before[last]
    return chain[first:]


@jit()
def _rhythm_cost(ratio: float) -> float:
    """Charge for an interval `ratio` times the usual. A pause of any length has one price."""
    return min(np.log(ratio) ** 2, _PAUSE_COST) if ratio > 1 else _EARLY_WEIGHT * np.log(ratio) ** 2


@jit()
def _shadow_cost(seconds: float, ratio: float) -> float:
    """Charge for a pair whose first is `ratio` times as high, if one may be a T or a P wave."""
    t_wave = _T_HEIGHT * min(1.0, (_T_ZONE_S - seconds) / _FADE_S) * ratio
    p_wave = min(1.0, (_P_ZONE_S - seconds) / _FADE_S) / ratio
    return 2 * np.log(max(t_wave, p_wave)) if max(t_wave, p_wave) > 1 else 0.0


@jit()
def extremes(values: Floats, places: Indices, reach: int) -> tuple[Indices, Indices]:
    """Find the highest and the lowest sample within `reach` of each place, ignoring gaps."""
    highest, lowest = np.empty(len(places), np.int64), np.empty(len(places), np.int64)
    for i, place in enumerate(places):
        top, bottom, high, low = -np.inf, np.inf, place, place
        for k in range(max(0, place - reach), min(len(values), place + reach + 1)):
            value = values[_at(k)]
            top, high = (value, k) if value > top else (top, high)
            bottom, low = (value, k) if value < bottom else (bottom, low)
        highest[i], lowest[i] = high, low
    return highest, lowest
