"""Fiducial points on a pulse and its derivatives."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.transforms import offset_copy

from ppglab.pulse.fiducials import POINTS
from ppglab.pulse.waves import Waves, value_at
from ppglab.recording import Signal
from ppglab.show.signals import plot_signal
from ppglab.show.style import BLUE, GREEN, RED, figure, plain

_MINIMA = ("on", "dn", "off", "v", "b", "d", "f")
_MOST_LABELLED = 8  # pulses; with more, names would overlap


def plot_fiducials(
    waves: Waves,
    points: pd.DataFrame,
    start: float = 0.0,
    stop: float | None = None,
    *,
    axes: Sequence[Any] | None = None,
) -> Any:
    """Draw the PPG, its slope and its curvature, with each fiducial point on its own curve.

    Parameters
    ----------
    waves : Waves
        From `pulse_waves`.
    points : DataFrame
        From `fiducials`, or some of its rows and columns.
    start, stop : float, optional
        The stretch to draw, in seconds. Points are named on its first eight pulses.
    axes : sequence of Axes, optional
        One to three, for the curves in that order. By default, three in a new figure.

    Returns
    -------
    sequence of Axes
    """
    axes = _panels(3, waves.ppg) if axes is None else axes
    stop = waves.ppg.duration if stop is None else stop
    unit = plain(waves.ppg.unit or "a.u.")
    curves = waves.ppg, waves.slope, waves.curvature
    labels = f"PPG ({unit})", f"Slope ({unit}/s)", f"Curvature ({unit}/s²)"
    shown = points[[name for name in POINTS if name in points]]
    shown = shown.where((shown >= start) & (shown <= stop)).dropna(how="all")
    if "on" in shown and "off" in shown:  # one pulse's offset is the next one's onset
        shown["off"] = shown["off"].mask(shown["off"].isin(shown["on"]))
    for ax, curve, label, colour in zip(axes, curves, labels, (BLUE, GREEN, BLUE), strict=False):
        ax.margins(y=0.2)
        plot_signal(curve, start, stop, ax=ax, color=colour)
        ax.set(ylabel=label, xlabel="Time (s)" if ax is axes[-1] else "")
        marks = shown[[name for name in shown if waves.curve(name) is curve]]
        times = marks.to_numpy().ravel()
        ax.plot(times, value_at(curve, times), "o", color=RED, markersize=4)
        for name, column in marks.iloc[:_MOST_LABELLED].items():
            lift, side = (-4, "top") if name in _MINIMA else (3, "bottom")
            beside = offset_copy(ax.transData, axes[0].figure, y=lift, units="points")
            found = column.dropna()
            for time, height in zip(found, value_at(curve, found), strict=True):
                ax.text(time, height, name, transform=beside, ha="center", va=side, size=9)
    return axes


def _panels(rows: int, signal: Signal) -> Any:
    axes = figure(rows, height=5.4, sharex=True, origin=signal.origin)
    axes[0].figure.set_layout_engine(None)  # a fixed layout halves the time of a redraw
    axes[0].figure.subplots_adjust(0.1, 0.1, 0.98, 0.94, hspace=0.18)
    for ax in axes:
        ax.locator_params(axis="y", nbins=4)
        ax.locator_params(axis="x", nbins=6)
        ax.ticklabel_format(axis="y", scilimits=(-3, 4))
        ax.yaxis.set_label_coords(-0.08, 0.5)
    return axes
