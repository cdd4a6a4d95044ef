"""Words and marks that several lessons put on their figures."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ppglab.pulse import value_at
from ppglab.recording import Floats, Signal
from ppglab.show.style import GREY


def point_at(ax: Axes, text: str, x: Any, y: Any, offset: tuple[float, float]) -> None:
    """Write `text` at an offset in points from (x, y), with a thin line to that place."""
    line = {"arrowstyle": "-", "color": GREY, "linewidth": 0.9, "shrinkB": 3}
    look: Any = {"ha": "center", "va": "center", "in_layout": False, "arrowprops": line}
    ax.annotate(text, (float(x), float(y)), offset, textcoords="offset points", **look)


def span_arrow(ax: Axes, start: tuple[Any, Any], end: tuple[Any, Any], colour: str) -> None:
    """Draw an arrow with a head at each end."""
    arrow = {"arrowstyle": "<->", "color": colour, "linewidth": 1.5, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", start, end, arrowprops=arrow, in_layout=False)


def legend_above(ax: Axes) -> None:
    """Put the legend in one row over the top right corner, where it hides nothing."""
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=6, borderaxespad=0.1)


def trace_until(ax: Axes, curve: Signal, position: float, colour: str) -> None:
    """Draw a curve faintly, and in colour up to a dot at `position` seconds."""
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.plot(curve.times, curve.values, color="0.88")
    ax.plot(curve.times, np.where(curve.times <= position, curve.values, np.nan), color=colour)
    ax.plot(position, value_at(curve, position), "o", color=colour)


def shoulder(pulse: Floats) -> int:
    """Return the sample at which a resting pulse falls least steeply, around its notch."""
    start, stop, reach = (round(share * len(pulse)) for share in (0.33, 0.6, 0.02))
    places = np.arange(start, stop)
    return int(places[np.argmax(pulse[places + reach] - pulse[places - reach])])
