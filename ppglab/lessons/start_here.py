"""Lesson 00: a labelled pulse, and an ECG beside its PPG."""

from dataclasses import replace
from typing import Any

import numpy as np

from ppglab.datasets import bidmc
from ppglab.ecg.qrs import find_qrs
from ppglab.lessons._callouts import point_at, span_arrow
from ppglab.pulse.detect import find_pulses
from ppglab.pulse.fiducials import fiducials
from ppglab.pulse.waves import value_at
from ppglab.recording import Origin, Signal
from ppglab.show.exercise import Checks, Exercise
from ppglab.show.signals import plot_signal
from ppglab.show.style import BLUE, GREY, RED, figure
from ppglab.simulate.ecg import simulate_ecg
from ppglab.simulate.ppg import simulate_ppg

_SLOW_RECORD = 23  # at 62 per minute, each pulse peaks well before the next R peak
_DELAY_S = 0.46  # from R peak to onset in that record, with the monitor's own delay

check = Checks(
    beat_rates=Exercise(
        lambda peaks, fs: 60 * fs / np.diff(peaks),
        cases=[(np.array([0, 10, 15]), 10), (np.array([40, 140, 265, 340]), 125)],
        mistakes={
            "Those are beats per second.": lambda peaks, fs: fs / np.diff(peaks),
            "Those are the seconds per beat. How many fit in 60 s?": lambda p, fs: np.diff(p) / fs,
            "The gaps are in samples: use fs.": lambda peaks, _: 60 / np.diff(peaks),
        },
    )
)


def ecg_with_ppg() -> tuple[Signal, Signal]:
    """Return 10 s of ECG and PPG taken together: BIDMC's, or under a notice a simulated pair."""
    recording = bidmc.lesson_record(_SLOW_RECORD)
    if "II" in recording:
        return recording["ecg"].crop(130, 140), recording["ppg"].crop(130, 140)
    made = simulate_ppg(10, 125, heart_rate=62, age=50, wander=0.3)
    ecg = simulate_ecg(10, 125, beat_times=made.onsets / 125 - _DELAY_S, noise=0.005, wander=0.02)
    text = f"An ECG, and a PPG made to follow it by {_DELAY_S} s as in the real pair."
    origin = replace(recording.origin or Origin(""), text=text, simulated=True)
    return (
        Signal(ecg.signal.values, 125, name="ECG", unit="mV", origin=origin),
        Signal(made.signal.values, 125, name="PPG", origin=origin),
    )


def plot_pulse_parts(ppg: Signal, *, start: float, stop: float) -> None:
    """Draw a PPG from `start` to `stop` seconds, and name the parts of the middle pulse."""
    ax = figure(height=3.8, alt="Three pulses. The parts of the middle one are named.")
    ax.margins(y=0.25)
    plot_signal(ppg, start, stop, ax=ax)
    points = fiducials(ppg)
    pulse = points.loc[(points["dn"] - (start + stop) / 2).abs().idxmin()]
    for name, point, offset in [
        ("onset", "on", (-45, -12)),
        ("upstroke", "u", (-48, 10)),
        ("systolic peak", "sp", (0, 24)),
        ("dicrotic notch", "dn", (6, -62)),
        ("diastolic peak", "dp", (34, 36)),
        ("next onset", "off", (52, -14)),
    ]:
        place = pulse[point], value_at(ppg, pulse[point])
        ax.plot(*place, "o", color=RED, markersize=5)
        point_at(ax, name, *place, offset)
    floor = ax.get_ylim()[0] + 0.05 * np.ptp(ax.get_ylim())
    span_arrow(ax, (pulse["on"], floor), (pulse["off"], floor), "black")
    ax.text(pulse[["on", "off"]].mean(), floor, "one pulse", ha="center", va="bottom")


def plot_beats_and_pulses(ecg: Signal, ppg: Signal) -> None:
    """Draw four beats of an ECG above their PPG, with an arrow from each R peak to its onset."""
    alt = "An ECG above a PPG. An arrow leads from each R peak to the later onset of its pulse."
    top, bottom = figure(2, height=5, sharex=True, alt=alt)
    pulses = find_pulses(ppg)
    beats = find_qrs(ecg)[1:5] / ecg.fs
    for ax, signal, colour in (top, ecg, RED), (bottom, ppg, BLUE):
        ax.margins(y=0.3)
        plot_signal(signal, beats[0] - 0.24, beats[-1] + 0.9, ax=ax, color=colour)
    top.set(xlabel="", ylabel="ECG (mV)")
    bottom.set(ylabel="PPG (a.u.)")
    middle: Any = {"ha": "center", "va": "center", "linespacing": 0.8}
    for number, beat in enumerate(beats, 1):
        k = np.searchsorted(pulses.onsets, beat * ppg.fs)
        onset, peak = pulses.onsets[k] / ppg.fs, pulses.peaks[k] / ppg.fs
        level = ppg.values[pulses.onsets[k]] - 0.12 * np.ptp(ppg.values)
        for ax in top, bottom:
            ax.axvline(beat, color=GREY, linestyle=":", zorder=0)
        bottom.plot(onset, value_at(ppg, onset), "ko", markersize=4)
        bottom.annotate("", (onset, level), (beat, level), arrowprops={"arrowstyle": "-|>"})
        bottom.text((beat + onset) / 2, level, f"\n\n{onset - beat:.2f} s", **middle)
        point_at(top, f"beat {number}", beat, value_at(ecg, beat), (0, 16))
        point_at(bottom, f"pulse {number}", peak, value_at(ppg, peak), (0, 16))
    for name, early, late, offset in [
        ("P wave", -0.25, -0.1, (-18, 28)),
        ("R peak", -0.01, 0.01, (42, -4)),
        ("T wave", 0.15, 0.45, (14, 26)),
    ]:
        times = beats[1] + np.linspace(early, late, 41)
        heights = value_at(ecg, times)
        point_at(top, name, times[heights.argmax()], heights.max(), offset)
    top.axvspan(beats[2] - 0.05, beats[2] + 0.06, color=GREY, alpha=0.2, linewidth=0)
    point_at(top, "QRS\ncomplex", beats[2] + 0.05, 0.7 * value_at(ecg, beats[2]), (36, 0))
