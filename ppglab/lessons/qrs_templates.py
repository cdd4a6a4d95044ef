"""Lesson 13: its tables, plots and exercises."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike, NDArray

from ppglab.datasets import physionet
from ppglab.ecg.classifier import BeatClassifier
from ppglab.ecg.scores import class_scores
from ppglab.ecg.selection import Elimination, WindowSearch
from ppglab.ecg.templates import Templates, learn_templates, shapes, stabilise
from ppglab.lessons._callouts import point_at
from ppglab.lessons.qrs_detection import _stack, whole_records
from ppglab.recording import Floats, Indices, Origin, Recording, Signal
from ppglab.show.exercise import Checks, Exercise
from ppglab.show.signals import plot_signal
from ppglab.show.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, figure, plain

_CLASS_COLOURS = {"N": BLUE, "A": ORANGE, "V": PURPLE}
_ABOVE: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 0.97), "ncols": 6}


_Labelled = tuple[Signal, Indices, NDArray[Any]]


def three_kinds(record: Recording) -> _Labelled:
    """Return the ECG, its R peaks and their labels: "N", "A", "V", or "" for any other kind.

    L and R, the ordinary beats of a person with a blocked branch of the fast fibres, count as N.
    """
    peaks, labels = physionet.beats(record)
    labels = np.where(np.isin(labels, ["L", "R"]), "N", labels)
    return record["ecg"], peaks, np.where(np.isin(labels, list(_CLASS_COLOURS)), labels, "")


def other_records(numbers: Sequence[int]) -> dict[int, _Labelled]:
    """Load MIT-BIH records. Record 100 stands in, once, for all that cannot be had."""
    return {number: three_kinds(record) for number, record in whole_records(numbers).items()}


def by_the_paper(records: Mapping[Any, _Labelled]) -> pd.DataFrame:
    """Score templates on the beats that made them: recalls in per cent, for classes of ten."""
    rows = {"paper D": pd.Series([77, 86, 90], list(_CLASS_COLOURS))}
    for name, (raw, peaks, labels) in records.items():
        kinds, counts = np.unique(labels, return_counts=True)
        ecg, labels = stabilise(raw), np.where(np.isin(labels, kinds[counts >= 10]), labels, "")
        given = learn_templates(ecg, peaks, labels).classify(ecg, peaks)
        rows[name] = 100 * class_scores(labels, given)["recall"]
    table = pd.DataFrame(rows).T[list(_CLASS_COLOURS)]
    return table.assign(mean=table.mean(axis=1)).round().rename_axis("recall (%)")


def later_half(model: BeatClassifier, record: _Labelled) -> pd.DataFrame:
    """Train on a record's first half, and score the classes with ten beats in its second."""
    ecg, peaks, labels = record
    first = peaks < len(ecg) // 2
    model.fit(ecg, peaks[first], labels[first])
    scores = class_scores(labels[~first], model.predict(ecg, peaks[~first]))
    scores.insert(0, "taught", [np.sum(labels[first] == kind) for kind in scores.index])
    return scores.rename(columns={"beats": "tested"}).query("tested >= 10")


def plot_three_kinds(ecg: Signal, peaks: Indices, labels: NDArray[Any]) -> None:
    """Draw the first stretch with a V beat and then an A beat among normal ones, and name them."""
    found = re.search("NNVNNAN", "".join(label or "?" for label in labels))
    times = peaks[found.start() if found else 0 :][:7] / ecg.fs
    ax = figure(height=3.3, origin=ecg.origin, alt="Normal beats, a wide V beat, an early A beat.")
    plot_beats(ecg, peaks, labels, times[0] - 0.35, times[-1] + 0.45, ax=ax)
    low, high = ax.get_ylim()
    ax.set_ylim(low - 0.25 * (high - low), high)
    for first, last in zip(times[:-1], times[1:], strict=True):
        ax.annotate("", (first, low), (last, low), arrowprops={"arrowstyle": "<->"})
        ax.text((first + last) / 2, low - 0.13 * (high - low), f"{last - first:.2f} s", ha="center")
    for k, offset in ((1, (-12, 40)), (4, (-12, 40))):
        wave = ecg.crop(times[k] - 0.2, times[k] - 0.12)
        point_at(ax, "P wave", times[k] - 0.16, wave.values.max(), offset)


def plot_windows(windows: Floats, ecg: Signal, times: Floats) -> None:
    """Draw beats as they were cut, and as shapes."""
    alt = "Normal beats lie at different levels as cut, and on top of one another as shapes."
    left, right = figure(1, 2, height=3, origin=ecg.origin, alt=alt)
    for ax, rows, title in ((left, windows, "As cut (mV)"), (right, shapes(windows), "As shapes")):
        ax.plot(1000 * times, rows.T, color=BLUE, linewidth=0.7, alpha=0.5)
        ax.set(title=title, xlabel="Time from the R peak (ms)")


def plot_close_up(templates: Templates, origin: Origin | None) -> None:
    """Draw the templates, and beside them the P waves of N and A enlarged."""
    alt = "The V template stands apart. N and A coincide, except for the P wave."
    left, right = figure(1, 2, height=3.3, origin=origin, alt=alt, width_ratios=(3, 2))
    plot_templates(templates, ax=left)
    left.axvspan(-250, -60, color=GREY, alpha=0.15)
    early = templates.times < -0.06
    for name, shape in zip(templates.classes, templates.shapes, strict=True):
        if name != "V":
            right.plot(1000 * templates.times[early], shape[early], color=_colour(name))
        if name == "N":
            top = shape[early].argmax()
            point_at(right, "N's P wave", 1000 * templates.times[top], shape[top], (55, 0))
    left.set_title("The three templates")
    right.set(title="The grey part, enlarged", xlabel="Time from the R peak (ms)")


def plot_window(templates: Templates, start: float, stop: float, origin: Origin | None) -> None:
    """Draw the templates with a window shaded, from `start` to `stop` milliseconds."""
    plot_templates(templates, ax=figure(origin=origin)).axvspan(
        start, stop, color=GREEN, alpha=0.15
    )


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
        ax.set(title=f"{name} half", xlabel="Window's start, from the R peak (ms)", aspect="auto")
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


def _colour(label: object) -> str:
    return _CLASS_COLOURS.get(str(label), GREEN)


def _mean_recall(truth: NDArray[Any], given: NDArray[Any]) -> float:
    return float(class_scores(truth, given)["recall"].mean())


def _earliness(r_peaks: Indices) -> Floats:
    return np.diff(r_peaks) / np.median(np.diff(r_peaks))


check = Checks(
    mean_recall=Exercise(
        _mean_recall,
        cases=[
            (np.array(list(truth)), np.array(list(given)))
            for truth, given in (("NNNNAV", "NNNNNN"), ("NNAAVV", "NAAAVN"), ("NNNV", "NNVV"))
        ],
        mistakes={
            "That is the share of all beats that are right. Take each class by itself.": (
                lambda truth, given: np.mean(truth == given)
            )
        },
    ),
    earliness=Exercise(
        _earliness,
        cases=[(np.array([0, 100, 200, 260, 400, 500]),), (np.array([0, 80, 160, 200, 280]),)],
        mistakes={
            "Use the median: early beats and pauses move the mean.": (
                lambda r_peaks: np.diff(r_peaks) / np.diff(r_peaks).mean()
            ),
            "Now divide by the usual interval.": np.diff,
        },
    ),
)
