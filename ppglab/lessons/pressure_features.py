"""Lesson 14: its data, figures and exercises."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ppglab.datasets import bidmc, mimic
from ppglab.pressure import (
    PAPER_FEATURES,
    WAVE_TIMES,
    Cycles,
    WaveTable,
    agreement,
    correlation_matrix,
    derivatives,
    find_cycles,
    read_line,
    stack_cycles,
)
from ppglab.recording import Floats, Indices, Origin, Recording, Signal
from ppglab.show import BLUE, GREEN, GREY, ORANGE, RED, Checks, Exercise, figure, plot_signal
from ppglab.simulate import Diary, simulate_bedside

_FROM_UPSTROKE = "Time from the upstroke (s)"
_ABOVE: Any = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": 4}
_POINTER: Any = {"arrowstyle": "-", "color": GREY}


def steady_patient() -> Recording:
    """Return 30 s of PPG, ECG and arterial pressure under a regular rhythm, or a stand-in."""
    recording = bidmc.lesson_record(6)
    origin = recording.origin
    if origin and origin.remedy:
        recording = simulate_bedside(1, seed=1)[0]
        origin = Origin("30 s from a simulated patient.", True, origin.remedy)
    units = {"ppg": "", "ecg": "mV", "abp": "mmHg"}
    parts = {role: recording[role].crop(0, 30) for role in units}
    channels = {
        role: Signal(part.values, part.fs, name=role.upper(), unit=units[role], origin=origin)
        for role, part in parts.items()
    }
    return Recording(channels, origin=origin)


def slow_monitor(delay: float) -> Recording:
    """Simulate 30 s of a patient whose monitor holds the PPG back by `delay` seconds."""
    return simulate_bedside(1, seed=2, delay=delay)[0]


def long_stay() -> Diary:
    """Return five hours of one patient in consecutive recordings of 30 s, or a stand-in."""
    diary = mimic.lesson_diary()
    if not diary.origin.simulated:
        return diary
    stand_in = simulate_bedside(seed=8)  # one whose pulse drifts from the pressure, as is usual
    return replace(stand_in, origin=replace(stand_in.origin, remedy=diary.origin.remedy))


def spoil(recording: Recording, *seconds: float) -> Recording:
    """Add a simulated knock on the sensor to the first cycle after each of these times."""
    ppg, upstrokes = recording["ppg"], find_cycles(recording).upstrokes
    knocks = upstrokes[np.searchsorted(upstrokes, seconds)] + 0.38
    bumps = np.exp(-0.5 * ((ppg.times[:, None] - knocks) / 0.05) ** 2).sum(axis=1)
    spoilt = ppg.with_values(ppg.values + 0.8 * np.ptp(ppg.crop(0, 2).values) * bumps)
    return Recording({"ppg": spoilt, "ecg": recording["ecg"]}, origin=recording.origin)


def plot_three_signals(recording: Recording) -> None:
    """Draw ECG, arterial pressure and PPG, and follow one heartbeat down through all three."""
    alt = "An R peak, then the pressure wave that it causes, then that wave in the PPG."
    axes = figure(3, sharex=True, height=5.4, origin=recording.origin, alt=alt)
    cycles, line = find_cycles(recording), read_line(recording["abp"])
    upstroke, beat = cycles.upstrokes[2], cycles.upstrokes[2] - cycles.arrivals[2]
    for ax, role, colour in zip(axes, ("ecg", "abp", "ppg"), (GREY, RED, BLUE), strict=True):
        plot_signal(recording[role], beat - 1, beat + 2.4, ax=ax, color=colour)
        ax.axvline(beat, color=ORANGE, ls="--")
        ax.margins(y=0.25)
        ax.label_outer()
    axes[0].text(beat + 0.03, 0.88, "R peak", transform=axes[0].get_xaxis_transform())
    for name, after in ("P", -0.17), ("T", 0.25):
        top = recording["ecg"].crop(beat + after - 0.05, beat + after + 0.05).values.max()
        axes[0].annotate(name, (beat + after, top), (-3, 4), textcoords="offset points")
    for name, value, side in ("systolic", line.systolic, 2), ("diastolic", line.diastolic, -2):
        axes[1].axhline(value, color="k", lw=0.7)
        words = f"{name}: {value:.0f} mmHg"
        axes[1].text(
            beat + 2.4, value + side, words, ha="right", va="bottom" if side > 0 else "top"
        )
    height = np.interp(upstroke, cycles.ppg.times, cycles.ppg.values)
    axes[2].plot(upstroke, height, "ko")
    axes[2].annotate("", (beat, height), (upstroke, height), arrowprops={"arrowstyle": "<->"})
    words = f"arrival time: {upstroke - beat:.2f} s"
    axes[2].text(beat + 0.03, 0.88, words, transform=axes[2].get_xaxis_transform())


def plot_spectra(before: Signal, after: Signal, title: str) -> None:
    """Draw two seconds of a signal before and after a step, beside the two spectra."""
    left, right = figure(1, 2, height=3.2, origin=before.origin)
    for signal, colour, name in (before, GREY, "before"), (after, BLUE, "after"):
        plot_signal(signal, 2, 4, ax=left, color=colour, lw=0.8 if colour == GREY else 1.4)
        x = signal.values - signal.values.mean()
        heights = 4 * np.abs(np.fft.rfft(x * np.hanning(len(x)))) / len(x)
        hertz = np.fft.rfftfreq(len(x), 1 / signal.fs)
        right.semilogy(hertz, heights + 1e-9, color=colour, lw=0.8, label=name)
    left.set_title(title)
    right.set(xlabel="Frequency (Hz)", ylabel="Amplitude", xlim=(0, 62), ylim=(1e-5, 2))
    right.set(title="Spectrum", yticks=[1e-4, 1e-2, 1], yticklabels=["0.0001", "0.01", "1"])
    right.minorticks_off()
    right.legend(loc="upper center", ncols=2)


def plot_notch(result: Signal, wanted: Signal) -> None:
    """Draw an ECG after the notch, and under it how far that is from the ECG without hum."""
    above, below = figure(2, sharex=True, height=3.8, origin=result.origin)
    plot_signal(result, ax=above, lw=0.7).set_title("After the notch")
    below.plot(result.times, result.values - wanted.values, color=ORANGE, lw=0.7)
    below.set(title="What is left over", xlabel="Time (s)", ylabel="mV", ylim=(-0.12, 0.12))
    above.label_outer()


def plot_lags(lags: Floats, *, origin: Origin | None) -> None:
    """Draw the time to each upstroke from the last R peak, the one before it, and so on."""
    alt = "Three traces of the time to each upstroke. The middle one is the steadiest."
    axes = figure(1, 3, origin=origin, alt=alt)
    names = ("the last R peak", "the one before", "the one before that")
    for ax, lag, name in zip(axes, lags, names, strict=True):
        ax.plot(lag, "o-", ms=3, lw=0.8)
        ax.set(title=f"From {name}", xlabel="Pulse", ylim=np.median(lag) + np.array([-0.08, 0.08]))
    axes[0].set_ylabel("Time to the upstroke (s)")


def plot_thirds(table: WaveTable, pressure: Floats, *, origin: Origin | None) -> None:
    """Draw typical waves at low and at high pressure, and the arrival time against pressure."""
    alt = "The waves at low and high pressure overlap; arrival time falls as pressure rises."
    left, right = figure(1, 2, height=3.4, origin=origin, alt=alt)
    low, _, high = np.array_split(np.argsort(pressure), 3)
    for third, colour, style in (low, BLUE, "-"), (high, ORANGE, "--"):
        some = table.waves[third[:: len(third) // 15]]
        left.plot(WAVE_TIMES[::4], some.T, color=colour, lw=0.5, alpha=0.4)
        name = f"{pressure[third].min():.0f} to {pressure[third].max():.0f} mmHg"
        mean = table.waves[third].mean(axis=0)
        left.plot(WAVE_TIMES[::4], mean, style, color=colour, lw=3, label=name)
    left.set(xlabel=_FROM_UPSTROKE, ylabel="PPG (a.u.)", xlim=(-0.25, 0.9))
    left.legend(loc="upper right")
    right.plot(1000 * table.features["arrival_time"], pressure, ".", color=GREY)
    right.set(xlabel="Arrival time (ms)", ylabel="Systolic pressure (mmHg)")


def plot_features(wave: Floats, *, origin: Origin | None) -> None:
    """Draw a wave, its slope and its curvature, with the features that each gives."""
    alt = "A wave, its slope and its curvature, with arrows for their heights and ranges."
    axes = figure(1, 3, height=3.2, origin=origin, alt=alt)
    slope, curvature = derivatives(wave)
    panels = {
        "Wave (a.u.)": (wave, "amplitude"),
        "Slope (a.u./s)": (slope, "slope_range"),
        "Curvature (a.u./s²)": (curvature, "curvature_range"),
    }
    for ax, (title, (curve, name)) in zip(axes, panels.items(), strict=True):
        low, high = 0 if curve is wave else curve.min(), curve.max()
        ax.plot(WAVE_TIMES, curve)
        ax.hlines([low, high], -0.2, 0.85, GREY, lw=0.6)
        ax.annotate("", (0.8, low), (0.8, high), arrowprops={"arrowstyle": "<->", "color": GREEN})
        ax.text(0.77, low + 0.86 * (high - low), name, ha="right")
        ax.set(title=title, xlabel=_FROM_UPSTROKE, xlim=(-0.25, 0.9))
    top = WAVE_TIMES[slope.argmax()], slope.max()
    axes[1].plot(*top, "ko")
    axes[1].annotate("max_slope", top, (0.2, 0.45 * top[1]), arrowprops=_POINTER)


def plot_lines(lines: list[Signal]) -> None:
    """Draw stretches of arterial pressure side by side, each with what `read_line` makes of it."""
    alt = "Arterial pressure: a sound stretch, and stretches that are rejected."
    axes = figure(1, len(lines), sharey=True, squeeze=False, alt=alt)[0]
    for ax, line in zip(axes, lines, strict=True):
        reading = read_line(line)
        plot_signal(line, ax=ax, color=RED if reading.fault else BLUE, lw=0.8)
        if reading.fault:
            ax.set_title(f"Rejected: {reading.fault}")
        else:
            ax.set_title(f"Reads {reading.systolic:.0f}/{reading.diastolic:.0f} mmHg")
            ax.hlines([reading.systolic, reading.diastolic], 0, line.duration, ORANGE)
        ax.label_outer()


def plot_pairing(ecg: Signal, cycles: Cycles, start: float, stop: float) -> None:
    """Draw the ECG over the PPG, with a line from each R peak to the upstroke that it caused."""
    ax = figure(origin=ecg.origin, height=3.2)

    def lane(signal: Signal, floor: float, colour: str) -> Any:
        part = signal.crop(start, stop)
        heights = floor + (part.values - np.nanmin(part)) / (np.nanmax(part) - np.nanmin(part))
        ax.plot(start + part.times, heights, color=colour)
        return lambda times: np.interp(times, start + part.times, heights)

    ecg_at, ppg_at = lane(ecg, 1.3, GREY), lane(cycles.ppg, 0, BLUE)
    causes = cycles.upstrokes - cycles.arrivals
    shown = (causes > start) & (cycles.upstrokes < stop)
    times = np.array([causes[shown], cycles.upstrokes[shown]])
    ax.plot(times, [ecg_at(times[0]), ppg_at(times[1])], "o-", color=ORANGE, ms=4, lw=1)
    ax.set(xlabel="Time (s)", xlim=(start, stop), yticks=[0.5, 1.8], yticklabels=["PPG", "ECG"])


def plot_baseline(cycles: Cycles, start: float, stop: float) -> None:
    """Draw the PPG with the spline through its feet, and under it their difference."""
    above, below = figure(2, sharex=True, height=4, alt="A drifting PPG, and the same made level.")
    spline = cycles.ppg.with_values(cycles.ppg.values - cycles.level.values)
    plot_signal(cycles.ppg, start, stop, ax=above, label="cleaned PPG")
    plot_signal(spline, start, stop, ax=above, label="spline")
    feet = cycles.onsets[(cycles.onsets >= start * spline.fs) & (cycles.onsets < stop * spline.fs)]
    above.plot(feet / spline.fs, cycles.ppg.values[feet], "o", color=ORANGE, ms=4, label="feet")
    above.legend(ncols=3, loc="lower left", bbox_to_anchor=(0, 1))
    above.label_outer()
    plot_signal(cycles.level, start, stop, ax=below).set_title("With the spline subtracted")


def plot_selection(cycles: Cycles, which: Indices, threshold: float) -> None:
    """Draw the correlation matrix of some cycles, and those kept and dropped at a threshold."""
    left, middle, right = figure(
        1, 3, height=3.4, width_ratios=(3.6, 2, 4), origin=cycles.ppg.origin
    )
    correlations, stack = correlation_matrix(cycles, which), stack_cycles(cycles, which)
    scores, rows = agreement(correlations), np.arange(len(which))
    kept = scores >= threshold
    image = left.imshow(correlations, vmin=0.5, vmax=1, aspect="auto")
    left.figure.colorbar(image, extend="min", ticks=[0.5, 0.75, 1])
    ticks = rows[::5]
    left.set(xlabel="Cycle", ylabel="Cycle", xticks=ticks, yticks=ticks, title="Correlation")
    middle.plot(scores[kept], rows[kept], "o", color=BLUE, ms=4)
    middle.plot(scores[~kept], rows[~kept], "x", color=RED)
    middle.axvline(threshold, color="k", lw=0.8)
    middle.set(title="Row's median", xlim=(0.45, 1.04), ylim=left.get_ylim(), yticks=ticks)
    _bundle(right, stack[~kept], color=RED, linestyle="--", label=f"{np.sum(~kept)} dropped")
    _bundle(right, stack[kept], color=BLUE, label=f"{kept.sum()} kept")
    if kept.any():
        right.plot(WAVE_TIMES, stack[kept].mean(axis=0), "k", lw=2.5, label="their average")
    right.set(xlabel=_FROM_UPSTROKE, ylabel="PPG (a.u.)", xlim=(-0.25, 1.3))
    right.legend(loc="upper right")


def plot_balance(
    systolic: Floats, training: Indices, test: Indices, *, width: float, origin: Origin | None
) -> None:
    """Draw paper E's four histograms: all recordings, the training set, the rest, the test set."""
    known = np.flatnonzero(np.isfinite(systolic))
    bins = width * np.arange(np.nanmin(systolic) // width, np.nanmax(systolic) // width + 2)
    sets = {
        "All": (known, GREY),
        "Training set": (training, BLUE),
        "Left over": (np.setdiff1d(known, training), GREY),
        "Test set": (test, ORANGE),
    }
    axes = figure(2, 2, sharex=True, height=4.2, origin=origin, alt="Four histograms of pressure.")
    for ax, (name, (members, colour)) in zip(axes.flat, sets.items(), strict=True):
        ax.hist(systolic[members], bins, color=colour, edgecolor="white")
        ax.set(title=f"{name}: {len(members)}", ylabel="Recordings")
        ax.yaxis.get_major_locator().set_params(integer=True)
    for ax in axes[1]:
        ax.set_xlabel("Systolic pressure (mmHg)")


def plot_relevance(features: pd.DataFrame, systolic: Floats, *, origin: Origin | None) -> None:
    """Draw each feature's correlation with pressure, beside that with every other feature."""
    alt = "Bars for each feature's link to pressure, and a matrix of the links between features."
    left, right = figure(
        1, 2, height=6.2, width_ratios=(1, 2.6), sharey=True, origin=origin, alt=alt
    )
    names = list(features)
    relevance = features.corrwith(pd.Series(systolic, features.index))
    colours = [ORANGE if name in PAPER_FEATURES else BLUE for name in names]
    left.barh(names, relevance, color=colours)
    left.set(xlim=(-1, 1), xlabel="Correlation", title="With systolic pressure")
    image = right.imshow(features.corr().abs(), vmin=0, vmax=1, aspect="auto")
    right.set_xticks(range(len(names)), names, rotation=90)
    right.set_title("With each other")
    right.figure.colorbar(image, label="Size of the correlation")


def _bundle(ax: Axes, waves: Floats, **style: Any) -> None:
    points = np.stack(np.broadcast_arrays(WAVE_TIMES, waves), axis=-1)
    ax.add_collection(LineCollection(list(points), linewidth=0.8, alpha=0.6, **style))
    ax.autoscale_view()


check = Checks(
    appears_at=Exercise(
        lambda hum, fs: abs(hum - fs * round(hum / fs)),
        cases=[(50, 80), (50, 250), (60, 100), (60, 64), (50, 30), (60, 25)],
        mistakes={
            "Hum under half the rate stays where it is.": lambda hum, fs: abs(fs - hum),
            "Take the nearest multiple of fs, which may lie above.": lambda hum, fs: hum % fs,
            "Try the multiples of fs beyond the first.": lambda hum, fs: min(hum, abs(fs - hum)),
        },
    ),
    width_50=Exercise(
        lambda wave, fs: np.sum(wave > wave.max() / 2) / fs,
        cases=[(np.array([0, 1, 6, 8, 5, 3, 1, 0]), 10), (np.hanning(100) ** 3 * 0.4, 250)],
        mistakes={
            "That is in samples.": lambda wave, fs: np.sum(wave > wave.max() / 2),
            "Compare with half of this wave's peak.": lambda wave, fs: np.sum(wave > 0.5) / fs,
        },
    ),
)
