"""Lesson 04: people and the distances between them."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ppglab.identify.scores import Identification
from ppglab.recording import Cohort, Floats
from ppglab.show.style import BLUE, ORANGE, figure, plain


def plot_people(shapes: Sequence[Floats], cohort: Cohort) -> Axes:
    """Draw each person's profiles over one another, given one profile a recording."""
    people, codes = np.unique(cohort.people, return_inverse=True)
    ax = figure(height=0.5 + 1.2 * np.ceil(len(people) / 9), origin=cohort.origin)
    rows, columns = np.divmod(np.arange(len(people)), 9)
    corners = 1.15 * np.column_stack([columns, -rows])
    heights = 0.85 * (np.array(shapes) - np.min(shapes)) / np.ptp(shapes)
    for height, (left, bottom) in zip(heights, corners[codes], strict=True):
        ax.plot(left + np.linspace(0, 1, len(height)), bottom + height, BLUE, lw=0.8, alpha=0.6)
    for person, (left, bottom) in zip(people, corners, strict=True):
        ax.text(left + 0.4, bottom + 0.85, plain(person), va="top", size=9)
    ax.set(xticks=[], yticks=[], frame_on=False)
    return ax


def plot_distances(distances: Floats, result: Identification, *, ax: Axes) -> Axes:
    """Draw a distance matrix, and cross the nearest neighbour of each recording that is missed."""
    others = np.where(np.eye(len(distances), dtype=bool), np.nan, distances)
    image = ax.imshow(others, cmap="Blues_r", vmax=np.nanmedian(others), interpolation="none")
    wrong = np.flatnonzero(~result.correct)
    ax.plot(np.nanargmin(others, axis=1)[wrong], wrong, "x", color=ORANGE, ms=7, mew=2)
    ax.figure.colorbar(image, label="Distance (a.u.)", extend="max")
    ax.set(xlabel="Compared with (recording)", ylabel="Under test (recording)")
    return ax
