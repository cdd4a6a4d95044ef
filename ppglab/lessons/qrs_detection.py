"""Lesson 12: its difficult patient, plots and exercises."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.signal import periodogram

from ppglab.datasets import mitdb, physionet
from ppglab.ecg.matching import match_beats
from ppglab.ecg.pan_tompkins import Decisions, Stages
from ppglab.lessons._callouts import point_at
from ppglab.recording import Indices, Recording, Signal
from ppglab.show.exercise import Checks, Exercise
from ppglab.show.signals import plot_signal
from ppglab.show.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, figure, plain
from ppglab.simulate.ecg import simulate_ecg

_STAGE_LABELS = {
    "ecg": "ECG ({})",
    "filtered": "Band-passed\n({})",
    "slope": "Slope\n({}/s)",
    "squared": "Squared\n({}²/s²)",
    "integrated": "Averaged\n({}²/s²)",
}
_VERDICT_MARKS = {
    "beat": ("o", GREEN),
    "search-back": ("D", PURPLE),
    "T wave": ("s", RED),
    "noise": (".", GREY),
}
_ABOVE: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 0.97), "ncols": 6}


def difficult_patient() -> tuple[Signal, Indices]:
    """Return ten minutes of MIT-BIH 203 and its beats, or a simulated ECG with the same faults."""
    record = mitdb.lesson_mixed_record(203).crop(0, 600)
    ecg, (peaks, labels) = record["ecg"], physionet.beats(record)
    if not (record.origin and record.origin.simulated):
        return ecg, peaks
    rng = np.random.default_rng(0)
    sizes = np.where(labels == "V", -1, 1) * rng.uniform(0.55, 1.4, len(peaks))
    gain = np.interp(np.arange(len(ecg)), (peaks[:, None] + [-30, 30]).ravel(), sizes.repeat(2))
    tremor = rng.normal(0, 0.25, len(ecg)) * ((ecg.times - 296) % 20 < 3)
    wander = 0.3 * np.sin(2 * np.pi * 0.17 * ecg.times)
    return ecg.with_values(gain * ecg.values + tremor + wander), peaks


def two_traps() -> tuple[Signal, Indices]:
    """Simulate a steady ECG with a shrunken beat at 8.5 s and a huge T wave at 11.8 s."""
    made = simulate_ecg(15, 360, beat_times=np.arange(0.5, 15), noise=0.01, wander=0)
    shrink, t_wave = (
        np.exp(-0.5 * ((made.signal.times - centre) / width) ** 2)
        for centre, width in ((8.5, 0.2), (11.8, 0.04))
    )
    values = made.signal.values * (1 - 0.62 * shrink) + 1.2 * t_wave
    return made.signal.with_values(values), made.r_peaks


def whole_records(numbers: Sequence[int]) -> dict[int, Recording]:
    """Load MIT-BIH records. Record 100 stands in, once, for all that cannot be had."""
    loaded = {number: mitdb.lesson_record(number) for number in numbers}
    return {100 if r.origin and r.origin.remedy else number: r for number, r in loaded.items()}


def count_errors(
    records: Mapping[int, Recording], detected: Mapping[int, Mapping[str, Indices]]
) -> pd.DataFrame:
    """Tabulate each record's beats, and those that each detector missed or added."""
    rows = {}
    for number, record in records.items():
        truth, fs = physionet.beats(record)[0], record["ecg"].fs
        row = rows[number] = {("", "beats"): len(truth)}
        for name, peaks in detected[number].items():
            match = match_beats(peaks / fs, truth / fs)
            row[name, "missed"], row[name, "extra"] = len(match.missed), len(match.extra)
    return pd.DataFrame(rows).T.rename_axis("record")


def plot_waves(easy: Signal) -> None:
    """Name the parts of a beat in the first seconds of record 100."""
    ax = figure(height=3.2, alt="Three heartbeats, with P, QRS, R peak, T and baseline named.")
    plot_signal(easy, 0.6, 3.2, ax=ax, color=GREY)
    names = {
        "P wave": (1.66, (-25, 30)),
        "R peak": (1.84, (45, 0)),
        "T wave": (2.22, (5, 32)),
        "baseline": (1.57, (-25, -28)),
    }
    for name, (time, offset) in names.items():
        point_at(ax, name, time, easy.crop(time - 0.01, time + 0.01).values.max(), offset)
    ax.axvspan(1.79, 1.88, color=BLUE, alpha=0.12)
    ax.text(1.835, -0.75, "QRS complex", color=BLUE, ha="center")
    ax.annotate("", (1.03, 0.98), (1.84, 0.98), arrowprops={"arrowstyle": "<->"})
    ax.text(1.43, 1.03, "RR interval", ha="center")
    ax.set_ylim(-0.85, 1.25)


