"""Paper C's claims about derivatives, cardiac phases and markers, and the pulse indices."""

import numpy as np
import pandas as pd
from _report import table

from ppglab import Signal, fiducials, find_pulses
from ppglab.datasets import bidmc, ppg_bp
from ppglab.datasets.download import _is_present, fetch
from ppglab.lessons.cardiac_phases import PHASES, cardiac_phases
from ppglab.lessons.pulse_indices import (
    correlations,
    group_differences,
    measure_clips,
    repeatability,
)
from ppglab.lessons.wavelet_derivative import rank_derivatives
from ppglab.pulse.indices import wave_times
from ppglab.pulse.markers import wavelet_variation
from ppglab.pulse.wavelet_points import haar_coefficients
from ppglab.pulse.waves import pulse_waves, value_at
from ppglab.simulate.slopes import known_slope

INTERVAL = "{0.effect:+.2f} ({0.low:+.2f} to {0.high:+.2f})".format
ARTERIAL_LINES = 4, 6, 22, 24  # one record for each BIDMC patient who has one


def show(title: str, columns: dict, digits: int = 2) -> None:
    frame = pd.DataFrame(columns).round(digits)
    table(title, ["", *frame], frame.itertuples())


def derivatives() -> None:
    for noise in (0.005, 0.02, 0.1):
        columns = {}
        for shape in ("sinusoids", "pulses"):
            draws, truth = known_slope(shape, noise=noise, draws=13)
            for fitted, name in ((False, shape), (True, f"{shape}, fitted factor")):
                columns[name] = rank_derivatives(draws[:3], draws[3:], truth, fitted=fitted).sigma
        title = f"Derivative error σ at {noise:.1%} noise (simulated; 3 draws tune, 10 score)"
        show(title, columns, 3)


def phases() -> None:
    cohort = bidmc.cohort()
    rng, rows, landmarks = np.random.default_rng(0), [], []
    for ppg in cohort[cohort.occasions == 0].signals:
        pulses = find_pulses(ppg)
        for shares in [None] + [rng.permutation(list(PHASES.values())) for _ in range(10)]:
            fit = cardiac_phases(ppg, pulses=pulses, shares=shares)
            rows.append(
                {
                    "model": "paper's" if shares is None else "shuffled",
                    "share with the largest group at 0.05 s": fit.groups().mode().min() == 0.05,
                    "Δt (s), mean of medians": fit.departure.median(),
                    "boundaries found of 9": fit.found.count(axis=1).mean(),
                }
            )
        points = fiducials(ppg, pulses=pulses)[pulses.accepted]
        period, waves = points.off - points.on, pulse_waves(ppg, pulses)
        climbed = value_at(waves.ppg, points.u) - value_at(waves.ppg, points.on)
        onset = points.u - climbed / value_at(waves.slope, points.u)  # by the upstroke's tangent
        landmarks.append(
            {
                "peak, share of the beat": ((points.sp - onset) / period).median(),
                "notch (e), share of the beat": ((points.e - onset) / period).median(),
                "wavelet variation": np.nanmedian(wavelet_variation(ppg, pulses=pulses)),
            }
        )
    show("Phase model, 25 BIDMC patients", dict(pd.DataFrame(rows).groupby("model").mean().T), 3)
    medians = pd.DataFrame(landmarks).median()
    show(
        "Their medians, from the tangent onset",
        {"ours": medians, "paper": [0.129, 0.319, "0.2 to 0.4"]},
    )


def indices(clips: ppg_bp.Clips) -> None:
    per_clip = measure_clips(clips.signals, clips.table.person, clips.table.height)
    ours, people = per_clip.groupby("person").median(), clips.table.groupby("person").first()
    ours["energy_ratio"] = 10**ours.log10_energy_ratio
    group = people.hypertension[people.hypertension != "Prehypertension"] != "Normal"
    effects = {
        "Spearman with age": correlations(ours, people.age),
        "the same, over 40": correlations(ours, people.age[people.age > 40]),
        "hypertension, d": group_differences(ours, group),
        "d at equal age": group_differences(ours, group, adjust=people.age),
        "between clips, ICC": repeatability(per_clip),
    }
    columns = {name: x.apply(INTERVAL, axis=1).reindex(ours.columns) for name, x in effects.items()}
    title = f"PPG-BP: {len(per_clip)} clips of {len(ours)} people, with 95% intervals"
    show(title, {name: column.fillna("") for name, column in columns.items()})
    ours["vascular age minus age"] = ours.vascular_age - people.age
    means = ours.groupby(group.map({False: "normal", True: "hypertension"})).mean().T
    show("Means (the paper's energy ratio in hypertension: 430)", {**means, "all": ours.mean()})


