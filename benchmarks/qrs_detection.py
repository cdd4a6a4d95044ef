"""QRS detection on MIT-BIH beside sleepecg and NeuroKit2: accuracy, speed and growth.

Needs both peers. Uses whole records and a tolerance of 150 ms; flutter waves count as no beat.
`qrs_detection.py speed` runs only the timing.
"""

import sys
import tracemalloc
from collections.abc import Callable
from functools import partial
from time import process_time

import neurokit2
import numpy as np
import sleepecg
from _report import best_time, table
from scipy.signal import resample_poly

from ppglab import Signal, find_qrs, read
from ppglab.datasets import mitdb
from ppglab.datasets.download import fetch
from ppglab.datasets.physionet import beats
from ppglab.ecg import match_beats, noisy_stretches

# Every other record of the first 23, fixed before any tuning.
TUNED_ON = [100, 106, 109, 114, 116, 119, 124, 203, 207, 209, 220, 230]
HELD_OUT = [101, 108, 112, 115, 118, 122, 201, 205, 208, 215, 219, 223]


def neurokit(ecg: Signal) -> np.ndarray:
    clean = neurokit2.ecg_clean(ecg.values, ecg.fs)
    return neurokit2.ecg_findpeaks(clean, ecg.fs)["ECG_R_Peaks"]


DETECTORS = {
    "find_qrs": find_qrs,
    "find_qrs, 1985 rules": partial(find_qrs, method="pan_tompkins"),
    "sleepecg": lambda ecg: sleepecg.detect_heartbeats(ecg.values, ecg.fs),
    "NeuroKit2": neurokit,
}


def counts(found: np.ndarray, truth: np.ndarray, tolerance: float = 0.15) -> np.ndarray:
    match = match_beats(found, truth, tolerance=tolerance)
    return np.array([len(match.pairs), len(match.extra), len(match.missed)])


def f1(tallies: list[np.ndarray]) -> str:
    right, extra, missed = np.sum(tallies, axis=0)
    return f"{2 * right / (2 * right + extra + missed):.4f}"


def accuracy(leads: dict[int, Signal], truth: dict[int, np.ndarray], title: str) -> dict:
    rows, tallies = [], {}
    for name, detect in DETECTORS.items():
        found = {n: detect(ecg) / ecg.fs for n, ecg in leads.items()}
        tally = tallies[name] = {n: counts(found[n], truth[n]) for n in leads}
        parts = [f1([tally[n] for n in part]) for part in (leads, TUNED_ON, HELD_OUT)]
        mean = np.mean([float(f1([tally[n]])) for n in leads])
        close = f1([counts(found[n], truth[n], 0.02) for n in leads])
        rows.append([name, *parts, f"{mean:.4f}", close, *sum(tally.values())[1:]])
    header = ["Detector", "F1", "Tuned on", "Held out", "Mean of records", "F1 at 20 ms"]
    table(title, [*header, "Extra", "Missed"], rows)
    return tallies


def speed(leads: list[Signal]) -> None:
    """Time the detectors in turn, five times over, so that a busy moment shows as a range."""

    def seconds(detect: Callable[[Signal], np.ndarray]) -> float:
        began = process_time()
        for ecg in leads:
            detect(ecg)
        return (process_time() - began) / len(leads)

    rounds = np.array([[seconds(detect) for detect in DETECTORS.values()] for _ in range(6)])[1:]
    ratios = rounds[:, [list(DETECTORS).index("sleepecg")]] / rounds
    rows = [
        [name, f"{1000 * np.median(times):.1f}", f"{ratio.min():.1f} to {ratio.max():.1f}"]
        for name, times, ratio in zip(DETECTORS, rounds.T, ratios.T, strict=True)
    ]
    table("Half an hour at 360 Hz", ["Detector", "CPU ms", "Speed, sleepecg = 1"], rows)


