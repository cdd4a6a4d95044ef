from functools import cache

import numpy as np
import pytest

from benchmarks._patients import windows
from ppglab.datasets import mimic
from ppglab.pressure import (
    FEATURES,
    blocked_folds,
    calibrate,
    fit_model,
    follow,
    read_line,
    tabulate,
)
from ppglab.pressure._clues import read_rows
from ppglab.pressure._tracker import start_tracker


@cache
def measured(patient):
    recordings, pressures = windows(patient)
    return tabulate(recordings, guide="ppg", floor=0.7), pressures


def light(table, pressures):
    return fit_model(table, pressures, "kernel", "forest", features=FEATURES)


def blocked_errors(case):
    """The light blend's and the training mean's systolic MAE on 15 s windows in ten blocks."""
    table, pressures = measured(case)
    folds, estimates = blocked_folds(len(pressures)), np.empty((2, len(pressures)))
    for fold in range(5):
        train, test = np.flatnonzero(folds != fold), np.flatnonzero(folds == fold)
        clues, modelled = read_rows(light(table.of(train), pressures), table, len(pressures))
        minutes = np.arange(len(train)) / 4
        tracker = start_tracker(clues[train], modelled[train], pressures[train], minutes)
        estimates[0, test] = [tracker.vote(clues[i], modelled[i]).estimate[0] for i in test]
        estimates[1, test] = pressures[train, 0].mean()
    return np.abs(estimates - pressures[:, 0]).mean(axis=1)


@pytest.mark.real_data("uq")
def test_the_two_uq_cases_are_read_better_than_the_papers_person():
    ours, means = np.transpose([blocked_errors(case) for case in ("case20", "case26")])
    assert ours.mean() < 6.0  # the paper has 7.3
    assert np.all(ours < 0.75 * means)


@pytest.mark.real_data("uq", "uci-pressure")
def test_forward_in_time_it_beats_the_last_reading_within_an_honest_band():
    """A guard against decay, not evidence: the constants were chosen with these people."""
    scores = []
    for patient in "person04", "person06", "person11", "case20", "case26":
        table, pressures = measured(patient)
        half = len(pressures) // 2
        model = light(table.of(range(half)), pressures)
        run = follow(model, table, pressures, half, every=20)["systolic"].dropna()
        misses = run[["estimate", "last reading"]].sub(run["reference"], axis=0).abs()
        scores.append([*misses.mean(), run.eval("low <= reference <= high").mean()])
    ours, held, covered = np.mean(scores, axis=0)
    assert ours < 0.85 * held and 0.83 < covered < 0.97


@pytest.mark.real_data("mimic")
def test_the_mimic_patient_loads_with_a_line_that_is_mostly_sound():
    diary = mimic.lesson_diary()
    assert len(diary) == 642 and diary.cuff is None and not diary.origin.simulated
    rates = [diary[-1][role].fs for role in ("ecg", "ppg", "abp")]
    assert rates == pytest.approx([249.89, 124.945, 124.945])
    readings = [read_line(each["abp"]) for each in diary]
    systolic = np.array([reading.systolic for reading in readings])
    assert {"flush", "flat"} <= {reading.fault for reading in readings}
    assert np.isnan(systolic).mean() < 0.1 and 65 < np.nanmin(systolic) < np.nanmax(systolic) < 125
    assert 0.4 < calibrate(diary).delay < 0.56
