"""Inputs that invite a believable wrong answer. The rate must be right, or absent with a reason."""

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.signal import butter, sosfilt

from ppglab import Signal, find_pulses
from ppglab.datasets import bidmc, bundled, exercise
from ppglab.datasets.catalogue import CATALOGUE
from ppglab.simulate import simulate_ppg, simulate_walk

FS = 100


def resting(seconds=60, fs=FS, heart_rate=75, person=0):
    return simulate_ppg(seconds, fs, heart_rate=heart_rate, person=person).signal.values


def beating(starts, heights):
    ages = np.clip(np.arange(60 * FS)[:, None] / FS - starts, 0, 4)
    waves = (ages / 0.14) ** 3 * np.exp(3 - 3 * ages / 0.14)
    waves += 0.3 * (ages / 0.38) ** 6 * np.exp(6 - 6 * ages / 0.38)
    return waves @ heights + np.random.default_rng(0).normal(0, 0.005, 60 * FS)


@pytest.mark.parametrize("size", [0.7, 2])
@pytest.mark.parametrize("steps", [105, 130, 170])
def test_steps_are_not_reported_as_the_heart_rate(steps, size):
    sway = size * np.sin(2 * np.pi * steps / 60 * np.arange(60 * FS) / FS)
    pulses = find_pulses(Signal(resting() + sway, FS))
    assert np.isnan(pulses.heart_rate)
    assert "motion" in pulses.doubt
    assert pulses.accepted.mean() < 0.3


@pytest.mark.parametrize("seed", range(6))
def test_a_simulated_walk_is_right_or_silent(seed):
    walk = simulate_walk(60, heart_rate=85, step_rate=105 + 6 * seed, seed=seed)
    rate = find_pulses(walk.ppg).heart_rate
    assert np.isnan(rate) or rate == pytest.approx(85, rel=0.1)


def test_a_rest_before_a_walk_keeps_its_rate():
    times = np.arange(240 * FS) / FS
    pulses = find_pulses(Signal(resting(240) + (times > 140) * np.sin(2 * np.pi * 2.1 * times), FS))
    assert pulses.heart_rate == pytest.approx(75, rel=0.03)
    assert pulses.doubt == ""
    assert not pulses.accepted[pulses.onsets > 145 * FS].any()


def test_a_sine_that_breathes_is_still_a_pulse():
    times = np.arange(40 * FS) / FS
    breath = np.sin(2 * np.pi * 0.27 * times)
    wave = (1 + 0.2 * breath) * np.sin(2 * np.pi * 1.3 * times) + 0.5 * breath
    assert find_pulses(Signal(wave, FS)).heart_rate == pytest.approx(78, abs=0.5)


@pytest.mark.parametrize("height", [0.35, 0.5])
@pytest.mark.parametrize("waits", [(1.3, 0.6), (1.1, 0.5), (1.25, 0.9, 0.55)], ids=str)
def test_weak_early_pulses_are_counted(waits, height):
    intervals = np.tile(waits, int(59 / sum(waits)))
    heights = np.where(intervals == waits[-1], height, 1)
    pulses = find_pulses(Signal(beating(np.cumsum(intervals), heights), FS))
    assert np.sum(pulses.onsets < FS * (intervals.sum() + 0.2)) == len(intervals)
    assert pulses.heart_rate == pytest.approx(60 / np.mean(waits), rel=0.05)


@pytest.mark.parametrize(("rate", "word"), [(18, "slowly"), (300, "fast"), (600, "fast")])
def test_a_rate_beyond_the_range_is_named(rate, word):
    pulses = find_pulses(Signal(resting(), FS * rate / 75))
    assert np.isnan(pulses.heart_rate)
    assert word in pulses.doubt


@pytest.mark.parametrize("join", ["lines", "spline"])
@pytest.mark.parametrize("seed", range(4))
def test_resampled_heart_rates_are_refused(join, seed):
    rng, times = np.random.default_rng(seed), np.arange(0, 299, 1 / 25)
    rates = np.round(80 + np.cumsum(rng.normal(0, 0.2, 300)) + rng.normal(0, 0.5, 300))
    seconds = np.arange(300)
    wave = (
        np.interp(times, seconds, rates) if join == "lines" else CubicSpline(seconds, rates)(times)
    )
    with pytest.raises(ValueError, match="series of heart rates"):
        find_pulses(Signal(wave, 25))


@pytest.mark.parametrize(("size", "noise"), [(4, 0.1), (1.5, 0.5), (0.7, 0.4)])
def test_a_weak_camera_wave_is_not_taken_for_heart_rates(size, noise):
    drift = 2 * np.sin(2 * np.pi * 0.05 * np.arange(1800) / 30)
    grey = 180 - size * resting(fs=30) + drift + np.random.default_rng(0).normal(0, noise, 1800)
    rate = find_pulses(Signal(np.round(grey), 30)).heart_rate
    assert rate == pytest.approx(75, rel=0.05) or (np.isnan(rate) and size < 4)


@pytest.mark.parametrize("wild", [[-60], [25], [-300, -120, -40, -12, -3]], ids=str)
@pytest.mark.parametrize("way", [1, -1], ids=["first", "last"])
def test_a_sensor_that_settles(wild, way):
    values = resting(4, 64).copy()
    calm = find_pulses(Signal(values, 64)).heart_rate
    values[::way][: len(wild)] += wild
    assert find_pulses(Signal(values, 64)).heart_rate == pytest.approx(calm, rel=0.03)


def one_way(ppg, order=4, band=(0.5, 5)):
    sections = butter(order, band, "bandpass", fs=ppg.fs, output="sos")
    return ppg.with_values(sosfilt(sections, ppg.values - ppg.values.mean()))


@pytest.mark.parametrize("which", ["textbook", "notched"])
def test_a_one_way_filter_does_not_turn_a_pulse_over(which):
    assert not find_pulses(one_way(bundled.ppg(which))).inverted


@pytest.mark.real_data("bidmc")
def test_a_one_way_filter_seldom_turns_bidmc_over():
    signals = [bidmc.record(n)["ppg"].crop(0, 60) for n in CATALOGUE["bidmc"].course_records[:12]]
    assert sum(find_pulses(one_way(ppg)).inverted for ppg in signals) <= 1


@pytest.mark.real_data("exercise")
@pytest.mark.parametrize("name", ["s3_walk", "s3_run", "s5_run"])
def test_real_steps_give_no_rate(name):
    ppg = exercise.record(name)["ppg"]
    for part in ppg, ppg.crop(0, 60), ppg.crop(60, 120):
        assert np.isnan(find_pulses(part).heart_rate)