def plot_spectra(easy: Signal, r_peaks: Indices) -> None:
    """Draw the amplitude spectra of the complexes, and of all that lies between them."""
    marks = np.isin(np.arange(len(easy)), r_peaks)
    bell = np.hanning(round(0.2 * easy.fs) | 1)
    inside = np.minimum(2 * np.convolve(marks, bell, "same"), 1)
    values = easy.values - np.median(easy.values)
    ax = figure(
        height=3, alt="Two spectra. Above about 5 Hz the QRS complexes are far the stronger."
    )
    parts = (("QRS complexes", inside, BLUE), ("P and T waves, and baseline", 1 - inside, ORANGE))
    for name, share, colour in parts:
        pieces = (values * share).reshape(-1, round(easy.fs))
        hertz, power = periodogram(pieces, easy.fs, "hann", detrend=False, scaling="spectrum")
        ax.plot(hertz[1:], np.sqrt(2 * power.mean(axis=0))[1:], color=colour, label=name)
    ax.axvspan(5, 15, color=GREEN, alpha=0.12, label="the band that we keep")
    ax.set(xlim=(0, 50), ylim=0, xlabel="Frequency (Hz)", ylabel="Amplitude (mV)")
    ax.legend(loc="upper right")


def plot_stage(stages: Stages, step: int, start: float, stop: float) -> str:
    """Draw what goes into one of the four stages, above what comes out, and name the stage."""
    plot_stages(stages, start, stop, names=list(_STAGE_LABELS)[step - 1 : step + 1])
    name = ("band-pass", "take the slope", "square", "average")[step - 1]
    return f"Stage {step}: {name}. Above is what goes in, and below is what comes out."


def plot_walk(stages: Stages, decisions: Decisions, levels: Any, step: int) -> str:
    """Draw the two levels and the verdicts up to one candidate. `levels` has a row a candidate."""
    ax = figure(height=3.2, origin=stages.ecg.origin)
    plot_signal(stages.integrated, 0, 5, ax=ax, linewidth=1)
    peaks, (beat, noise) = decisions.peaks[:step], np.transpose(levels[:step])
    times, thresholds = np.append(0, peaks / stages.ecg.fs), decisions.thresholds[:step]
    for name, line, colour in (("S", beat, GREEN), ("B", noise, GREY)):
        ax.stairs(line, times, baseline=None, color=colour, linewidth=2, label=f"level {name}")
    ax.stairs(thresholds, times, baseline=None, color=ORANGE, ls="--", lw=2, label="threshold")
    for verdict in ("beat", "noise"):
        chosen = peaks[decisions.verdicts[:step] == verdict]
        _mark(ax, stages.integrated, chosen, "o", _VERDICT_MARKS[verdict][1], verdict)
    ax.set_ylabel("Averaged (mV²/s²)")
    ax.legend(**_ABOVE)
    verdict = "a beat, so S" if decisions.verdicts[step - 1] == "beat" else "noise, so B"
    height = stages.integrated.values[peaks[-1]]
    return f"Height {height:.1f}, threshold {thresholds[-1]:.1f}: {verdict} moves towards it."


def plot_worst(record: Recording, found: Mapping[str, Indices], name: str) -> None:
    """Draw every detector in the ten seconds where the named one makes most mistakes."""
    ecg, truth = record["ecg"], physionet.beats(record)[0]
    match = match_beats(found[name] / ecg.fs, truth / ecg.fs)
    wrong = np.r_[found[name][match.extra], truth[match.missed]] / ecg.fs
    start = 10 * int(np.bincount((wrong // 10).astype(int), minlength=1).argmax())
    plot_detections(ecg, found, truth, start, start + 10)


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
        if len(peaks):  # keeps a rule that is turned off out of the legend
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


def _search_back(
    beats: Any, peaks: Any, heights: Any, threshold: float, *, share: float = 0.5
) -> Any:
    fits = (peaks > beats[0]) & (peaks < beats[1]) & (heights > share * threshold)
    return peaks[fits][heights[fits].argmax()] if fits.any() else -1


_PEAKS = np.array([100, 180, 260, 330, 400])
check = Checks(
    scores=Exercise(
        lambda found, missed, extra: (found / (found + missed), found / (found + extra)),
        cases=[(98, 2, 12), (4, 1, 1), (50, 50, 0)],
        mistakes={
            "They are swapped: recall is spoilt by missed beats.": lambda f, m, e: (
                f / (f + e),
                f / (f + m),
            )
        },
    ),
    search_back=Exercise(
        _search_back,
        cases=[
            ((100, 400), _PEAKS, np.array(heights), 4)
            for heights in ([9, 1, 3, 1, 9], [9, 2.5, 1, 3.5, 9], [9, 1, 1.5, 1, 9])
        ],
        mistakes={
            "Use half the threshold.": lambda *case: _search_back(*case, share=1),
            "If no candidate reaches half, return -1.": lambda *case: _search_back(*case, share=0),
        },
    ),
)
