"""Names on the pictures of single pulses in lessons 02 to 07."""

import numpy as np
from matplotlib.axes import Axes

from ppglab.recording import Floats


def point_at(ax: Axes, name: str, x: float, y: float, offset: tuple[float, float]) -> None:
    """Write `name` at an offset in points, with a line to the place that it names."""
    line = {"arrowstyle": "-", "linewidth": 0.8}
    ax.annotate(name, (x, y), offset, textcoords="offset points", ha="center", arrowprops=line)


def shoulder(pulse: Floats) -> int:
    """Return the sample at which a resting pulse falls least steeply, around its notch."""
    start, stop, reach = (round(share * len(pulse)) for share in (0.33, 0.6, 0.02))
    places = np.arange(start, stop)
    return int(places[np.argmax(pulse[places + reach] - pulse[places - reach])])
