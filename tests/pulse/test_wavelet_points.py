import numpy as np
import pytest

from ppglab import Signal
from ppglab.lessons.haar_fiducials import compare_methods
from ppglab.pulse.wavelet_points import (
    choose_scale,
    haar_coefficients,
    noise_level,
    wavelet_points,
    zero_crossings,
)
from ppglab.simulate.model_pulse import model_pulse


def sine(fs, seconds=3):
    """Rises fastest at 0.513 s, and every second after."""
    return Signal(np.sin(2 * np.pi * (np.arange(seconds * fs) / fs - 0.513)), fs)


@pytest.mark.parametrize(("fs", "scale"), [(25, 0.12), (100, 0.04), (100, 0.055), (2000, 0.05)])
@pytest.mark.parametrize(("gain", "offset"), [(1, 0), (1e-15, 0), (1e15, 0), (1, 1e6)])
def test_a_sine_is_located_between_samples(fs, scale, gain, offset):
    points = wavelet_points(Signal(gain * sine(fs).values + offset, fs), scale)
    for found, first in [(points.minima, 0.263), (points.rises, 0.513), (points.maxima, 0.763)]:
        np.testing.assert_allclose(found, first + np.arange(3), atol=2e-4)
    np.testing.assert_allclose(points.falls, [1.013, 2.013], atol=2e-4)


@pytest.mark.parametrize("samples", [2, 3, 8, 15.5])
@pytest.mark.parametrize("width", [1, 2, 30])
def test_an_extremum_one_quantisation_step_high_is_found(samples, width):
    values = np.full(200, 2048)
    values[80 : 80 + width] += 1
    points = wavelet_points(Signal(values, 100), samples / 100)
    assert points.maxima == pytest.approx([(80 + (width - 1) / 2) / 100])
    assert len(points.minima) == 0


def test_noise_does_not_multiply_the_steepest_rise():
    noisy = sine(1000).values + np.random.default_rng(0).normal(0, 0.02, 3000)
    points = wavelet_points(Signal(noisy, 1000), 0.2)
    both = np.append(points.rises, points.falls)
    assert both[abs(both - 1.513) < 0.1] == pytest.approx([1.513], abs=0.02)


def test_flat_stretches_and_straight_lines_have_no_points():
    for values in (np.full(500, 0.1), np.linspace(0.1, 7.3, 500), np.full(500, np.nan)):
        points = wavelet_points(Signal(values, 100), 0.07)
        assert sum(len(times) for times in vars(points).values()) == 0


def test_nothing_is_found_in_or_across_a_gap():
    values = sine(100).values.copy()
    values[170:185] = np.nan
    gappy = Signal(values, 100)
    assert wavelet_points(gappy, 0.05).maxima == pytest.approx([0.763, 2.763], abs=1e-4)
    assert haar_coefficients(gappy, 0.05).gaps.tolist() == [[0, 2], [168, 187], [298, 300]]


def test_zero_crossings_worked_by_hand():
    up, down = zero_crossings(np.array([-1, 3, 0, 0, -2, 0, -1, np.nan, 1]))
    assert (up.tolist(), down.tolist()) == ([0.25], [2.5])


@pytest.mark.parametrize(
    ("scale", "message"), [(5, "no longer than"), (0, "above 0"), (0.03, "at least 66.6")]
)
def test_an_unusable_scale_is_refused(scale, message):
    with pytest.raises(ValueError, match=message):
        wavelet_points(sine(25), scale)


def test_a_bare_array_is_refused():
    with pytest.raises(ValueError, match="sampling rate"):
        wavelet_points(np.zeros(100), 0.05)


def test_the_model_pulse_has_its_extrema_where_it_says():
    pulse, truth = model_pulse(10_000)
    x = pulse.values
    turns = (np.flatnonzero(np.diff(np.sign(np.diff(x)))) + 1) / pulse.fs
    assert np.delete(turns, 1) == pytest.approx(list(truth.values()), abs=1e-4)
    assert x.max() == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("fs", [250, 1000])
@pytest.mark.parametrize("noise", [0.002, 0.01, 0.03])
def test_the_chosen_scale_finds_the_diastolic_peak_once(fs, noise):
    errors = []
    for seed in range(20):
        pulse, truth = model_pulse(fs, noise=noise, seed=seed)
        assert noise_level(pulse) == pytest.approx(noise, rel=0.35)
        scale = choose_scale(pulse)
        assert round(scale * fs) % 2 == 1
        distances = abs(wavelet_points(pulse, scale).maxima - truth["D"])
        errors.extend(distances[distances < 0.05])
    assert 20 <= len(errors) <= 23
    assert np.mean(errors) < 0.002 + 0.1 * noise


def test_without_noise_the_smallest_odd_scale_is_chosen():
    assert choose_scale(Signal(np.ones(50), 100)) == 0.03
    with pytest.raises(ValueError, match="five samples"):
        choose_scale(Signal([1, 2, 3], 100))


def test_the_noise_experiment_is_exact_without_noise_and_worsens_with_it():
    results = compare_methods(*model_pulse(250), [0, 0.01, 0.05], draws=20)
    errors = results.pivot(index=["method", "point"], columns="noise", values="error")
    assert errors.shape == (12, 3)
    assert (errors[0] < 2e-4).all()
    assert (errors.diff(axis=1).iloc[:, 1:] > 0).all(axis=None)
    assert (errors[0.01] < 0.005).all()


def test_the_noise_experiment_charges_an_extremum_that_is_not_there():
    results = compare_methods(sine(250), {"on a slope": 0.55}, [0], draws=2)
    assert results["error"].tolist() == [0.05] * 3
    with pytest.raises(ValueError, match="from its ends"):
        compare_methods(sine(250), {"A": 0.1}, [0.01])
