"""Kinds, channels, ECGs and arrival times, against the simulators' truth and public labels."""

import json

import numpy as np
import pytest

from ppglab import Recording, Signal
from ppglab.analysis import analyze_ecg, analyze_recording
from ppglab.datasets import bidmc, bundled, mitdb, physionet
from ppglab.pulse.analysis import analyze
from ppglab.simulate.ecg import simulate_ecg
from ppglab.simulate.ppg import simulate_ppg
from ppglab.simulate.walk import simulate_walk

FS = 125
PULSE = simulate_ppg(30, FS, seed=1, heart_rate=72)
FEET = PULSE.onsets / FS
PPG = PULSE.signal.values
ECG = simulate_ecg(30, FS, beat_times=FEET - 0.25).signal.values
RATE = 60 / np.diff(FEET).mean()
NOISE = np.random.default_rng(0).normal(size=len(PPG))
SAMPLES = np.arange(len(PPG))


def findings(channels, **options):
    found = analyze_recording(
        Recording({name: Signal(x, FS) for name, x in channels.items()}), **options
    )
    json.dumps(found.summary(), allow_nan=False)
    return found


@pytest.mark.parametrize("name", ["signal", "ppg", "ecg"])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_waveform_tells_the_kind_whatever_the_name(name, sign):
    for kind, values in [("ecg", ECG), ("ppg", PPG)]:
        found = findings({name: sign * values})
        assert found.kind == found.summary()["kind"] == kind
        assert found.main.heart_rate == pytest.approx(RATE, abs=1)
        assert any("--kind" in note for note in found.notes) == ((name == "ecg") != (kind == "ecg"))


@pytest.mark.parametrize("seed", range(8))
def test_the_kind_at_any_rate(seed):
    random = np.random.default_rng(seed)
    rate, fs = random.uniform(40, 170), random.choice([100, 250, 512])
    for kind, simulate in [("ecg", simulate_ecg), ("ppg", simulate_ppg)]:
        made = simulate(10, float(fs), seed=seed, heart_rate=rate).signal
        assert analyze_recording(Signal(made.values, made.fs)).kind == kind


def test_the_kind_of_real_signals_with_no_name():
    for which in ("long", "short", "textbook", "notched", "movement"):
        ppg = bundled.ppg(which).crop(0, 100)
        assert analyze_recording(Signal(ppg.values, ppg.fs)).kind == "ppg"
    for lead in mitdb.record(100).crop(0, 20).values():
        assert analyze_recording(Signal(lead.values, lead.fs)).kind == "ecg"


def test_a_wave_between_the_kinds_is_said_to_be():
    humps = np.exp(-0.5 * ((SAMPLES % 100 - 50) / (0.048 * FS)) ** 2)
    assert "could be a pulse wave or an ECG" in findings({"x": humps}).notes[0]
    assert not findings({"ppg": humps}).notes and not findings({"x": humps}, kind="ecg").notes


def test_a_given_kind_finds_its_channel_beside_a_named_one_of_the_other():
    for ecg in (simulate_ecg(30, FS, heart_rate=110).signal.values, NOISE):
        assert findings({"pleth": PPG, "x": ecg}, kind="ecg").ecg.signal.name == "x"


def test_a_kind_that_is_given_wins_with_a_warning():
    assert "spikes of an ECG" in " ".join(findings({"x": ECG}, kind="ppg").warnings)
    assert "round like a pulse" in " ".join(findings({"x": PPG}, kind="ecg").warnings)
    with pytest.raises(ValueError, match="kind must be"):
        findings({"x": PPG}, kind="eeg")


