"""The course's look, which holds only while one of the course's figures is being worked on."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock
from typing import Any

import matplotlib as mpl
from matplotlib.rcsetup import cycler

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, GREY = "#CC79A7", "#56B4E9", "#8C8C8C"

PIXELS_PER_INCH = 100  # of the page; a high-density screen has several dots to each

_LOOK: dict[Any, Any] = {
    # Dark ink on white whatever the theme, since lessons name colours ("the black marks").
    **{
        name: value
        for name, value in mpl.rcParamsDefault.items()
        if name.endswith("color") and name.split(".")[0] != "axes3d"
    },
    "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY]),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11.0,
    "axes.titley": 1.0,  # a fixed place spares matplotlib a slow search at every redraw
    "figure.dpi": float(PIXELS_PER_INCH),
    "image.cmap": "viridis",
    "legend.fontsize": 9.0,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
}
_lock = RLock()  # rcParams are global, and some Jupyters answer a slider in a thread of its own
_depth = 0


@contextmanager
def course_look() -> Iterator[None]:
    """Swap the look into rcParams and out again; `rc_context` is too slow to do so at each call."""
    global _depth
    with _lock:
        theirs = {} if _depth else {name: mpl.rcParams._get(name) for name in _LOOK}
        _depth += 1
        try:
            for name in theirs:
                mpl.rcParams._set(name, _LOOK[name])
            yield
        finally:
            _depth -= 1
            for name, value in theirs.items():
                mpl.rcParams._set(name, value)
