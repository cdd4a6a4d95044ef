"""Lesson 17: interval series, their spectra, and the marks of a breath."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ppglab.datasets import DataUnavailable, bidmc
from ppglab.lessons._callouts import point_at
from ppglab.pulse import find_pulses, track_breathing
from ppglab.recording import Annotations, Floats, Origin, Recording, Signal
from ppglab.rhythm import variability
from ppglab.show import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, Checks, Exercise, figure
from ppglab.simulate import simulate_ecg

_MARK_COLOURS = {"baseline": GREEN, "height": ORANGE, "interval": PURPLE}
_GAPPY = np.array([800, 860, 850, np.nan, 700, 720, 720])


def _pnn50(changes: Floats) -> float:
    return float(100 * np.mean(np.abs(changes) > 50))


def _known(values: Floats) -> Floats:
    return values[~np.isnan(values)]


check = Checks(
    pnn50=Exercise(
        lambda intervals: _pnn50(_known(np.diff(intervals))),
        cases=[(np.array([800, 820, 860, 800, 800]),), (_GAPPY,)],
        mistakes={
            "A fall of over 50 ms counts too: use np.abs.": lambda intervals: (
                100 * np.mean(_known(np.diff(intervals)) > 50)
            ),
            "Leave the NaN changes out before you take the mean.": lambda intervals: _pnn50(
                np.diff(intervals)
            ),
            "Take the changes first, and drop the NaNs afterwards.": lambda intervals: _pnn50(
                np.diff(_known(intervals))
            ),
        },
    )
)


def patient(number: int) -> Recording:
    """Load a BIDMC record with its first annotator's breaths, or simulate one under a notice."""
    record = bidmc.lesson_record(number)
    if record.origin and record.origin.remedy:
        return _simulated_patient(number, record.origin.remedy)
    try:
        return Recording(record, annotations=_breaths(bidmc.breaths(number)[0]))
    except DataUnavailable as error:
        return _simulated_patient(number, str(error))


def _breaths(times: Floats) -> Annotations:
    return Annotations(times, np.full(len(times), "breath"))


def _simulated_patient(number: int, remedy: str, seconds: int = 240, fs: int = 125) -> Recording:
    rng, times = np.random.default_rng(number), np.arange(seconds * fs) / fs
    breaths = np.cumsum(rng.uniform(12, 23) / 60 * (1 + 0.08 * np.sin(times / 20))) / fs
    breath = np.sin(2 * np.pi * breaths)
    lift, swell, hurry = rng.uniform(0.6, 1.4, 3) * [0.08, 0.08, 0.012]
    baseline = lift * (number % 4 != 0)  # some breaths leave no mark on it
    swell *= number % 7 != 5  # or none on the heights
    count = np.cumsum(rng.uniform(70, 95) / 60 * (1 + hurry * (2.3 - number % 3) * breath)) / fs
    beats = np.interp(np.arange(1, int(count[-1])), count, times)
    felt = beats[rng.random(len(beats)) > 0.01 * (number % 4 != 1)]  # the odd beat makes no pulse
    starts = felt + rng.normal(0.2, 0.004, len(felt))
    latest = np.maximum(np.searchsorted(starts, times) - 1, 0)
    ages = np.maximum(times - starts[latest], 0) / 0.15
    heights = rng.normal(1, 0.03, len(starts))[latest] * (1 - swell * breath)
    wave = heights * ages**3 * np.exp(3 - 3 * ages) + rng.normal(0, 0.004, len(times))
    wave += baseline * breath + 0.03 * np.interp(times, range(seconds), rng.normal(size=seconds))
    return Recording(
        {"ppg": Signal(wave, fs), "ecg": simulate_ecg(seconds, fs, beat_times=beats).signal},
        annotations=_breaths(np.interp(np.arange(1, int(breaths[-1])), breaths, times)),
        origin=Origin("Simulated patients, with PPG, ECG and known breaths.", True, remedy),
    )


def counted_breaths(record: Recording, starts: Sequence[float], window: float = 32) -> Floats:
    """Return the rate per minute of the marked breaths in each window."""
    times = record.annotations.times if record.annotations else np.zeros(0)
    inside = [times[(times >= start) & (times < start + window)] for start in starts]
    return np.array([60 / np.diff(some).mean() if len(some) > 1 else np.nan for some in inside])


