"""Pulses on their signal, with the rejected ones shaded, and their profiles."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from ppglab.pulse.detect import Pulses
from ppglab.recording import Floats, Signal
from ppglab.show.signals import plot_signal
from ppglab.show.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, figure

_YELLOW = "#F0E442"  # the last of the palette; too pale for a line, but it can shade
_COLOURS = {
    "incomplete": GREY,
    "noisy stretch": RED,
    "odd shape": ORANGE,
    "odd length": PURPLE,
    "odd height": SKY,
    "clipped": GREEN,
    "rhythmic motion": _YELLOW,
    "longest": PURPLE,
    "shortest": SKY,
    "uneven ends": ORANGE,
}
_MOST_MARKS = 150  # more would hide the signal
_MOST_CURVES = 200


def plot_pulses(
    ppg: Signal,
    pulses: Pulses,
    start: float = 0.0,
    stop: float | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw a PPG with its onsets and peaks, shading its gaps and each rejected pulse by reason.

    Parameters
    ----------
    ppg : Signal
        The signal that the pulses were found in, or a filtered copy.
    pulses : Pulses
    start, stop : float, optional
        The stretch to draw, in seconds. Onsets and peaks are marked on up to 150 pulses.
    ax : Axes, optional
        By default, a new figure's.

    Returns
    -------
    Axes
    """
    ax = plot_signal(ppg, start, stop, ax=ax, color=BLUE)
    left, right = np.array(ax.get_xlim()) * ppg.fs
    shown = np.flatnonzero((pulses.ends > left) & (pulses.onsets < right))
    if 0 < len(shown) <= _MOST_MARKS:
        for label, samples, marker in ("onset", pulses.onsets, "^"), ("peak", pulses.peaks, "."):
            inside = samples[(samples >= left) & (samples < right)]
            ax.plot(inside / ppg.fs, ppg.values[inside], marker, c="black", ms=5, label=label)
    shade_rejected(ax, pulses)
    _shade(ax, ppg.gaps / ppg.fs, label="missing", facecolor="none", edgecolor=GREY, hatch="///")
    if labels := ax.get_legend_handles_labels()[1]:
        low, high = ax.get_ylim()
        ax.set_ylim(top=high + 0.2 * (high - low))  # room for the legend
        backing: Any = {"frameon": True, "framealpha": 1, "edgecolor": "none", "fancybox": False}
        ax.legend(loc="upper right", ncols=len(labels), borderaxespad=0, columnspacing=1, **backing)
    return ax


def shade_rejected(ax: Axes, pulses: Pulses) -> None:
    """Shade the rejected pulses within the axes' time limits, a labelled colour to a reason."""
    follows = np.append(False, pulses.onsets[1:] == pulses.ends[:-1])[: len(pulses)]
    for reason, colour in _COLOURS.items():
        chosen = pulses.reasons == reason
        # Neighbours merge into one patch, since a day's recording has thousands.
        joined = chosen & follows & np.roll(chosen, 1)
        starts, ends = pulses.onsets[chosen & ~joined], pulses.ends[chosen & ~np.roll(joined, -1)]
        spans = np.column_stack([starts, ends]) / pulses.fs
        _shade(ax, spans, label=reason, facecolor=colour, alpha=0.3)


def plot_quality(pulses: Pulses, *, ax: Axes | None = None) -> Axes:
    """Draw each pulse's quality against the time of its peak."""
    ax = ax or figure()
    for chosen, marker, colour in (pulses.accepted, ".", BLUE), (~pulses.accepted, "x", RED):
        ax.plot(pulses.peaks[chosen] / pulses.fs, pulses.quality[chosen], marker, c=colour, ms=4)
    ax.set(xlabel="Time (s)", ylabel="Quality (0 to 1)", ylim=(-0.05, 1.05))
    return ax


def plot_profiles(
    profiles: Sequence[Floats], *, ax: Axes | None = None, color: str = BLUE, label: str = "mean"
) -> Axes:
    """Draw profiles of one length faintly (an even choice of up to 200), and their mean boldly."""
    ax = ax or figure()
    ax.set(xlabel="Position in the profile (samples)", ylabel="Profile (no unit)")
    if len(profiles):
        rows = np.asarray(profiles)
        some = rows[:: -(-len(rows) // _MOST_CURVES)]
        curves = [np.column_stack([np.arange(len(row)), row]) for row in some]
        ax.add_collection(LineCollection(curves, colors=color, linewidths=0.6, alpha=0.15))
        ax.plot(rows.mean(axis=0), color=color, linewidth=2.2, label=label)
    return ax


def _shade(ax: Axes, spans: Floats, **style: Any) -> None:
    left, right = ax.get_xlim()
    spans = spans[(spans[:, 1] > left) & (spans[:, 0] < right)]
    if len(spans):
        corners = [[(a, 0), (a, 1), (b, 1), (b, 0)] for a, b in spans.tolist()]
        patches = PolyCollection(corners, transform=ax.get_xaxis_transform(), linewidth=0, **style)
        ax.add_collection(patches, autolim=False)
