"""Identification by a vote of single pulses (papers A and B)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from tqdm.auto import tqdm

from ppglab.identify._labels import encode, leave_out
from ppglab.identify.neighbours import _elect, _tally
from ppglab.identify.scores import Identification
from ppglab.kernels.pairwise import pairwise
from ppglab.recording import Floats, Indices

_TILE = 1024  # pulses a side of the piece of the distance matrix held at one time


@dataclass(frozen=True, eq=False, repr=False)
class Election(Identification):
    """An `Identification` whose scores are shares of the vote.

    Attributes
    ----------
    ballots : list of ndarray
        For each recording tested, the recording in which each pulse found its nearest neighbour.
    """

    ballots: list[Indices]


def evenly_spaced(pulses: Sequence[Floats], f: int | None) -> list[Floats]:
    """Return the middle pulse of each of `f` equal stretches; all, if `f` is None or too many."""
    if f is not None and (not isinstance(f, Integral) or f < 1):
        raise ValueError(f"f must be a whole number of pulses from 1, or None for all, not {f!r}.")
    count = len(pulses) if f is None else min(f, len(pulses))
    return [pulses[(2 * index + 1) * len(pulses) // (2 * count)] for index in range(count)]


def vote(
    recordings: Sequence[Sequence[Floats]],
    people: ArrayLike,
    *,
    f: int | None = None,
    measure: str = "twed",
    allowed: ArrayLike | None = None,
    progress: bool = False,
    **params: Any,
) -> Election:
    """Identify each recording by a majority of its pulses, leaving the whole recording out.

    Each pulse votes for the person who has its nearest neighbour in any other recording. A tie
    goes to the smaller summed distance. Time grows with the square of the number of pulses,
    and memory only in proportion to it.

    Parameters
    ----------
    recordings : sequence of sequences of ndarray
        Each recording's pulse profiles. DTW and TWED let them keep their own durations.
    people : array_like
        Whose recording each is: two or more people, with two or more recordings each.
    f : int, optional
        How many evenly spaced pulses of each recording take part; by default all.
    measure : {"twed", "dtw", "cosine"}
    allowed : array_like of bool, optional
        Which recordings each may be matched with, as for `leave_one_out`.
    progress : bool
        Whether to show a progress bar.
    **params
        The measure's band, penalty or stiffness, as for `ppglab.pairwise`.

    Returns
    -------
    Election
    """
    classes, codes = encode(people, len(recordings))
    usable, tested = leave_out(classes, codes, allowed)
    voters = [evenly_spaced(pulses, f) for pulses in recordings]
    for index, pulses in enumerate(voters):
        if not pulses or any(np.ndim(p) != 1 or not np.isfinite(p).all() for p in pulses):
            raise ValueError(
                f"Recording {index} has no usable pulse profiles. Give each recording as a list "
                "of finite profiles, as pulse_profiles does, or leave this one out."
            )
    owners = np.repeat(np.arange(len(voters)), [len(pulses) for pulses in voters])
    flat = [pulse for pulses in voters for pulse in pulses]
    distances, chosen = _nearest(flat, owners, usable, progress, measure=measure, **params)
    votes, sums = (part[tested] for part in _tally(owners, codes[chosen], distances, len(classes)))
    shares = votes / votes.sum(axis=1, keepdims=True)
    ballots = [chosen[owners == index] for index in np.flatnonzero(tested)]
    truth, predicted = classes[codes[tested]], classes[_elect(votes, sums)]
    return Election(truth, predicted, predicted == truth, classes, shares, ballots)


def _nearest(
    pulses: list[Floats], owners: Indices, usable: NDArray[np.bool_], progress: bool, **measure: Any
) -> tuple[Floats, Indices]:
    """Each pulse's distance to its nearest neighbour in a usable recording, and that recording."""
    best, chosen = np.full(len(pulses), np.inf), np.zeros(len(pulses), dtype=np.int64)
    # Pulses of like length share a tile, so the kernel wastes little on padding.
    by_length = np.argsort([len(pulse) for pulse in pulses], kind="stable")
    groups = np.split(by_length, range(_TILE, len(pulses), _TILE))
    tiles = list(combinations_with_replacement(groups, 2))  # distances are symmetric
    for rows, columns in tqdm(tiles, "Comparing pulses", unit="tile") if progress else tiles:
        others = None if rows is columns else [pulses[index] for index in columns]
        tile = pairwise([pulses[index] for index in rows], others, **measure)
        for distances, voters, candidates in (tile, rows, columns), (tile.T, columns, rows):
            open_to = np.where(usable[owners[voters]][:, owners[candidates]], distances, np.inf)
            nearest = open_to.argmin(axis=1)
            closest = open_to[np.arange(len(voters)), nearest]
            better = closest < best[voters]
            best[voters[better]] = closest[better]
            chosen[voters[better]] = owners[candidates[nearest[better]]]
    return best, chosen