def added_waves(leads: dict[int, Signal], truth: dict[int, np.ndarray]) -> None:
    """Add a simulated wave to every beat of the held-out records."""
    waves = {  # seconds from the R peak, deviation in seconds, height over the R wave's
        "T waves, 2 R": (0.28, 0.03, 2),
        "T waves, -3 R, late": (0.36, 0.04, -3),
        "Atrial spikes, 4 R": (-0.22, 0.001, 4),
        "Ventricular spikes, 8 R": (-0.05, 0.001, 8),
    }

    def spoilt(number: int, delay: float, width: float, height: float) -> Signal:
        values, peaks = leads[number].values, np.rint(360 * truth[number]).astype(int)
        marks = np.isin(np.arange(len(values)), peaks + round(360 * delay))
        bell = height * np.exp(-0.5 * (np.arange(-60, 61) / 360 / width) ** 2)
        r_wave = abs(np.median(values[peaks]) - np.median(values))
        return Signal(values + r_wave * np.convolve(marks, bell, "same"), 360)

    rows = []
    for name, wave in waves.items():
        made = {number: spoilt(number, *wave) for number in HELD_OUT}
        scores = [
            f1([counts(detect(ecg) / 360, truth[number]) for number, ecg in made.items()])
            for detect in DETECTORS.values()
        ]
        rows.append([name, *scores])
    table("F1 on the held-out records, with simulated waves added", ["Added", *DETECTORS], rows)


def noise(leads: dict[int, Signal], truth: dict[int, np.ndarray]) -> None:
    def row(name: str, pairs: list[tuple[Signal, np.ndarray]]) -> list[str]:
        whole, kept, shares = [], [], []
        for ecg, true in pairs:
            found, edges = find_qrs(ecg) / ecg.fs, noisy_stretches(ecg).ravel()
            outside = (t[np.searchsorted(edges, t, "right") % 2 == 0] for t in (found, true))
            whole.append(counts(found, true))
            kept.append(counts(*outside))
            shares.append(1 - np.diff(edges)[::2].sum() / ecg.duration)
        return [name, f1(whole), f1(kept), f"{np.mean(shares):.1%}"]

    stressed = {
        name: read(fetch("nstdb") / f"{name}.hea") for name in ("118e12", "118e06", "118e00")
    }
    rows = [row(name, [(r["ecg"], beats(r)[0] / 360)]) for name, r in stressed.items()]
    rows.append(row("MIT-BIH", [(leads[number], truth[number]) for number in leads]))
    table("noisy_stretches", ["Record", "F1, all beats", "F1 outside", "Time kept"], rows)


def rates(leads: dict[int, Signal], truth: dict[int, np.ndarray]) -> None:
    def score(number: int, fs: int) -> np.ndarray:
        values = resample_poly(leads[number].values, fs, 360, padtype="line")
        return counts(find_qrs(Signal(values, fs)) / fs, truth[number])

    rows = [[fs, f1([score(n, fs) for n in HELD_OUT])] for fs in (50, 100, 128, 257, 500, 2000)]
    table("find_qrs on the held-out records, resampled", ["Rate (Hz)", "F1"], rows)


def growth(ecg: Signal) -> None:
    rows, values = [], resample_poly(ecg.values, 25, 36, padtype="line")
    for hours in (1, 10, 24):
        long = Signal(np.resize(values, hours * 3600 * 250), 250)
        seconds = best_time(partial(find_qrs, long))
        tracemalloc.start()
        find_qrs(long)
        rows.append([hours, f"{seconds:.3f}", f"{tracemalloc.get_traced_memory()[1] / 1e6:.0f}"])
        tracemalloc.stop()
    table("find_qrs on long records at 250 Hz", ["Hours", "Seconds", "Peak MB"], rows)


def main() -> None:
    records = {number: mitdb.record(number) for number in sorted(TUNED_ON + HELD_OUT)}
    truth = {number: beats(record)[0] / 360 for number, record in records.items()}
    first, second = ({n: list(r.values())[lead] for n, r in records.items()} for lead in (0, 1))
    speed(list(first.values())[::4])
    if sys.argv[1:] == ["speed"]:
        return
    tallies = accuracy(first, truth, "MIT-BIH, first lead")
    rows = [[n, *(f"{t[n][1]} / {t[n][2]}" for t in tallies.values())] for n in records]
    table("Extra / missed beats, first lead", ["Record", *DETECTORS], rows)
    accuracy(second, truth, "MIT-BIH, second lead")
    added_waves(first, truth)
    noise(first, truth)
    rates(first, truth)
    growth(first[100])


if __name__ == "__main__":
    main()
