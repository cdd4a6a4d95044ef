"""Heart rate in motion, breathing rate and variability, against annotations and NeuroKit2.

    python rates.py [motion] [breathing] [variability] [hard]

Breathing and variability were developed on BIDMC records 01 to 16, and 17 to 31 are held out,
but for one setting: the doubt about slow breathing was chosen on all. Its row without is held out.
The heart's tracker was designed with all nine exercise records in view. Its three keyword
settings are chosen here with one person left out, which guards those but not the design.
"""

import sys
import warnings
from functools import partial
from itertools import product
from unittest.mock import patch

import neurokit2 as nk
import numpy as np
import pandas as pd
from _report import best_time, table
from scipy.signal import butter, sosfilt

from ppglab import Signal, find_pulses, find_qrs, track_breathing, track_heart_rate, variability
from ppglab.datasets import bidmc, exercise, mitdb, physionet
from ppglab.datasets.catalogue import CATALOGUE
from ppglab.recording import Floats

DECLINED_HEART, DECLINED_BREATHS = 20, 17.5  # the error charged, and the rate assumed
PARTS = {
    "01-16 (development)": slice(0, 16),
    "17-31": slice(16, 31),
    "All": slice(0, 31),
}
MITDB = (
    100,
    101,
    106,
    108,
    109,
    112,
    114,
    115,
    116,
    118,
    122,
    124,
    201,
    203,
    205,
    209,
    215,
    219,
    220,
    223,
    230,
)
EXERCISE = CATALOGUE["exercise"].course_records


def counted(events: Floats, starts: pd.Index, window: float) -> Floats:
    inside = [events[(events >= start) & (events < start + window)] for start in starts]
    return np.array([60 / np.diff(some).mean() if len(some) > 1 else np.nan for some in inside])


def rmssd(intervals: Floats) -> float:
    return float(np.sqrt(np.nanmean(np.diff(intervals) ** 2)))


def motion() -> None:
    grid = [
        {"memory": memory, "drift": drift, "confidence": confidence}
        for memory, drift, confidence in product([16, 24, 40], [0.8, 1.2, 2.0], [0.5, 0.9])
    ]
    rows, errors = [], []
    for name in EXERCISE:
        record = exercise.record(name)
        track = partial(
            track_heart_rate, record["ppg"], [record[f"acceleration_{a}"] for a in "xyz"]
        )
        rates = track()
        truth = counted(record.annotations.times, rates.index, 8)
        peer = nk.ppg_findpeaks(nk.ppg_clean(record["ppg"].values, 256), 256)["PPG_Peaks"] / 256
        found = [rates, pd.Series(counted(peer, rates.index, 8)), *(track(**one) for one in grid)]
        errors.append([(one - truth).abs().fillna(DECLINED_HEART).mean() for one in found])
        rows.append([100 * rates.isna().mean(), 100 * (abs(rates / truth - 1) > 0.1).mean()])
    scores, people = np.array(errors), np.array([name[:2] for name in EXERCISE])
    tuned = [
        row[2 + scores[people != who, 2:].mean(axis=0).argmin()]
        for row, who in zip(scores, people, strict=True)
    ]
    columns = np.column_stack([tuned, scores[:, 0], rows, scores[:, 1]])
    header = [
        "Record",
        "Person left out",
        "Defaults",
        "Declined, %",
        "Over a tenth off, %",
        "NeuroKit2's peaks",
    ]
    lines = zip([*EXERCISE, "Mean"], [*columns, columns.mean(axis=0)], strict=True)
    table(
        "Heart rate in motion: mean error per minute", header, [[n, *v.round(1)] for n, v in lines]
    )
    means = scores[:, 2:].mean(axis=0)
    print(
        f"\nThe {len(grid)} settings give {means.min():.1f} to {means.max():.1f}, "
        f"median {np.median(means):.1f}."
    )


def breathing() -> None:
    def peer(ppg: Signal, starts: pd.Index) -> Floats:
        peaks = nk.ppg_findpeaks(nk.ppg_clean(ppg.values, 125), 125)["PPG_Peaks"]
        breath = nk.ecg_rsp(nk.signal_rate(peaks, 125, len(ppg)), 125)
        return counted(
            nk.rsp_findpeaks(nk.rsp_clean(breath, 125), 125)["RSP_Peaks"] / 125, starts, 32
        )

    found, truths = [], []
    for number in range(1, 32):
        ppg = bidmc.record(number)["ppg"]
        rates = track_breathing(ppg)
        first, second = (counted(marks, rates.index, 32) for marks in bidmc.breaths(number))
        truths.append(np.where(abs(first - second) <= 2, (first + second) / 2, np.nan))
        with patch("ppglab.pulse.breathing._MAYER_DOUBT", 0):
            trusting = track_breathing(ppg)
        found.append(
            [rates, trusting, peer(ppg, rates.index), np.full(len(rates), DECLINED_BREATHS)]
        )
    methods = ["track_breathing", "Without its doubt of slow rates"]
    methods += ["NeuroKit2, from the pulse rate", "Always 17.5"]
    rows = []
    for name, rates in zip(methods, np.swapaxes(found, 0, 1), strict=True):
        errors = np.nanmean(abs(np.nan_to_num(rates, nan=DECLINED_BREATHS) - truths), axis=1)
        means = [f"{errors[part].mean():.2f}" for part in PARTS.values()]
        rows.append([name, *means, f"{errors.max():.1f}", f"{np.isnan(rates).mean():.1%}"])
    table("Breathing: mean error per minute", ["Method", *PARTS, "Worst record", "Declined"], rows)


