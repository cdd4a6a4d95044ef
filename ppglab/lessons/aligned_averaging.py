"""Lesson 06: averages of pulses, side by side."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ppglab.recording import Floats
from ppglab.show.style import GREY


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
