"""One look for every figure."""

from typing import Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from ppglab.recording import Origin
from ppglab.show._figure import CourseFigure
from ppglab.show._look import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, course_look
from ppglab.show._raster import render, to_png

__all__ = ["BLUE", "GREEN", "GREY", "ORANGE", "PURPLE", "RED", "SKY", "figure", "plain"]


def figure(
    rows: int = 1,
    columns: int = 1,
    *,
    height: float | None = None,
    width: float = 9.0,
    origin: Origin | None = None,
    alt: str = "",
    **options: Any,
) -> Any:
    """Start a figure in the course's style: dark ink on white, whatever the theme or rcParams.

    Parameters
    ----------
    rows, columns : int
        The grid of panels.
    height, width : float, optional
        Size in inches.
    origin : Origin, optional
        Of the data to be drawn. Simulated data gets a stamp that says so.
    alt : str, optional
        What the figure shows, for readers who cannot see it. By default, its titles and labels.
    **options
        Passed to `matplotlib.pyplot.subplots`.

    Returns
    -------
    Axes or ndarray of Axes
    """
    size = (width, height or 1.3 + 1.7 * rows)
    with course_look():
        canvas, axes = plt.subplots(
            rows, columns, figsize=size, layout="constrained", FigureClass=CourseFigure, **options
        )
    canvas.alt = alt  # type: ignore[attr-defined]
    _stamp(canvas, origin)
    return axes


def _stamp(canvas: Any, origin: Origin | None) -> None:
    """Mark a figure of simulated data, so that the label travels with the picture."""
    if origin and origin.simulated and not any(t.get_gid() == "stamp" for t in canvas.texts):
        canvas.text(0.995, 0, "simulated data", c=RED, size=8, ha="right", va="bottom", gid="stamp")
        if isinstance(layout := canvas.get_layout_engine(), ConstrainedLayoutEngine):
            strip = 0.12 / canvas.get_figheight()
            layout.set(rect=(0, strip, 1, 1 - strip))


def plain(text: object) -> str:
    """Escape a name from a user's file so that matplotlib does not read it as a formula."""
    return str(text).replace("$", r"\$")


def _to_png(canvas: Figure) -> bytes:
    """Render a figure and close it, so that the notebook does not show it a second time."""
    plt.close(canvas)
    return to_png(render(canvas))
