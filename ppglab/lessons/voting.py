"""Lesson 05: the votes of single pulses."""

import numpy as np
from matplotlib.axes import Axes

from ppglab.identify.voting import Election
from ppglab.show.style import BLUE, ORANGE, plain


def plot_votes(election: Election, recording: int, *, ax: Axes) -> Axes:
    """Draw how one recording's votes fall: blue for its own person, orange for the others."""
    votes = election.scores[recording] * len(election.ballots[recording])
    chosen = np.argsort(-votes, kind="stable")[: np.count_nonzero(votes)]
    colours = np.where(election.classes[chosen] == election.people[recording], BLUE, ORANGE)
    ax.barh([plain(person) for person in election.classes[chosen]], votes[chosen], color=colours)
    ax.set(xlabel="Votes", ylabel="Person", xlim=(0, votes.sum()), ylim=(max(len(chosen), 5), -1))
    ax.locator_params(axis="x", integer=True)
    return ax
