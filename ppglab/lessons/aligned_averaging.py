"""Lesson 06: averages of pulses, side by side."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ppglab.identify import Identification, evenly_spaced, leave_one_out
from ppglab.kernels.pairwise import pairwise
from ppglab.lessons._callouts import point_at, shoulder
from ppglab.lessons._gains import gain
from ppglab.pulse import aligned_average, dba, dynamic_average, plain_average
from ppglab.pulse.profiles import profiles
from ppglab.recording import Cohort, Floats, Origin
from ppglab.show import BLUE, GREY, ORANGE, Checks, Exercise, figure

MADE_UP = Origin("Time-warped copies of a made-up pulse.", simulated=True)
_BY_TWED = "Plain, compared by TWED"


def _tied(point: int, pulses: Any, paths: Any) -> list[list[float]]:
    return [[x[j] for i, j in path if i == point] for x, path in zip(pulses, paths, strict=True)]


_TIES = [[1, 4, 0], [2, 5, 9, 1]], [[(0, 0), (1, 1), (2, 2)], [(0, 0), (1, 1), (1, 2), (2, 3)]]
check = Checks(
    new_height=Exercise(
        lambda *case: np.concatenate(_tied(*case)).mean(),
        cases=[(1, *_TIES), (0, *_TIES), (2, *_TIES)],
        mistakes={
            "Pool all the tied samples, and take one mean, not a mean of means.": lambda *case: (
                np.mean([np.mean(samples) for samples in _tied(*case)])
            ),
            "That is their sum.": lambda *case: np.concatenate(_tied(*case)).sum(),
        },
    )
)


def plot_averages(
    pulses: Sequence[Floats],
    averages: Mapping[str, Floats],
    *,
    ax: Axes,
    truth: Floats | None = None,
) -> Axes:
    """Draw named averages over their pulses, all stretched and scaled to 100 samples' norm."""
    curves = [np.column_stack([_percent(x), 10 * x / np.sqrt(np.mean(x**2))]) for x in pulses]
    ax.add_collection(LineCollection(curves, colors=GREY, linewidths=0.5, alpha=0.4))
    for name, average in averages.items():
        ax.plot(_percent(average), average, linewidth=2, label=name)
    if truth is not None:
        ax.plot(_percent(truth), truth, "k--", linewidth=1, label="The true pulse")
    ax.set(xlabel="Position in the pulse (%)", ylabel="Profile (a.u.)")
    ax.legend(loc="upper right")
    return ax


def _percent(pulse: Floats) -> Floats:
    return np.linspace(0, 100, len(pulse))


def plot_fading_notch(x: Floats, y: Floats) -> None:
    """Draw two profiles with their plain average, whole and around their notches."""
    axes = figure(1, 2, alt="Two pulses level off at their notches, and their average does not.")
    for ax in axes:
        ax.plot(x, color=BLUE, label="short pulse")
        ax.plot(y, color=ORANGE, label="long pulse")
        ax.plot((x + y) / 2, color="black", linewidth=2.2, label="plain average")
        ax.set(xlabel="Position (samples)", ylabel="Profile (no unit)")
    axes[0].legend()
    axes[1].set(title="Close up", xlim=(28, 62), ylim=(6, 16))
    for pulse, colour, name in (x, BLUE, "short"), (y, ORANGE, "long"):
        level = shoulder(pulse) + np.arange(-3, 4)
        axes[1].plot(level, pulse[level], color=colour, linewidth=9, alpha=0.35)
        point_at(axes[1], f"the {name} pulse's notch", level[-1], pulse[level[-1]], (55, 32))


def true_pulse() -> Floats:
    """Return the made-up pulse, as a profile of 100 samples."""
    return plain_average([_three_bumps(np.linspace(0, 1, 100))])


def warped_copies(warp: float, noise: float = 0.0) -> list[Floats]:
    """Copy the made-up pulse twenty times, at 90 to 110 samples and the height of a profile.

    Parameters
    ----------
    warp : float
        The largest shift of the pulse's middle, as a share of its length.
    noise : float
        Standard deviation, as a share of the peak.
    """
    rng = np.random.default_rng(0)
    copies = []
    for samples, shift in zip(rng.integers(90, 111, 20), np.linspace(-warp, warp, 20), strict=True):
        t = np.linspace(0, 1, samples)
        copy = _three_bumps(t + shift * np.sin(np.pi * t)) + noise * rng.normal(size=samples)
        copies.append(10 * copy / np.sqrt(np.mean(copy**2)))
    return copies


def _three_bumps(t: Floats) -> Floats:
    heights, places, widths = np.array([(1.0, 0.2, 0.07), (0.4, 0.45, 0.05), (0.3, 0.55, 0.15)]).T
    return np.exp(-0.5 * ((t[:, None] - places) / widths) ** 2) @ heights


