"""Lesson 01: its figures, a signal that defeats a threshold, and the check against the ECG."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike, NDArray

from ppglab.datasets import bidmc
from ppglab.ecg.matching import match_beats
from ppglab.ecg.qrs import find_qrs
from ppglab.lessons._callouts import legend_above, point_at
from ppglab.pulse.detect import find_pulses
from ppglab.pulse.preprocess import smooth
from ppglab.pulse.waves import value_at
from ppglab.recording import Floats, Indices, Origin, Signal
from ppglab.show.exercise import Checks, Exercise
from ppglab.show.signals import plot_signal
from ppglab.show.style import BLUE, GREEN, GREY, ORANGE, RED, figure
from ppglab.simulate.ppg import simulate_ppg

_RECORDS = 23, 14  # lesson 00's, and one with movement: a download of under 6 MB

check = Checks(
    drop_extremes=Exercise(
        lambda lengths: np.sort(lengths)[len(lengths) // 10 : -(len(lengths) // 10)],
        cases=[(np.array([8, 7, 16, 8, 9, 3, 8, 7, 9, 8]),), (np.arange(25) * 7 % 25,)],
        mistakes={
            "Sort them first.": lambda x: x[len(x) // 10 : -(len(x) // 10)],
            "Drop a tenth at each end, however many there are.": lambda x: np.sort(x)[1:-1],
        },
    )
)


def plot_troubles(raw: Signal) -> None:
    """Name the trend, the artefacts and the noise on the bundled "movement" recording."""
    alt = "A PPG with a drifting trend and two large artefacts, and a close-up of its noise."
    whole, close = figure(1, 2, height=3.4, width_ratios=[3.2, 1], alt=alt)
    trend = smooth(raw, 5)
    whole.margins(y=0.15)
    plot_signal(trend, 17.5, 30, ax=whole, color=ORANGE, linewidth=2.5, zorder=3)
    plot_signal(raw, ax=whole, linewidth=1)
    point_at(whole, "trend", 22, value_at(trend, 22), (10, 45))
    point_at(whole, "pulses", 11, value_at(raw, 11), (-5, 45))
    for time in 4.38, 14.58:
        point_at(whole, "artefact", time, value_at(raw, time), (36, 10))
    plot_signal(raw, 23.7, 24.2, ax=close, linewidth=0.8).set(ylabel="", title="Close up")
    point_at(close, "noise", 24.0, value_at(raw, 24.0) + 0.5, (10, 40))


def plot_kernel_step(x: Floats, position: int) -> None:
    """Draw the kernel 1, 2, 1 at one position of `x`, above the means up to there."""
    top, bottom = figure(2, height=3.8, sharex=True, sharey=True)
    top.stem(x, basefmt=" ")
    top.axvspan(position - 1.4, position + 1.4, color=ORANGE, alpha=0.2, linewidth=0)
    for offset, weight in (-1, 1), (0, 2), (1, 1):
        top.text(position + offset, 4.6, f"× {weight}", ha="center")
    means = np.convolve(x, [0.25, 0.5, 0.25], "same")[1 : position + 1]
    bottom.stem(np.arange(1, position + 1), means, basefmt=" ")
    bottom.plot(position, means[-1], "o", color=ORANGE, markersize=11)
    top.set(ylabel="Samples", ylim=(-0.4, 5.5), yticks=[0, 2, 4], title="The kernel is orange")
    bottom.set(ylabel="Weighted means", xlabel="Position", xticks=range(len(x)))


def plot_smoothing(noisy: Signal, smoothed: Signal, clean: Signal) -> None:
    """Draw two seconds of a noisy signal, its smoothed copy and the original."""
    ax = plot_signal(noisy, 1, 3, color="0.8", linewidth=0.5, label="with simulated noise")
    plot_signal(clean, 1, 3, ax=ax, color="black", linestyle="--", linewidth=1, label="original")
    plot_signal(smoothed, 1, 3, ax=ax, color=BLUE, label="smoothed")
    legend_above(ax)


def plot_polarity(upright: Signal, inverted: Signal) -> None:
    """Draw three seconds of each signal above its slope."""
    alt = "An upright PPG, whose slope has upward spikes, and an inverted one, with downward ones."
    axes = figure(2, 2, height=3.8, sharex=True, alt=alt)
    for (top, bottom), signal in zip(axes.T, (upright, inverted), strict=True):
        slope = signal.with_values(np.gradient(smooth(signal, 0.15).values))
        title = "Upright" if signal is upright else "Upside down"
        plot_signal(signal, 2, 5, ax=top).set(xlabel="", yticks=[], title=title)
        plot_signal(slope, 2, 5, ax=bottom, color=GREEN).set(ylabel="Slope", yticks=[0])
        bottom.axhline(0, color=GREY, linewidth=0.8)


def plot_dips(
    level: Signal, dips: Indices, deep: NDArray[np.bool_], *, start: float, stop: float
) -> None:
    """Mark paper A's dips, and the depth that they must reach, from `start` to `stop` seconds."""
    ax = figure(alt="A detrended PPG. Deep dips are marked as onsets, shallow ones crossed out.")
    plot_signal(level, start, stop, ax=ax).axhline(0, color=GREY, linewidth=0.8)
    depth = np.median(level.values[dips]) / 2
    ax.axhline(depth, color=ORANGE, linestyle="--", label="half the median dip")
    shown = (dips > start * level.fs) & (dips < stop * level.fs)
    for which, mark, name in (deep, "k^", "deep enough: an onset"), (~deep, "kx", "too shallow"):
        ax.plot(dips[which & shown] / level.fs, level.values[dips[which & shown]], mark, label=name)
    legend_above(ax)


