"""The third primer: predictions, leaks, intervals and the borders that classifiers draw."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from numpy.typing import NDArray

from ppglab.datasets import mitdb, physionet
from ppglab.recording import Floats, Origin
from ppglab.show import BLUE, GREY, ORANGE, RED, Checks, Exercise, figure

_Mask = NDArray[np.bool_]


def beat_lengths() -> tuple[Floats, Origin]:
    """Return the milliseconds between neighbouring normal beats of the bundled ECG."""
    lengths, labels, origin = _beats()
    normal = labels == "N"
    return lengths[normal[:-1] & normal[1:]], origin


def early_or_normal() -> tuple[Floats, _Mask]:
    """Return the milliseconds before and after each N or A beat, and whether it is an A beat."""
    lengths, labels, _ = _beats()
    kept = labels[1:-1] != "V"
    return np.column_stack([lengths[:-1], lengths[1:]])[kept], labels[1:-1][kept] == "A"


def plot_copying(times: Floats, heights: Floats, splits: dict[str, _Mask]) -> Any:
    """Guess each test height by the nearest training one in time, for each training mask."""
    alt = "Pulse heights over time. Test points beside training points are missed by little"
    axes = figure(len(splits), height=4.4, sharex=True, alt=alt)
    for ax, (name, train) in zip(axes, splits.items(), strict=True):
        nearest = np.abs(times[~train, None] - times[train]).argmin(axis=1)
        guesses, truth = heights[train][nearest], heights[~train]
        ax.vlines(times[~train], guesses, truth, color=RED, linewidth=1, label="miss")
        ax.plot(times[train], heights[train], "o", color=BLUE, markersize=4, label="training")
        ax.plot(times[~train], truth, "o", color=ORANGE, markersize=4, label="test")
        errors = [np.abs(guess - truth).mean() for guess in (guesses, heights[train].mean())]
        ax.set_title(f"{name}: error {errors[0]:.1f}, against the baseline's {errors[1]:.1f}")
        ax.set_ylabel("Pulse height (a.u.)")
    axes[0].legend(loc="lower center", ncols=3)
    axes[-1].set_xlabel("Time (s)")
    return axes


def plot_studies(people: int) -> str:
    """Draw the 95% intervals of 40 simulated studies whose true mean is 5; count the misses."""
    gains = np.random.default_rng(1).normal(5, 10, (40, people))
    means, margins = gains.mean(axis=1), 2 * gains.std(axis=1, ddof=1) / np.sqrt(people)
    missed = np.abs(means - 5) > margins
    ax = figure(origin=Origin("Forty studies of one method.", simulated=True))
    ax.vlines(range(1, 41), means - margins, means + margins, np.where(missed, RED, BLUE))
    ax.plot(range(1, 41), means, "ko", markersize=3)
    ax.axhline(5, color=ORANGE, label="the truth")
    ax.axhline(0, color=GREY, linestyle="--", label="zero")
    ax.set(xlabel="Study", ylabel="Mean gain", ylim=(-12, 24))
    ax.legend(loc="upper right", ncols=2)
    unsure = np.sum(means - margins < 0)
    return f"{missed.sum()} of 40 intervals miss the truth (red), and {unsure} include zero."


def plot_border(model: Any, points: Floats, early: _Mask, title: str) -> Axes:
    """Draw beats by the times around them, on the regions that `model` gives each kind."""
    before, after = np.meshgrid(np.linspace(500, 1050, 300), np.linspace(500, 1100, 300))
    regions = model.predict(np.column_stack([before.ravel(), after.ravel()])).reshape(before.shape)
    ax = figure(height=4, alt=f"{title}: the border between early and normal beats")
    ax.contourf(
        before, after, regions, [-1, 0.5, 2], cmap=ListedColormap([BLUE, ORANGE]), alpha=0.15
    )
    ax.plot(*points[~early].T, ".", color=BLUE, markersize=3, label="N: normal")
    ax.plot(*points[early].T, "^", color=ORANGE, markersize=5, label="A: early")
    ax.set(xlabel="Time since the beat before (ms)", ylabel="Time to the next (ms)", title=title)
    ax.set(xlim=(500, 1050), ylim=(500, 1100))
    ax.legend(loc="upper right")
    return ax


def _beats() -> tuple[Floats, Any, Any]:
    record = mitdb.record(100)
    peaks, labels = physionet.beats(record)
    return 1000 * np.diff(peaks) / record["ecg"].fs, labels, record.origin


def _slope(weight: float, x: Floats, y: Floats) -> float:
    return float(np.mean(2 * (weight * x - y) * x))


check = Checks(
    baseline_error=Exercise(
        lambda train, test: np.abs(test - train.mean()).mean(),
        [(np.array([1.0, 2.0, 6.0]), np.array([2.0, 8.0])), (np.array([4.0, 6.0]), np.arange(4.0))],
        {
            "That is a leak: the guess may use the training answers only.": (
                lambda train, test: np.abs(test - test.mean()).mean()
            ),
            "Misses above and below cancel. Take their absolute values.": (
                lambda train, test: (test - train.mean()).mean()
            ),
            "That is the error on the training examples.": (
                lambda train, test: np.abs(train - train.mean()).mean()
            ),
        },
    ),
    step_downhill=Exercise(
        lambda weight, x, y, rate: weight - rate * _slope(weight, x, y),
        [(1.0, np.array([2.0]), np.array([6.0]), 0.1), (0.0, np.array([1, 2.0]), np.ones(2), 0.2)],
        {
            "That goes uphill. Subtract the step.": (
                lambda weight, x, y, rate: weight + rate * _slope(weight, x, y)
            ),
            "The slope of a square has a factor 2.": (
                lambda weight, x, y, rate: weight - rate * _slope(weight, x, y) / 2
            ),
            "Take the mean over the examples, not their sum.": (
                lambda weight, x, y, rate: weight - rate * _slope(weight, x, y) * len(x)
            ),
        },
    ),
)