def plot_known_pulse(truth: Floats, copies: Sequence[Floats], average: Floats) -> None:
    """Draw the true pulse with its notch depth marked, and its copies with their average."""
    alt = "A made-up pulse with a deep notch, which the plain average of its copies has lost."
    left, right = figure(1, 2, sharey=True, origin=MADE_UP, alt=alt)
    plot_averages([], {}, truth=truth, ax=left)
    bottom, top = truth[25:45].min(), truth[40:].max()
    left.hlines([bottom, top], 33, 72, color=GREY, linewidth=0.8)
    left.annotate("", (70, bottom), (70, top), arrowprops={"arrowstyle": "<->"})
    left.text(73, (bottom + top) / 2, "notch depth", va="center")
    plot_averages(copies, {"Plain average": average}, truth=truth, ax=right).set_ylabel("")


def plot_round(
    copies: Sequence[Floats], rounds: Sequence[Floats], summed: Sequence[float], done: int
) -> None:
    """Draw the average after one round of DBA, and every round's summed distance."""
    left, right = figure(1, 2, width_ratios=[2, 1], origin=MADE_UP)
    plot_averages(copies, {f"After round {done}": rounds[done]}, truth=true_pulse(), ax=left)
    right.plot(summed, ".-", color=GREY)
    right.plot(done, summed[done], "o")
    right.set(xlabel="Round", ylabel="Summed DTW distance", ylim=(0, None))


def every_average(pulses: Sequence[Floats], band: int | None = None) -> dict[str, Floats]:
    """Return the plain average, and each aligned one by TWED and by DTW within `band`."""
    methods: Any = {"Moved samples": aligned_average, "Dynamic": dynamic_average, "DBA": dba}
    found = {"Plain": plain_average(pulses)}
    for name, average in methods.items():
        found[f"{name}, TWED"] = average(pulses, measure="twed")
        found[f"{name}, DTW"] = average(pulses, measure="dtw", band=band)
    return found


def compare_with_truth(
    clean: Mapping[str, Floats], noisy: Mapping[str, Floats], depth: Callable[[Floats], float]
) -> pd.DataFrame:
    """Tabulate the notch and the error of each average of clean and of noisy copies."""
    truth = true_pulse()  # of norm 100, so a difference's norm is a percentage
    columns = {
        "Notch depth kept (%)": [100 * depth(x) / depth(truth) for x in clean.values()],
        "Error (%)": [np.linalg.norm(x - truth) for x in clean.values()],
        "Error with noise (%)": [np.linalg.norm(x - truth) for x in noisy.values()],
    }
    return pd.DataFrame(columns, list(clean)).round(1)


def own_durations(
    cut: Sequence[Sequence[Floats]], cohort: Cohort, *, order: int, f: int
) -> list[list[Floats]]:
    """Return profiles of `f` evenly spaced pulses of each segment, at 100 samples per second."""
    return [
        profiles(evenly_spaced(pulses, f), order=order, length=None, fs=signal.fs)
        for pulses, signal in zip(cut, cohort.signals, strict=True)
    ]


def identify_by_every_average(
    segments: Sequence[Sequence[Floats]], people: Any
) -> dict[str, Identification]:
    """Identify by the cosine between each kind of average, and by TWED between plain ones."""
    found = [every_average(pulses, band=2) for pulses in segments]
    tables = {name: pairwise([each[name] for each in found], measure="cosine") for name in found[0]}
    tables[_BY_TWED] = pairwise([each["Plain"] for each in found], measure="twed")
    return {name: leave_one_out(table, people) for name, table in tables.items()}


def plot_gains(results: Mapping[str, Identification], cohort: Cohort) -> None:
    """Draw each method's gain in accuracy over the plain average, with its interval."""
    ax = figure(height=3.2, origin=cohort.origin, alt="Each method's gain, with its interval.")
    names = [name for name in results if name != "Plain"]
    for row, name in enumerate(names):
        found = gain(results[name], results["Plain"])
        ax.plot([found.low, found.high], [row, row], color=GREY)
        ax.plot(found.mean, row, "o", color=BLUE)
    ax.axvline(0, color="black", linewidth=0.8)
    ax.set_yticks(range(len(names)), names)
    ax.invert_yaxis()
    ax.set_xlabel(f"Gain over the plain average, whose accuracy is {results['Plain'].accuracy:.2f}")


def verdicts(results: Mapping[str, Identification]) -> pd.DataFrame:
    """Tabulate the comparisons that the papers make, with what they and we find."""
    rows = []
    for name, rival, claim in [
        ("Moved samples, TWED", "Plain", "better (paper A)"),
        ("Moved samples, TWED", _BY_TWED, "about equal (paper A)"),
        ("Dynamic, TWED", "Plain", "better (paper B)"),
        ("Dynamic, DTW", "Plain", "better (paper B)"),
    ]:
        scores = f"{results[name].accuracy:.2f} against {results[rival].accuracy:.2f}"
        rows.append([name, rival, claim, gain(results[name], results[rival]).verdict, scores])
    columns = ["Method", "Against", "The paper finds", "We find", "Accuracy"]
    return pd.DataFrame(rows, columns=columns).set_index("Method")
