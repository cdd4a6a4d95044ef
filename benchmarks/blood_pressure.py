"""Personal blood pressure on fourteen people, in 15 s windows. Errors are systolic MAE in mmHg.

python benchmarks/blood_pressure.py             forward in time, with and without later readings
python benchmarks/blood_pressure.py ppg         the same without the ECG
python benchmarks/blood_pressure.py branches    paper E's claims: its networks, sizes and features
python benchmarks/blood_pressure.py slopes      the usual slopes that the package starts from
python benchmarks/blood_pressure.py speed       a fit on 1,000 windows, and one recalibration

Names of patients (person01 to person11, case20, case26, mimic) restrict a part to those.
"""

import sys
import warnings
from functools import cache
from time import process_time
from unittest.mock import patch

import numpy as np
import pandas as pd
from _patients import PATIENTS, UCI, over_people, windows
from _report import table

from ppglab import PressureEstimator
from ppglab.pressure import (
    FEATURES,
    KINDS,
    PAPER_FEATURES,
    WaveTable,
    _clues,
    _tracker,
    balanced_sets,
    baselines,
    blocked_folds,
    calibrate,
    cannot_train,
    fit_model,
    follow,
    tabulate,
)

EVERY = 20  # windows between readings: five minutes
SIZES = (10, 25, 50)
BOTH = ("ppg", "ecg")


