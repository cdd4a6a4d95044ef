"""Hard signals, from samples to the table, against the simulator's ground truth."""

import csv
import json

import numpy as np
import pandas as pd
import pytest

from ppglab import Signal
from ppglab.datasets import bidmc
from ppglab.pulse.analysis import analyze
from ppglab.simulate.ppg import simulate_ppg

FS = 125
RANDOM = np.random.default_rng(0)
TRUTH = simulate_ppg(60, FS, seed=1, heart_rate=72)
X = TRUTH.signal.values
UNIT = (X - X.mean()) / np.ptp(X)


def true_rate(truth, start=0, stop=np.inf):
    onsets = truth.onsets / truth.signal.fs
    return 60 / np.diff(onsets[(onsets >= start) & (onsets <= stop)]).mean()


def replaced(start, stop, values):
    changed = UNIT.copy()
    changed[start * FS : stop * FS] = values
    return changed


def assert_finds_the_truth(analysis, truth=TRUTH, start=0, share=0.9):
    json.dumps(analysis.summary(), allow_nan=False)
    assert analysis.pulses.heart_rate == pytest.approx(true_rate(truth, start), abs=1.5)
    peaks = truth.peaks / truth.signal.fs
    found = analysis.table.query("accepted")["sp"].to_numpy()
    assert len(found) >= share * np.sum(peaks >= start)
    assert np.abs(found[:, None] - peaks).min(axis=1).max() < 0.06


@pytest.fixture(scope="module")
def clean():
    return analyze(Signal(UNIT, FS), height=1.7)


def test_clean_signal(clean):
    assert_finds_the_truth(clean)
    assert clean.warnings == () and len(clean.profile) == 100
    assert clean.indices["stiffness_index"] == pytest.approx(
        1.7 / clean.indices["peak_delay"], 0.01
    )


@pytest.mark.parametrize(
    "values",
    [UNIT + 1e9, UNIT * 1e-15, UNIT * 1e15, (30_000 + 50_000 * UNIT).astype(np.uint16), -UNIT],
    ids=["huge offset", "tiny unit", "huge unit", "integers", "upside down"],
)
def test_level_unit_and_polarity_change_nothing(clean, values):
    analysis = analyze(Signal(values, FS), height=1.7)
    assert analysis.pulses.inverted == (np.corrcoef(values, UNIT)[0, 1] < 0)
    np.testing.assert_allclose(analysis.table["sp"], clean.table["sp"], atol=0.002)
    np.testing.assert_allclose(analysis.profile, clean.profile, atol=0.1)
    pd.testing.assert_series_equal(analysis.indices, clean.indices, atol=0.02, rtol=0.02)


@pytest.mark.parametrize("opening", [0.0, np.nan, 50 * RANDOM.normal(size=10 * FS)], ids=np.shape)
def test_a_flat_missing_or_ruined_opening_spoils_only_itself(opening):
    analysis = analyze(Signal(replaced(0, 10, opening), FS))
    assert_finds_the_truth(analysis, start=10, share=0.85)
    assert analysis.table.query("accepted")["peak_s"].min() > 10


def test_no_pulse_crosses_a_gap():
    analysis = analyze(Signal(replaced(20, 27, np.nan), FS))
    assert_finds_the_truth(analysis, share=0.8)
    assert analysis.summary()["gaps_s"] == [[20, 27]] and "gaps" in analysis.warnings[0]
    times = analysis.table.loc[:, "on":"f"]
    assert not ((times.min(axis=1) < 27) & (times.max(axis=1) > 20)).any()


def test_clipping_keeps_the_rate_and_is_named():
    analysis = analyze(Signal(np.minimum(UNIT, np.quantile(UNIT, 0.7)), FS))
    assert analysis.pulses.heart_rate == pytest.approx(true_rate(TRUTH), abs=1)
    assert any("clipped" in warning for warning in analysis.warnings)


