import numpy as np
import pytest

from ppglab import Signal, find_qrs, read
from ppglab.datasets import mitdb
from ppglab.datasets.download import fetch
from ppglab.datasets.physionet import beats
from ppglab.ecg import match_beats, noisy_stretches
from ppglab.simulate.ecg import simulate_ecg


def outside(times, stretches):
    return np.searchsorted(stretches.ravel(), times, side="right") % 2 == 0


@pytest.mark.real_data("nstdb")
@pytest.mark.parametrize(("name", "kept"), [("118e12", 0.8), ("118e06", 0.55), ("118e00", 0.5)])
def test_beats_outside_the_stretches_are_right(name, kept):
    record = read(fetch("nstdb") / f"{name}.hea")
    ecg, stretches = record["ecg"], noisy_stretches(record["ecg"])
    found, truth = find_qrs(ecg) / ecg.fs, beats(record)[0] / ecg.fs
    assert match_beats(found[outside(found, stretches)], truth[outside(truth, stretches)]).f1 > 0.99
    assert outside(ecg.times, stretches).mean() > kept


def test_a_clean_record_is_kept_whole():
    assert noisy_stretches(mitdb.record(100)["ecg"]).shape == (0, 2)


@pytest.mark.parametrize(
    "rhythm",
    [
        {"atrial": 0.2, "ventricular": 0.3},
        {"heart_rate": 25},
        {"beat_times": np.arange(0.3, 60, 60 / 280)},
        {"beat_times": np.cumsum(np.random.default_rng(0).uniform(0.35, 1.2, 100))},
        {"beat_times": np.r_[np.arange(0.5, 30), np.arange(35.5, 60)]},
    ],
    ids=["early beats", "slow", "racing", "fibrillation", "pause"],
)
def test_an_odd_rhythm_is_not_noise(rhythm):
    assert len(noisy_stretches(simulate_ecg(60, 250, **rhythm).signal)) == 0


@pytest.mark.parametrize("fs", [100, 500])
@pytest.mark.parametrize("fault", ["gap", "flat", "loose lead", "noise"])
def test_a_fault_is_covered_and_little_else(fault, fs):
    values = simulate_ecg(90, fs).signal.values.copy()
    hiss = np.random.default_rng(0).normal(size=15 * fs)
    faults = {"gap": np.nan, "flat": 0.3, "loose lead": 0.003 * hiss, "noise": 2 * hiss}
    values[40 * fs : 55 * fs] = faults[fault]
    ecg = Signal(values, fs)
    ((start, stop),) = stretches = noisy_stretches(ecg)
    assert 34 < start <= 40.5 and 54.5 <= stop < 61
    assert np.array_equal(noisy_stretches(Signal(-1e6 * values, fs), find_qrs(ecg)), stretches)


@pytest.mark.parametrize("values", [0, np.nan, np.random.default_rng(0).normal(size=2500)])
def test_a_signal_without_beats_is_noisy_throughout(values):
    assert noisy_stretches(Signal(np.zeros(2500) + values, 250)).tolist() == [[0, 10]]


def test_any_beats_give_ordered_stretches_inside_the_signal():
    rng = np.random.default_rng(0)
    for _ in range(30):
        values = rng.standard_cauchy(rng.integers(250, 5000))
        values[rng.random(len(values)) < rng.choice([0, 0.9])] = np.nan
        peaks = np.unique(rng.integers(0, len(values), rng.integers(0, 30)))
        edges = noisy_stretches(Signal(values, 250), peaks).ravel()
        assert np.all(np.diff(edges) > 0) and np.all((edges >= 0) & (edges <= len(values) / 250))


def test_seconds_for_samples_are_refused():
    with pytest.raises(ValueError, match="whole sample indices"):
        noisy_stretches(simulate_ecg(10, 250).signal, [0.4, 1.2])
