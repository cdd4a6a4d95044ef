"""Axes' ticks without an object for each.

matplotlib builds five artists for every tick and places them three times a drawing, which is most
of the cost of a small figure. Here ticks are built only if someone asks for one, say to colour its
label. Otherwise one model tick is stamped at each place, which gives the same pixels.
"""

from collections import UserList
from functools import lru_cache
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axis import Axis, XAxis, YAxis
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator
from matplotlib.transforms import Bbox, IdentityTransform

from ppglab.show._look import course_look
from ppglab.show._raster import Renderer

_ON_THE_EDGE = 1e-10  # of the axis: matplotlib still draws a tick that is this far outside
_MOST_LABELS = 2000


class _Model:
    """One tick, and what it takes to write each label that it has been given."""

    def __init__(self, name: str, options: tuple[Any, ...], _settings: str, dpi: float) -> None:
        axes = Figure(dpi=dpi).add_axes((0, 0, 1, 1))
        self.tick = getattr(axes, f"{name}axis")._tick_class(axes, 0, major=True, **dict(options))
        self.written = lru_cache(_MOST_LABELS)(self._write)
        self.labels = self.tick.label1, self.tick.label2
        self.pads = []
        for side, label in enumerate(self.labels):
            place = (0, side) if name == "x" else (side, 0)
            start, padded = axes.transAxes.transform(place), label.get_transform().transform(place)
            self.pads.append(padded - start)
            label.set(transform=IdentityTransform(), position=(0, 0))
        self.recorder = _Recorder(1, 1, dpi)

    def _write(self, side: int, text: str) -> tuple[list[Any], Any]:
        """Return the calls that write a label at the origin, and the corners of its box."""
        label, self.recorder.calls = self.labels[side], []
        label.set_text(text)
        label.draw(self.recorder)
        return self.recorder.calls, label.get_window_extent(self.recorder).get_points()


class _Recorder(Renderer):
    calls: list[Any]

    def draw_text(self, gc: Any, x: float, y: float, *rest: Any, **named: Any) -> None:
        self.calls.append((gc, x, y - self.height, (*rest, named["ismath"])))


_model = lru_cache(maxsize=32)(_Model)


