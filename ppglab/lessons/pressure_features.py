"""Lesson 14: from a recording to typical waves."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ppglab.pressure.cycles import Cycles
from ppglab.pressure.features import PAPER_FEATURES
from ppglab.pressure.reference import read_line
from ppglab.pressure.waves import WAVE_TIMES, agreement, correlation_matrix, stack_cycles
from ppglab.recording import Floats, Indices, Origin, Signal
from ppglab.show.signals import plot_signal
from ppglab.show.style import BLUE, GREY, ORANGE, RED, figure

_FROM_UPSTROKE = "Time from the upstroke (s)"


def plot_lines(lines: list[Signal]) -> None:
    """Draw stretches of arterial pressure side by side, each with what `read_line` makes of it."""
    axes = figure(1, len(lines), sharey=True, squeeze=False)[0]
    for ax, line in zip(axes, lines, strict=True):
        reading = read_line(line)
        plot_signal(line, ax=ax, color=RED if reading.fault else BLUE, lw=0.8)
        if reading.fault:
            ax.set_title(f"Rejected: {reading.fault}")
        else:
            ax.set_title(f"Reads {reading.systolic:.0f}/{reading.diastolic:.0f} mmHg")
            ax.hlines([reading.systolic, reading.diastolic], 0, line.duration, ORANGE)
        ax.label_outer()


def plot_pairing(ecg: Signal, cycles: Cycles, start: float, stop: float) -> None:
    """Draw the ECG over the PPG, with a line from each R peak to the upstroke that it caused."""
    ax = figure(origin=ecg.origin, height=3.2)

    def lane(signal: Signal, floor: float, colour: str) -> Any:
        part = signal.crop(start, stop)
        heights = floor + (part.values - np.nanmin(part)) / (np.nanmax(part) - np.nanmin(part))
        ax.plot(start + part.times, heights, color=colour)
        return lambda times: np.interp(times, start + part.times, heights)

    ecg_at, ppg_at = lane(ecg, 1.3, GREY), lane(cycles.ppg, 0, BLUE)
    causes = cycles.upstrokes - cycles.arrivals
    shown = (causes > start) & (cycles.upstrokes < stop)
    times = np.array([causes[shown], cycles.upstrokes[shown]])
    ax.plot(times, [ecg_at(times[0]), ppg_at(times[1])], "o-", color=ORANGE, ms=4, lw=1)
    ax.set(xlabel="Time (s)", xlim=(start, stop), yticks=[0.5, 1.8], yticklabels=["PPG", "ECG"])


def plot_baseline(cycles: Cycles, start: float, stop: float) -> None:
    """Draw the PPG with the spline through its feet, and under it their difference."""
    above, below = figure(2, sharex=True, height=4)
    spline = cycles.ppg.with_values(cycles.ppg.values - cycles.level.values)
    plot_signal(cycles.ppg, start, stop, ax=above, label="cleaned PPG")
    plot_signal(spline, start, stop, ax=above, label="spline")
    feet = cycles.onsets[(cycles.onsets >= start * spline.fs) & (cycles.onsets < stop * spline.fs)]
    above.plot(feet / spline.fs, cycles.ppg.values[feet], "o", color=ORANGE, ms=4, label="feet")
    above.legend(ncols=3, loc="lower left", bbox_to_anchor=(0, 1))
    above.label_outer()
    plot_signal(cycles.level, start, stop, ax=below).set_title("With the spline subtracted")


def plot_selection(cycles: Cycles, which: Indices, threshold: float) -> None:
    """Draw the correlation matrix of some cycles, and those kept and dropped at a threshold."""
    left, right = figure(1, 2, height=3.5, width_ratios=(2, 3), origin=cycles.ppg.origin)
    correlations, stack = correlation_matrix(cycles, which), stack_cycles(cycles, which)
    kept = agreement(correlations) >= threshold
    left.figure.set_layout_engine(None)  # a fixed layout halves the time of a redraw
    left.figure.subplots_adjust(left=0.07, right=0.98, bottom=0.17, top=0.92, wspace=0.25)
    image = left.imshow(correlations, vmin=0.5, vmax=1)
    left.figure.colorbar(image, extend="min", ticks=[0.5, 0.75, 1])
    left.plot(np.flatnonzero(~kept), np.flatnonzero(~kept), "x", color=RED)
    ticks = range(0, len(which), 5)
    left.set(xlabel="Cycle", ylabel="Cycle", xticks=ticks, yticks=ticks, title="Correlation")
    _bundle(right, stack[~kept], color=RED, linestyle="--", label=f"{np.sum(~kept)} dropped")
    _bundle(right, stack[kept], color=BLUE, label=f"{kept.sum()} kept")
    if kept.any():
        right.plot(WAVE_TIMES, stack[kept].mean(axis=0), "k", lw=2.5, label="their average")
    right.set(xlabel=_FROM_UPSTROKE, ylabel="PPG (a.u.)", xlim=(-0.25, 1.0))
    right.legend(loc="upper right")


def plot_balance(
    systolic: Floats, training: Indices, test: Indices, *, width: float, origin: Origin | None
) -> None:
    """Draw paper E's four histograms: all recordings, the training set, the rest, the test set."""
    known = np.flatnonzero(np.isfinite(systolic))
    bins = width * np.arange(np.nanmin(systolic) // width, np.nanmax(systolic) // width + 2)
    sets = {
        "All": (known, GREY),
        "Training set": (training, BLUE),
        "Left over": (np.setdiff1d(known, training), GREY),
        "Test set": (test, ORANGE),
    }
    axes = figure(2, 2, sharex=True, height=4.2, origin=origin)
    for ax, (name, (members, colour)) in zip(axes.flat, sets.items(), strict=True):
        ax.hist(systolic[members], bins, color=colour, edgecolor="white")
        ax.set(title=f"{name}: {len(members)}", ylabel="Recordings")
        ax.yaxis.get_major_locator().set_params(integer=True)
    for ax in axes[1]:
        ax.set_xlabel("Systolic pressure (mmHg)")


def plot_relevance(features: pd.DataFrame, systolic: Floats, *, origin: Origin | None) -> None:
    """Draw each feature's correlation with pressure, beside that with every other feature."""
    left, right = figure(1, 2, height=6.2, width_ratios=(1, 2.6), sharey=True, origin=origin)
    names = list(features)
    relevance = features.corrwith(pd.Series(systolic, features.index))
    colours = [ORANGE if name in PAPER_FEATURES else BLUE for name in names]
    left.barh(names, relevance, color=colours)
    left.set(xlim=(-1, 1), xlabel="Correlation", title="With systolic pressure")
    image = right.imshow(features.corr().abs(), vmin=0, vmax=1, aspect="auto")
    right.set_xticks(range(len(names)), names, rotation=90)
    right.set_title("With each other")
    right.figure.colorbar(image, label="Size of the correlation")


def _bundle(ax: Axes, waves: Floats, **style: Any) -> None:
    points = np.stack(np.broadcast_arrays(WAVE_TIMES, waves), axis=-1)
    ax.add_collection(LineCollection(list(points), linewidth=0.8, alpha=0.6, **style))
    ax.autoscale_view()
