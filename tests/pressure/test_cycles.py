import numpy as np
import pytest

from ppglab import Recording, Signal
from ppglab._arrival import estimate_delay, keeps_step
from ppglab.pressure.cycles import find_cycles
from ppglab.pressure.features import FEATURES, PAPER_FEATURES, wave_features
from ppglab.pressure.table import calibrate, tabulate
from ppglab.pressure.waves import WAVE_TIMES, TypicalWave, agreement, typical_waves
from tests.pressure import toy


@pytest.mark.parametrize("guide", ["ecg", "ppg"])
@pytest.mark.parametrize(("delay", "period"), [(0, 0.8), (0.45, 0.8), (0.6, 0.8), (1.0, 0.6)])
def test_each_pulse_is_paired_with_its_own_beat_however_late_it_comes(guide, delay, period):
    cycles = find_cycles(toy.recording(delay=delay, period=period), guide=guide)
    assert len(cycles) >= 15 / period - 3
    assert np.nanmax(np.abs(cycles.arrivals - 0.3 - delay)) < 0.006
    beats = toy.beats(period=period)
    own = np.abs(beats[:, None] + 0.3 + delay - cycles.upstrokes).argmin(axis=0)
    assert np.nanmax(np.abs(cycles.rr - (beats[own] - beats[own - 1]))) < 0.004


def test_the_delay_survives_missed_and_false_beats():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        beats = np.cumsum(rng.normal(rng.uniform(0.45, 1.1), 0.025, 200))
        delay = rng.uniform(0.15, 1.3)
        upstrokes = (beats + delay + rng.normal(0, 0.004, 200))[rng.random(200) > 0.05]
        found = np.sort(np.append(beats[rng.random(200) > 0.03], rng.uniform(0, beats[-1], 4)))
        assert estimate_delay([(upstrokes, found)]) == pytest.approx(delay, abs=0.005)


def test_a_regular_rhythm_takes_the_shortest_delay_and_no_ecg_gives_none():
    beats = 0.6 * np.arange(30)
    assert estimate_delay([(beats[3:] + 0.2, beats)]) == pytest.approx(0.2)
    assert np.isnan(estimate_delay([(beats, np.empty(0))]))


def test_unrelated_humps_do_not_keep_step_with_an_irregular_rhythm():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        beats, humps = np.cumsum(rng.uniform(0.4, 1.0, (2, 22)), axis=1)
        assert keeps_step(beats + rng.normal(0.5, 0.02, 22), beats, 0.45)
        assert not keeps_step(humps, beats, 0.45)


def test_changing_rates_settle_a_delay_that_one_regular_recording_cannot():
    paced = [toy.recording(delay=0.6, period=period, wobble=0) for period in (0.6, 0.7, 0.8)]
    assert calibrate(paced).delay == pytest.approx(0.9, abs=0.01)


def test_the_spline_removes_wander():
    steady = toy.recording()
    drift = 0.8 * np.sin(2 * np.pi * 0.08 * steady["ppg"].times)
    cycles = find_cycles(toy.altered(steady, lambda x: x + drift))
    assert np.allclose(cycles.level.values[cycles.onsets], 0)
    assert np.nanmax(np.abs(cycles.level.values - find_cycles(steady).level.values)) < 0.06


@pytest.mark.parametrize("guide", ["ecg", "ppg"])
def test_no_cycle_spans_a_gap(guide):
    cycles = find_cycles(toy.overwritten(toy.recording(), 6, 6.3, np.nan), guide=guide)
    assert len(cycles) >= 14
    assert np.all((cycles.ends < 6 * 250) | (cycles.onsets >= 6.3 * 250))


def test_a_lone_unnamed_channel_is_not_also_taken_for_the_ecg():
    cycles = find_cycles(Recording({"signal": toy.recording()["ppg"]}))
    assert len(cycles) > 15 and len(cycles.r_peaks) == 0 and np.isnan(cycles.arrivals).all()


def test_agreement_is_the_median_of_a_row_without_its_diagonal():
    z = np.array(
        [[1, 0.97, 0.96, 0.4], [0.97, 1, 0.9, 0.3], [0.96, 0.9, 1, 0.2], [0.4, 0.3, 0.2, 1]]
    )
    assert agreement(z).tolist() == [0.96, 0.9, 0.9, 0.3]


