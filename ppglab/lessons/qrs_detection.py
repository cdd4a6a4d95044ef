"""Lesson 12: a QRS detector's stages and decisions."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ppglab.ecg.matching import match_beats
from ppglab.ecg.pan_tompkins import Decisions, Stages
from ppglab.recording import Indices, Signal
from ppglab.show.signals import plot_signal
from ppglab.show.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, figure, plain

_STAGE_LABELS = {
    "ecg": "ECG ({})",
    "filtered": "Band-passed\n({})",
    "slope": "Slope\n({}/s)",
    "squared": "Squared\n({}²/s²)",
    "integrated": "Integrated\n({}²/s²)",
}
_VERDICT_MARKS = {
    "beat": ("o", GREEN),
    "search-back": ("D", PURPLE),
    "T wave": ("s", RED),
    "noise": (".", GREY),
}
_ABOVE: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 0.97), "ncols": 6}


def plot_stages(
    stages: Stages, start: float, stop: float, *, names: Sequence[str] = tuple(_STAGE_LABELS)
) -> Any:
    """Draw the named stages of the Pan-Tompkins detector above one another; return the axes."""
    axes = _stack(len(names))
    for ax, name in zip(axes, names, strict=True):
        colour = GREY if name == "ecg" else BLUE
        plot_signal(getattr(stages, name), start, stop, ax=ax, color=colour, linewidth=1)
        ax.set_ylabel(_STAGE_LABELS[name].format(plain(stages.ecg.unit or "a.u.")))
        ax.label_outer()
    return axes


def plot_decisions(stages: Stages, decisions: Decisions, start: float, stop: float) -> Any:
    """Draw the threshold and the verdict on each hump, under the ECG; return the axes."""
    axes = top, bottom = plot_stages(stages, start, stop, names=("ecg", "integrated"))
    _mark(top, stages.ecg, decisions.r_peaks, "o", GREEN, "")
    times = decisions.peaks / stages.ecg.fs
    near = (times > start - 2) & (times < stop + 2)
    bottom.step(times[near], decisions.thresholds[near], "--", color=ORANGE, label="threshold")
    for verdict, (marker, colour) in _VERDICT_MARKS.items():
        peaks = decisions.peaks[decisions.verdicts == verdict]
        _mark(bottom, stages.integrated, peaks, marker, colour, verdict)
    bottom.legend(**_ABOVE)
    return axes


def plot_detections(
    ecg: Signal, found: Mapping[str, Indices], reference: Indices, start: float, stop: float
) -> Any:
    """Draw each detector's right, extra and missed beats in a panel; return the axes."""
    axes = _stack(len(found))
    for ax, (name, peaks) in zip(axes, found.items(), strict=True):
        match = match_beats(peaks / ecg.fs, reference / ecg.fs)
        plot_signal(ecg, start, stop, ax=ax, color=GREY, linewidth=1)
        _mark(ax, ecg, peaks[match.pairs[:, 0]], "o", GREEN, "found")
        _mark(ax, ecg, peaks[match.extra], "X", RED, "extra")
        _mark(ax, ecg, reference[match.missed], "v", PURPLE, "missed")
        ax.set_title(name)
        ax.label_outer()
    axes[0].legend(**_ABOVE)
    return axes


def _stack(panels: int, **options: Any) -> Any:
    """Panels on one time axis, laid out by hand because a slider must redraw them quickly."""
    height = 0.9 + (1.6 if panels < 4 else 1.15) * panels
    axes = figure(panels, height=height, sharex=True, squeeze=False, **options)[:, 0]
    canvas = axes[0].figure
    canvas.set_layout_engine(None)
    canvas.subplots_adjust(0.11, 0.55 / height, 0.98, 1 - 0.35 / height, hspace=0.28)
    return axes


def _mark(ax: Axes, signal: Signal, peaks: Indices, marker: str, colour: str, label: str) -> None:
    start, stop = np.array(ax.get_xlim()) * signal.fs
    shown = peaks[(peaks >= start) & (peaks < stop)]
    ax.plot(shown / signal.fs, signal.values[shown], marker, color=colour, label=label)
