"""Lesson 05: the votes of single pulses."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.ndimage import gaussian_filter1d

from ppglab.identify import Election, Identification, leave_one_out, vote
from ppglab.kernels.pairwise import pairwise
from ppglab.lessons._gains import gain
from ppglab.pulse import cut_pulses
from ppglab.pulse.profiles import profiles
from ppglab.recording import Cohort, Floats, Origin, Signal
from ppglab.show import (
    BLUE,
    GREY,
    ORANGE,
    Checks,
    Exercise,
    figure,
    plain,
    plot_shapes,
    plot_signal,
)

_Results = Mapping[tuple[str, int], Identification]
_Trial = tuple[Floats, Floats, pd.DataFrame]
_SOUND_COSINE = 0.96  # with the median profile; the movement recording's calm pulses reach it


def _leader(names: Sequence[str], least: float) -> str:
    name, votes = Counter(names).most_common(1)[0]
    return name if votes >= least else "unknown"


check = Checks(
    majority=Exercise(
        lambda names: _leader(names, len(names) // 2 + 1),
        cases=[(list(names),) for names in ("aab", "abb", "aabcd", "aabc", "cbcac")],
        mistakes={
            "The most votes is not enough: it takes more than half.": lambda n: _leader(n, 0),
            "Exactly half is not more than half.": lambda n: _leader(n, len(n) / 2),
        },
    )
)


def plot_votes(election: Election, recording: int, *, ax: Axes) -> Axes:
    """Draw how one recording's votes fall: blue for its own person, orange for the others."""
    votes = election.scores[recording] * len(election.ballots[recording])
    chosen = np.argsort(-votes, kind="stable")[: np.count_nonzero(votes)]
    colours = np.where(election.classes[chosen] == election.people[recording], BLUE, ORANGE)
    ax.barh([plain(person) for person in election.classes[chosen]], votes[chosen], color=colours)
    ax.set(xlabel="Votes", ylabel="Person", xlim=(0, votes.sum()), ylim=(max(len(chosen), 5), -1))
    ax.locator_params(axis="x", integer=True)
    return ax


def plot_spoilt_average(ppg: Signal) -> None:
    """Draw a PPG, and its profiles with and without the spoilt ones averaged in."""
    shapes = np.array(profiles(cut_pulses(ppg, method="paper_b"), order=0))
    usual = np.median(shapes, axis=0)
    sound = 1 - pairwise(shapes, [usual], measure="cosine")[:, 0] > _SOUND_COSINE
    left, right = figure(1, 2, height=3.3, alt="A movement spoils pulses, which bend the average.")
    plot_signal(ppg, ax=left).set_title("The finger moves")
    plot_shapes(shapes, ax=right, colours=np.where(sound, GREY, ORANGE))
    right.plot([], color=ORANGE, linewidth=0.8, label="spoilt pulses")
    right.plot(shapes[sound].mean(axis=0), color=BLUE, lw=2.5, label="average of the sound ones")
    right.plot(shapes.mean(axis=0), color="black", lw=2.5, label="average of all")
    right.set(title="Its profiles", ylim=(None, 1.4 * shapes.max()))
    right.legend(loc="upper left")


def split_vote(choices: Any, people: Any) -> int:
    """Return a segment whose owner wins with five votes, against as many people as possible."""
    fives = (choices == people[:, None]).sum(axis=1) == 5
    return int(np.argmax(fives * [len(set(names)) for names in choices]))


def plot_count(voters: Floats, neighbours: Floats, names: Any, segment: int, cohort: Cohort) -> str:
    """Draw the latest voter with its nearest neighbour, and the votes so far."""
    owner, tally = cohort.people[segment], Counter(names)
    left, right = figure(1, 2, width_ratios=[2, 1], origin=cohort.origin)
    left.plot(voters[-1], color="black", lw=2, label=f"Pulse {len(voters)} of person {owner}")
    colour = BLUE if names[-1] == owner else ORANGE
    left.plot(neighbours[-1], color=colour, label=f"Its nearest neighbour, of person {names[-1]}")
    left.set(xlabel="Position (samples)", ylabel="Profile of the slope")
    left.legend(loc="upper right")
    colours = [BLUE if name == owner else ORANGE for name in tally]
    right.barh([plain(name) for name in tally], list(tally.values()), color=colours)
    right.set(
        xlabel="Votes (blue: the right person)", ylabel="Person", xlim=(0, 6), ylim=(4.6, -0.6)
    )
    return f"This pulse votes for person {names[-1]}: {'right' if colour == BLUE else 'wrong'}."


