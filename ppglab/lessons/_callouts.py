"""Words on a lesson's figure."""

from typing import Any

from matplotlib.axes import Axes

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
