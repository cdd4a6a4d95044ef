"""Lesson 03: warping paths and cost tables."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import PowerNorm

from ppglab.recording import Floats, Indices
from ppglab.show.style import BLUE, GREY, ORANGE, RED


def plot_matches(x: Floats, y: Floats, path: Indices, *, ax: Axes) -> Axes:
    """Draw `x` above `y` and tie the samples that `path` pairs; red where one series waits."""
    raised = x + 1.2 * max(np.ptp(x), np.ptp(y))
    i, j = path.T
    waits = np.diff(path, axis=0, prepend=[[-1, -1]]).min(axis=1) == 0
    ties = np.column_stack([i + 1, raised[i], j + 1, y[j]]).reshape(-1, 2, 2)
    ax.add_collection(LineCollection(list(ties), colors=np.where(waits, RED, GREY), linewidths=0.8))
    ax.plot(range(1, len(x) + 1), raised, color=BLUE, linewidth=2, label="$x$ (raised)")
    ax.plot(range(1, len(y) + 1), y, color=ORANGE, linewidth=2, label="$y$")
    ax.set(xlabel="Position (samples)", ylabel="Height (a.u.)", yticks=[])
    ax.locator_params(axis="x", integer=True)
    ax.legend(loc="upper right")
    return ax


def plot_costs(costs: Floats, path: Indices, *, ax: Axes) -> Axes:
    """Draw accumulated costs, dark where low, under a path. A small matrix shows its numbers."""
    rows, columns = costs.shape
    extent = (0.5, columns + 0.5, rows + 0.5, 0.5)
    ax.imshow(costs, norm=PowerNorm(0.4), extent=extent, interpolation="nearest", cmap="cividis")
    ax.plot(*(path.T[::-1] + 1), color=ORANGE, linewidth=2)
    ax.set(xlabel="$j$ (samples of $y$)", ylabel="$i$ (samples of $x$)")
    if costs.size <= 64:
        for (i, j), cost in np.ndenumerate(costs):
            box = {"boxstyle": "round", "color": "white"}
            ax.text(j + 1, i + 1, f"{cost:g}", ha="center", va="center", bbox=box)
        ax.set(xticks=range(1, columns + 1), yticks=range(1, rows + 1))
    return ax