class _StampedAxis(Axis):
    """An axis whose lists of ticks start empty, and stay so unless somebody looks into them."""

    _major_tick_kw: dict[str, Any]
    _boxes: tuple[list[Bbox], list[Bbox]] | None = None  # of the labels, while stamping
    _unbuilt = False

    def reset_ticks(self) -> None:
        self.majorTicks, self.minorTicks = [], []

    def _get_tick(self, major: bool) -> Any:
        with course_look():
            tick = super()._get_tick(major)  # type: ignore[misc]
        tick.set_clip_path(self.axes.patch)
        return tick

    def get_major_ticks(self, numticks: int | None = None) -> Any:
        return [] if self._unbuilt else super().get_major_ticks(numticks)

    def set_ticks(self, ticks: Any, labels: Any = None, *, minor: bool = False, **text: Any) -> Any:
        if minor or text or self.majorTicks:
            return super().set_ticks(ticks, labels, minor=minor, **text)
        self._unbuilt = True
        try:
            super().set_ticks(ticks, labels)
        finally:
            self._unbuilt = False
        return _TicksOnDemand(self)

    def _get_ticks_position(self) -> Any:
        self.get_major_ticks(1), self.get_minor_ticks(1)  # matplotlib reads the first of each
        return super()._get_ticks_position()  # type: ignore[misc]

    def draw(self, renderer: Any) -> None:
        try:
            if self.get_visible() and (model := self._model(renderer)):
                self._boxes = self._stamp(model, renderer)
            super().draw(renderer)  # the axis label, and ticks that were not stamped
        finally:
            self._boxes = None

    def _update_ticks(self) -> Any:
        return [] if self._boxes else super()._update_ticks()  # type: ignore[misc]

    def _get_ticklabel_bboxes(self, *arguments: Any) -> Any:
        return self._boxes or super()._get_ticklabel_bboxes(*arguments)  # type: ignore[misc]

    def _model(self, renderer: Any) -> _Model | None:
        """Return the tick that all of this axis' ticks look like, if there is one."""
        as_outlines = mpl.rcParams["text.usetex"] or mpl.rcParams["path.effects"]
        if as_outlines or not isinstance(renderer, Renderer):
            return None
        moved = any(spine._position not in (None, ("outward", 0.0)) for spine in self._spines())
        if self.majorTicks or moved or not isinstance(self.get_minor_locator(), NullLocator):
            return None
        options = tuple(sorted(self._major_tick_kw.items()))
        try:
            return _model(self.axis_name, options, renderer.settings, renderer.dpi)  # type: ignore
        except TypeError:  # an option that cannot be a key, such as a colour given as a list
            return None

    def _spines(self) -> list[Any]:
        return [spine for spine in self.axes.spines.values() if spine.axis is self]

    def _stamp(self, model: _Model, renderer: Renderer) -> tuple[list[Bbox], list[Bbox]]:
        """Draw the ticks; return the room that they take on the axis' two sides."""
        places, texts = shown_ticks(self)
        boxes: tuple[list[Bbox], list[Bbox]] = [], []
        if not len(places):
            return boxes
        along = slice(None, None, 1 if isinstance(self, XAxis) else -1)
        transform = getattr(self.axes, f"get_{self.axis_name}axis_transform")()  # type: ignore
        if (grid := model.tick.gridline).get_visible():
            grid.set(transform=transform, clip_box=self.axes.bbox)
            for place in places:
                grid.set_data(*([place, place], [0, 1])[along])
                grid.draw(renderer)
        for side, marks in enumerate([model.tick.tick1line, model.tick.tick2line]):
            labelled = model.labels[side].get_visible()
            if not (labelled or marks.get_visible()):
                continue
            points = transform.transform(np.c_[places, np.full(len(places), side)][:, along])
            corners = [points]
            if marks.get_visible():
                marks.set_transform(IdentityTransform())
                marks.set_data(*points.T)
                marks.draw(renderer)
                outward = model.tick.get_tick_padding() * renderer.dpi / 72 * (2 * side - 1)
                corners.append(points + (0, outward)[along])
            for start, text in zip(points + model.pads[side], texts * labelled, strict=False):
                calls, box = model.written(side, text)
                corners.append(start + box)
                for gc, x, y, rest in calls:
                    renderer.draw_text(gc, start[0] + x, renderer.height - start[1] + y, *rest)
            every = np.concatenate(corners)
            boxes[side].append(Bbox([every.min(axis=0), every.max(axis=0)]))
        return boxes


class StampedXAxis(_StampedAxis, XAxis):
    """A horizontal axis that stamps its ticks."""


class StampedYAxis(_StampedAxis, YAxis):
    """A vertical axis that stamps its ticks."""


class _TicksOnDemand(UserList[Any]):
    """What `set_ticks` returns, which is seldom read."""

    def __init__(self, axis: Axis) -> None:
        self._axis = axis

    @property
    def data(self) -> Any:  # type: ignore[override]
        return self._axis.get_major_ticks()

    def __getitem__(self, index: Any) -> Any:
        return self.data[index]


def shown_ticks(axis: Axis) -> tuple[Any, list[str]]:
    """Return the places and labels of the major ticks within an axis' limits."""
    places = np.asarray(axis.get_majorticklocs(), dtype=float)
    texts = axis.get_major_formatter().format_ticks(places)  # type: ignore[arg-type]
    scaled = axis.get_transform().transform(np.r_[axis.get_view_interval(), places])
    low, high = sorted(scaled[:2])
    spare = _ON_THE_EDGE * (high - low)
    inside = (scaled[2:] >= low - spare) & (scaled[2:] <= high + spare)
    return places[inside], [str(text) for text, shown in zip(texts, inside, strict=True) if shown]