def plot_intervals(ppg: Signal, beats: Floats, start: float, stop: float) -> None:
    """Draw a stretch of pulses above the intervals between them. `beats` are in seconds."""
    alt = "Pulses that look evenly spaced, above their intervals, which rise and fall in waves."
    top, bottom = figure(2, sharex=True, origin=ppg.origin, alt=alt)
    shown, beats = ppg.crop(start, stop), beats[(beats > start) & (beats < stop)]
    top.plot(start + shown.times, shown.values, color=BLUE)
    top.plot(beats, np.interp(beats, ppg.times, ppg.values), "o", color=RED, markersize=4)
    top.set(ylabel="PPG", yticks=[], title="The pulses, with a dot on each peak")
    bottom.plot(beats[1:], 1000 * np.diff(beats), "o-", color=RED)
    bottom.set(xlabel="Time (s)", ylabel="Interval (ms)", title="The time since the peak before")


def plot_series(intervals: Floats, top: float = 1950) -> None:
    """Draw intervals in milliseconds, in their order."""
    ax = figure()
    ax.plot(intervals, "o-", color=RED, markersize=3)
    ax.set(xlabel="Beat number", ylabel="Interval (ms)", ylim=(600, top))


def plot_timing(ppg: Signal, by_peak: Floats, by_rise: Floats) -> None:
    """Draw one pulse's samples with both timing marks, and the intervals that each mark gives."""
    left, right = figure(1, 2, height=3.4, width_ratios=[1, 2], origin=ppg.origin)
    near = np.abs(ppg.times - by_peak[5]) < 0.22
    left.plot(ppg.times[near], ppg.values[near], ".-", color=BLUE, linewidth=0.7)
    for name, times, colour in ("highest sample", by_peak, RED), ("half way up", by_rise, GREEN):
        left.plot(times[5], np.interp(times[5], ppg.times, ppg.values), "o", color=colour, ms=9)
        right.plot(1000 * np.diff(times), "o-", color=colour, markersize=3, label=name)
    left.set(xlabel="Time (s)", ylabel="PPG", yticks=[], title="One pulse")
    right.set(xlabel="Beat number", ylabel="Interval (ms)", ylim=(765, 885), title="The intervals")
    right.legend(loc="upper right", ncols=2)


def rmssd_three_ways(patients: Mapping[int, Recording]) -> pd.DataFrame:
    """Tabulate each patient's RMSSD in ms: from the ECG, from the pulse, and from every peak."""
    rows = {}
    for number, record in patients.items():
        intervals = 1000 * np.diff(find_pulses(record["ppg"]).peaks) / record["ppg"].fs
        rows[number] = {
            "ECG": variability(record["ecg"], "ecg")["rmssd_ms"],
            "pulse, with care": variability(record["ppg"])["rmssd_ms"],
            "pulse, every peak": np.sqrt(np.mean(np.diff(intervals) ** 2)),
        }
    return pd.DataFrame(rows).T


def plot_rmssd(table: pd.DataFrame, origin: Origin | None) -> None:
    """Draw the table of `rmssd_three_ways`, a column of marks for each patient."""
    alt = "RMSSD by patient. With care, a pulse's value is mostly nearer the ECG's."
    ax = figure(height=3.6, origin=origin, alt=alt)
    table = table.sort_values("ECG")
    styles: tuple[dict[str, Any], ...] = (
        {"marker": "_", "ms": 26, "mew": 3, "c": "k"},
        {"marker": "o", "c": GREEN},
        {"marker": "x", "c": RED},
    )
    for name, style in zip(table, styles, strict=True):
        ax.plot(table[name].to_numpy(), linestyle="", label=name, **style)
    ax.set(yscale="log", xlabel="Patient", ylabel="RMSSD (ms, logarithmic)")
    ax.set_xticks(range(len(table)), table.index)
    ax.set_yticks([2, 5, 10, 20, 50, 100, 200], ["2", "5", "10", "20", "50", "100", "200"])
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))


