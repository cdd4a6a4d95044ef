"""Template matching on changing sets of samples, by updating sums instead of starting afresh.

On m samples, a beat x and a template t correlate as (Σxt - Σx Σt / m) / (|x| |t|), where
|x|² = Σx² - (Σx)² / m. Adding or dropping a sample changes each sum by one term.

`table` has a row a sample, and a column for each beat and then for each template. `sums` has
the same columns, and rows for Σx, Σx² and each template's Σxt.
"""

import numpy as np

from ppglab._jit import jit
from ppglab.recording import Floats, Indices


@jit(fastmath=True)
def _update(sums: Floats, sample: Floats, sign: float, result: Floats) -> None:
    """Write to `result` the sums with one row of the table added (+1) or dropped (-1)."""
    classes = len(sums) - 2
    for b in range(len(sample)):
        result[0, b] = sums[0, b] + sign * sample[b]
        result[1, b] = sums[1, b] + sign * sample[b] * sample[b]
    for c in range(classes):
        factor = sign * sample[len(sample) - classes + c]
        for b in range(len(sample)):
            result[2 + c, b] = sums[2 + c, b] + factor * sample[b]


@jit(fastmath=True, error_model="numpy")
def _score(sums: Floats, samples: int, truth: Indices, weights: Floats) -> tuple[float, float]:
    """Return the weighted share of beats that are right, and the true class's mean lead in z."""
    count, share = len(truth), 1 / samples
    own, rival = np.empty(count), np.empty(count)
    for c in range(len(sums) - 2):
        mean = sums[0, count + c] * share
        scale = 1 / np.sqrt(max(sums[1, count + c] - sums[0, count + c] * mean, 1e-14))
        for b in range(count):
            z = (sums[2 + c, b] - sums[0, b] * mean) * scale
            own[b] = z if truth[b] == c else own[b]
            rival[b] = max(rival[b] if c else -2.0, -2.0 if truth[b] == c else z)
    right = lead = 0.0
    for b in range(count):
        length = np.sqrt(max(sums[1, b] - sums[0, b] * sums[0, b] * share, 1e-14))
        right += weights[b] if own[b] > rival[b] else 0.0
        lead += weights[b] * (own[b] - rival[b]) / length
    return right, lead


def _no_sums(table: Floats, truth: Indices) -> Floats:
    return np.zeros((2 + table.shape[1] - len(truth), table.shape[1]))


def _growing_scores(table: Floats, truth: Indices, weights: Floats) -> Floats:
    """Score the first three rows of the table, the first four, and so on."""
    sums, spare, scores = _no_sums(table, truth), _no_sums(table, truth), []
    for samples, row in enumerate(table, 1):
        _update(sums, row, 1.0, spare)
        sums, spare = spare, sums
        scores.append(_score(sums, samples, truth, weights)[0])
    return np.array(scores[2:])


def _elimination_order(table: Floats, truth: Indices, weights: Floats) -> Indices:
    """Order the samples by repeatedly dropping the one whose loss leaves the best score.

    Ties, which are common, go to the larger lead. The last three are never dropped.
    """
    sums, trial = _no_sums(table, truth), _no_sums(table, truth)
    for row in table:
        _update(sums, row, 1.0, sums)
    left, order = list(range(len(table))), []

    def score_without(sample: int) -> tuple[float, float]:
        _update(sums, table[sample], -1.0, trial)
        right, lead = _score(trial, len(left) - 1, truth, weights)
        return round(right, 12), lead

    while len(left) > 3:
        order.append(max(left, key=score_without))
        left.remove(order[-1])
        _update(sums, table[order[-1]], -1.0, sums)
    return np.array(order + left)
