"""A figure and its axes that carry the course's look with them, so that rcParams need not."""

from collections.abc import Iterable
from inspect import isfunction
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase

from ppglab.show._look import course_look
from ppglab.show._still import Still
from ppglab.show._ticks import StampedXAxis, StampedYAxis


class CourseAxes(Axes):
    """Axes whose plotting methods run under the course's look."""

    def _init_axis(self) -> None:
        self.xaxis, self.yaxis = StampedXAxis(self, clear=False), StampedYAxis(self, clear=False)
        for name, spine in self.spines.items():
            spine.register_axis(self.xaxis if name in ("bottom", "top") else self.yaxis)

    def clear(self) -> None:
        with course_look():
            super().clear()
        for spine in self.spines.values():
            spine.get_position()  # places it, which matplotlib leaves to the first tick


class CourseFigure(Figure):
    """A figure of `CourseAxes`, with a sentence for readers who cannot see it."""

    alt = ""

    def _ipython_display_(self) -> None:
        from IPython.display import display  # slow to import, and present if this is called

        if self.axes or self.texts:
            display(Still.of_whole(self))

    def _process_projection_requirements(self, **options: Any) -> Any:
        kind, options = super()._process_projection_requirements(**options)  # type: ignore[misc]
        return CourseAxes if kind is Axes else kind, options


def _keep_the_look(kind: type, names: Iterable[str]) -> None:
    for name in names:
        if isfunction(method := getattr(kind, name)):
            setattr(kind, name, course_look()(method))


# `Axes` itself defines what adds to a plot; getters and limits are in its base class.
_keep_the_look(CourseAxes, [name for name in vars(Axes) if not name.startswith(("_", "get"))])
_keep_the_look(CourseFigure, ["add_axes", "add_subplot", "colorbar", "legend", "text", "draw"])
_keep_the_look(CourseFigure, ["savefig", *(name for name in vars(FigureBase) if name[:3] == "sup")])