@cache
def measured(patient: str, roles: tuple[str, ...]) -> tuple[WaveTable, np.ndarray]:
    """Return waves as `PressureEstimator` measures them after training on the first half."""
    recordings, pressures = windows(patient, roles)
    sensor = calibrate(recordings[: len(recordings) // 2])
    return tabulate(recordings, sensor=sensor, guide="ppg", floor=0.7), pressures


def usual_slopes(patients: list[str]) -> np.ndarray:
    """Regress the change in pressure over 4 to 32 minutes on the changes in the clues."""
    moments = []
    for patient in patients:
        waves, pressures = measured(patient, BOTH)
        clues = _clues.read_clues(waves, len(pressures))
        moments.append(_clues.change_moments(clues, pressures, (16, 32, 64, 128)))
    # The penalty and the clues' own noise both flatten a regression; doubling did best forward.
    return 2 * _clues.fit_slopes(np.mean(moments, axis=0), 0 * _clues.USUAL_SLOPES, 0.1)


def slopes(patients: list[str]) -> None:
    rows = zip(_clues.NAMES, *usual_slopes(patients).round(1).T, strict=True)
    table("mmHg a step", ["clue", "systolic", "diastolic"], rows)


def scores(run: pd.DataFrame, training_mean: float) -> dict[str, float]:
    """Score one run of `follow`, with every rival on the windows that got an estimate."""
    answered = run.dropna(subset=[("systolic", "estimate")])
    both = answered["systolic"].assign(**{"training mean": training_mean})
    misses = both.sub(both["reference"], axis=0).abs()
    reach = (both["high"] - both["low"]) / 2
    inside = (misses["estimate"] <= reach).mean()
    diastolic = answered["diastolic"]
    return {
        **misses[["training mean", "last reading", "model", "estimate"]].mean(),
        "diastolic": (diastolic["estimate"] - diastolic["reference"]).abs().mean(),
        "diastolic, last": (diastolic["last reading"] - diastolic["reference"]).abs().mean(),
        "covered %": 100 * inside,
        "diastolic covered %": 100 * diastolic.eval("low <= reference <= high").mean(),
        "width": 2 * reach.mean(),
        "needed": (misses["last reading"] / reach).to_numpy(),
    }


def report(title: str, people: pd.DataFrame, rival: str) -> None:
    needed = people.pop("needed")
    people = people.astype(float)
    table(title, ["", *people], people.round(1).itertuples())
    groups = {"eleven": people.index.intersection(UCI), "all": people.index}
    rows = []
    for name, members in groups.items():
        if len(members) > 1:
            group = people.loc[members]
            # The same band around the last reading, stretched until it covers as much as ours.
            weights = np.concatenate([np.full(len(n), 1 / len(n)) for n in needed[members]])
            share = group["covered %"].mean() / 100
            stretch = np.quantile(
                np.concatenate([*needed[members]]), share, weights=weights, method="inverted_cdf"
            )
            gain = over_people(group["estimate"], group[rival], 0)
            means = [over_people(group[column]) for column in group]
            rows.append([name, *means, f"{stretch * group['width'].mean():.1f}", gain])
    header = ["people", *people, "width around the last reading", f"% under the {rival}"]
    table("Means, with 95% intervals over people", header, rows)


def forward(patients: list[str], roles: tuple[str, ...] = BOTH) -> None:
    """Each person's usual slopes are learnt from the other thirteen."""
    learners = ("kernel", "forest") + (() if cannot_train() else ("ensemble",))
    alone, cuffed, shifted = {}, {}, {}
    for patient in patients:
        waves, pressures = measured(patient, roles)
        half = len(pressures) // 2
        model = fit_model(waves.of(range(half)), pressures, *learners, features=FEATURES)
        others = usual_slopes([other for other in PATIENTS if other != patient])
        mean = pressures[:half, 0].mean()
        with patch.object(_tracker, "USUAL_SLOPES", others):
            alone[patient] = scores(follow(model, waves, pressures, half), mean)
            runs = [
                follow(model, waves, pressures, half + late, every=EVERY)
                for late in range(0, EVERY, 2)
            ]
        cuffed[patient] = scores(runs[0], mean)
        shifted[patient] = scores(pd.concat(runs, ignore_index=True), mean)
    for title, people, rival in (
        ("No reading after training", alone, "training mean"),
        ("A reading every five minutes", cuffed, "last reading"),
        ("The same, over ten timings of the readings", shifted, "last reading"),
    ):
        report(title, pd.DataFrame(people).T, rival)


def paper_errors(waves: WaveTable, pressures: np.ndarray) -> dict[str, float]:
    """Train on eight of ten blocks of time and test on two, five times; then forward in time."""
    folds, misses = blocked_folds(len(pressures))[waves.recordings], {}

    def note(name: str, estimates: np.ndarray, test: WaveTable) -> None:
        misses.setdefault(name, []).extend(np.abs(estimates - pressures[test.recordings])[:, 0])

    for fold in np.unique(folds):
        seen, test = waves[folds != fold], waves[folds == fold]
        for name, estimates in baselines(seen, pressures, test).items():
            note(name, estimates, test)
        for kind in KINDS:
            note(kind, fit_model(seen, pressures, kind, seed=int(fold)).predict(test), test)
        pool = np.where(np.isin(np.arange(len(pressures)), seen.recordings), pressures.T[0], np.nan)
        for size in SIZES:  # no validation set, so these are all the readings that it takes
            few = seen.of(balanced_sets(pool, [min(size, len(seen))], seed=int(fold))[0])
            note(f"{size} recordings", fit_model(few, pressures, "ensemble").predict(test), test)
    later = waves.recordings >= len(pressures) // 2
    past, future = waves[~later], waves[later]
    note("forward: training mean", baselines(past, pressures, future)["training mean"], future)
    for kind in KINDS:
        note(f"forward: {kind}", fit_model(past, pressures, kind).predict(future), future)
    return {name: np.mean(values) for name, values in misses.items()}


def branches(patients: list[str]) -> None:
    rows = {}
    for patient in patients:
        recordings, pressures = windows(patient)
        waves = tabulate(recordings)
        kept = len(waves) / len(recordings)
        if kept < 0.8:  # at the paper's 0.95, an irregular rhythm loses most windows
            waves = tabulate(recordings, threshold=0.85)
        nine = waves.features[list(PAPER_FEATURES)].reset_index(drop=True)
        relevance = nine.corrwith(pd.Series(pressures[waves.recordings, 0])).abs()
        rows[patient] = paper_errors(waves, pressures) | {
            "windows kept at 0.95, %": 100 * kept,
            "features over 0.3": (relevance > 0.3).sum(),
            "pairs over 0.8": np.triu(nine.corr().abs() > 0.8, 1).sum(),
        }
    people = pd.DataFrame(rows).T
    table("Paper E, by blocks of time unless marked", ["", *people], people.round(1).itertuples())
    table("Means over people", ["", "mean (95%)"], [(c, over_people(people[c])) for c in people])
    pairs = [("ensemble", "dense"), ("ensemble", "convolutional"), ("dense", "convolutional")]
    pairs += [(f"forward: {a}", f"forward: {b}") for a, b in pairs]
    pairs += [("ensemble", rival) for rival in ("ridge", "last reading", "training mean")]
    pairs += [("ensemble", f"{size} recordings") for size in SIZES]
    gains = [
        (a, b, over_people(people[b] - people[a], digits=2), (people[a] < people[b]).sum())
        for a, b in pairs
    ]
    table("Paired differences", ["this", "against", "better by (95%)", "in people"], gains)


def speed(_patients: list[str]) -> None:
    recordings, pressures = windows("mimic")
    model = PressureEstimator()
    jobs = {
        "first fit, with importing Keras": lambda: model.fit(recordings[:1000], pressures[:1000]),
        "one reading": lambda: model.recalibrate(recordings[1000:1001], pressures[1000:1001]),
        "one interval": lambda: model.predict_interval(recordings[1001:1002]),
    }
    rows = []
    for name, job in jobs.items():
        began = process_time()
        job()
        rows.append([name, f"{process_time() - began:.2f}"])
    table("After 1,000 MIMIC-IV windows", ["", "CPU seconds"], rows)


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "No usable cycle")
    parts = {part.__name__: part for part in (branches, slopes, speed)}
    parts["ppg"] = lambda who: forward(who, ("ppg",))
    if unknown := set(sys.argv[1:]) - {*parts, *PATIENTS}:
        sys.exit(f"Unknown: {', '.join(sorted(unknown))}\n\n{__doc__}")
    part = next((parts[word] for word in sys.argv[1:] if word in parts), forward)
    part([word for word in sys.argv[1:] if word in PATIENTS] or PATIENTS)
