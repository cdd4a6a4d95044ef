import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import savgol_filter

from ppglab import Signal
from ppglab.lessons.wavelet_derivative import derivative_errors, rank_derivatives
from ppglab.pulse.slope import METHODS, derivative
from ppglab.simulate.slopes import known_slope

NOISE = np.random.default_rng(0).normal(size=2000)
INSIDE = slice(400, -400)
every_method = pytest.mark.parametrize("method", METHODS)


def test_haar_by_hand():
    # Around the middle sample: right area 5 + 9/2, left area 1 + 0/2, over (a/2)^2 = 4, at 10 Hz.
    slope = derivative(Signal([0, 1, 2, 5, 9], 10, unit="mV"), 0.4)
    assert slope.values[2] == pytest.approx(21.25)
    assert slope.unit == "mV/s"


@every_method
@pytest.mark.parametrize("samples", [2, 3, 4.6, 11, 20])
def test_a_parabola_has_an_exact_slope(method, samples):
    t = np.arange(2000) / 100
    slope = derivative(Signal((t - 4) ** 2, 100), samples / 100, method=method).values
    ringing = 0.1 if method == "fourier low-pass" else 2e-3
    assert_allclose(slope[INSIDE], 2 * (t - 4)[INSIDE], atol=ringing)


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("rectangular window", np.gradient(uniform_filter1d(NOISE, 31))),
        ("gaussian window", np.gradient(gaussian_filter1d(NOISE, 31 / 6, truncate=6))),
        ("gaussian derivative", gaussian_filter1d(NOISE, 31 / 6, order=1, truncate=6)),
        ("fourier-gauss", gaussian_filter1d(NOISE, 31 / 6, order=1, truncate=6)),
        ("differentiating filter", savgol_filter(NOISE, 31, 1, deriv=1)),
    ],
)
def test_rivals_match_scipy(method, expected):
    found = derivative(Signal(NOISE, 1), 31, method=method).values
    assert_allclose(found[INSIDE], expected[INSIDE], atol=1e-7)


def test_low_pass_keeps_what_is_below_its_cut_off():
    t = np.arange(4001) / 500
    mixed = Signal(np.sin(2 * np.pi * 8 * t) + np.sin(2 * np.pi * 12 * t), 500)
    found = derivative(mixed, 0.1, method="fourier low-pass").values
    assert_allclose(found[INSIDE], 16 * np.pi * np.cos(16 * np.pi * t)[INSIDE], atol=2)


def test_morlet_equals_a_transform_and_its_inverse():
    t = np.arange(2001.0)
    x = np.sin(2 * np.pi * t / 40) + np.sin(2 * np.pi * t / 20) + np.sin(2 * np.pi * t / 10)
    edges, rebuilt = np.geomspace(20, 100, 101), 0
    for a in np.sqrt(edges[1:] * edges[:-1]):
        u = np.arange(-int(4 * a), int(4 * a) + 1) / a
        wavelet = np.exp(2j * np.pi * u - u**2 / 2) / (a * np.sqrt(2 * np.pi))
        w = np.convolve(x, wavelet, "same")
        rebuilt += np.convolve(w, wavelet * (2j * np.pi - u) / a, "same").real
    ratios = np.geomspace(20, 100, 101) / 45
    constant = np.exp(-((2 * np.pi * (ratios - 1)) ** 2)).sum() / 2
    found = derivative(Signal(x, 1), 20, method="morlet").values
    assert_allclose(found[INSIDE], rebuilt[INSIDE] / constant, atol=2e-3)


@every_method
def test_offset_units_sign_and_integers_change_nothing(method):
    counts = np.round(1000 * NOISE).astype(np.int16)
    plain = derivative(Signal(counts, 100), 0.1, method=method).values
    for gain, offset in [(1, 1e12), (1e-12, 0), (1e12, 0), (-1, 0)]:
        changed = derivative(Signal(gain * counts.astype(float) + offset, 100), 0.1, method=method)
        assert_allclose(changed.values / gain, plain, atol=1e-5)
    assert not derivative(Signal(np.full(50, 7), 100), 0.1, method=method).values.any()


@every_method
@pytest.mark.parametrize("fs", [25, 2000])
def test_any_rate_to_the_very_ends(method, fs):
    t = np.arange(2 * fs + 1) / fs
    slope = derivative(Signal(np.sin(np.pi * t), fs), 0.12, method=method).values
    assert_allclose(slope, np.pi * np.cos(np.pi * t), atol=0.15)


@every_method
def test_nothing_crosses_a_gap(method):
    x = np.r_[np.arange(50), np.nan, 1, 2, np.nan, 1e6 - 2 * np.arange(50)]
    expected = np.r_[np.full(50, 10), np.full(4, np.nan), np.full(50, -20)]
    assert_allclose(derivative(Signal(x, 10), 1, method=method).values, expected)


@pytest.mark.parametrize(
    ("signal", "scale", "method", "message"),
    [
        (Signal(NOISE, 25), 0.03, "haar", "under two samples at 25 Hz"),
        (Signal(NOISE, 25), np.nan, "haar", "under two samples"),
        (Signal(NOISE, 1000), 85, "haar", "longer than the signal"),
        (Signal(NOISE, 1000), 0.1, "spline", "method must be one of"),
        (NOISE, 0.1, "haar", "sampling rate"),
    ],
)
def test_bad_input_is_named(signal, scale, method, message):
    with pytest.raises(ValueError, match=message):
        derivative(signal, scale, method=method)


def test_sigma_by_hand():
    line = [Signal(np.arange(20), 1)]
    truth = np.r_[np.nan, np.full(19, 4.0)]
    assert_allclose(derivative_errors(line, truth, [2, 4]), 0.75)
    assert_allclose(derivative_errors(line, truth, [2, 4], fitted=True), 0, atol=1e-12)
    with pytest.raises(ValueError, match="all zero"):
        derivative_errors(line, np.zeros(20), [2])
    with pytest.raises(ValueError, match="one true slope"):
        derivative_errors(line, truth[1:], [2])


@pytest.mark.parametrize("shape", ["sinusoids", "pulses"])
def test_the_test_signals_have_the_slope_they_state(shape):
    (clean,), truth = known_slope(shape, noise=0)
    assert_allclose(1000 * np.gradient(clean.values)[500:-500], truth[500:-500], atol=0.01)


@pytest.mark.parametrize("shape", ["sinusoids", "pulses"])
def test_sharp_filters_beat_haar_and_the_rectangular_window_comes_last(shape):
    signals, truth = known_slope(shape, draws=4)
    sigma = rank_derivatives(signals[:1], signals[1:], truth)["sigma"]
    assert set(sigma.index[:2]) == {"morlet", "fourier low-pass"}
    assert sigma.index[-1] == "rectangular window"
    assert sigma["haar"] == pytest.approx(sigma["gaussian derivative"], rel=0.05)
