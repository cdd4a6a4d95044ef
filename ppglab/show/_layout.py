"""Lay a slider's figure out once, and put its later versions in the same places.

Constrained layout takes as long as the drawing itself, and makes the axes jump at every move.
"""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from ppglab.show._raster import Pixels, render
from ppglab.show._ticks import shown_ticks

_DIGIT_INCHES = 0.09  # the width of a tick label's character
_SPARE_INCHES = 0.15  # on the right, for a tick label that a later version puts at the very end


class SteadyLayout:
    """Renders one figure after another, reusing the last layout wherever it still fits."""

    def __init__(self) -> None:
        self.plan: list[Any] = []
        self.places: list[Bbox] = []
        self.digits = np.zeros(0)

    def render(self, figure: Figure) -> Pixels:
        """Draw a figure, and leave its axes fixed where they were drawn."""
        engine = figure.get_layout_engine()
        if not isinstance(engine, ConstrainedLayoutEngine) or figure.subfigs:
            return render(figure)
        left, bottom, width, height = engine.get()["rect"]
        engine.set(rect=(left, bottom, width - _SPARE_INCHES / figure.get_figwidth(), height))
        if _plan(figure) == self.plan:
            figure.set_layout_engine("none")
            self._place(figure)
            pixels = render(figure)
            if not _spills(figure, pixels):
                return pixels
            figure.set_layout_engine(engine)
        pixels = render(figure)
        figure.set_layout_engine("none")
        self.plan, self.digits = _plan(figure), _digits(figure, "left")
        self.places = [ax.get_position(original=True) for ax in figure.axes]
        return pixels

    def _place(self, figure: Figure) -> None:
        """Put the axes where they were, but make room on the left for longer tick labels."""
        lefts = np.array([place.x0 for place in self.places])
        longer = np.maximum(_digits(figure, "left") - self.digits, 0)
        for ax, place in zip(figure.axes, self.places, strict=True):
            room = longer[np.isclose(lefts, place.x0)].max() * _DIGIT_INCHES / figure.get_figwidth()
            ax.set_position(Bbox([[place.x0 + room, place.y0], place.max]))
            ax.set_in_layout(True)  # set_position takes it out, and the engine may yet be needed


def _plan(figure: Figure) -> list[Any]:
    """List what claims room around the axes, apart from the tick labels on their left."""
    plan = [figure.get_size_inches().tolist(), len(figure.texts), len(figure.legends)]
    plan.append(_digits(figure, "right").tolist())
    for ax in figure.axes:
        labels = ax.get_title("left"), ax.get_title(), ax.get_xlabel(), ax.get_ylabel()
        cell = ax.get_subplotspec()
        plan += [cell and cell.get_geometry(), [len(label.splitlines()) for label in labels]]
    return plan


def _digits(figure: Figure, side: str) -> Any:
    """Return the length of each axes' longest tick label on its left or right."""
    lengths = []
    for ax in figure.axes:
        labelled = ax.yaxis.get_tick_params().get(f"label{side}") and ax.axison
        shown = shown_ticks(ax.yaxis)[1] if labelled else []
        lengths.append(max(map(len, shown), default=0))
    return np.array(lengths)


def _spills(figure: Any, pixels: Pixels) -> bool:
    """Whether anything in a drawn figure reaches its top or a side."""
    for artist in (child for ax in figure.axes for child in ax.get_children()):
        # The edge may pass between two words, where no pixel shows it.
        wordy = isinstance(artist, Text) and " " in artist.get_text() and not artist.get_clip_on()
        if wordy and artist.get_window_extent().x1 > figure.bbox.x1:
            return True
    rim = np.concatenate([pixels[0], pixels[:, 0], pixels[:, -1]])
    return bool(np.any(rim != rim[0]))
