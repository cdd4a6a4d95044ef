import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import CubicHermiteSpline

from ppglab import Signal, find_pulses
from ppglab.datasets import bidmc
from ppglab.lessons.cardiac_phases import PHASES, Phases, cardiac_phases
from ppglab.simulate.ppg import simulate_ppg


def train(fs=500, seconds=20, notch=0.319):
    """A pulse a second, with its peak, notch and second peak on the model's boundaries."""
    knots = [0, 0.129, notch, 0.403, 1]
    pulse = CubicHermiteSpline(knots, [0, 1, 0.5, 0.55, 0], np.zeros(5))
    return Signal(pulse((np.arange(round(fs * seconds)) / fs - 0.3) % 1), fs)


def test_the_model_fills_the_beat_and_has_its_foot_at_0_095():
    assert sum(PHASES.values()) == pytest.approx(1)
    phases = cardiac_phases(train(), scale=0.01)
    expected = [-0.095, -0.035, 0, 0.129, 0.281, 0.319, 0.403, 0.504, 0.791]
    assert_allclose(
        phases.model.iloc[3] - np.floor(phases.model.iloc[3, 2]) - 0.3, expected, 0, 5e-3
    )


@pytest.mark.parametrize("shift", [0, 0.02])
def test_turns_are_matched_to_their_boundaries(shift):
    phases = cardiac_phases(train(notch=0.319 + shift), scale=0.01)
    names = ["reduced ejection", "isovolumic relaxation", "rapid filling"]
    assert phases.kinds[names].iloc[3].tolist() == ["maximum", "minimum", "maximum"]
    assert_allclose((phases.found - phases.model)[names].iloc[3], [0, shift, 0], atol=5e-3)


def test_a_point_beyond_reach_is_left_to_the_model():
    phases = cardiac_phases(train(notch=0.339), scale=0.01, reach=0.01)
    assert phases.found["isovolumic relaxation"].isna().all()
    assert (phases.kinds["isovolumic relaxation"] == "").all()


def test_departure_groups_and_representative_by_hand():
    model = pd.DataFrame(np.tile(np.arange(9) / 9, (6, 1)), index=[2, 3, 5, 7, 8, 9])
    found = model * np.nan
    found[2] = model[2]
    found[4] = model[4] + [0.01, 0.03, 0.049, 0.04, -0.07, np.nan]
    phases = Phases(model, found, found.astype(str), pd.Series(1.0, model.index))
    assert_allclose(phases.departure, [0.01, 0.03, 0.049, 0.04, 0.07, np.nan])
    assert_allclose(phases.groups(), [0.025, 0.05, 0.05, 0.05, 0.075, np.nan])
    assert phases.representative() == 7
    assert phases.representative(step=0.001) == 2  # all groups tie


@pytest.mark.parametrize("seed", range(5))
def test_phases_stay_in_order_and_fill_the_beat(seed):
    ppg = simulate_ppg(20, 125, person=seed, heart_rate=45 + 30 * seed, noise=0.02).signal
    phases = cardiac_phases(ppg, shares=np.random.default_rng(seed).uniform(1, 9, 9))
    assert len(phases.period) > 10
    assert (phases.durations > 0).all(axis=None)
    assert_allclose(phases.durations.sum(axis=1), phases.period)
    assert phases.departure.max() <= 0.1


@pytest.mark.parametrize(
    "change",
    [lambda x: x + 1e9, lambda x: x * 1e-12, lambda x: x * 1e12, lambda x: -x, np.int32],
    ids=["offset", "tiny", "huge", "upside down", "integers"],
)
def test_amplitude_is_ignored(change):
    counts = np.round(1e4 * simulate_ppg(20, 125).signal.values)
    plain, changed = (cardiac_phases(Signal(x, 125)) for x in (counts, change(counts)))
    assert_allclose(changed.found, plain.found, atol=1e-4)


@pytest.mark.parametrize(("fs", "seconds"), [(25, 20), (2000, 20), (500, 2)])
def test_any_rate_and_a_short_clip(fs, seconds):
    phases = cardiac_phases(train(fs, seconds))
    assert phases.period.median() == pytest.approx(1, abs=0.01)
    # The slow fall before the foot draws the wavelet's minimum back by up to half a scale.
    assert (phases.found["rapid ejection"] % 1).median() == pytest.approx(0.27, abs=0.03)


@pytest.mark.parametrize("opening", [np.nan, 0.0, np.random.default_rng(0).normal(0, 9, 5000)])
def test_nothing_is_placed_in_a_missing_flat_or_ruined_opening(opening):
    values = train(seconds=30).values.copy()
    values[:5000] = opening
    phases = cardiac_phases(Signal(values, 500))
    assert len(phases.period) > 15
    assert phases.found.min(axis=None) > 9.9


@pytest.mark.parametrize("values", [np.ones(2500), np.random.default_rng(0).normal(size=2500)])
def test_without_pulses_there_is_no_representative(values):
    phases = cardiac_phases(Signal(values, 125))
    assert phases.durations.empty
    with pytest.raises(ValueError, match="No accepted pulse"):
        phases.representative()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scale": 0.001}, "sampling rate of at least"),
        ({"scale": 80}, "no longer than the signal"),
        ({"reach": 0}, "reach"),
        ({"shares": [1, 2, 3]}, "nine positive"),
        ({"pulses": "mine"}, "find_pulses"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        cardiac_phases(train(), **options)


def test_bad_signals_are_named():
    with pytest.raises(ValueError, match="heart rates"):
        cardiac_phases(Signal(70 + 5 * np.sin(np.arange(600) / 9), 1))
    with pytest.raises(ValueError, match="same signal"):
        cardiac_phases(train(seconds=5), pulses=find_pulses(train()))


@pytest.mark.real_data("bidmc")
def test_the_largest_group_is_usually_the_papers():
    cohort = bidmc.cohort()
    fits = map(cardiac_phases, cohort[cohort.occasions == 0].signals)
    assert pd.Series([fit.groups().mode().min() for fit in fits]).mode().min() == 0.05
