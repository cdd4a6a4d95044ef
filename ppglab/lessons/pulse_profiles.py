"""Lesson 02: pulses on their way to becoming profiles."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ppglab.lessons._callouts import point_at, shoulder
from ppglab.pulse import cut_pulses, find_pulses
from ppglab.pulse.profiles import profile, profiles
from ppglab.recording import Cohort, Floats, Signal
from ppglab.show import BLUE, GREEN, GREY, ORANGE, Checks, Exercise, figure, plot_shapes

check = Checks(
    agreement=Exercise(
        lambda rows: np.linalg.norm(rows.mean(axis=0)) / np.linalg.norm(rows, axis=1).mean(),
        cases=[
            (np.array([[3.0, 4.0], [3.0, -4.0]]),),
            (np.array([[1.0, 2.0, 2.0], [-1.0, -2.0, -2.0]]),),
            (np.array([[1.0, 0.0], [0.0, 2.0], [3.0, 4.0]]),),
        ],
        mistakes={
            "Now divide by the mean of the rows' norms.": lambda rows: np.linalg.norm(rows.mean(0)),
            "Take a norm for each row, with axis=1.": lambda rows: (
                np.linalg.norm(rows.mean(axis=0)) / np.linalg.norm(rows)
            ),
        },
    )
)


def plot_bundle(pulses: Sequence[Floats], fs: float, *, ax: Axes) -> None:
    """Draw pulses from their onsets, and name their parts."""
    for pulse in pulses:
        ax.plot(np.arange(len(pulse)) / fs, pulse, color=BLUE, linewidth=0.6, alpha=0.3)
    tall = max(pulses, key=np.max)
    for name, at, offset in ("peak", tall.argmax(), (40, -2)), ("notch", shoulder(tall), (35, 20)):
        point_at(ax, name, at / fs, tall[at], offset)
    ax.set(xlabel="Time from the onset (s)", ylabel="PPG without its trend (a.u.)")
    ax.set_title(f"Its {len(pulses)} accepted pulses")


def plot_stage(pulses: Sequence[Floats], name: str, *, scaled: bool) -> None:
    """Draw the pulses after one step of the recipe."""
    ax = plot_shapes(pulses, ax=figure(), colours=BLUE)
    ax.set(title=name, ylabel="Profile (no unit)" if scaled else "PPG (a.u.)")


def plot_derivatives(ppg: Signal) -> None:
    """Draw a typical pulse above its slope and its bend, with lines through its landmarks."""
    pulses = cut_pulses(ppg, method="paper_a", smoothing=0.05)
    wave = np.mean(profiles(pulses[20:25], order=0), axis=0)
    axes = figure(
        3, height=5, sharex=True, alt="A pulse, its slope and its bend, one above another."
    )
    marks = {
        "steepest\nrise": np.diff(wave).argmax(),
        "peak": wave.argmax(),
        "notch": shoulder(wave),
    }
    for order, (ax, name) in enumerate(zip(axes, ["wave", "slope", "bend"], strict=True)):
        values = np.diff(wave, order)
        ax.plot(np.arange(len(values)) + order / 2, values)
        ax.axhline(0, color=GREY, linewidth=0.6)
        ax.set_ylabel(f"Order {order}: {name}")
        for at in marks.values():
            ax.axvline(at, color=GREY, linestyle=":")
    for name, at in marks.items():
        axes[0].text(at, 1.03, name, ha="center", transform=axes[0].get_xaxis_transform())
    axes[-1].set_xlabel("Position (samples)")


def smoothed_pulses(ppg: Signal, widths: Sequence[int]) -> dict[int, list[Floats]]:
    """Return the same thirty pulses, smoothed over each width in milliseconds."""
    found = find_pulses(ppg, method="paper_a")
    return {
        width: cut_pulses(ppg, method="paper_a", smoothing=width / 1000, pulses=found)[:30]
        for width in widths
    }


def mean_profiles(cohort: Cohort) -> Floats:
    """Return each segment's mean profile at each order, with shape (3, segments, 100)."""
    cuts = [cut_pulses(signal, method="paper_a") for signal in cohort.signals]
    return np.array([[np.mean(profiles(cut, order=n), axis=0) for cut in cuts] for n in range(3)])


def plot_three_people(means: Floats, cohort: Cohort, third: str) -> None:
    """Draw the profiles of the last two people, and of a third."""
    people = np.unique(cohort.people)
    ax = figure(origin=cohort.origin, height=3.4)
    for person, colour in zip([*people[-2:], third], [BLUE, ORANGE, GREEN], strict=True):
        lines = ax.plot(means[cohort.people == person].T, color=colour, linewidth=0.9)
        lines[0].set_label(f"person {person}")
    ax.set(xlabel="Position (samples)", ylabel="Mean profile (no unit)")
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3)


def plot_stretching(short: Floats, long: Floats, fs: float) -> None:
    """Draw two pulses in seconds and as profiles, with a line through each notch."""
    left, right = figure(1, 2, alt="Two notches come at one time, until the pulses are stretched.")
    # The notches coincide on the left, so the line behind is the wider.
    for name, pulse, colour, width in ("short", short, BLUE, 5), ("long", long, ORANGE, 1.2):
        shape, notch = profile(pulse, order=0), shoulder(pulse)
        left.plot(np.arange(len(pulse)) / fs, (pulse - pulse[0]) / np.ptp(pulse), color=colour)
        left.axvline(notch / fs, color=colour, linewidth=width, alpha=0.6)
        right.plot(shape, color=colour, label=f"{name} pulse")
        right.axvline(99 * notch / len(pulse), color=colour, lw=width, alpha=0.6, label="its notch")
    left.set(title="At their own durations", xlabel="Time (s)", ylabel="Share of the height")
    right.set(title="Stretched to 100 samples", xlabel="Position (samples)", ylabel="Profile")
    right.legend()
