from itertools import product

import numpy as np
import pytest

from ppglab import Recording, Signal, track_breathing, track_heart_rate
from ppglab.datasets import bidmc, exercise
from ppglab.pulse._ridge import chances, covered
from ppglab.simulate import simulate_ppg, simulate_walk

WALK = simulate_walk(60, heart_rate=90, step_rate=115)


def counted(events, starts, window):
    return np.array(
        [60 / np.diff(events[(events >= s) & (events < s + window)]).mean() for s in starts]
    )


def breathing(phase, baseline=0.0, height=0.0, timing=0.0, fs=125, seed=0):
    """Two minutes of pulses at 80 per minute, marked by a breath whose phase is given."""
    rng, times = np.random.default_rng(seed), np.arange(120 * fs) / fs
    breath = np.sin(2 * np.pi * phase(times))
    beats = np.cumsum(80 / 60 * (1 + timing * breath)) / fs
    ages = beats % 1 / 0.2
    pulses = ages**3 * np.exp(3 - 3 * ages) * (1 + height * breath)
    return Signal(pulses + baseline * breath + rng.normal(0, 0.03, len(times)), fs)


def test_the_chances_add_up_every_path():
    scores, rates = np.random.default_rng(0).normal(size=(4, 3)), np.array([1.0, 2.0, 4.0])
    totals = np.zeros_like(scores)
    for path in product(range(3), repeat=4):
        weight = scores[range(4), path].sum() - 0.5 * np.sum(
            (np.diff(rates[list(path)]) / 1.5) ** 2
        )
        totals[range(4), path] += np.exp(weight)
    assert chances(scores, rates, 1.5) == pytest.approx(totals / totals[0].sum(), abs=1e-6)


def test_the_share_of_a_window_that_spans_cover():
    shares = covered(np.array([1.0, 5.0]), np.array([3.0, 6.0]), np.array([0.0, 2.0, 6.0]), 4)
    assert shares.tolist() == [0.5, 0.5, 0]


@pytest.mark.parametrize(("heart", "steps"), [(70, 110), (90, 115), (125, 100), (170, 155)])
def test_the_heart_is_followed_through_a_walk(heart, steps):
    walk = simulate_walk(60, heart_rate=heart, step_rate=steps, seed=heart)
    rates = track_heart_rate(walk.ppg, walk.motion)
    assert rates.index.tolist() == list(range(0, 53, 2))
    assert rates.to_numpy() == pytest.approx(counted(walk.beats, rates.index, 8), rel=0.05)


def test_without_an_accelerometer_a_walk_is_declined():
    assert track_heart_rate(WALK.ppg).isna().all()


@pytest.mark.parametrize("sensor", ["none", "flat", "feels the heart"])
def test_at_rest_the_pulses_are_counted(sensor):
    rest = simulate_ppg(40, 64, heart_rate=48)
    felt = {
        "none": [],
        "flat": [np.zeros(2560)],
        "feels the heart": [9.8 + 0.02 * rest.clean.values],
    }
    rates = track_heart_rate(rest.signal, [Signal(axis, 64) for axis in felt[sensor]], 10, 5)
    assert rates.to_numpy() == pytest.approx(counted(rest.onsets / 64, rates.index, 10), rel=0.03)


def test_units_polarity_and_sampling_rates_do_not_matter():
    motion = [Signal(100 * axis.values[::2], 32) for axis in WALK.motion]
    rates = track_heart_rate(WALK.ppg.with_values(5e4 - 300 * WALK.ppg.values), motion)
    assert rates.to_numpy() == pytest.approx(track_heart_rate(WALK.ppg, WALK.motion), abs=2)


def test_a_gap_has_no_heart_rate():
    holed = WALK.ppg.with_values(np.where(abs(WALK.ppg.times - 30) < 6, np.nan, WALK.ppg.values))
    rates = track_heart_rate(holed, WALK.motion)
    assert rates.loc[22:30].isna().all()
    assert rates.loc[:14].notna().all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["white", "brown", "flat", "missing"])
def test_no_pulse_gives_no_rate(kind):
    noise = np.random.default_rng(0).normal(size=3840)
    values = {"white": noise, "brown": noise.cumsum(), "flat": 0 * noise, "missing": np.nan * noise}
    signal = Signal(values[kind], 64)
    assert track_heart_rate(signal, WALK.motion).isna().all()
    assert track_breathing(signal).isna().all()


@pytest.mark.parametrize("rate", [12, 18, 28])
@pytest.mark.parametrize("mark", ["baseline", "height", "timing"])
def test_any_one_mark_gives_the_breathing_rate(mark, rate):
    rates = track_breathing(breathing(lambda t: rate * t / 60, **{mark: 0.08}))
    assert rates.index.tolist() == list(range(0, 89, 8))
    assert rates.to_numpy() == pytest.approx(rate, abs=1)


def test_a_slow_wave_in_the_timing_alone_may_be_a_mayer_wave():
    assert track_breathing(breathing(lambda t: t / 10, timing=0.05)).isna().all()
    breaths = breathing(lambda t: t / 10, baseline=0.08, height=0.08, timing=0.05)
    assert track_breathing(breaths).to_numpy() == pytest.approx(6, abs=0.5)


def test_quickening_breaths_are_followed():
    rates = track_breathing(breathing(lambda t: (10 * t + 0.05 * t**2) / 60, baseline=0.1), 20, 5)
    assert rates.to_numpy() == pytest.approx(10 + 0.1 * (rates.index + 10), abs=1.5)


def test_a_gap_has_no_breathing_rate():
    ppg = breathing(lambda t: t / 4, baseline=0.1)
    rates = track_breathing(ppg.with_values(np.where(abs(ppg.times - 60) < 16, np.nan, ppg.values)))
    assert rates.loc[40:48].isna().all()
    assert rates.loc[:16].to_numpy() == pytest.approx(15, abs=0.5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: track_heart_rate(WALK.ppg.values), "sampling rate"),
        (lambda: track_heart_rate(WALK.ppg.crop(0, 5)), "less than one window"),
        (lambda: track_heart_rate(WALK.ppg, step=0), "step must"),
        (lambda: track_heart_rate(WALK.ppg, [WALK.ppg.values]), "sampling rate"),
        (lambda: track_heart_rate(WALK.ppg, Recording({"x": WALK.ppg})), "list of"),
        (lambda: track_heart_rate(WALK.ppg, WALK.ppg.crop(0, 30)), "motion lasts 30 s"),
        (lambda: track_heart_rate(WALK.ppg, confidence=70), "from 0 to 1"),
        (lambda: track_breathing(WALK.ppg, window=5), "at least 16"),
        (lambda: simulate_walk(10, step_rate=0), "step_rate"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.real_data("exercise")
@pytest.mark.parametrize("name", ["s3_walk", "s3_run", "s2_high_resistance_bike"])
def test_real_exercise_against_the_ecg(name):
    record = exercise.record(name)
    rates = track_heart_rate(record["ppg"], [record[f"acceleration_{axis}"] for axis in "xyz"])
    assert (rates - counted(record.annotations.times, rates.index, 8)).abs().fillna(20).mean() < 3


@pytest.mark.real_data("bidmc", "bidmc-breaths")
@pytest.mark.parametrize("number", [5, 12])
def test_real_breathing_against_an_annotator(number):
    rates = track_breathing(bidmc.record(number)["ppg"])
    assert (
        rates.fillna(17.5) - counted(bidmc.breaths(number)[0], rates.index, 32)
    ).abs().mean() < 1
