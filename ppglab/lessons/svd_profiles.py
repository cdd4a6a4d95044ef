"""Lesson 07: basis profiles, how they fade with time, and the errors of a lock."""

from collections.abc import Callable, Mapping, Sequence
from itertools import permutations, product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ppglab.identify import Identification, interval_over_people, leave_one_out
from ppglab.pulse import Basis, cut_pulses
from ppglab.pulse.profiles import profiles
from ppglab.recording import Cohort, Floats, Signal
from ppglab.show import BLUE, GREY, ORANGE, Checks, Exercise, figure, plot_shapes

_AXES: Any = {"xlabel": "Position (samples)", "ylabel": "Profile (no unit)"}


def _rank(parts: Floats, share: float) -> int:
    return int(np.argmax(np.cumsum(parts) >= share * np.sum(parts))) + 1


_SCORES = np.array([-1, -2, -5]), np.array([-4, -6, -7, -8])
check = Checks(
    rank_needed=Exercise(
        lambda values, share: _rank(values**2, share),
        cases=[(np.array([4, 2]), 0.75), (np.array([4, 2]), 0.9), (np.array([9, 4, 2, 1]), 0.97)],
        mistakes={
            "Square the singular values first.": _rank,
            "That is an index. A rank counts from 1.": lambda v, share: _rank(v**2, share) - 1,
        },
    ),
    error_rates=Exercise(
        lambda own, other, limit: (np.mean(other >= limit), np.mean(own < limit)),
        cases=[(*_SCORES, threshold) for threshold in (-3, -5, -6)],
        mistakes={
            "Give the impostors' share first.": lambda own, other, limit: (
                np.mean(own < limit),
                np.mean(other >= limit),
            ),
            "A score equal to the threshold is accepted.": lambda own, other, limit: (
                np.mean(other > limit),
                np.mean(own <= limit),
            ),
        },
    ),
)


def plot_verification(result: Identification, threshold: float, *, axes: Sequence[Axes]) -> None:
    """Draw the genuine and impostor scores, and the ROC curve, each marked at a threshold."""
    own = result.people[:, None] == result.classes
    edges = np.histogram_bin_edges(result.scores, 40)
    for name, scores, colour in (
        ("Genuine", result.scores[own], BLUE),
        ("Impostor", result.scores[~own], ORANGE),
    ):
        shares = np.histogram(scores, edges)[0] / len(scores)
        axes[0].stairs(100 * shares, edges, fill=True, alpha=0.6, color=colour, label=name)
    axes[0].axvline(threshold, color="black", label="Threshold")
    axes[0].set(xlabel="Score (a.u.)", ylabel="Claims of each kind (%)")
    axes[0].legend()
    roc = result.verification
    here = np.flatnonzero(roc.thresholds >= threshold)[-1]
    axes[1].plot([0, 100], [100, 0], ":", color=GREY, label="Equal errors")
    axes[1].plot(100 * roc.false_accepts, 100 * (1 - roc.false_rejects), color=BLUE)
    axes[1].plot(100 * roc.false_accepts[here], 100 * (1 - roc.false_rejects[here]), "ko")
    axes[1].set(xlabel="Impostors accepted (%)", ylabel="Genuine claims accepted (%)")
    axes[1].legend(loc="center right")


def plot_matrix(matrix: Floats) -> None:
    """Draw profiles as curves, and as the coloured columns of a matrix."""
    left, right = figure(1, 2, alt="A bundle of profiles, and a matrix whose columns look alike.")
    plot_shapes(matrix.T, ax=left).set(title=f"The {matrix.shape[1]} profiles", **_AXES)
    image = right.imshow(matrix, aspect="auto", origin="lower", interpolation="none")
    right.figure.colorbar(image, label=_AXES["ylabel"])
    right.set(title="The same as a matrix, $B$", xlabel="Pulse number", ylabel=_AXES["xlabel"])


def plot_guess(guess: Floats, mean: Floats, done: int) -> None:
    """Draw a guess at the first basis profile over the mean profile, both of norm 1."""
    _compare(
        mean / np.linalg.norm(mean),
        "The mean profile, at a norm of 1",
        guess,
        f"The guess after round {done}",
    )