def spoil_and_compare(each_pulse: Sequence[Sequence[Floats]], people: Any) -> dict[str, _Trial]:
    """Spoil copies of each person's profile; return an example and the accuracies by fault."""
    means = np.array([np.mean(pulses, axis=0) for pulses in each_pulse])
    usual = np.array([means[people == person].mean(axis=0) for person in people])
    copies = np.repeat(usual[:, None], 9, axis=1)
    rng = np.random.default_rng(0)
    noise, wild = rng.normal(size=(2, *copies.shape))
    wild = gaussian_filter1d(wild, 4)
    wild *= 100 / np.linalg.norm(wild, axis=2, keepdims=True)
    faults = {
        "Wild pulses (of nine)": {
            count: np.concatenate([wild[:, :count], copies[:, count:]], axis=1)
            for count in range(6)
        },
        "Fine noise (its standard deviation)": {size: copies + size * noise for size in range(6)},
    }
    trials = {}
    for fault, levels in faults.items():
        accuracies = {
            level: {
                "Voting": vote(spoilt, people, measure="cosine").accuracy,
                "Averaging": leave_one_out(
                    pairwise(spoilt.mean(1), measure="cosine"), people
                ).accuracy,
            }
            for level, spoilt in levels.items()
        }
        trials[fault] = usual[0], levels[2][0], pd.DataFrame(accuracies).T
    return trials


def plot_trial(trial: _Trial, fault: str) -> None:
    """Draw one of the results of `spoil_and_compare`."""
    truth, example, accuracies = trial
    left, right = figure(1, 2, origin=Origin("Spoilt copies of mean profiles.", simulated=True))
    spoilt = example[(example != truth).any(axis=1)]
    plot_shapes(spoilt, ax=left, colours=ORANGE).set_title("One segment's nine copies")
    left.plot([], color=ORANGE, linewidth=0.8, label=f"{len(spoilt)} spoilt copies")
    sound = len(example) - len(spoilt)
    left.plot(truth, color="black", label=f"{sound} sound copies" if sound else "the true shape")
    left.legend(loc="upper right")
    right.axvline(2, color=GREY, linestyle=":", label="Shown on the left")
    right.plot(accuracies["Voting"], "o-", label="Voting")
    right.plot(accuracies["Averaging"], "s--", label="Averaging")
    right.set(xlabel=fault, ylabel="Accuracy", ylim=(0, 1.05))
    right.legend(loc="lower left")


def plot_contest(voted: _Results, averaged: _Results, cohort: Cohort) -> None:
    """Draw both methods' accuracy against the number of pulses, in a panel for each distance."""
    alt = "The accuracies of voting and of averaging both rise with the number of pulses."
    axes = figure(1, 3, sharey=True, width_ratios=[3, 2, 2], origin=cohort.origin, alt=alt)
    for ax, name in zip(axes, ["cosine", "DTW", "TWED"], strict=True):
        keys = [key for key in voted if key[0] == name.lower()]
        for results, style, label in (voted, "o-", "Voting"), (averaged, "s--", "Averaging"):
            accuracies = [results[key].accuracy for key in keys]
            ax.plot([str(f) for _, f in keys], accuracies, style, label=label)
        ax.set(title=name, xlabel="Pulses per segment, $f$")
    axes[0].set_ylabel("Accuracy")
    axes[0].legend(loc="lower right")


def gains_of_voting(voted: _Results, averaged: _Results) -> pd.DataFrame:
    """Tabulate voting's gain over averaging, at the most pulses tried with each distance."""
    rows = {}
    for key in dict(sorted(voted)).items():
        found = gain(voted[key], averaged[key])
        accuracies = averaged[key].accuracy, voted[key].accuracy
        rows["{}, f = {}".format(*key)] = *accuracies, *found, found.verdict
    columns = ["Averaging", "Voting", "Gain", "Interval from", "to", "Voting is"]
    return pd.DataFrame(list(rows.values()), list(rows), columns).round(3)


def plot_neighbours(distances: Floats, by_k: Mapping[int, float], k: int, cohort: Cohort) -> None:
    """Draw the last segment's neighbours in order, the first `k` in colour, and the accuracies."""
    nearest = np.argsort(distances[-1, :-1])[: len(by_k)]
    own = cohort.people[nearest] == cohort.people[-1]
    left, right = figure(1, 2, origin=cohort.origin)
    places = np.array(list(by_k))
    for chosen, colour, label in (own, BLUE, "the same person"), (~own, ORANGE, "a stranger"):
        left.bar(places[chosen], distances[-1, nearest[chosen]], color=colour, label=label)
    left.axvspan(0.5, k + 0.5, color=GREY, alpha=0.2, zorder=0, label="these vote")
    left.set(title="One segment's neighbours", xlabel="Nearest to farthest", ylabel="Distance")
    left.legend(loc="upper left")
    right.plot(places, list(by_k.values()), ".-", color=GREY)
    right.plot(k, by_k[k], "ko")
    right.set(title="All 150 segments", xlabel="Neighbours $k$", ylabel="Accuracy")
    for ax in left, right:
        ax.set_xticks([1, 5, 10, 15, 20])