def rhythm() -> None:
    def peer(signal: Signal, kind: str, correct: bool) -> Floats:
        clean, peaks = (
            (nk.ppg_clean, nk.ppg_peaks) if kind == "ppg" else (nk.ecg_clean, nk.ecg_peaks)
        )
        found = peaks(clean(signal.values, 125), 125, correct_artifacts=correct)[1]
        intervals = 8.0 * np.diff(found["PPG_Peaks" if kind == "ppg" else "ECG_R_Peaks"])
        return np.array([rmssd(intervals), intervals.std(ddof=1)])

    def naive(signal: Signal, kind: str) -> Floats:
        intervals = 8.0 * np.diff(find_pulses(signal).peaks if kind == "ppg" else find_qrs(signal))
        return np.array([rmssd(intervals), intervals.std(ddof=1)])

    methods = {
        "variability": lambda signal, kind: variability(signal, kind)[["rmssd_ms", "sdnn_ms"]],
        "Every peak": naive,
        "NeuroKit2": partial(peer, correct=False),
        "NeuroKit2, artefacts corrected": partial(peer, correct=True),
    }
    records = [bidmc.record(number) for number in range(1, 32)]
    found = {
        name: np.array(
            [[method(record[kind], kind) for record in records] for kind in ("ppg", "ecg")]
        )
        for name, method in methods.items()
    }
    rows = []
    for name, (pulse, ecg) in found.items():
        gaps = abs(pulse - ecg)
        both = [
            f"{np.nanmedian(gaps[part, 0]):.1f} / {np.nanmean(gaps[part, 0]):.1f}"
            for part in PARTS.values()
        ]
        to_peer = np.nanmedian(abs(pulse - found["NeuroKit2, artefacts corrected"][1])[:, 0])
        medians = f"{np.nanmedian(pulse[:, 0]):.0f} / {np.nanmedian(ecg[:, 0]):.0f}"
        rows.append(
            [
                name,
                medians,
                *both,
                f"{to_peer:.1f}",
                f"{np.nanmedian(gaps[:, 1]):.1f}",
                np.isnan(gaps[:, 0]).sum(),
            ]
        )
    header = [
        "Method",
        "Median RMSSD, PPG / ECG",
        *PARTS,
        "Median, against NeuroKit2's corrected ECG",
        "SDNN, median",
        "Declined",
    ]
    table("RMSSD in ms: median / mean gap between a method's PPG and its ECG", header, rows)

    gaps = []
    for number in MITDB:
        record = mitdb.record(number).crop(0, 300)
        beats, labels = physionet.beats(record)
        if np.mean(normal := np.isin(labels, ["N", "L", "R"])) > 0.8:
            truth = rmssd(np.where(normal[1:] & normal[:-1], np.diff(beats) / 0.36, np.nan))
            gaps.append(abs(variability(record["ecg"], "ecg")["rmssd_ms"] - truth))
    print(f"\nAgainst the labelled normal beats in five minutes of {len(gaps)} MIT-BIH records:")
    print(f"median gap {np.nanmedian(gaps):.1f} ms, largest {np.nanmax(gaps):.0f}.")
    ppg = records[1]["ppg"]
    ratio = best_time(partial(peer, ppg, "ppg", True)) / best_time(partial(variability, ppg))
    print(f"NeuroKit2's corrected peaks take {ratio:.1f} times as long as variability.")


def hard() -> None:
    """Count what `find_pulses` makes of inputs that invite a wrong rate. All were in view."""
    rng, kinds = np.random.default_rng(7), {}
    sections, flipped = butter(4, [0.5, 5], "bandpass", fs=125, output="sos"), 0
    for number in range(1, 32):
        record = bidmc.record(number).crop(60, 120)
        ppg, truth = record["ppg"], 7500 / np.diff(find_qrs(record["ecg"])).mean()
        wave = (ppg.values - ppg.values.mean()) / np.ptp(np.percentile(ppg.values, [2, 98]))
        flipped += find_pulses(Signal(sosfilt(sections, wave), 125)).inverted
        kinds.setdefault("At rest", []).append((ppg, truth))
        for size in 0.5, 1, 2:
            sway = size * np.sin(2 * np.pi * rng.uniform(1.4, 3) * ppg.times)
            kinds.setdefault("Simulated steps added", []).append((Signal(wave + sway, 125), truth))
        for rate in 300, 500:
            kinds.setdefault("Sped up", []).append((Signal(wave, 125 * rate / truth), rate))
    for record in map(exercise.record, EXERCISE):
        starts = pd.RangeIndex(0, int(record.duration) - 30, 30)
        clips = [record["ppg"].crop(start, start + 30) for start in starts]
        kinds.setdefault("Exercise, 30 s", []).extend(
            zip(clips, counted(record.annotations.times, starts, 30), strict=True)
        )
    rows = []
    for name, cases in kinds.items():
        off = np.array([abs(find_pulses(ppg).heart_rate / truth - 1) for ppg, truth in cases])
        rows.append([name, np.sum(off <= 0.1), np.isnan(off).sum(), np.sum(off > 0.1)])
    table("Heart rates from find_pulses", ["Input", "Right", "None", "Wrong"], rows)
    print(f"\nA one-way filter turns over {flipped} of 31 records.")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    runs = {"motion": motion, "breathing": breathing, "variability": rhythm, "hard": hard}
    for name in sys.argv[1:] or runs:
        runs[name]()
