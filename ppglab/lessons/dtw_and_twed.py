"""Lesson 03: warping paths and cost tables."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import PowerNorm
from matplotlib.patches import Rectangle

from ppglab.kernels import dtw, dtw_matrix, dtw_path, twed_matrix, twed_path
from ppglab.lessons._callouts import point_at, shoulder
from ppglab.recording import Floats, Indices
from ppglab.show import BLUE, GREY, ORANGE, RED, SKY, Checks, Exercise, figure

check = Checks(
    banded_dtw=Exercise(
        dtw,
        cases=[
            (np.array([0, 3, 1, 0]), np.array([0, 0, 3, 1]), 0),
            (np.array([0, 3, 1, 0]), np.array([0, 0, 3, 1]), 1),
            (np.array([0, 4, 0, 0, 0, 1]), np.array([0, 0, 0, 4, 0, 0]), 1),
            (np.array([0, 0, 0, 4, 0, 0]), np.array([0, 4, 0, 0, 0, 1]), 1),
            (np.array([0, 4, 0, 0, 0, 1]), np.array([0, 0, 0, 4, 0, 0]), 2),
        ],
        mistakes={
            "That is DTW with no band.": lambda x, y, band: dtw(x, y),
            "A cell exactly `band` from the diagonal is allowed: use <=.": lambda x, y, band: (
                dtw(x, y, band - 1) if band else np.inf
            ),
        },
    )
)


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


def plot_out_of_step(x: Floats, y: Floats) -> None:
    """Draw two profiles, shade the area between them, and point at their notches."""
    ax = figure(alt="Two profiles of one person, whose notches come at different positions.")
    ax.plot(x, color=BLUE, label="$x$, the short pulse")
    ax.plot(y, color=ORANGE, label="$y$, the long pulse")
    ax.fill_between(range(len(x)), x, y, color=GREY, alpha=0.25, linewidth=0)
    point_at(ax, "notch of $x$", shoulder(x), x[shoulder(x)], (50, 25))
    point_at(ax, "notch of $y$", shoulder(y), y[shoulder(y)], (-30, -45))
    ax.set(xlabel="Position (samples)", ylabel="Profile (no unit)")
    ax.legend()


def plot_walk(x: Floats, y: Floats, stops: int) -> str:
    """Draw the first stops of the cheapest path, as ties and in the grid; say what they cost."""
    path, prices = dtw_path(x, y)[:stops], (x[:, None] - y) ** 2
    left, right = figure(1, 2, height=3.4)
    plot_matches(x, y, path, ax=left).set_title("The ties")
    for line, values in zip(left.lines, (x, y), strict=True):
        line.set_marker("o")
        for place, value in zip(np.array(line.get_xydata()), values, strict=True):
            left.annotate(f"{value:g}", place, (6, 4), textcoords="offset points")
    left.margins(0.1)
    _grid(right, prices, x, y, "The path, over the price of each cell")
    for i, j in path:
        _tint(right, i, j, ORANGE)
    right.plot(path[:, 1], path[:, 0], color=ORANGE, linewidth=2, zorder=1)
    paid = prices[path[:, 0], path[:, 1]]
    i, j = path[-1] + 1
    return f"Stop ({i}, {j}). Paid so far: {' + '.join(map(str, paid))} = {paid.sum()}."


def plot_filling(x: Floats, y: Floats, cells: int) -> str:
    """Draw the prices and the first cells of DTW's table; spell out the newest cell's sum."""
    prices, totals = (x[:, None] - y) ** 2, dtw_matrix(x, y)
    i, j = divmod(cells - 1, len(y))
    known = np.arange(totals.size).reshape(totals.shape) < cells
    left, right = figure(1, 2, height=3.4)
    _grid(left, prices, x, y, "Each cell's own price")
    _grid(right, np.where(known, totals, np.nan), x, y, "The cheapest total, $d$")
    neighbours = [cell for cell in [(i - 1, j - 1), (i - 1, j), (i, j - 1)] if min(cell) >= 0]
    for cell in neighbours:
        _tint(right, *cell, SKY)
    for ax in left, right:
        _tint(ax, i, j, ORANGE)
    if known.all():
        right.plot(*dtw_path(x, y).T[::-1], color=ORANGE, linewidth=2, zorder=1)
    before = ", ".join(f"{totals[cell]:g}" for cell in neighbours)
    added = f" + min({before}) = {totals[i, j]:g}" if neighbours else ""
    return f"d({i + 1}, {j + 1}) = own price {prices[i, j]:g}{added}"


def plot_warping(x: Floats, y: Floats, measure: str, **settings: Any) -> None:
    """Draw the ties and the table of "dtw" or "twed", given its band, penalty or stiffness."""
    find_path, fill = (dtw_path, dtw_matrix) if measure == "dtw" else (twed_path, twed_matrix)
    path = find_path(x, y, **settings)
    left, right = figure(1, 2, height=3.5, width_ratios=[3, 2])
    plot_matches(x, y, path, ax=left).set_title("The ties: red where one finger waits")
    plot_costs(fill(x, y, **settings), path, ax=right).set_title(
        "The table (dark is cheap) and the path"
    )


def _grid(ax: Axes, numbers: Floats, x: Floats, y: Floats, title: str) -> None:
    """Write a small table, with the samples of the two series along its sides."""
    for (i, j), number in np.ndenumerate(numbers):
        ax.add_patch(Rectangle((j - 0.5, i - 0.5), 1, 1, fill=False, edgecolor=GREY))
        if not np.isnan(number):
            backing = {"boxstyle": "circle,pad=0.15", "color": "white"}
            ax.text(j, i, f"{number:g}", ha="center", va="center", size=12, bbox=backing)
    ax.set_xticks(range(len(y)), [f"$y_{j}$ = {value:g}" for j, value in enumerate(y, 1)])
    ax.set_yticks(range(len(x)), [f"$x_{i}$ = {value:g}" for i, value in enumerate(x, 1)])
    ax.set(title=title, xlim=(-0.5, len(y) - 0.5), ylim=(len(x) - 0.5, -0.5))


def _tint(ax: Axes, i: int, j: int, colour: str) -> None:
    ax.add_patch(Rectangle((j - 0.5, i - 0.5), 1, 1, color=colour, alpha=0.35, linewidth=0))
