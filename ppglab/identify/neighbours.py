"""Nearest-neighbour identification from a matrix of distances (papers A and B)."""

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from ppglab.identify._labels import encode, leave_out
from ppglab.identify.scores import Identification
from ppglab.recording import Floats, Indices


def leave_one_out(
    distances: ArrayLike, people: ArrayLike, *, k: int = 1, allowed: ArrayLike | None = None
) -> Identification:
    """Identify each recording by its nearest neighbours among all the others.

    Parameters
    ----------
    distances : array_like, shape (n, n)
        Between the recordings, as `ppglab.pairwise` gives them. The diagonal is ignored.
    people : array_like, shape (n,)
        Whose recording each is: two or more people, with two or more recordings each.
    k : int
        How many neighbours vote. A tie goes to the smaller summed distance.
    allowed : array_like of bool, shape (n, n), optional
        Whether recording ``i`` may be matched with ``j``, to keep the two apart in time, say.
        A recording that is allowed none of its own person's is not tested.

    Returns
    -------
    Identification
        A person's score is minus the distance to their nearest recording.

    Examples
    --------
    The 5 and the 4 are each other's nearest neighbours, and belong to different people.

    >>> places = np.array([0, 1, 5, 4, 8, 9])
    >>> leave_one_out(np.abs(places[:, None] - places), list("aaabbb"))
    Identification(4 of 6 right)
    """
    matrix = np.asarray(distances, dtype=float)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"distances must be square, as from pairwise(xs), not {matrix.shape}.")
    classes, codes = encode(people, len(matrix))
    usable, tested = leave_out(classes, codes, allowed)
    broken = (usable & ~np.isfinite(matrix)).sum(axis=1)
    if broken.any():
        raise ValueError(f"Recording {broken.argmax()} has NaN or infinite distances. Remove it.")
    most = usable[tested].sum(axis=1).min()
    if not isinstance(k, Integral) or not 1 <= k <= most:
        raise ValueError(f"k must be a whole number of neighbours from 1 to {most}, not {k!r}.")

    matrix = np.where(usable, matrix, np.inf)[tested]
    nearest = np.argsort(matrix, axis=1, kind="stable")[:, :k]
    rows = np.arange(len(matrix))[:, None]
    votes, sums = _tally(rows, codes[nearest], matrix[rows, nearest], len(classes))
    scores = np.column_stack([-matrix[:, codes == c].min(axis=1) for c in range(len(classes))])
    truth, predicted = classes[codes[tested]], classes[_elect(votes, sums)]
    return Identification(truth, predicted, predicted == truth, classes, scores)


def _tally(
    voters: Indices, choices: Indices, distances: Floats, people: int
) -> tuple[Floats, Floats]:
    """Count each voter's votes for each person, and sum the distances behind those votes."""
    votes, sums = np.zeros((2, voters.max() + 1, people))
    np.add.at(votes, (voters, choices), 1)
    np.add.at(sums, (voters, choices), distances)
    return votes, sums


def _elect(votes: Floats, sums: Floats) -> Indices:
    """Each row's winner: the most votes, and among those the smallest summed distance."""
    return np.where(votes == votes.max(axis=1, keepdims=True), sums, np.inf).argmin(axis=1)