def plot_spectra(people: Mapping[str, tuple[pd.Series, Floats, Floats]]) -> None:
    """Draw two people's interval series beside their spectra, given as hertz and power."""
    alt = "Quick waves in the intervals make a peak near 0.3 Hz, and slow ones near 0.1 Hz."
    axes = figure(2, 2, height=5.2, width_ratios=[3, 2], alt=alt)
    bands = {"LF": (0.04, 0.15, ORANGE), "HF": (0.15, 0.4, SKY)}
    peaks = ("breathing", 0.15), ("Mayer waves", 0.04)
    for (left, right), (name, (series, hertz, power)), (word, low) in zip(
        axes, people.items(), peaks, strict=True
    ):
        left.plot(series.loc[: series.index[0] + 70], ".-", color=RED)
        left.set(xlabel="Time (s)", ylabel="Interval (ms)", title=f"{name}: the first 70 s")
        right.plot(hertz, power, color="k")
        top = np.argmax(power * (hertz > low))
        point_at(right, word, hertz[top], power[top], (52, -4))
        for band, (start, stop, colour) in bands.items():
            right.axvspan(start, stop, color=colour, alpha=0.2, linewidth=0)
            right.text(
                (start + stop) / 2, 0.9, band, ha="center", transform=right.get_xaxis_transform()
            )
        right.set(xlabel="Frequency (Hz)", ylabel="Power (ms²)", xlim=(0, 0.5))
        right.set_ylim(0, 1.3 * power[hertz < 0.5].max())


def plot_marks(record: Recording, marks: pd.DataFrame, start: float, stop: float) -> None:
    """Draw a stretch of PPG above its three marks, with a line at each marked breath."""
    alt = "A PPG and its baseline, height and interval. Each goes through one wave per breath."
    axes = figure(4, height=6, sharex=True, origin=record.origin, alt=alt)
    shown = record["ppg"].crop(start, stop)
    axes[0].plot(start + shown.times, shown.values, color=BLUE)
    axes[0].set(ylabel="PPG", title="A grey line marks each breath", xlim=(start, stop))
    for ax, (name, colour) in zip(axes[1:], _MARK_COLOURS.items(), strict=True):
        ax.plot(marks[name].loc[start:stop], "o-", color=colour, markersize=4)
        ax.set(ylabel="Interval (ms)" if name == "interval" else name.capitalize())
    for ax in axes:
        _lines(ax, record.annotations.times if record.annotations else [], color=GREY)
    axes[-1].set(xlabel="Time (s)")


def _lines(ax: Axes, places: Any, **style: Any) -> None:
    ax.vlines(places, 0, 1, transform=ax.get_xaxis_transform(), linewidth=1, **style)


def plot_votes(rates: Floats, votes: pd.DataFrame, truth: float, origin: Origin | None) -> None:
    """Draw each mark's spectrum, and their mean, against the counted rate."""
    left, right = figure(1, 2, height=3.4, sharex=True, sharey=True, origin=origin)
    for name, colour in _MARK_COLOURS.items():
        left.plot(rates, 100 * votes[name], color=colour, label=name)
    right.plot(rates, 100 * votes.mean(axis=1), color=BLUE, label="their mean")
    _lines(left, [truth], color="k", linestyle="--")
    _lines(right, [truth], color="k", linestyle="--", label="counted rate")
    for ax in left, right:
        ax.set(xlabel="Breaths per minute")
        ax.legend(loc="upper right")
    left.set(ylabel="Share of the power (%)")


def plot_tracks(patients: Mapping[int, Recording]) -> pd.DataFrame:
    """Draw each patient's tracked and counted breathing, and return the mean errors."""
    origin = next(iter(patients.values())).origin
    alt = "For eight patients, the breathing rate from the PPG beside the counted rate."
    axes = figure(2, 4, height=4.6, sharex=True, sharey=True, origin=origin, alt=alt)
    errors = {}
    for ax, (number, record) in zip(axes.flat, patients.items(), strict=True):
        rates = track_breathing(record["ppg"])
        truth = counted_breaths(record, list(rates.index))
        ax.plot(rates.index, truth, color="k", linewidth=1, label="counted")
        ax.plot(rates, ".", color=BLUE, label="from the PPG")
        ax.set(title=f"Patient {number}", ylim=(0, 32))
        errors[number] = {
            "always 17.5": np.nanmean(abs(17.5 - truth)),
            "track_breathing": np.nanmean(abs(rates.fillna(17.5) - truth)),
        }
    axes[0, 0].legend(loc="lower left")
    axes[0, 0].figure.supxlabel("Start of the window (s)", size="medium")
    axes[0, 0].figure.supylabel("Breaths per minute", size="medium")
    return pd.DataFrame(errors).T
