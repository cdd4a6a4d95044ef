"""Lesson 16: its untidy files, its plots and its exercises."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ppglab.analysis import Findings
from ppglab.datasets import bidmc
from ppglab.lessons._callouts import point_at, span_arrow
from ppglab.pulse import find_pulses
from ppglab.recording import Floats, Recording, Signal
from ppglab.show import BLUE, GREEN, GREY, ORANGE, RED, Checks, Exercise, figure, plot_signal
from ppglab.simulate.ecg import simulate_ecg
from ppglab.simulate.ppg import simulate_ppg

_MONITOR_ARRIVAL_S = 0.47  # as in the bedside records, whose monitor delays the PPG


def plot_stamps(seconds: Floats, rows: int = 12) -> None:
    """Draw the first timestamps against their row, with the even clock that spans them all."""
    ax = figure(height=3.2, alt="Timestamps climb in uneven steps around a straight line.")
    step = (seconds[-1] - seconds[0]) / (len(seconds) - 1)
    stamps = 1000 * (seconds[:rows] - seconds[0])
    ax.plot(1000 * step * np.arange(rows), color=GREY, label="an even clock, first row to last")
    ax.plot(stamps, "o", color=RED, label="timestamp in the file")
    same = np.flatnonzero(np.diff(stamps) == 0)[1]
    point_at(ax, "two rows, one timestamp", same + 0.5, stamps[same], (60, -35))
    tick = np.flatnonzero(np.diff(stamps) > 0)[-2]
    span_arrow(ax, (tick, stamps[tick]), (tick, stamps[tick + 1]), "black")
    ax.hlines(stamps[tick + 1], tick, tick + 1, color="black", linewidth=0.8, linestyle=":")
    point_at(ax, "one tick", tick, stamps[tick : tick + 2].mean(), (-55, 22))
    ax.set(xlabel="Row", ylabel="Time (ms)", xticks=range(rows))
    ax.legend(loc="upper left")


def rows_to_lose(ppg: Signal) -> slice:
    """Return the samples from the middle of one pulse to just before the third after it."""
    onsets = find_pulses(ppg).onsets
    return slice((onsets[25] + onsets[26]) // 2, onsets[28] - 3)


def plot_gap(times: Floats, samples: Floats, fs: float) -> None:
    """Draw the samples around the longest step twice: closed up, and at their own times."""
    after = int(np.diff(times).argmax()) + 1
    alt = "Closed up, two half pulses join into one. At their own times, a gap lies between them."
    closed, kept = figure(2, height=4.2, sharex=True, sharey=True, alt=alt)
    closed.plot(np.arange(len(samples)) / fs, samples, color=BLUE)
    closed.axvline((after - 0.5) / fs, color=RED, linestyle="--")
    closed.set_title("Closed up: the join (dashed) makes a short beat that never happened")
    for part in slice(after), slice(after, None):
        kept.plot(times[part], samples[part], color=BLUE)
    kept.axvspan(times[after - 1], times[after], color=ORANGE, alpha=0.25, linewidth=0)
    kept.text(times[after - 1 : after + 1].mean(), samples.mean(), "gap", ha="center")
    kept.set_title("Each sample at its own time")
    kept.set(xlim=(times[after - 1] - 4, times[after] + 3), xlabel="Time (s)")
    near = samples[after - round(4 * fs) : after + round(6 * fs)]
    kept.set_ylim(near.min() - 0.1 * np.ptp(near), near.max() + 0.1 * np.ptp(near))
    for ax in closed, kept:
        ax.set_ylabel("PPG (a.u.)")


def save_as_russian_excel(path: Path, times: Floats, samples: Floats) -> Path:
    """Write a title, Cyrillic names, semicolons and decimal commas, in an old Windows encoding."""
    table = pd.DataFrame({"Время, с": times, "ФПГ": samples})
    rows = table.to_csv(sep=";", decimal=",", index=False, lineterminator="\n")
    path.write_bytes(f"Опыт 1\n\n{rows}".encode("cp1251"))
    return path


def plot_tips(tips: Mapping[str, tuple[Signal, int]], reach: float) -> None:
    """Draw each signal around one peak, marking the samples `reach` seconds before and after."""
    alt = "Just beside its peak, a pulse is still near the top and an ECG is far below it."
    axes = figure(1, len(tips), height=3.2, alt=alt)
    for ax, colour, (name, (signal, peak)) in zip(axes, (BLUE, GREEN), tips.items(), strict=True):
        around = np.arange(-round(0.3 * signal.fs), round(0.45 * signal.fs))
        ax.plot(around / signal.fs, signal.values[peak + around], color=colour)
        three = round(reach * signal.fs) * np.array([-1, 0, 1])
        before, top, after = heights = signal.values[peak + three]
        ax.plot(three / signal.fs, heights, "o", color=RED)
        ax.hlines([top, max(before, after)], 0, 0.2, color=GREY, linewidth=0.8, linestyle=":")
        ax.vlines(0.2, max(before, after), top, color="black", linewidth=2)
        ax.text(0.22, (top + max(before, after)) / 2, "drop", va="center")
        ax.set(title=name, xlabel="Time from the peak (s)", ylabel=signal.unit or "a.u.")


def three_colours(ppg: Signal) -> Recording:
    """Imitate a camera from one PPG: a noisy red, a clean green, and a blue of noise alone."""
    noise = np.random.default_rng(0).normal(0, ppg.values.std(), (3, len(ppg)))
    shares = {"R": (1, 0.9), "G": (1, 0.05), "B": (0, 1)}  # of the pulse, and of noise
    return Recording(
        {
            name: Signal(pulse * ppg.values + rough * own, ppg.fs, origin=ppg.origin)
            for (name, (pulse, rough)), own in zip(shares.items(), noise, strict=True)
        }
    )


def plot_channels(recording: Recording, stop: float) -> None:
    """Draw the first `stop` seconds of each channel."""
    axes = figure(len(recording), height=3.8, sharex=True, alt="Three channels, one of them clean.")
    for ax, signal, colour in zip(axes, recording.values(), (RED, GREEN, BLUE), strict=True):
        plot_signal(signal, 0, stop, ax=ax, color=colour, linewidth=0.9)
        ax.label_outer()


def bedside_minute() -> Recording:
    """Return a minute of ECG and PPG from an intensive-care patient, or else a simulated one."""
    recording = bidmc.lesson_record(5).crop(0, 60)
    if len(recording) > 1:
        return Recording({name: recording[name.lower()] for name in ("ECG", "PPG")})
    pulses = simulate_ppg(60, 125, seed=1, heart_rate=90)
    ecg = simulate_ecg(60, 125, beat_times=pulses.onsets / 125 - _MONITOR_ARRIVAL_S).signal
    origin = pulses.signal.origin
    if origin and recording.origin:
        origin = replace(origin, text="An ECG and a PPG.", remedy=recording.origin.remedy)
    return Recording({"ECG": ecg, "PPG": pulses.signal}, origin=origin)


def plot_arrival(findings: Findings) -> None:
    """Draw three seconds of both signals, with the time from one R peak to its pulse's onset."""
    assert findings.ecg and findings.ppg and findings.arrivals is not None
    r_peak, arrival = findings.arrivals[["r_peak_s", "arrival_time_s"]].iloc[5]
    ecg, ppg = findings.ecg.signal, findings.ppg.signal
    alt = "An ECG above a PPG. An arrow runs from an R peak to the onset of the next pulse."
    top, bottom = figure(2, height=4, sharex=True, origin=ppg.origin, alt=alt)
    for ax, signal, colour in (top, ecg, GREEN), (bottom, ppg, BLUE):
        plot_signal(signal, r_peak - 1.2, r_peak + 1.8, ax=ax, color=colour)
        for time in r_peak, r_peak + arrival:
            ax.axvline(time, color=GREY, linestyle=":")
        ax.margins(y=0.25)
        ax.label_outer()
    point_at(top, "R peak", r_peak, ecg.values[round(r_peak * ecg.fs)], (-45, 0))
    foot = ppg.values[round((r_peak + arrival) * ppg.fs)]
    point_at(bottom, "onset", r_peak + arrival, foot, (45, -8))
    span_arrow(bottom, (r_peak, foot), (r_peak + arrival, foot), RED)
    bottom.annotate(
        "arrival time",
        (r_peak + arrival / 2, foot),
        (0, -15),
        textcoords="offset points",
        ha="center",
        color=RED,
    )


