import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import argrelmax, argrelmin

from ppglab import Signal, fiducials, find_pulses
from ppglab.pulse.indices import pulse_indices, wave_times
from ppglab.pulse.markers import energy_ratio, wavelet_variation
from ppglab.pulse.waves import pulse_waves
from ppglab.simulate.ppg import simulate_ppg


def train(fs=250, seconds=20, *, late=0.6, echo=0.4):
    """A pulse a second, of three Gaussian waves: early, late and diastolic."""
    t = np.arange(round(seconds * fs)) / fs % 1
    waves = [(1, 0.25, 0.055), (late, 0.38, 0.06), (echo, 0.62, 0.07)]
    return Signal(sum(h * np.exp(-0.5 * ((t - at) / sd) ** 2) for h, at, sd in waves), fs)


def medians(ppg, **options):
    return pulse_indices(ppg, height=1.8, **options).median(numeric_only=True)


def assert_same_indices(found, expected, slack=1.0):
    tolerance = {"augmentation_index": 1, "reflection_index": 1, "stiffness_index": 0.05}
    for name, allowed in (tolerance | {"ageing_index": 0.03}).items():
        assert found[name] == pytest.approx(expected[name], abs=slack * allowed), name


def test_indices_match_the_formula_behind_the_pulse():
    x = train(10_000, 1).values
    peak, diastolic = argrelmax(x)[0][[0, -1]]
    curvature = np.diff(x, 2)[:6000]
    (a, c, e), (b, d) = curvature[argrelmax(curvature)], curvature[argrelmin(curvature)]
    found = medians(train())
    on = round(1e4 * fiducials(train())["on"][5]) % 10_000
    reflection = 100 * (x[diastolic] - x[on]) / (x[peak] - x[on])
    assert found["reflection_index"] == pytest.approx(reflection, abs=2)
    assert found["stiffness_index"] == pytest.approx(1.8e4 / (diastolic - peak), rel=0.02)
    # Smoothing flattens the narrow c and d waves most.
    assert_allclose(found[["b/a", "c/a", "d/a", "e/a"]], np.array([b, c, d, e]) / a, atol=0.2)


def test_ageing_index_and_vascular_age_follow_takazawa():
    table = pulse_indices(train()).dropna(subset="ageing_index")
    assert len(table) > 15
    assert_allclose(table[["b/a", "c/a", "d/a", "e/a"]] @ [1, -1, -1, -1], table["ageing_index"])
    assert_allclose(0.023 * table["vascular_age"] - 1.515, table["ageing_index"])


@pytest.mark.parametrize(("late", "kind"), [(0.6, "C"), (1.08, "B"), (1.4, "A")])
def test_a_growing_late_wave_takes_the_curve_from_c_to_a(late, kind):
    assert pulse_indices(train(late=late))["curve_type"].mode()[0] == kind


def test_a_bump_late_in_diastole_is_not_the_diastolic_wave():
    ppg = train()
    points = pd.DataFrame({"b": 0.25, "c": 0.3, "d": 0.4, "e": 0.5, "dp": [0.6, 0.9, 0.9]})
    points["w"] = [0.55, 0.55, 0.85]
    diastolic = wave_times(pulse_waves(ppg, find_pulses(ppg)), points)[2]
    assert_allclose(diastolic, [0.6, 0.55, np.nan])


def test_rows_are_those_of_fiducials_and_points_can_be_reused():
    ppg = train()
    pulses = find_pulses(ppg)
    points = fiducials(ppg, pulses=pulses)
    table = pulse_indices(ppg)
    assert table.index.equals(points.index)
    assert table["stiffness_index"].isna().all()
    pd.testing.assert_frame_equal(table, pulse_indices(ppg, pulses=pulses, points=points))
    with pytest.raises(ValueError, match="whole table"):
        pulse_indices(ppg, pulses=pulses, points=points[1:])


@pytest.mark.parametrize("height", [172, 0, -1.7, np.nan, "1.7"])
def test_height_must_be_in_metres(height):
    with pytest.raises(ValueError, match="metres"):
        pulse_indices(train(), height=height)


CHANGES = {
    "offset": lambda x: x + 1e9,
    "tiny": lambda x: x * 1e-12,
    "huge": lambda x: x * 1e12,
    "integers": lambda x: np.round(3e4 * x).astype(np.int16),
    "upside down": lambda x: -x,
    "flat opening": lambda x: np.r_[np.zeros(2500), x],
    "ruined opening": lambda x: np.r_[np.random.default_rng(0).normal(0, 20, 2500), x],
    "gaps": lambda x: np.where(np.arange(len(x)) % 1700 < 130, np.nan, x),
}


@pytest.mark.parametrize("change", CHANGES)
def test_awkward_signals_give_the_same_answers(change):
    noise = np.random.default_rng(1).normal(0, 0.002, 7500)
    plain = Signal(train(seconds=30).values + noise, 250)
    changed = Signal(CHANGES[change](plain.values), 250)
    assert_same_indices(medians(changed), medians(plain))
    assert energy_ratio(changed) == pytest.approx(energy_ratio(plain), rel=0.2)
    variations = [np.nanmedian(wavelet_variation(x)) for x in (changed, plain)]
    assert variations[0] == pytest.approx(variations[1], rel=0.03)


