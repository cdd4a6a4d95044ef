"""Lesson 15: its data, figures and exercises."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ppglab.lessons.pressure_features import long_stay
from ppglab.pressure import read_line
from ppglab.recording import Floats, Indices, Origin, Recording
from ppglab.show import BLUE, GREEN, GREY, ORANGE, RED, Checks, Exercise, figure

_ABOVE: Any = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": 5}
_SYSTOLIC = "Systolic pressure (mmHg)"


def minute_by_minute() -> tuple[list[Recording], Floats, Origin]:
    """Return every second recording of lesson 14's diary, its pressures, and the data's origin.

    A recording whose arterial line is unsound is left out.
    """
    diary = long_stay()
    read = [(each, line) for each in diary[::2] if not (line := read_line(each["abp"])).fault]
    pressures = np.array([(line.systolic, line.diastolic) for _, line in read])
    return [each for each, _ in read], pressures, diary.origin


def plot_sets(systolic: Floats, sets: Mapping[str, Indices], *, origin: Origin | None) -> None:
    """Draw pressure through the diary, with a mark for each recording of each set."""
    ax = figure(origin=origin, alt="Pressure over five hours, with the three sets intermingled.")
    ax.plot(systolic, color=GREY, lw=0.6)
    for (name, chosen), marker in zip(sets.items(), "os^", strict=True):
        ax.plot(chosen, systolic[chosen], marker, ms=4, label=name)
    ax.set(xlabel="Minute", ylabel=_SYSTOLIC)
    ax.legend(**_ABOVE)


def plot_descent(x: Floats, y: Floats, weights: list[float], *, origin: Origin | None) -> None:
    """Draw the line `y = w x` for the last of `weights`, and their path down the loss."""
    left, right = figure(1, 2, height=3.3, origin=origin)
    left.plot(x, y, ".", color=GREY, ms=4)
    left.plot([-3, 3], [-3 * weights[-1], 3 * weights[-1]], color=ORANGE, lw=2.5)
    left.set(xlabel="Arrival time (SDs from its mean)", ylabel="Systolic pressure (SDs)")
    left.set(xlim=(-3, 3), ylim=(-3, 3), title=f"The line, with w = {weights[-1]:.2f}")
    grid, path = np.linspace(-1.5, 1.2, 60), np.array(weights)
    right.plot(grid, np.mean((np.outer(grid, x) - y) ** 2, axis=1))
    right.plot(path, np.mean((np.outer(path, x) - y) ** 2, axis=1), "o-", color=ORANGE, lw=0.8)
    right.set(xlabel="Weight w", ylabel="Mean squared error", title="The loss")


def plot_stage(wave: Floats, *, origin: Origin | None) -> None:
    """Draw a wave, its convolution with a kernel that finds rises, and the pooled result."""
    alt = "A wave; a kernel's positive response at its upstroke; and that response pooled."
    axes = figure(1, 3, origin=origin, alt=alt)
    rises = np.maximum(0, np.correlate(wave, [-1, 0, 1], "same"))
    axes[0].plot(wave)
    axes[1].plot(rises)
    axes[2].bar(np.arange(20), rises.reshape(20, 5).max(axis=1))
    titles = ("The wave", "Kernel −1, 0, 1; negatives to 0", "The largest of each five")
    for ax, title, unit in zip(axes, titles, ("Sample", "Sample", "Group of five"), strict=True):
        ax.set(title=title, xlabel=unit)
    axes[0].set_ylabel("PPG (a.u.)")


def plot_splits(errors: pd.DataFrame, *, origin: Origin | None) -> None:
    """Draw a bar for each method (a row of `errors`) under each split (a column)."""
    alt = "Errors are lower under the shuffled split than under blocks of time."
    ax = figure(origin=origin, height=3.3, alt=alt)
    errors.plot.bar(ax=ax, rot=0, color=[ORANGE, BLUE], width=0.7)
    for bars in ax.containers:
        ax.bar_label(bars, fmt="%.1f")
    ax.set(ylabel="Systolic MAE (mmHg)")
    ax.legend(**_ABOVE)


def plot_sizes(misses: Mapping[int, list[float]], *, origin: Origin | None) -> None:
    """Draw each fold's error, and their mean, against the number of training recordings."""
    ax, errors = figure(origin=origin), np.array(list(misses.values()))
    folds = ax.plot(list(misses), errors, "o:", color=GREY, ms=3)
    mean = ax.plot(list(misses), errors.mean(axis=1), "o-", color=BLUE, lw=2.5)
    ax.set(xlabel="Training recordings", ylabel="Systolic MAE (mmHg)", xticks=list(misses))
    ax.set_ylim(bottom=0)
    ax.legend([folds[0], mean[0]], ["one fold", "mean"], **_ABOVE)


def plot_forward(run: pd.DataFrame, column: str, *, origin: Origin | None) -> None:
    """Draw the arterial line and one column of a run of `follow`; "estimate" gets its band."""
    ax = figure(origin=origin, height=3.8, alt="An estimate beside the arterial line, over time.")
    ax.plot(run["reference"], "k", lw=1, label="arterial line")
    if column == "estimate":
        taken = run["estimate"].isna() & (run["last reading"] == run["reference"])
        # At a reading the pressure is known, so the band closes.
        low, middle, high = (run[k].mask(taken, run["reference"]) for k in ("low", column, "high"))
        ax.fill_between(run.index, low, high, color=BLUE, alpha=0.2, lw=0, label="90% interval")
        ax.plot(middle, color=BLUE, label="estimate")
        ax.plot(run["reference"][taken], "o", color=RED, ms=4, label="reading")
    else:
        ax.plot(run[column], color=ORANGE, label=column)
    limits = run["reference"].min() - 20, run["reference"].max() + 20
    ax.set(xlabel="Minute", ylabel=_SYSTOLIC, ylim=limits, xlim=run.index[[0, -1]])
    ax.legend(**_ABOVE)


