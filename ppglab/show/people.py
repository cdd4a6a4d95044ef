"""Shapes and accuracies, for the lessons on telling people apart."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ppglab.identify.scores import Identification
from ppglab.recording import Floats
from ppglab.show.style import BLUE, GREY, plain


def plot_shapes(shapes: Sequence[Floats] | Floats, *, ax: Axes, colours: Any = GREY) -> Axes:
    """Draw many profiles at once, in one colour or one each."""
    lines = [np.column_stack([np.arange(len(shape)), shape]) for shape in shapes]
    ax.add_collection(LineCollection(lines, colors=colours, linewidths=0.8, alpha=0.6))
    ax.autoscale()
    ax.set(xlabel="Position (samples)", ylabel="Profile (a.u.)")
    return ax


def plot_accuracies(results: Mapping[str, Identification], *, ax: Axes) -> Axes:
    """Draw each named result's accuracy with its 95% interval over people."""
    for row, result in enumerate(results.values()):
        ax.plot(result.interval, [row, row], color=GREY)
        ax.plot(result.accuracy, row, "o", color=BLUE)
        ax.text(result.accuracy, row - 0.18, f"{result.accuracy:.2f}", ha="center", size=9)
    ax.set_yticks(range(len(results)), [plain(name) for name in results])
    ax.set(xlabel="Accuracy, with its 95% interval over people", ylim=(len(results) - 0.5, -0.8))
    return ax