@pytest.mark.parametrize(("fs", "seconds"), [(25, 20), (2000, 20), (250, 2.3)])
def test_any_rate_and_a_short_clip(fs, seconds):
    assert_same_indices(medians(train(fs, seconds)), medians(train()), slack=3)


def test_rounding_does_not_move_the_systolic_waves():
    ppg = simulate_ppg(30, 125, seed=1).signal
    raised = ppg.with_values(ppg.values + 1e9)
    assert_allclose(*(pulse_indices(x)["augmentation_index"] for x in (raised, ppg)), atol=1e-3)


def test_a_pulse_without_its_foot_has_no_heights_or_ratios():
    points = fiducials(train())
    points.loc[5, "on"] = np.nan
    table = pulse_indices(train(), points=points).drop(columns=["peak_delay", "stiffness_index"])
    assert table.loc[5].isna().all()
    assert table.loc[6].notna().all()


def test_a_pulse_whose_a_wave_is_dwarfed_is_not_measured():
    points = fiducials(train())
    points.loc[5, "a"] = points.loc[5, "u"] - 0.002  # where the curvature is nearly zero
    table = pulse_indices(train(), height=1.7, points=points)
    assert table.loc[5].isna().all()
    assert table.loc[6].notna().all()


def test_a_drifting_baseline_is_taken_out():
    ppg = train()
    assert_same_indices(medians(ppg.with_values(ppg.values + 0.3 * ppg.times)), medians(ppg))


@pytest.mark.parametrize(
    "values",
    [np.zeros(5000), np.random.default_rng(0).normal(size=5000), train().values.clip(max=0.6)],
    ids=["flat", "noise", "clipped"],
)
def test_no_shape_is_reported_where_none_was_recorded(values):
    assert pulse_indices(Signal(values, 250), height=1.7).isna().all(axis=None)
    assert np.isnan(wavelet_variation(Signal(values, 250))).all()


@pytest.mark.parametrize("method", [pulse_indices, wavelet_variation, energy_ratio])
def test_bare_arrays_and_heart_rates_are_named(method):
    with pytest.raises(ValueError, match="sampling rate"):
        method(train().values)
    with pytest.raises(ValueError, match="heart rates"):
        method(Signal(70 + 5 * np.sin(np.arange(600) / 9), 1))


def test_wavelet_variation_of_a_line_a_parabola_and_noise():
    ppg = train(1000, 60)
    pulses = find_pulses(ppg)
    points = fiducials(ppg, pulses=pulses)
    points["dn"], points["off"] = np.floor(points["sp"]) + 0.5, np.floor(points["sp"]) + 0.95
    noise = np.random.default_rng(0).normal(size=len(ppg))
    # A slope that runs evenly down to zero is uniformly distributed; noise is half-normal.
    cases = [(-ppg.times, 0), ((ppg.times % 1 - 0.95) ** 2, 3**-0.5), (noise, 0.755)]
    for values, expected in cases:
        found = wavelet_variation(ppg.with_values(values), pulses=pulses, points=points)
        assert np.nanmean(found) == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize(("fs", "seconds"), [(100, 30), (2000, 30), (1000, 2)])
def test_energy_ratio_of_known_tones(fs, seconds):
    t = np.arange(fs * seconds) / fs
    tones = 20 * np.sin(2 * np.pi * 3 * t) + np.sin(2 * np.pi * 25 * t)
    mains = 5 * np.sin(2 * np.pi * 50 * t)
    assert energy_ratio(Signal(tones + mains, fs)) == pytest.approx(400, rel=0.01)


def test_energy_ratio_of_white_noise_is_the_ratio_of_the_bandwidths():
    noise = Signal(np.random.default_rng(0).normal(size=200_000), 100)
    assert energy_ratio(noise) == pytest.approx(9.4 / 38, rel=0.1)


@pytest.mark.parametrize(
    ("measure", "message"),
    [
        (lambda: energy_ratio(train(96)), "at least 97 Hz"),
        (lambda: energy_ratio(train(250, 1.5)), "at least 2 s"),
        (lambda: energy_ratio(Signal(np.full(999, 0.1), 100)), "neither flat nor missing"),
        (lambda: energy_ratio(Signal(np.full(999, np.nan), 100)), "neither flat nor missing"),
        (lambda: wavelet_variation(train(50)), "at least 66"),
        (lambda: wavelet_variation(train(), scale=30), "no longer than the signal"),
        (lambda: pulse_indices(train(15)), "sampling rate of at least"),
    ],
)
def test_a_low_rate_or_a_long_scale_is_named(measure, message):
    with pytest.raises(ValueError, match=message):
        measure()


def test_a_height_in_centimetres_is_refused_before_the_signal_is_looked_at():
    with pytest.raises(ValueError, match="metres"):
        pulse_indices(Signal([0, 1], 100), height=172)