def draw_networks(models: list[Any]) -> None:
    """Draw Keras models side by side: a box a layer, with the shape of what it gives out."""
    lanes = [len(model.inputs) for model in models]
    axes = figure(1, len(models), height=5.4, width_ratios=lanes, squeeze=False)[0]
    for ax, model in zip(axes, models, strict=True):
        places: dict[str, Floats] = {}
        starts = iter(range(len(model.inputs)))
        for layer in model.layers:
            inputs = layer.input if isinstance(layer.input, list) else [layer.input]
            sources = np.array([places[tensor.name] for tensor in inputs])
            if inputs:
                place = np.array([sources[:, 0].mean(), sources[:, 1].max() + 1])
            else:
                place = np.array([next(starts), 0])
            places[layer.output.name] = place
            for source in sources:
                ax.plot(*np.transpose([source, place]), color=GREY, zorder=0)
            colour = GREEN if not inputs else "#BFDCEC" if layer.weights else "#EEEEEE"
            box = {"boxstyle": "round,pad=0.35", "facecolor": colour, "edgecolor": "none"}
            ink = "black" if inputs else "white"
            ax.text(*place, _caption(layer), ha="center", va="center", size=9, bbox=box, color=ink)
        ax.set(xlim=(-0.5, len(model.inputs) - 0.5), ylim=(9.4, -0.6))
        ax.set_title(f"{model.name}\n{model.count_params():,} weights", loc="center")
        ax.set_axis_off()


def plot_curves(curves: Mapping[str, list[Floats]], *, origin: Origin | None) -> None:
    """Draw learning curves: a panel for each name, and a pair of lines for each of its seeds."""
    alt = "The error on training and on validation waves, round by round."
    axes = figure(1, len(curves), sharey=True, squeeze=False, origin=origin, alt=alt)[0]
    for ax, (name, runs) in zip(axes, curves.items(), strict=True):
        for seed, curve in enumerate(runs):
            rounds, best = np.arange(1, len(curve) + 1), curve[:, 1].argmin()
            style = "--" if seed else "-"
            ax.plot(rounds, curve[:, 0], style, color=BLUE)
            ax.plot(rounds, curve[:, 1], style, color=ORANGE)
            ax.plot(rounds[best], curve[best, 1], "o", color=ORANGE, ms=5)
        ax.set(title=name, xlabel="Round of training", ylabel="Systolic MAE (mmHg)")
        ax.xaxis.get_major_locator().set_params(integer=True)
        ax.label_outer()
    axes[0].legend(axes[0].lines[:2], ["training", "validation"])


def plot_agreement(estimates: Floats, reference: Floats, *, origin: Origin | None) -> None:
    """Draw estimates against the reference, and beside that their Bland-Altman plot."""
    left, right = figure(1, 2, height=3.6, origin=origin)
    dots: Any = {"marker": ".", "linestyle": "", "alpha": 0.5, "ms": 5}
    ends = np.nanmin([estimates, reference]) - 2, np.nanmax([estimates, reference]) + 2
    left.plot(ends, ends, color=GREY)
    left.plot(reference, estimates, **dots)
    left.set(xlabel="Reference (mmHg)", ylabel="Estimate (mmHg)", title="Estimated against true")
    errors = estimates - reference
    right.plot((estimates + reference) / 2, errors, **dots)
    bias, reach = np.nanmean(errors), 1.96 * np.nanstd(errors, ddof=1)
    for height, style in ((bias - reach, "--"), (bias, "-"), (bias + reach, "--")):
        right.axhline(height, color=ORANGE, linestyle=style)
    right.set(xlabel="Mean of the two (mmHg)", ylabel="Estimate − reference (mmHg)")
    right.set_title(f"Bland–Altman: {bias:+.1f} ± {reach:.1f} mmHg")


def _caption(layer: Any) -> str:
    name = layer.name.rstrip("_123").replace("_", " ")
    shape = " × ".join(str(size) for size in layer.output.shape[1:])
    if name == "wave":
        return "wave: 100 samples"  # the model's input also counts the zeros around it
    if name == "convolution":
        name += f", {layer.kernel_size[0]} wide"
    return f"{name}: {shape}"


check = Checks(
    gradient_step=Exercise(
        lambda w, x, y, rate: w - rate * np.mean(2 * (w * x - y) * x),
        cases=[
            (0.0, np.array([1.0, -2]), np.array([-1.0, 1]), 0.1),
            (0.5, np.array([1.0, 2, 3]), np.array([2.0, 1, 4]), 0.05),
        ],
        mistakes={
            "That climbs the loss: step against the gradient.": lambda w, x, y, rate: (
                w + rate * np.mean(2 * (w * x - y) * x)
            ),
            "Take the mean over the examples, not the sum.": lambda w, x, y, rate: (
                w - rate * np.sum(2 * (w * x - y) * x)
            ),
        },
    ),
    coverage=Exercise(
        lambda truth, low, high: np.mean((low <= truth) & (truth <= high)),
        cases=[
            (np.array([120, 131, 99, 110]), np.array([110, 120, 100, 105]), np.full(4, 130)),
            (np.array([120, 125, 140]), np.full(3, 115), np.array([122, 130, 135])),
        ],
        mistakes={
            "Check both ends.": lambda truth, low, high: np.mean(truth <= high),
            "Give a share, not a count.": lambda truth, low, high: np.sum(
                (low <= truth) & (truth <= high)
            ),
        },
    ),
)
