"""The inner loops of QRS detection.

Padding and searching are left to the callers: numba takes seconds to compile them.
"""

import numpy as np
from numpy.typing import NDArray

from ppglab._jit import jit
from ppglab.recording import Floats, Indices

_Singles = NDArray[np.float32]


@jit()
def _block_means(values: Floats, size: int) -> Floats:
    """Average each block of `size` samples, leaving out the missing ones."""
    means = np.empty(len(values) // size)
    for block in range(len(means)):
        total, count = 0.0, 0
        for value in values[block * size : (block + 1) * size]:
            if not np.isnan(value):
                total, count = total + value, count + 1
        means[block] = total / count if count else np.nan
    return means


@jit(fastmath=True)
def _correlate(values: _Singles, taps: _Singles) -> _Singles:
    """Do what `numpy.correlate` does, several times as fast for short taps."""
    result = np.zeros(len(values) - len(taps) + 1, np.float32)
    for start in range(0, len(result), 2048):  # a piece at a time stays in the cache
        piece = result[start : start + 2048]
        for lag, tap in enumerate(taps):
            source = values[start + lag :]
            for i in range(len(piece)):
                piece[i] += tap * source[i]
    return result


@jit()
def _summits(values: _Singles, reach: int) -> Indices:
    """Find the positive samples that are highest within `reach`, the two ends included."""
    found, count, i = np.empty(len(values) // (reach + 1) + 1, np.int64), 0, 0
    while i < len(values):
        ahead, last = i + 1, min(i + reach, len(values) - 1)
        while ahead <= last and values[ahead] <= values[i]:
            ahead += 1
        if ahead > last and values[i] > 0:
            behind = max(0, i - reach)
            while behind < i and values[behind] <= values[i]:
                behind += 1
            if behind == i:
                found[count] = i
                count += 1
        i = ahead
    return found[:count]


@jit(fastmath=True)
def _likeness(padded: _Singles, places: Indices, others: Indices, reach: int) -> Floats:
    """Give each place its best cosine with the places in its row of `others`, itself aside.

    `padded` is the signal with `reach` + 1 zeros at each end.
    """
    best = np.zeros(len(places))
    for i, place in enumerate(places):
        ours = padded[place + 1 : place + 1 + 2 * reach]
        for other in others[i]:
            if abs(other - place) < 2 * reach:
                continue
            for start in range(other, other + 3):  # a sample early, on time, a sample late
                theirs = padded[start:]
                xy = xx = yy = np.float32(0)
                for k in range(len(ours)):
                    xy += ours[k] * theirs[k]
                    xx += ours[k] * ours[k]
                    yy += theirs[k] * theirs[k]
                best[i] = max(best[i], xy / np.sqrt(float(xx) * float(yy) + 1e-60))
    return best


@jit()
def _best_chain(
    places: Indices,
    heights: Floats,
    evidence: Floats,
    usual: Floats,
    trust: Floats,
    second: float,
) -> Indices:
    """Choose the candidates whose evidence, less the cost of their intervals, is greatest.

    This is dynamic programming, as in DTW: the best chain that ends at a candidate extends the
    best chain that ends at an earlier one. `usual` is the local interval between beats, `trust`
    the weight of a departure from it, and `second` the number of samples in a second.
    """
    score, before = np.zeros(len(places)), np.empty(len(places), np.int64)
    # After a pause every interval costs the same, so only the best chain before it is kept.
    near, far_score, far = 0, 0.0, -1
    for j, place in enumerate(places):
        while place - places[near] > max(2.2 * usual[j], 0.5 * second):
            if score[near] > far_score:
                far_score, far = score[near], near
            near += 1
        best, before[j] = far_score - trust[j] * _rhythm_cost(max(1.0, place / usual[j])), far
        for i in range(near, j):
            interval = place - places[i]
            if interval < 0.22 * second:  # the heart cannot beat again so soon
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
    return min(np.log(ratio) ** 2, 0.6) if ratio > 1 else 0.6 * np.log(ratio) ** 2


@jit()
def _shadow_cost(seconds: float, ratio: float) -> float:
    """Charge for a pair whose first is `ratio` times as high, if one may be a T or a P wave."""
    t_wave = 0.6 * min(1.0, (0.5 - seconds) / 0.15) * ratio
    p_wave = min(1.0, (0.4 - seconds) / 0.15) / ratio
    return 2 * np.log(max(t_wave, p_wave)) if max(t_wave, p_wave) > 1 else 0.0


@jit()
def _extremes(values: Floats, places: Indices, reach: int) -> tuple[Indices, Indices]:
    """Find the highest and the lowest sample within `reach` of each place, ignoring gaps."""
    highest, lowest = np.empty(len(places), np.int64), np.empty(len(places), np.int64)
    for i, place in enumerate(places):
        top, bottom, highest[i], lowest[i] = -np.inf, np.inf, place, place
        for k in range(max(0, place - reach), min(len(values), place + reach + 1)):
            if values[k] > top:
                top, highest[i] = values[k], k
            if values[k] < bottom:
                bottom, lowest[i] = values[k], k
    return highest, lowest
