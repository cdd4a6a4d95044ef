"""Lesson 13: beats, templates and the search for a window."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike, NDArray

from ppglab.ecg.selection import Elimination, WindowSearch
from ppglab.ecg.templates import Templates
from ppglab.recording import Floats, Indices, Origin, Signal
from ppglab.show.signals import plot_signal
from ppglab.show.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, figure, plain

_CLASS_COLOURS = {"N": BLUE, "A": ORANGE, "V": PURPLE}
_ABOVE: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 0.97), "ncols": 6}


def plot_beats(
    ecg: Signal,
    r_peaks: Indices,
    labels: ArrayLike,
    start: float,
    stop: float,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw an ECG from `start` to `stop` seconds, with each beat's label above it."""
    ax = plot_signal(ecg, start, stop, ax=ax, color=GREY, linewidth=1)
    times = r_peaks / ecg.fs
    shown = (times >= start) & (times < stop)
    for time, label in zip(times[shown], np.asarray(labels)[shown], strict=True):
        style: dict[str, Any] = {"color": _colour(label), "ha": "center", "weight": "bold"}
        ax.text(time, 1.0, plain(label), transform=ax.get_xaxis_transform(), **style)
    return ax


def plot_templates(templates: Templates, *, kept: Templates | None = None, ax: Any = None) -> Axes:
    """Draw each class's template, with dots on the samples that `kept` still uses."""
    ax = ax or figure()
    dots = np.isin(templates.times, kept.times if kept else []).tolist()
    for name, shape in zip(templates.classes, templates.shapes, strict=True):
        line = {"color": _colour(name), "label": plain(name), "linewidth": 0.7 if kept else 1.6}
        ax.plot(1000 * templates.times, shape, "o-" if kept else "-", markevery=dots, ms=4, **line)
    ax.set(xlabel="Time from the R peak (ms)", ylabel="Shape (unit length)")
    ax.legend(loc="upper right")
    return ax


def plot_match_scores(
    templates: Templates, ecg: Signal, r_peaks: Indices, labels: NDArray[Any], *, training: Any
) -> Any:
    """Draw each beat's (z + 1) / 2, a panel a template. `training` masks the beats it came from."""
    axes = _stack(len(templates.classes), sharey=True, origin=ecg.origin)
    all_scores = (templates.correlate(ecg, r_peaks).T + 1) / 2
    for ax, name, scores in zip(axes, templates.classes, all_scores, strict=True):
        _scatter(ax, r_peaks / ecg.fs / 60, scores, labels)
        mean = scores[(labels == name) & training].mean()
        ax.axhline(mean, color="black", linestyle="--", linewidth=1, label="training mean")
        ax.set(xlabel="Time (min)", ylabel=f"Score against\ntemplate {plain(name)}")
        ax.label_outer()
    axes[0].legend(markerscale=3, **_ABOVE)
    return axes


def plot_sliding(
    templates: Templates, ecg: Signal, threshold: float, start: float, stop: float
) -> Any:
    """Draw the beats that sliding templates find, above each template's correlation."""
    axes = top, bottom = _stack(2)
    plot_beats(ecg, *templates.detect(ecg, threshold=threshold), start, stop, ax=top)
    for name, z in zip(templates.classes, templates.slide(ecg).T, strict=True):
        line = {"color": _colour(name), "label": plain(name), "linewidth": 1}
        plot_signal(ecg.with_values(z), start, stop, ax=bottom, **line)
    bottom.axhline(threshold, color="black", linestyle="--", linewidth=1, label="threshold")
    bottom.set(ylabel="Correlation z", ylim=(-1, 1.05))
    bottom.legend(**_ABOVE)
    top.label_outer()
    return axes


def plot_window_searches(
    training: WindowSearch, later: WindowSearch, *, origin: Origin | None = None
) -> Any:
    """Draw the score of every window on two sets of beats, and star the best in training."""
    axes = _pair(origin, sharey=True)
    times, best = 1000 * training.templates.times, 1000 * training.best.times
    step = times[1] - times[0]
    extent = (times[0] - step / 2, times[-1] + step / 2, step / 2, (len(times) + 0.5) * step)
    for ax, search, name in zip(axes, (training, later), ("Training", "Later"), strict=True):
        scale = {"vmin": 30, "vmax": 100, "interpolation": "nearest"}
        image = ax.imshow(100 * search.scores.T, origin="lower", extent=extent, **scale)
        ax.plot(best[0], len(best) * step, "*", color=RED, mec="white", ms=14, clip_on=False)
        ax.set(title=f"{name} half", xlabel="Start, from the R peak (ms)", aspect="auto")
    axes[0].set_ylabel("Width (ms)")
    axes[0].figure.colorbar(image, axes[1].inset_axes((0.82, 0.35, 0.04, 0.6)), label="Score (%)")
    return axes


def plot_elimination(
    elimination: Elimination, later: Floats, dropped: int, *, origin: Origin | None = None
) -> Any:
    """Draw the training and the later scores, beside the samples left once `dropped` have gone."""
    axes = left, right = _pair(origin)
    left.plot(100 * elimination.scores, color=GREEN, label="training half")
    left.plot(100 * later, color="black", linewidth=1, label="later half")
    left.axvline(dropped, color=GREY, linestyle="--")
    left.set(xlabel="Samples dropped", ylabel=f"{elimination.criterion.capitalize()} recall (%)")
    left.legend(**_ABOVE)
    kept = elimination.after(dropped)
    plot_templates(elimination.templates, kept=kept, ax=right)
    right.set_title(f"{len(kept.times)} samples kept")
    return axes


def plot_timing(
    before: Floats, after: Floats, labels: NDArray[Any], *, origin: Origin | None = None
) -> Axes:
    """Draw each beat's interval after against its interval before, as multiples of the usual."""
    ax = figure(height=3.8, width=6.5, origin=origin)
    _scatter(ax, before, after, labels)
    ax.set(xlabel="Interval before / usual", ylabel="Interval after / usual")
    ax.legend(markerscale=3, **_ABOVE)
    return ax


def _scatter(ax: Axes, x: Floats, y: Floats, labels: NDArray[Any]) -> None:
    """Dots coloured by class, with the rarest on top."""
    names, counts = np.unique(labels[labels != ""], return_counts=True)
    for name in names[np.argsort(-counts)]:
        dots: dict[str, Any] = {"color": _colour(name), "label": f"{plain(name)} beats"}
        ax.plot(x[labels == name], y[labels == name], ".", markersize=3, **dots)


def _pair(origin: Origin | None, **options: Any) -> Any:
    axes = figure(1, 2, height=3.6, origin=origin, **options)
    axes[0].figure.set_layout_engine(None)
    axes[0].figure.subplots_adjust(0.08, 0.15, 0.98, 0.9, wspace=0.22)
    return axes


def _stack(panels: int, **options: Any) -> Any:
    """Panels on one time axis, laid out by hand because a slider must redraw them quickly."""
    height = 0.9 + (1.6 if panels < 4 else 1.15) * panels
    axes = figure(panels, height=height, sharex=True, squeeze=False, **options)[:, 0]
    canvas = axes[0].figure
    canvas.set_layout_engine(None)
    canvas.subplots_adjust(0.11, 0.55 / height, 0.98, 1 - 0.35 / height, hspace=0.28)
    return axes


def _colour(label: object) -> str:
    return _CLASS_COLOURS.get(str(label), GREEN)
