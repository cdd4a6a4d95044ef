"""The panels of a report: those of a pulse wave, those of an ECG, and what they share."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator

from ppglab._filters import span
from ppglab.analysis import EcgAnalysis
from ppglab.pulse.analysis import Analysis
from ppglab.pulse.preprocess import preprocess
from ppglab.pulse.waves import value_at
from ppglab.recording import Signal
from ppglab.show.pulses import _shade, shade_rejected
from ppglab.show.signals import plot_signal
from ppglab.show.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, plain

WINDOW_S = 6.0
_SETTLING_S = 0.25  # a sensor's first samples may lie so far off that they would flatten the rest
_MOST_BARS = 2000
_LABEL_SHIFTS = {"on": (0, -11), "sp": (0, 4), "dn": (-3, -12), "dp": (8, 4)}  # in points
_GROUP_COLOURS = (BLUE, RED, GREEN, PURPLE, SKY, ORANGE)
_TIGHT: Any = {"handlelength": 1, "handletextpad": 0.3, "columnspacing": 0.9, "borderpad": 0}


def whole(analysis: Analysis | EcgAnalysis, start: float, ax: Axes) -> None:
    signal = analysis.signal
    plot_signal(signal, ax=ax, linewidth=0.6)
    settled = signal.values[round(_SETTLING_S * signal.fs) :]
    if 0 < (height := span(settled)) < span(signal.values) / 3:
        low = np.fmin.reduce(settled)
        ax.set_ylim(low - 0.05 * height, low + 1.05 * height)
    _shade_doubts(analysis, ax)
    hatched = {"facecolor": "none", "edgecolor": GREY, "hatch": "///"}
    _shade(ax, signal.gaps / signal.fs, label="missing", **hatched)
    if ax.collections:
        _legend_above(ax)
    ax.axvspan(start, start + WINDOW_S, fill=False, edgecolor="black", linewidth=1, zorder=3)
    ax.set(xlabel="", xticks=[], ylabel=_label(signal))
    ax.set_title("As recorded")
    _few_ticks(ax.yaxis, 4, *ax.get_ylim())


def rate(analysis: Analysis | EcgAnalysis, ax: Axes) -> None:
    table = analysis.table
    times, rates, title = table["peak_s"], table["heart_rate_bpm"], "Heart rate (dots)"
    if isinstance(analysis, Analysis) and analysis.tracked is not None:
        times, rates = analysis.tracked.index + 4, analysis.tracked  # the middle of each window
        title = "Heart rate, followed through the movement (dots),"
    size = 4 if len(table) < 2000 else 1
    ax.plot(times, rates, ".", markersize=size)
    if "early" in table and table["early"].any():
        early = table["early"]
        ax.plot(times[early], rates[early], "v", color=RED, markersize=size + 1, label="early")
        _legend_above(ax)
    low, high = (rates.min() - 5, rates.max() + 5) if rates.notna().any() else (40, 120)
    high += 0.06 * (high - low)
    # Quality runs as a strip of bars under the rates, which spares the page a panel.
    floor = low - 0.5 * (high - low)
    bars = floor + 0.45 * (high - low) * table["quality"].to_numpy()
    every = len(table) // _MOST_BARS + 1
    ax.vlines(table["peak_s"][::every], floor, bars[::every], color=GREEN, linewidth=1)
    ax.set(xlim=(0, analysis.signal.duration), ylim=(floor, high))
    ax.set(xlabel="Time (s)", ylabel="Per minute")
    ax.set_title(f"{title} and each beat's quality (bars, 0 to 1)")
    _few_ticks(ax.yaxis, 4, low, high)
    _few_ticks(ax.xaxis, 5, *ax.get_xlim())


def close_up(analysis: Analysis | EcgAnalysis, start: float, ax: Axes) -> None:
    if start < analysis.signal.duration:  # a second channel may end sooner
        if isinstance(analysis, Analysis):
            _pulses_close_up(analysis, start, ax)
        else:
            _beats_close_up(analysis, start, ax)
        ax.margins(y=0.18)
        ax.set(xlim=(start, min(start + WINDOW_S, analysis.signal.duration)), xlabel="Time (s)")
        _shade_doubts(analysis, ax)
    _few_ticks(ax.yaxis, 4, *ax.get_ylim())
    _few_ticks(ax.xaxis, 5, *ax.get_xlim())


def shape(analysis: Analysis | EcgAnalysis, ax: Axes) -> None:
    if isinstance(analysis, EcgAnalysis):
        counts = analysis.table["group"].value_counts()
        for group, beat in list(analysis.shapes.items())[:4]:
            style = {"color": _GROUP_COLOURS[group - 1], "zorder": 9 - group}
            ax.plot(beat, label=f"{group}: {counts[group]:,}", linewidth=1.3, **style)
        ax.set(xticks=[0, 0.4], xlim=(-0.3, 0.45), xlabel="From the R peak (s)")
        ax.set_title("Beats of each shape")
        if ax.lines:
            ax.legend(loc="upper right", fontsize=8, labelspacing=0.2, **_TIGHT)
            _few_ticks(ax.yaxis, 3, *ax.get_ylim())
    else:
        if (profile := analysis.profile) is not None:
            ax.plot(np.linspace(0, 100, len(profile)), profile / profile.max())
        ax.set(
            xticks=[0, 100], yticks=[0, 1], xlabel="Share of pulse (%)", ylabel="Height (of peak)"
        )
        ax.set_title("Mean profile")
    if not ax.lines:
        _say(ax, "No beat fit\nto average")


def arrival(arrivals: pd.DataFrame | None, duration: float, ax: Axes) -> None:
    ax.set(xlim=(0, duration), xlabel="Time (s)", ylabel="Arrival (s)")
    ax.set_title("Pulse arrival time, from the R peak to the onset of its pulse")
    if arrivals is None:
        _say(ax, "Too few pulses follow beats at a steady delay")
        return
    ax.plot(arrivals["r_peak_s"], arrivals["arrival_time_s"], ".", markersize=3)
    ax.margins(y=0.2)
    _few_ticks(ax.yaxis, 3, *ax.get_ylim())
    _few_ticks(ax.xaxis, 5, 0, duration)


def cut(name: str, most: int) -> str:
    return name if len(name) <= most else name[: most - 1] + "…"


def _pulses_close_up(analysis: Analysis, start: float, ax: Axes) -> None:
    signal, table = analysis.signal, analysis.table
    part = signal.crop(max(start - 2, 0), start + WINDOW_S + 2)
    offset = round(max(start - 2, 0) * signal.fs) / signal.fs
    wave = preprocess(part)
    wave = wave.with_values(-wave.values) if analysis.pulses.inverted else wave
    ax.plot(offset + wave.times, wave.values, color=BLUE)
    points = table[list(_LABEL_SHIFTS)]
    points = points.where((points >= start) & (points <= start + WINDOW_S)).dropna(how="all")
    times = points.to_numpy().ravel()
    ax.plot(times, value_at(wave, times - offset), "o", color=RED, markersize=3.5)
    if len(points):
        for name, time in points.loc[points.count(axis=1).idxmax()].dropna().items():
            place = time, float(value_at(wave, [time - offset])[0])
            ax.annotate(
                name, place, _LABEL_SHIFTS[name], textcoords="offset points", ha="center", size=9
            )
    ax.set(ylabel="Upright, filtered (a.u.)")
    ax.set_title("The pulses in the boxed stretch")


def _beats_close_up(analysis: EcgAnalysis, start: float, ax: Axes) -> None:
    signal, table = analysis.signal, analysis.table
    plot_signal(signal, start, start + WINDOW_S, ax=ax, color=BLUE, linewidth=1)
    shown = table[table["peak_s"].between(start, start + WINDOW_S)]
    ax.plot(
        shown["peak_s"],
        signal.values[analysis.r_peaks[shown.index]],
        "o",
        color=RED,
        markersize=3.5,
    )
    for beat in shown[shown["accepted"]].itertuples():
        words = f"{beat.group or '?'}{' early' * beat.early}"
        colour = RED if beat.early else "black"
        place: Any = {"transform": ax.get_xaxis_transform(), "ha": "center", "va": "top"}
        ax.text(beat.peak_s, 0.99, words, size=8, color=colour, **place)
    ax.set(ylabel=_label(signal))
    ax.set_title("The beats in the boxed stretch, each with the number of its shape")


def _shade_doubts(analysis: Analysis | EcgAnalysis, ax: Axes) -> None:
    if isinstance(analysis, Analysis):
        shade_rejected(ax, analysis.pulses)
    else:
        _shade(ax, analysis.noisy, label="too noisy", facecolor=ORANGE, alpha=0.3)


def _label(signal: Signal) -> str:
    return plain(f"{cut(signal.name, 18) or 'Signal'} ({signal.unit[:8] or 'a.u.'})")


def _legend_above(ax: Axes) -> None:
    ax.legend(ncols=8, loc="lower right", bbox_to_anchor=(1, 1), **_TIGHT)


def _say(ax: Axes, words: str) -> None:
    ax.text(0.5, 0.5, words, ha="center", va="center", color=GREY, transform=ax.transAxes)


def _few_ticks(axis: Axis, most: int, low: float, high: float) -> None:
    """Ticks are most of a redraw's time, so make only a few, and none out of sight."""
    ticks = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)
    axis.set_ticks([tick for tick in ticks if low <= tick <= high])
    axis.set_major_formatter("{x:.6g}")