def save_study(folder: Path, signals: Mapping[str, Signal]) -> Path:
    """Make a folder with a CSV file of each signal, and one file that holds no samples."""
    folder.mkdir(exist_ok=True)
    for name, signal in signals.items():
        table = pd.DataFrame({"time": signal.times, "value": signal.values})
        table.to_csv(folder / f"{name}.csv", index=False)
    (folder / "shopping.txt").write_text("milk\nelectrodes\n")
    return folder


def _lost_rows(counter: Floats, period: int) -> int:
    return int(np.sum((np.diff(counter) - 1) % period))


check = Checks(
    true_heart_rate=Exercise(
        lambda reported, claimed_fs, true_fs: reported * true_fs / claimed_fs,
        cases=[(90, 100, 50), (80.5, 100, 87), (60, 25, 30)],
        mistakes={
            "The ratio is upside down: too high a claim makes the report too high.": (
                lambda reported, claimed_fs, true_fs: reported * claimed_fs / true_fs
            )
        },
    ),
    lost_rows=Exercise(
        _lost_rows,
        cases=[
            (np.array(counter), period)
            for counter, period in [
                ([3, 4, 7, 8], 16),
                ([14, 15, 0, 1], 16),
                ([14, 1, 2, 4], 16),
                ([250, 251, 3], 256),
            ]
        ],
        mistakes={
            "When the counter wraps, its step is negative. Use % period.": (
                lambda counter, period: np.sum(np.diff(counter) - 1)
            ),
            "That counts the gaps. Count the rows in them.": (
                lambda counter, period: np.sum(np.diff(counter) % period > 1)
            ),
        },
    ),
)