def plot_mixture(first: Floats, second: Floats, amount: float) -> None:
    """Draw a pulse without and with a correction."""
    ax = _compare(first, "The typical pulse, 100 $u_1$", first + second, f"with {amount:+g} $u_2$")
    ax.set_ylim(-1, 24)


def plot_amounts(ppg: Signal, amounts: Floats) -> None:
    """Draw each pulse's amount of the second basis profile against its duration."""
    durations = [len(pulse) / ppg.fs for pulse in cut_pulses(ppg, method="paper_b")]
    ax = figure(width=6, alt="A rising cloud of dots: longer pulses hold more of u2.")
    ax.plot(durations, amounts, ".")
    ax.set(xlabel="Duration of the pulse (s)", ylabel="Amount of $u_2$")


def plot_rebuilt(pulse: Floats, rebuilt: Floats, rank: int) -> None:
    """Draw a pulse and its version of some rank."""
    _compare(pulse, "The pulse", rebuilt, f"Rebuilt at rank {rank}")


def _compare(behind: Floats, behind_name: str, front: Floats, front_name: str) -> Axes:
    ax = figure()
    ax.plot(behind, color=GREY, linewidth=5, alpha=0.5, label=behind_name)
    ax.plot(front, color=BLUE, label=front_name)
    ax.set(**_AXES)
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2)
    return ax


def plot_basis(basis: Basis) -> None:
    """Draw the first singular values, and the first three basis profiles."""
    alt = "One singular value towers over the rest. Only its basis profile looks like a pulse."
    bars, *axes = figure(1, 4, height=2.6, alt=alt)
    bars.bar(range(1, 7), basis.singular_values[:6])
    bars.set(title="Singular values", xlabel="Basis profile", xticks=range(1, 7))
    for k, ax in enumerate(axes):
        ax.plot(basis.vectors[k])
        ax.axhline(0, color=GREY, linewidth=0.6)
        ax.set(title=f"$u_{k + 1}$", xlabel=_AXES["xlabel"], ylim=(-0.3, 0.3))


def search_weights(similar: Floats, people: Any) -> pd.DataFrame:
    """Choose weights for u2 and u3 by AUC on every second person, and test them on the rest."""
    searched = np.isin(people, np.unique(people)[::2])

    def identify(weights: tuple[float, ...], half: Any) -> Identification:
        total = np.tensordot([1, *weights], similar, axes=1)
        return leave_one_out(-total[half][:, half], people[half])

    grid = product([0, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1], repeat=2)
    best = max(grid, key=lambda weights: identify(weights, searched).auc)
    rows = {"u1 alone": (0, 0), "The best weights found": best, "Equal weights": (1, 1)}
    right = [identify(weights, ~searched).correct.sum() for weights in rows.values()]
    table = pd.DataFrame(list(rows.values()), list(rows), ["Weight of u2", "Weight of u3"])
    table[f"Right, of {np.sum(~searched)} new segments"] = right
    return table


def plot_weeks(vectors: Floats, cohort: Cohort, person: str) -> str:
    """Draw one person's sittings in a colour for each week, and say how far apart they lie."""
    mine, weeks = vectors[cohort.people == person], cohort.occasions[cohort.people == person]
    ax = figure(origin=cohort.origin)
    for week in np.unique(weeks):
        ax.plot(mine[weeks == week].T, color=f"C{week}")[0].set_label(f"Week {week + 1}")
    ax.set(xlabel=_AXES["xlabel"], ylabel="$u_1$ of the slopes")
    ax.legend()
    distances, same_day = 1 - np.abs(mine @ mine.T), weeks[:, None] == weeks
    within = np.median(distances[same_day & ~np.eye(len(mine), dtype=bool)])
    between = np.median(distances[~same_day])
    return f"Median distance: {within:.3f} within a day, {between:.3f} between days."


def by_gap(named_right: Callable[..., Any], vectors: Floats, cohort: Cohort) -> pd.DataFrame:
    """Enrol one recording of each person and test another, for every ordered pair of them.

    Returns
    -------
    DataFrame
        The accuracy of each person (rows) at each gap between the two occasions (columns).
    """
    turn = pd.Series(cohort.people).groupby(cohort.people).cumcount().to_numpy()
    answers = []
    for a, b in permutations(np.unique(turn), 2):
        enrolled, tested = turn == a, turn == b
        answers.append(
            pd.DataFrame(
                {
                    "person": cohort.people[tested],
                    "gap": np.abs(cohort.occasions[tested] - cohort.occasions[enrolled]),
                    "right": named_right(vectors, cohort.people, enrolled, tested),
                }
            )
        )
    return pd.concat(answers).pivot_table("right", "person", "gap")