@pytest.mark.parametrize(
    "channels, chosen, said",
    [
        ({"II": ECG, "Pleth": PPG, "ABP": PPG}, "Pleth", False),
        ({"II": ECG, "ART": PPG}, "ART", False),
        ({"R": PPG + 0.3 * NOISE * PPG.std(), "G": PPG, "B": NOISE}, "G", True),
        ({"ppg1": PPG, "ppg2": 2 * PPG}, "ppg1", True),
        ({"IR": 0 * PPG, "green": PPG}, "green", True),
        ({"BPM": np.round(72 + SAMPLES / 400), "wave": PPG}, "wave", True),
        (
            {"a": SAMPLES % 100, "b": SAMPLES // 50 % 2, "c": PPG + 0.1 * NOISE * PPG.std()},
            "c",
            True,
        ),
        ({"resp": PPG, "accX": PPG, "x": ECG}, "x", True),
        ({"ECG": ECG, "x": np.sin(SAMPLES / 9)}, "ECG", False),  # x repeats, and not as the heart
        ({"ECG": NOISE, "x": PPG}, "x", True),
        ({"II": NOISE, "V1": ECG}, "V1", True),
    ],
    ids=lambda value: "+".join(value) if isinstance(value, dict) else "",
)
def test_choice_of_channel(channels, chosen, said):
    found = findings(channels)
    assert found.main.signal.name == chosen
    assert any("was chosen" in note for note in found.notes) == said
    assert found.main.heart_rate == pytest.approx(RATE, abs=1)


@pytest.mark.parametrize("channels", [{"a": NOISE, "b": -NOISE}, {"EDA": PPG}], ids="+".join)
def test_no_channel_is_guessed_without_beats(channels):
    with pytest.raises(ValueError, match="--channel"):
        findings(channels)


def test_an_ecg_gives_its_beats_their_shapes_and_the_early_ones():
    truth = simulate_ecg(120, 250, seed=3, atrial=0.06, ventricular=0.08)
    found = analyze_ecg(truth.signal)
    np.testing.assert_allclose(found.r_peaks, truth.r_peaks, atol=3)
    assert found.heart_rate == pytest.approx(60 * 250 / np.diff(truth.r_peaks).mean(), abs=0.05)
    assert found.table["group"].tolist() == np.where(truth.labels == "V", 2, 1).tolist()
    assert found.table["early"][1:].tolist() == (truth.labels != "N")[1:].tolist()
    assert found.shapes[1].idxmax() == 0 and found.shapes[1].max() == pytest.approx(1.2, abs=0.15)
    assert found.summary().keys() >= analyze(PULSE.signal).summary().keys()


def test_every_second_beat_early_and_a_run_of_them():
    intervals = np.r_[np.tile([1.1, 0.55], 8), [0.85] * 9, [0.5] * 3, [0.85] * 9]
    found = analyze_ecg(simulate_ecg(32, FS, beat_times=0.5 + np.r_[0, intervals.cumsum()]).signal)
    assert found.table["early"][1:].tolist() == (intervals < 0.6).tolist()


def test_noise_and_gaps_count_towards_nothing():
    values = ECG + 2 * NOISE * (abs(SAMPLES / FS - 10) < 4)
    values[22 * FS : 24 * FS] = np.nan
    found = analyze_ecg(Signal(values, FS))
    assert found.heart_rate == pytest.approx(RATE, abs=1.5) and not found.table["early"].any()
    assert not found.table.query("6.5 < peak_s < 13.5")["accepted"].any()
    assert found.table["interval_s"].max() < 1.1 and "too noisy" in found.warnings[0]


@pytest.mark.parametrize(
    "values", [NOISE, 0 * NOISE, np.nan * NOISE], ids=["noise", "flat", "none"]
)
def test_no_beats_give_no_rate(values):
    summary = findings({"ecg": values}).summary()
    assert summary["heart_rate_bpm"] is summary["typical_beat"] is None and summary["warnings"]


@pytest.mark.parametrize("delay", [0.15, 0.3, 1.1])
def test_arrival_time_pairs_each_pulse_with_its_own_beat(delay):
    channels = {"ecg": simulate_ecg(30, FS, beat_times=FEET - delay).signal.values, "ppg": PPG}
    found = findings(channels)
    assert found.arrival_time == pytest.approx(delay, abs=0.02)
    assert ("delays one signal" in " ".join(found.warnings)) == (delay > 1)
    turned = findings(channels, kind="ecg")
    assert turned.table["arrival_time_s"].median() == found.table["arrival_time_s"].median()
    assert turned.summary()["ppg"]["pulses"] == found.summary()["pulses"]


def test_two_peoples_signals_have_no_arrival_time():
    found = findings({"ecg": simulate_ecg(30, FS, heart_rate=95).signal.values, "ppg": PPG})
    assert found.summary()["arrival_time_s"] is None and "the ECG 9" in " ".join(found.warnings)


def test_an_accelerometer_gives_a_walkers_rate_and_changes_nothing_at_rest():
    walk = simulate_walk(60, heart_rate=90, step_rate=115)
    axes = {f"acc {axis}": signal for axis, signal in zip("xyz", walk.motion, strict=True)}
    found = analyze_recording(Recording({"ppg": walk.ppg} | axes))
    assert found.summary()["heart_rate_bpm"] == pytest.approx(90, abs=4)
    assert "accelerometer" in found.warnings[0] and found.ppg.indices.isna().all()
    still = findings({"ppg": PPG, "ax": NOISE, "ay": 0 * NOISE})
    assert still.summary() == findings({"ppg": PPG}).summary()


@pytest.mark.real_data("mitdb")
def test_groups_and_early_beats_agree_with_cardiologists():
    recording = mitdb.record(208).crop(0, 900)  # not among the records that were tuned on
    table = analyze_ecg(recording["ecg"]).table
    peaks, labels = physionet.beats(recording)
    labels = labels[np.searchsorted((peaks[1:] + peaks[:-1]) / 720, table["peak_s"])]
    assert np.mean(table["group"][labels == "N"] == 1) > 0.95
    assert np.mean(table["group"][labels == "V"] == 1) < 0.1
    assert (
        table["early"][labels == "V"].mean() > 0.6 and table["early"][labels == "N"].mean() < 0.05
    )


@pytest.mark.real_data("bidmc")
def test_a_bedside_record_with_its_names_removed():
    named = bidmc.record(5).crop(0, 60)
    bare = {f"c{at}": Signal(named[name].values, 125) for at, name in enumerate(["ecg", "ppg"])}
    found = analyze_recording(Recording(bare))
    assert (found.ecg.signal.name, found.ppg.signal.name) == ("c0", "c1")
    assert found.arrival_time == analyze_recording(named).arrival_time > 0
