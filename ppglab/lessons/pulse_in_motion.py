"""Lesson 18: spectrograms of a moving wrist, and paths through them."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.signal import butter, sosfiltfilt

from ppglab.pulse import track_heart_rate
from ppglab.recording import Floats, Indices, Origin, Recording, Signal
from ppglab.show import BLUE, GREEN, GREY, ORANGE, RED, SKY, Checks, Exercise, figure

_FS = 16  # hertz
_TABLE = np.array([[1, 5, 1], [1, 3, 6], [1, 5, 1], [4, 1, 1]])


def _total(scores: Floats, path: Indices, penalty: float, moves: Any = np.square) -> float:
    return float(scores[np.arange(len(path)), path].sum() - penalty * moves(np.diff(path)).sum())


check = Checks(
    path_total=Exercise(
        _total,
        cases=[
            (_TABLE, np.array([1, 2, 1, 0]), 2),
            (_TABLE, np.array([1, 1, 1, 0]), 2),
            (_TABLE, np.array([0, 2, 0, 0]), 0.5),
        ],
        mistakes={
            "Square each move: two rows cost four times the penalty.": partial(
                _total, moves=np.abs
            ),
            "The penalty is still to be subtracted.": lambda scores, path, _: _total(
                scores, path, 0
            ),
        },
    )
)


def prepare(signal: Signal) -> Floats:
    """Fill the gaps, keep 0.6 to 6 Hz, and return 16 samples a second."""
    known = ~np.isnan(signal.values)
    values = np.interp(signal.times, signal.times[known], signal.values[known])
    values = sosfiltfilt(butter(2, [0.6, 6], "bandpass", fs=signal.fs, output="sos"), values)
    return np.interp(np.arange(0, signal.duration, 1 / _FS), signal.times, values)


def true_rates(record: Recording) -> Floats:
    """Return the marked beats' rate per minute, in windows of 8 s that start every 2 s."""
    beats = _beats(record)
    starts = np.arange(0, record.duration - 7.999, 2)
    return np.array([60 / np.diff(beats[(beats >= s) & (beats < s + 8)]).mean() for s in starts])


def _beats(record: Recording) -> Floats:
    return record.annotations.times if record.annotations else np.zeros(0)


def plot_wrist(record: Recording, start: float, stop: float) -> None:
    """Draw the PPG above the strongest acceleration, with a line at each true heartbeat."""
    alt = "A running wrist's PPG keeps time with its acceleration, and not with the heartbeats."
    axes = figure(2, sharex=True, origin=record.origin, alt=alt)
    part = record.crop(start, stop)
    felt = max((part[f"acceleration_{axis}"] for axis in "xyz"), key=lambda one: one.values.std())
    for ax, signal, colour in zip(axes, (part["ppg"], felt), (BLUE, ORANGE), strict=True):
        ax.plot(start + signal.times, signal.values, color=colour)
        ax.vlines(start + _beats(part), 0, 1, RED, lw=1, transform=ax.get_xaxis_transform())
    axes[0].set(ylabel="PPG", yticks=[], title="A red line marks each true heartbeat")
    axes[1].set(ylabel="Acceleration (m/s²)", xlabel="Time (s)")


def plot_spectrograms(
    pictures: Mapping[str, Floats],
    rates: Floats,
    truth: Floats,
    origin: Origin | None,
    path: Floats | None = None,
) -> Sequence[Axes]:
    """Draw spectrograms side by side, with the true heart rate dashed and perhaps a path."""
    axes = np.atleast_1d(figure(1, len(pictures), height=3.9, sharey=True, origin=origin))
    starts = 2 * np.arange(len(truth))
    for ax, (title, picture) in zip(axes, pictures.items(), strict=True):
        extent = -1, starts[-1] + 1, rates[0] - 0.5, rates[-1] + 0.5
        ax.imshow(
            picture.T**2, "Greys", origin="lower", aspect="auto", extent=extent, vmin=0, vmax=1.25
        )
        ax.plot(starts, truth, "--", color=RED, linewidth=1.2, label="true heart rate")
        if path is not None:
            ax.plot(starts, path, "o-", color=SKY, lw=0.8, ms=3.5, label="our answer")
        ax.set(title=title, xlabel="Start of the window (s)")
        ax.grid(False)
    axes[0].set(ylabel="Rate (per minute)")
    axes[-1].legend(loc="lower right", ncols=2, frameon=True, framealpha=0.9)
    return list(axes)


def name_the_ridges(ax: Axes, steps: float) -> None:
    """Label the ridges of someone who takes `steps` per minute, beside the picture."""
    for share, name in (0.5, "arm swing"), (1, "steps"):
        ax.text(1.01, share * steps, f"← {name}", va="center", transform=ax.get_yaxis_transform())


def plot_table(scores: Floats, penalty: float, columns: int) -> str:
    """Draw a small table of scores beside its best totals, filled in up to a column."""
    count, levels = scores.shape
    totals, came = scores.astype(float), np.zeros(scores.shape, int)
    for k in range(1, count):
        options = totals[k - 1] - penalty * (np.arange(levels)[:, None] - np.arange(levels)) ** 2
        came[k], totals[k] = options.argmax(axis=1), scores[k] + options.max(axis=1)
    path = [int(totals[-1].argmax())]
    for k in range(count - 1, 0, -1):
        path.insert(0, came[k, path[0]])

    left, right = figure(1, 2, height=3.2, sharey=True)
    left.imshow(scores.T, "Greys", origin="lower", aspect="auto", vmin=0, vmax=3 * scores.max())
    for (k, row), score in np.ndenumerate(scores):
        left.text(k, row, str(score), ha="center", va="center", size=14)
        if k < columns:
            chosen = columns > count and path[k] == row
            face = {"boxstyle": "circle", "fc": ORANGE if chosen else "white", "ec": GREY}
            right.text(k, row, f"{totals[k, row]:g}", ha="center", va="center", size=13, bbox=face)
            if k:
                style = {"color": ORANGE, "lw": 4} if chosen else {"color": GREY, "lw": 1.2}
                right.plot([k - 1, k], [came[k, row], row], **style)
    for ax, title in (left, "Scores"), (right, "Best total up to each cell"):
        ax.set(title=title, xlabel="Window", xlim=(-0.5, count - 0.5), ylim=(-0.5, levels - 0.5))
        ax.set_xticks(range(count), range(1, count + 1))
        ax.grid(False)
    left.set_yticks(range(levels), ["slow", "middle", "fast"])
    if columns > count:
        return "Start from the best total in the last column, and follow the lines back."
    return "Each line shows the cell that the best path into a cell came from."


def plot_records(records: Mapping[str, Recording]) -> pd.DataFrame:
    """Draw `track_heart_rate` against the truth for each record, and return the mean errors."""
    origin = next(iter(records.values())).origin
    alt = "For each recording, the tracked heart rate beside the true one."
    axes = figure(1, len(records), height=3.3, sharey=True, origin=origin, alt=alt)
    errors = {}
    for ax, (name, record) in zip(axes, records.items(), strict=True):
        motion = [record[f"acceleration_{axis}"] for axis in "xyz"]
        found, truth = track_heart_rate(record["ppg"], motion), true_rates(record)
        ax.plot(found.index, truth, "--", color=RED, linewidth=1.2, label="true")
        ax.plot(found, color=GREEN, label="tracked")
        ax.set(title=name, xlabel="Time (s)", ylim=(60, 150))
        errors[name] = {"mean error": (found - truth).abs().fillna(20).mean()}
    axes[0].set(ylabel="Beats per minute")
    axes[0].legend(loc="lower left")
    return pd.DataFrame(errors)
