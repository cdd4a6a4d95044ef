"""Signals against time."""

from dataclasses import replace
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from ppglab.recording import Floats, Recording, Signal
from ppglab.show._still import Still
from ppglab.show.style import _stamp, figure, plain

_MOST_POINTS = 8000


def plot_signal(
    signal: Signal,
    start: float = 0.0,
    stop: float | None = None,
    *,
    ax: Axes | None = None,
    **line: Any,
) -> Axes:
    """Draw a signal against time.

    Parameters
    ----------
    signal : Signal
    start, stop : float, optional
        The stretch to draw, in seconds. The axis keeps the signal's own clock.
    ax : Axes, optional
        By default, a new figure's.
    **line
        Passed to `Axes.plot`.

    Returns
    -------
    Axes
    """
    ax = ax or figure()
    _stamp(ax.figure, signal.origin)
    part = signal.crop(start, stop)
    samples, values = _envelope(part.values)
    ax.plot((round(start * signal.fs) + samples) / signal.fs, values, **line)
    label = f"{signal.name or 'Signal'} ({signal.unit or 'a.u.'})"
    ax.set(xlabel="Time (s)", ylabel=plain(label), xlim=(start, start + part.duration))
    return ax


def preview(data: Signal | Recording) -> Any:
    """Return the picture by which a signal or recording shows itself in a notebook.

    It holds the first ten seconds of up to six channels. Its attribute `png` is the file's bytes.
    """
    shown = [data] if isinstance(data, Signal) else list(data.values())[:6]
    axes = figure(len(shown), height=1.2 + 1.2 * len(shown), sharex=True, squeeze=False)[:, 0]
    for ax, signal in zip(axes, shown, strict=True):
        plot_signal(signal, 0, 10, ax=ax)
        ax.label_outer()
    first = shown[0]
    opening = "The first 10 s of " if first.duration > 10 else ""
    axes[0].set_title(f"{opening}{first.duration:.0f} s at {first.fs:.5g} Hz")
    plt.close(canvas := axes[0].figure)
    return replace(Still.of(canvas), text=repr(data))


def _envelope(values: Floats) -> tuple[Any, Floats]:
    """Keep each pixel's lowest and highest sample: the same picture, drawn far faster."""
    if len(values) <= _MOST_POINTS:
        return np.arange(len(values)), values
    starts = np.linspace(0, len(values), _MOST_POINTS // 2, endpoint=False).astype(int)
    extremes = np.column_stack([np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)])
    return np.repeat(starts, 2), extremes.ravel()