def variations(signal: Signal, *, filtered: bool = False) -> dict[str, float]:
    """Three readings of the paper's "coefficient of variation" at 30 ms over diastole."""
    pulses = find_pulses(signal)
    points = fiducials(signal, pulses=pulses)[pulses.accepted].dropna(subset=["dn", "off"])
    curve = pulse_waves(signal, pulses).ppg if filtered else signal
    w = value_at(haar_coefficients(curve, 0.03), np.linspace(points.dn, points.off, 100, axis=1))
    return readings(pd.DataFrame(w))


def readings(w: pd.DataFrame) -> dict[str, float]:
    """`w` has a row for each beat, and a column for each moment of diastole."""
    return {
        "size of W along a beat": (w.abs().std(axis=1) / w.abs().mean(axis=1)).median(),
        "signed W along a beat": (w.std(axis=1) / w.mean(axis=1).abs()).median(),
        "size of W across beats": (w.abs().std() / w.abs().mean()).median(),
    }


def variation(clips: ppg_bp.Clips) -> None:
    """Try each reading on noise, on fingers with and without their noise, and on arteries."""
    noise = Signal(np.random.default_rng(0).normal(size=401_000), 1000)
    w = haar_coefficients(noise, 0.03).values[500:-500].reshape(-1, 400)
    values = {"white noise": pd.Series(readings(pd.DataFrame(w)))}
    people = clips.table.groupby("person").first()
    group = people.hypertension[people.hypertension != "Prehypertension"] != "Normal"
    gaps, kept = {}, clips.table[~clips.table.duplicate]
    for name, filtered in ("PPG-BP as recorded", False), ("PPG-BP below 12 Hz", True):
        rows = [variations(clips.signals[k], filtered=filtered) for k in kept.index]
        ours = pd.DataFrame(rows, kept.person).groupby("person").median()
        values[name] = ours.median()
        gaps[name] = group_differences(ours, group, adjust=people.age).apply(INTERVAL, axis=1)
    for number in ARTERIAL_LINES:
        pressure = bidmc.record(number)["abp"].crop(0, 80)
        values[f"BIDMC {number:02d}, artery"] = pd.Series(variations(pressure))
    show("Wavelet variation by three readings (the paper: 0.2 to 0.4)", values)
    show("Hypertension minus normal at equal age, d with its 95% interval (paper: below 0)", gaps)


def systolic_waves(clips: ppg_bp.Clips) -> None:
    marks = pd.read_csv(fetch("ppg-bp-fiducials") / "ppg-bp-fiducials.csv")
    marks = marks.groupby("file").mean(numeric_only=True)
    signals, errors = dict(zip(clips.table.file, clips.signals, strict=True)), []
    for file, marked in marks.iterrows():
        pulses = find_pulses(signals[file])
        points = fiducials(signals[file], pulses=pulses)
        times = 1000 * np.array(wave_times(pulse_waves(signals[file], pulses), points)[:2])
        nearest = (1000 * points.u - marked.u).abs().idxmin()
        error = np.fmin(np.abs(times[:, nearest] - marked[["p1", "p2"]]), 100)
        errors.append(error.where(marked[["p1", "p2"]].notna()))
    misses = pd.DataFrame(errors)
    halves = {"development half": misses[::2].mean(), "held-out half": misses[1::2].mean()}
    show(
        "Mean error against pyPPG's annotators (ms; capped, and a miss charged, at 100)", halves, 1
    )


if __name__ == "__main__":
    derivatives()
    phases()
    all_clips = ppg_bp.clips()
    indices(all_clips)
    variation(all_clips)
    if _is_present("ppg-bp-fiducials"):
        systolic_waves(all_clips)