def plot_fading(
    on_finger: pd.DataFrame, on_wrist: pd.DataFrame, finger: Cohort, arm: Cohort
) -> None:
    """Draw the accuracies from `by_gap`, with their intervals over people."""
    origin = finger.origin if finger.origin.simulated else arm.origin
    axes = figure(1, 2, sharey=True, origin=origin, alt="Accuracy against the gap in time.")
    for ax, table, unit in zip(axes, [on_finger, on_wrist], [80, 1], strict=True):
        gaps = unit * table.columns
        ax.vlines(gaps, *np.transpose([_interval(table[gap]) for gap in table]), color=GREY)
        ax.plot(gaps, table.mean(), "o-")
        ax.axhline(1 / len(table), color=ORANGE, linestyle="--", label="Blind guessing")
        ax.set_xticks(gaps)
    axes[0].set(title="Finger", xlabel="Gap (s)", ylabel="Accuracy", ylim=(0, 1.03))
    axes[1].set(title="Wrist", xlabel="Gap (weeks; 0 is the same day)")
    axes[0].legend(loc="center left")


def falls(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Tabulate the fall in accuracy from the shortest gap to the longest, person by person."""
    rows = []
    for table in tables.values():
        near, far = table.iloc[:, 0], table.iloc[:, -1]
        low, high = _interval(near - far)
        rows.append(
            [near.mean(), far.mean(), np.mean(near - far), low, high, "yes" if low > 0 else "no"]
        )
    columns = ["Shortest gap", "Longest gap", "Fall", "Interval from", "to", "A clear fall?"]
    return pd.DataFrame(rows, list(tables), columns).round(2)


def _interval(by_person: pd.Series) -> tuple[float, float]:
    return interval_over_people(by_person, by_person.index)


def plot_template_window(ppg: Signal) -> None:
    """Draw the slopes of short and long pulses, stretched and lined up on their steepest rise."""
    by_length = sorted(cut_pulses(ppg, method="paper_a", smoothing=0.05), key=len)
    alt = "The notches of stretched pulses are out of step. Lined up on the rise, they agree."
    left, right = figure(1, 2, alt=alt)
    for name, pulses, colour in ("short", by_length[1:6], BLUE), ("long", by_length[-5:], ORANGE):
        plot_shapes(profiles(pulses), ax=left, colours=colour)
        left.plot([], color=colour, label=f"{name} pulses")
        for pulse in pulses:
            slope = np.diff(pulse)
            times = (np.arange(len(slope)) - slope.argmax()) / ppg.fs
            right.plot(times, slope / slope.max(), color=colour, linewidth=0.8, alpha=0.6)
    right.axvspan(-0.12, 0.46, color=GREY, alpha=0.15, label="the template's window")
    left.set(title="Stretched", ylabel="Slope")
    right.set(title="Lined up on the rise", xlabel="Time from the steepest rise (s)")
    for ax in left, right:
        ax.text(0.43, 0.35, "notch", ha="center", transform=ax.transAxes)
        ax.set_yticks([0])
        ax.legend(loc="upper right")


def pooled(results: Sequence[Identification]) -> Identification:
    """Join the answers of tests that had the same people to choose from."""
    people, predicted, correct, scores = (
        np.concatenate([getattr(result, name) for result in results])
        for name in ("people", "predicted", "correct", "scores")
    )
    return Identification(people, predicted, correct, results[0].classes, scores)


def count_answers(answers: Any, people: Any, enrolled: Any) -> pd.DataFrame:
    """Count the right names, wrong names and "unknown"s of enrolled people and of strangers."""
    right, unknown, member = answers == people, answers == "unknown", np.isin(people, enrolled)
    kinds = pd.DataFrame(
        {"Right name": right, "Wrong name": ~right & ~unknown, '"unknown"': unknown}
    )
    return kinds.groupby(
        np.where(member, "Segments of enrolled people", "Segments of strangers")
    ).sum()