@pytest.mark.parametrize("marks", [TRUTH.onsets, TRUTH.peaks], ids=["feet", "peaks"])
def test_beats_at_the_first_and_last_sample(marks):
    analysis = analyze(Signal(UNIT[marks[3] : marks[23] + 1], FS))
    assert 19 <= len(analysis.pulses) <= 21 and analysis.pulses.accepted.sum() >= 18
    expected = 60 * 20 * FS / (marks[23] - marks[3])
    assert analysis.pulses.heart_rate == pytest.approx(expected, abs=1)


@pytest.mark.parametrize("fs", [25, 2000])
def test_slow_and_fast_sampling(fs):
    truth = simulate_ppg(30, fs, seed=1, heart_rate=72)
    analysis = analyze(truth.signal)
    assert_finds_the_truth(analysis, truth)
    assert analysis.indices["b/a"] < 0


def test_a_rate_too_slow_for_fiducials_still_gives_the_heart_rate():
    truth = simulate_ppg(30, 100, seed=1, heart_rate=72)
    analysis = analyze(Signal(truth.signal.values[::5], 20))
    assert analysis.pulses.heart_rate == pytest.approx(true_rate(truth), abs=1)
    assert analysis.table["sp"].isna().all() and analysis.summary()["indices"] == {}
    assert "need 24 Hz" in analysis.warnings[-1]


def test_two_second_clip():
    first = TRUTH.onsets[5] - 20
    analysis = analyze(Signal(UNIT[first : first + 2 * FS], FS))
    expected = true_rate(TRUTH, first / FS, first / FS + 2)
    assert analysis.pulses.heart_rate == pytest.approx(expected, abs=4)


@pytest.mark.parametrize(
    "values",
    [np.full(3000, 7), np.full(3000, np.nan), *RANDOM.normal(size=(2, 6000))]
    + [RANDOM.normal(size=6000).cumsum()],
    ids=["flat", "all missing", "noise", "more noise", "random walk"],
)
def test_no_pulse_means_no_rate_and_no_indices(values):
    analysis = analyze(Signal(values, FS))
    summary = json.loads(json.dumps(analysis.summary(), allow_nan=False))
    assert summary["heart_rate_bpm"] is None and not any(summary["indices"].values())
    assert analysis.profile is None and analysis.table["heart_rate_bpm"].isna().all()
    assert "flat or missing" in analysis.warnings[0] or "No confident" in analysis.warnings[0]


@pytest.mark.parametrize("fs", [1, 100])
def test_heart_rates_are_not_a_waveform(fs):
    rates = np.round(72 + 0.4 * np.random.default_rng(3).normal(size=1800).cumsum())
    with pytest.raises(ValueError, match="series of heart rates"):
        analyze(Signal(rates, fs))


def test_the_rate_cannot_be_omitted():
    with pytest.raises(ValueError, match="sampling rate"):
        analyze(X)


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "a;=1", 'a;"=1', "\t=1"])
def test_a_name_is_never_a_formula_in_the_table(name):
    content = analyze(Signal(UNIT[:600], FS, name=name)).to_csv().decode()
    written = next(csv.DictReader(content.splitlines()))["channel"]
    assert written.replace("'", "") == name
    assert not any(cell.strip('" \t')[:1] in "=+-@" for cell in written.split(";"))


def test_measuring_a_piece_at_a_time_changes_nothing(clean, monkeypatch):
    monkeypatch.setattr("ppglab.pulse.analysis._PIECE", 17 * FS)
    pieced = analyze(Signal(UNIT, FS), height=1.7)
    pd.testing.assert_frame_equal(pieced.table, clean.table, atol=1e-3)
    np.testing.assert_allclose(pieced.profile, clean.profile, atol=1e-3)


@pytest.mark.real_data("bidmc")
def test_heart_rates_agree_with_the_bedside_monitor():
    rates = [analyze(bidmc.record(n)["ppg"]).pulses.heart_rate for n in (1, 3, 5, 10)]
    # The monitor's mean heart rate over each record, from its ECG.
    np.testing.assert_allclose(rates, [91.3, 76.6, 98.2, 82.1], atol=0.5)