def test_180_seconds_give_23_waves_of_the_true_shape():
    waves = typical_waves(find_cycles(toy.recording(duration=180, fs=100)))
    assert [wave.start for wave in waves] == [7.5 * k for k in range(23)]
    assert np.allclose(waves[5].values, toy.pulse(WAVE_TIMES, 130), atol=0.05)


def test_a_spoilt_cycle_is_left_out_of_the_average():
    whole = toy.recording()
    cycles = find_cycles(toy.altered(whole, lambda x: x + toy.bell(whole["ppg"].times - 7.8, 0.06)))
    (wave,) = typical_waves(cycles)
    dropped = np.delete(cycles.upstrokes, wave.members)
    assert dropped == pytest.approx([7.6], abs=0.2)


def test_the_floor_lowers_the_threshold_only_as_far_as_needed():
    noise = np.random.default_rng(0).normal(0, 0.05, 1875)
    cycles = find_cycles(toy.altered(toy.recording(), lambda x: x + noise))
    assert typical_waves(cycles, threshold=0.999) == []
    (wave,) = typical_waves(cycles, threshold=0.999, floor=0.7)
    assert abs(len(wave.members) - len(cycles) / 2) <= 1


def test_the_features_of_a_bell_are_those_of_calculus():
    cycles, s = find_cycles(toy.recording(wobble=0)), 0.08
    wave = TypicalWave(0, 3 * toy.bell(WAVE_TIMES - s, s), np.arange(len(cycles)))
    slope, highest, lowest = 3 / s / np.e**0.5, 6 / s**2 / np.e**1.5, -3 / s**2
    area = s * np.sqrt(2 * np.pi)
    expected = {
        "deviation": 3 * np.sqrt(s * np.sqrt(np.pi) / 0.8 - (area / 0.8) ** 2),
        "duration": 0.8,
        "ratio_of_maxima": slope / highest,
        "ratio_of_minima": -slope / lowest,
        "slope_range": 2 * slope,
        "curvature_range": highest - lowest,
        "rr_interval": 0.8,
        "amplitude": 3,
        "max_slope": slope,
        "arrival_time": 0.3,
        "rise_time": 3 / slope,
        "crest_time": s,
        **{f"width_{p}": 2 * s * np.sqrt(-2 * np.log(p / 100)) for p in (25, 50, 75)},
        "area": area,
        "centroid": s,
        "late_height": toy.bell(0.352 - s, s),
        "fall_to_rise": 1,
        "b_to_a": lowest / highest,
    }
    measured = wave_features(cycles, [wave])
    assert tuple(measured) == FEATURES == tuple(expected) and FEATURES[:9] == PAPER_FEATURES
    assert measured.iloc[0].to_dict() == pytest.approx(expected, rel=0.045)


@pytest.mark.parametrize("fs", [25, 124.945, 2000])
def test_features_do_not_depend_on_the_rate(fs):
    usual, other = (tabulate([toy.recording(fs=rate)]).features for rate in (500, fs))
    assert np.allclose(other, usual, rtol=0.12 if fs == 25 else 0.02)


def test_a_table_keeps_track_of_its_recordings():
    flat = Recording({"ppg": Signal(np.ones(1500), 100)})
    table = tabulate([toy.recording(duration=30), flat, toy.recording(), flat], [2, 1, 0])
    assert table.recordings.tolist() == [0, 0, 0, 2] and table.waves.shape == (4, 100)
    assert table.faults == {1: "the PPG is a flat line"}
    assert table.of([0]).features.index.tolist() == [0, 7.5, 15]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: find_cycles(toy.recording()["ppg"]), "in a recording"),
        (lambda: find_cycles(toy.recording(), guide="abp"), "guide"),
        (lambda: find_cycles(toy.recording(fs=10)), "at least 20 Hz"),
        (lambda: typical_waves(find_cycles(toy.recording()), threshold=95), "correlation"),
        (lambda: tabulate([]), "no recordings"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
