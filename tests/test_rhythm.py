import numpy as np
import pytest

from ppglab import Signal, variability
from ppglab.datasets import bidmc, mitdb, physionet
from ppglab.rhythm import beat_intervals
from ppglab.simulate import simulate_ecg

KINDS = ["ppg", "ecg"]


def recorded(kind, intervals_ms, fs=125):
    beats = 1 + np.append(0, np.cumsum(intervals_ms)) / 1000
    if kind == "ecg":
        return simulate_ecg(beats[-1] + 0.7, fs, beat_times=beats).signal
    times = np.arange(round((beats[-1] + 0.7) * fs)) / fs
    ages = np.maximum(times - beats[np.maximum(np.searchsorted(beats, times) - 1, 0)], 0) / 0.12
    return Signal(ages**3 * np.exp(3 - 3 * ages) + 1e-4 * np.sin(times), fs)


def swaying(hertz, size, count=200):
    return 800 + size * np.sin(2 * np.pi * hertz * 0.8 * np.arange(count))


@pytest.mark.parametrize("kind", KINDS)
def test_a_case_by_hand(kind):
    measures = variability(recorded(kind, np.tile([800, 820, 860, 800], 20)), kind)
    assert measures["rmssd_ms"] == pytest.approx(np.sqrt((400 + 1600 + 3600 + 0) / 4), abs=1)
    assert measures["sdnn_ms"] == pytest.approx(np.sqrt((400 + 0 + 1600 + 400) / 4), abs=1)
    assert measures["pnn50"] == pytest.approx(25, abs=1.5)
    assert measures["share_used"] > 0.97
    assert np.isnan(measures["lf"])  # a minute is too short


@pytest.mark.parametrize(("kind", "fs"), [("ppg", 30), ("ppg", 125), ("ecg", 125)])
def test_beats_are_timed_between_samples(kind, fs):
    measures = variability(recorded(kind, np.full(40, 812.0), fs), kind)
    assert measures["rmssd_ms"] < 0.2 * 1000 / fs


@pytest.mark.parametrize(("hertz", "band", "other"), [(0.1, "lf", "hf"), (0.25, "hf", "lf")])
def test_a_sine_has_half_its_squared_size_in_its_band(hertz, band, other):
    measures = variability(recorded("ppg", swaying(hertz, 30)))
    assert measures[band] == pytest.approx(450, rel=0.06)
    assert measures[other] < 5


@pytest.mark.parametrize("kind", KINDS)
def test_missed_and_early_beats_and_gaps_change_little(kind):
    calm = swaying(0.25, 20, 100)
    spoilt = np.concatenate([calm[:20], [1600], calm[22:50], [620, 980], calm[52:]])
    signal = recorded(kind, spoilt)
    measures = variability(
        signal.with_values(np.where(abs(signal.times - 60) < 0.2, np.nan, signal)), kind
    )
    assert measures["rmssd_ms"] == pytest.approx(np.sqrt(np.mean(np.diff(calm) ** 2)), rel=0.08)
    assert 0.75 < measures["share_used"] < 0.97


def test_deep_slow_breaths_are_not_taken_for_faults():
    intervals = swaying(0.1, 170, 100)
    found = beat_intervals(recorded("ppg", intervals))
    assert found.std() == pytest.approx(intervals.std(), rel=0.03)


@pytest.mark.filterwarnings("ignore:.*(beat|ECG)")
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("size", [0, 1])
def test_no_beats_give_no_measures(kind, size):
    measures = variability(Signal(size * np.random.default_rng(0).normal(size=7500), 125), kind)
    assert measures.drop("share_used").isna().all()


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="sampling rate"):
        variability(np.zeros(1000))
    with pytest.raises(ValueError, match="kind must"):
        variability(Signal(np.zeros(1000), 100), "abp")


@pytest.mark.real_data("mitdb")
def test_against_the_beats_that_cardiologists_called_normal():
    record = mitdb.record(100).crop(0, 600)
    beats, labels = physionet.beats(record)
    normal = np.where((labels[1:] == "N") & (labels[:-1] == "N"), np.diff(beats) / 0.36, np.nan)
    measures = variability(record["ecg"], "ecg")
    assert measures["rmssd_ms"] == pytest.approx(
        np.sqrt(np.nanmean(np.diff(normal) ** 2)), rel=0.05
    )


@pytest.mark.real_data("bidmc")
def test_a_real_pulse_against_its_ecg():
    record = bidmc.record(11)
    pulse, ecg = (variability(record[kind], kind) for kind in KINDS)
    assert pulse["sdnn_ms"] == pytest.approx(ecg["sdnn_ms"], rel=0.1)
    assert pulse["rmssd_ms"] == pytest.approx(ecg["rmssd_ms"], abs=5)
