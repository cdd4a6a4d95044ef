"""Lesson 04: people, the distances between them, and sweeps over the settings."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ppglab.identify import Identification, leave_one_out
from ppglab.kernels import twed_path
from ppglab.kernels.pairwise import pairwise
from ppglab.pulse import cut_pulses, find_pulses
from ppglab.pulse.profiles import profiles
from ppglab.recording import Cohort, Floats, Signal
from ppglab.show import BLUE, GREY, ORANGE, Checks, Exercise, figure, plain, plot_signal

_Sweep = Mapping[Any, Identification]
_PLACES = np.array([0.0, 1, 5, 4, 8, 9])
_TOY = np.abs(_PLACES[:, None] - _PLACES), np.array(list("aaabbb")), np.array([0, 1, 2, 2, 1, 0])


def _guess_from_afar(distances: Floats, people: Any, occasions: Any, gap: int) -> Any:
    far = np.abs(occasions[:, None] - occasions) >= gap
    return people[np.where(far, distances, np.inf).argmin(axis=1)]


check = Checks(
    guess_from_afar=Exercise(
        _guess_from_afar,
        cases=[(*_TOY, 1), (*_TOY[:2], np.array([0, 1, 4, 2, 3, 5]), 2)],
        mistakes={
            "Segments exactly `gap` apart are allowed: use >=.": lambda d, p, o, gap: (
                _guess_from_afar(d, p, o, gap + 1)
            ),
            "Each segment finds itself. Set the near ones to np.inf.": lambda d, p, o, gap: p,
        },
    )
)


def plot_people(shapes: Sequence[Floats], cohort: Cohort) -> Axes:
    """Draw each person's profiles over one another, given one profile a recording."""
    people, codes = np.unique(cohort.people, return_inverse=True)
    ax = figure(height=0.5 + 1.2 * np.ceil(len(people) / 9), origin=cohort.origin)
    rows, columns = np.divmod(np.arange(len(people)), 9)
    corners = 1.15 * np.column_stack([columns, -rows])
    heights = 0.85 * (np.array(shapes) - np.min(shapes)) / np.ptp(shapes)
    for height, (left, bottom) in zip(heights, corners[codes], strict=True):
        ax.plot(left + np.linspace(0, 1, len(height)), bottom + height, BLUE, lw=0.8, alpha=0.6)
    for person, (left, bottom) in zip(people, corners, strict=True):
        ax.text(left + 0.4, bottom + 0.85, plain(person), va="top", size=9)
    ax.set(xticks=[], yticks=[], frame_on=False)
    return ax


def plot_distances(distances: Floats, result: Identification, *, ax: Axes) -> Axes:
    """Draw a distance matrix, and cross the nearest neighbour of each recording that is missed."""
    others = np.where(np.eye(len(distances), dtype=bool), np.nan, distances)
    image = ax.imshow(others, cmap="Blues_r", vmax=np.nanmedian(others), interpolation="none")
    wrong = np.flatnonzero(~result.correct)
    ax.plot(np.nanargmin(others, axis=1)[wrong], wrong, "x", color=ORANGE, ms=7, mew=2)
    ax.figure.colorbar(image, label="Distance (a.u.)", extend="max")
    ax.set(xlabel="Compared with (segment)", ylabel="Under test (segment)")
    return ax


def plot_segments(ppg: Signal) -> None:
    """Draw eight minutes as six segments, above five seconds of the first and of the last."""
    alt = "A recording in six segments. Pulses from the first and the last have the same shape."
    top, unused, *bottom = figure(2, 2, height=4.2, origin=ppg.origin, alt=alt).flat
    unused.remove()
    top.set_subplotspec(top.get_gridspec()[0, :])
    plot_signal(ppg, ax=top, linewidth=0.4).set_ylabel("PPG (a.u.)")
    for k in range(6):
        top.axvline(80 * k, color="black", linewidth=0.8)
        top.text(
            80 * k + 40, 1.03, f"segment {k + 1}", ha="center", transform=top.get_xaxis_transform()
        )
    for ax, start, which in zip(bottom, (40, 435), ("first", "last"), strict=True):
        plot_signal(ppg, start, start + 5, ax=ax)
        ax.set(title=f"From the {which} segment", ylabel="PPG (a.u.)")


def plot_case(means: Floats, distances: Floats, cohort: Cohort, place: int) -> str:
    """Draw the `place`-th hardest segment, from 1, with its nearest own and nearest other."""
    people = cohort.people
    same = people[:, None] == people
    own = np.where(same & ~np.eye(len(same), dtype=bool), distances, np.inf)
    other = np.where(same, np.inf, distances)
    i = np.argsort(other.min(axis=1) / own.min(axis=1))[place - 1]
    shapes = 100 * means / np.linalg.norm(means, axis=1, keepdims=True)  # as the cosine sees them
    ax = figure(origin=cohort.origin)
    ax.plot(shapes[i], color="black", lw=2.5, label=f"Under test: person {people[i]}")
    for j, colour, style in (own[i].argmin(), BLUE, "-"), (other[i].argmin(), ORANGE, "--"):
        label = f"Person {people[j]}, at a distance of {distances[i, j]:.4f}"
        ax.plot(shapes[j], style, color=colour, label=label)
    ax.set(xlabel="Position (samples)", ylabel="Profile of the slope")
    ax.legend()
    right = own[i].min() < other[i].min()
    return "Blue is nearer: the right name." if right else "Orange is nearer: the wrong name."