def awkward_ppg() -> Signal:
    """Return six made-up beats, of which the fourth rises less steeply than a diastolic wave."""
    t = np.arange(520) / 100
    since = np.maximum(t - 0.3 - 0.8 * np.arange(6)[:, None], 0)
    systolic = (since / 0.14 * np.exp(1 - since / 0.14)) ** 3
    diastolic = 0.58 * np.exp(-0.5 * ((since - 0.43) / 0.045) ** 2)
    tail = 0.25 * (since / 0.25 * np.exp(1 - since / 0.25)) ** 2
    values = np.array([1, 0.95, 1, 0.28, 0.95, 1]) @ (systolic + diastolic + tail) - 0.02 * t
    origin = Origin("Six pulses from a formula, one of them weak.", simulated=True)
    return Signal(values, 100, name="PPG", origin=origin)


def plot_candidates(ppg: Signal, times: Floats, scores: Floats, kept: ArrayLike) -> Axes:
    """Draw a PPG's rises above their scores, with the `kept` ones in red. Return the lower axes."""
    top, bottom = figure(2, height=4, sharex=True)
    colours = np.where(np.isin(np.arange(len(times)), kept), RED, GREY)
    plot_signal(ppg, ax=top).set(xlabel="", title="A dot on each rise: red if kept, grey if not")
    top.scatter(times, value_at(ppg, times), c=colours, zorder=3)
    bars = bottom.bar(times, scores, width=0.07, color=colours)
    bottom.bar_label(bars, [str(k) for k in range(len(times))], padding=3, size=9)
    bottom.set(xlabel="Time (s)", ylabel="Score", ylim=(0, 1.2))
    return bottom


def slope_of_pulse(ppg: Signal, near: float) -> Floats:
    """Return 0.7 s of slope around the steepest rise within 0.3 s of the time `near`."""
    slope = np.gradient(smooth(ppg, 0.15).values) * ppg.fs
    first, last, before, after = (round(s * ppg.fs) for s in (near - 0.3, near + 0.3, 0.15, 0.55))
    steepest = first + slope[first:last].argmax()
    return slope[steepest - before : steepest + after]


def plot_likeness(good: Floats, others: Mapping[str, Floats], scores: Sequence[float]) -> None:
    """Lay one slope from `slope_of_pulse` over each of the others, under their likeness."""
    axes = figure(1, len(others), alt="A pulse's slope matches its neighbour's, not an artefact's.")
    t = np.linspace(-0.15, 0.55, len(good))
    for ax, (name, other), score in zip(axes, others.items(), scores, strict=True):
        ax.plot(t, good, label="a good pulse")
        ax.plot(t, other, "--", color=RED, label=name)
        ax.set(xlabel="Time from the steepest rise (s)", ylabel="Slope (a.u./s)")
        ax.set_title(f"Likeness {score:.2f}")
        ax.legend()


def ppg_with_known_beats() -> list[tuple[Signal, Floats]]:
    """Return two PPGs, each with its heartbeats in seconds: by the ECG, or else simulated."""
    records = [bidmc.lesson_record(number) for number in _RECORDS]
    missing = [record for record in records if "II" not in record]
    if not missing:
        return [(record["ppg"], find_qrs(record["ecg"]) / record["ecg"].fs) for record in records]
    text = "Two simulated people, whose true onsets take the place of the ECG."
    origin = replace(missing[0].origin or Origin(""), text=text, simulated=True)
    made = [simulate_ppg(480, 125, person=person, motion=1) for person in range(2)]
    return [(Signal(m.signal.values, 125, origin=origin), m.onsets / 125) for m in made]


def score_onsets(cases: Sequence[tuple[Signal, Floats]], method: str) -> pd.Series:
    """Return the per cent of pulses wrongly split, before and after rejection, and accepted."""
    rows = []
    for ppg, beats in cases:
        pulses = find_pulses(ppg, method=method)
        matches = [match_beats(pulses.onsets / ppg.fs, beats + d) for d in np.arange(0, 0.8, 0.05)]
        which, beat = max(matches, key=lambda match: match.f1).pairs.T
        wrong = np.ones(len(pulses), dtype=bool)
        wrong[which[:-1]] = (np.diff(which) != 1) | (np.diff(beat) != 1)
        kept = pulses.accepted
        rows.append([wrong[pulses.complete].mean(), wrong[kept].mean(), kept.mean()])
    names = ["wrongly split (%)", "wrong among the accepted (%)", "accepted (%)"]
    return pd.Series(100 * np.mean(rows, axis=0), names)