def plot_bootstrap(accuracies: Floats, low: float, high: float, cohort: Cohort) -> None:
    """Draw the accuracies of the imitated studies, and their middle 95%."""
    ax = figure(
        height=2.6, origin=cohort.origin, alt="A heap of accuracies, with its middle shaded."
    )
    right, studies = np.unique(np.rint(accuracies * len(cohort.people)), return_counts=True)
    ax.axvspan(low, high, color=GREY, alpha=0.2, label=f"95% interval: {low:.2f} to {high:.2f}")
    ax.bar(right / len(cohort.people), studies, width=0.8 / len(cohort.people))
    ax.set(xlabel="Accuracy of an imitated study", ylabel="Studies")
    ax.legend(loc="upper left")


def sweep_smoothing(cohort: Cohort, widths: Sequence[int]) -> _Sweep:
    """Identify by the cosine at each derivative order and smoothing width in milliseconds."""
    means: dict[tuple[int, int], list[Floats]] = {(n, w): [] for n in range(3) for w in widths}
    for ppg in cohort.signals:
        found = find_pulses(ppg, method="paper_a")
        for w in widths:
            cut = cut_pulses(ppg, method="paper_a", smoothing=w / 1000, pulses=found)
            for n in range(3):
                means[n, w].append(np.mean(profiles(cut, order=n), axis=0))
    return {
        setting: leave_one_out(pairwise(shapes, measure="cosine"), cohort.people)
        for setting, shapes in means.items()
    }


def plot_smoothing(sweep: _Sweep, cohort: Cohort) -> None:
    """Draw the result of `sweep_smoothing`."""
    ax = figure(origin=cohort.origin, alt="Mean AUC against smoothing, with a line for each order.")
    for n, name in enumerate(["wave", "slope", "bend"]):
        widths = [w for order, w in sweep if order == n]
        aucs = [sweep[n, w].auc for w in widths]
        ax.plot(widths, aucs, marker="os^"[n], label=f"order {n}, the {name}")
    ax.set(xlabel="Smoothing width $w$ (ms)", ylabel="Mean AUC")
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))


def plot_warping_sweeps(
    by_band: _Sweep, by_penalty: _Sweep, cosine: Identification, cohort: Cohort
) -> None:
    """Draw the mean AUC against DTW's band and TWED's penalty."""
    alt = "Mean AUC is highest with a little warping, and lowest with free warping."
    axes = figure(1, 2, sharey=True, origin=cohort.origin, alt=alt)
    for ax, sweep, papers_best in zip(axes, [by_band, by_penalty], [2, 15], strict=True):
        ax.plot(list(sweep), [result.auc for result in sweep.values()], "o-")
        ax.axhline(cosine.auc, color=ORANGE, ls="--", label="The cosine")
        ax.axvline(papers_best, color=GREY, ls=":", label="Paper A's best")
    axes[0].set(title="DTW: more warping →", xlabel="Band μ (samples)", ylabel="Mean AUC")
    axes[1].set(title="TWED: ← more warping", xlabel="Penalty λ")
    axes[1].legend(loc="lower right")


def path_visits(shapes: Floats, penalty: float) -> Floats:
    """Return the percentage of the pairs' TWED paths that visit each cell."""
    visits = np.zeros((shapes.shape[1],) * 2)
    for x, y in combinations(shapes, 2):
        visits[tuple(twed_path(x, y, penalty).T)] += 1
    return 100 * visits / visits[0, 0]


def plot_paths(shapes: Floats, penalty: float, cohort: Cohort) -> None:
    """Draw `path_visits`."""
    ax = figure(height=3.6, width=4.8, origin=cohort.origin)
    image = ax.imshow(path_visits(shapes, penalty), vmax=15)
    ax.figure.colorbar(image, label="Paths through the cell (%)", extend="max")
    ax.set(xlabel="$j$ (samples)", ylabel="$i$ (samples)")


def compare_settings(by_smoothing: _Sweep, by_band: _Sweep, by_penalty: _Sweep) -> pd.DataFrame:
    """Tabulate paper A's best settings beside each sweep's, with their mean AUCs."""
    rows = {}
    for name, sweep, papers in [
        ("Order, and smoothing in ms", by_smoothing, (1, 10)),
        ("DTW's band", by_band, 2),
        ("TWED's penalty", by_penalty, 15),
    ]:
        aucs = {setting: result.auc for setting, result in sweep.items()}
        ours = max(aucs, key=aucs.__getitem__)
        rows[name] = papers, ours, aucs[papers], aucs[ours], aucs[ours] - aucs[papers]
    columns = ["Paper's best", "Our best", "AUC at the paper's", "AUC at ours", "Difference"]
    return pd.DataFrame(list(rows.values()), list(rows), columns).round(4)
