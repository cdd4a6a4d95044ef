import numpy as np
import pytest
from scipy.signal import find_peaks, periodogram

from ppglab import pairwise
from ppglab.datasets import bidmc
from ppglab.identify.neighbours import leave_one_out
from ppglab.pulse.profiles import mean_profile
from ppglab.simulate.ppg import simulate_cohort, simulate_ppg


def accuracy(cohort, allowed=None):
    profiles = [mean_profile(signal, method="paper_a") for signal in cohort.signals]
    distances = pairwise(profiles, measure="cosine")
    return leave_one_out(distances, cohort.people, allowed=allowed).accuracy


def test_a_seed_repeats_and_each_identifier_matters():
    first = simulate_ppg(10, 100, motion=6).signal.values
    assert np.array_equal(first, simulate_ppg(10, 100, motion=6).signal.values)
    for change in ({"seed": 1}, {"day": 1}, {"person": 1}):
        assert not np.allclose(first, simulate_ppg(10, 100, motion=6, **change).signal.values)


@pytest.mark.parametrize("rate", [30, 75, 220])
@pytest.mark.parametrize("person", range(4))
def test_the_truth_is_where_scipy_finds_the_clean_peaks(rate, person):
    made = simulate_ppg(60, 250, person=person, heart_rate=rate)
    found = find_peaks(made.clean.values, distance=0.7 * 250 * 60 / rate, prominence=0.2)[0]
    assert set(found[1:-1]) <= set(made.peaks)
    assert abs(len(found) - len(made.peaks)) <= 2
    assert len(made.peaks) == pytest.approx(rate, rel=0.08)
    assert np.all(made.onsets < made.peaks) and np.all(made.peaks[:-1] < made.onsets[1:])


def test_the_beats_do_not_depend_on_the_sampling_rate():
    slow, fast = simulate_ppg(20, 50), simulate_ppg(20, 2000)
    np.testing.assert_allclose(slow.clean.values, fast.clean.values[::40], atol=2e-3)


def test_the_baseline_holds_breathing_and_mayer_waves():
    made = simulate_ppg(600, 25, noise=0)
    hertz, power = periodogram(made.signal.values - made.clean.values, 25)
    assert power[(hertz > 0.08) & (hertz < 0.12)].sum() > 0.05 * power.sum()
    assert power[(hertz > 0.18) & (hertz < 0.4)].sum() > 0.3 * power.sum()


def test_motion_stays_inside_its_mask():
    made = simulate_ppg(120, 50, motion=3, wander=0, noise=0)
    assert 0.02 < made.moving.mean() < 0.6
    assert np.array_equal(made.signal.values[~made.moving], made.clean.values[~made.moving])


def test_people_are_harder_to_identify_on_another_day():
    cohort = simulate_cohort(12, 2, 40, 50, days=3)
    same_day = cohort.occasions[:, None] == cohort.occasions
    assert accuracy(cohort, same_day) > accuracy(cohort, ~same_day) + 0.1 > 0.4


@pytest.mark.real_data("bidmc")
def test_simulated_people_are_about_as_hard_as_real_ones():
    assert accuracy(simulate_cohort()) == pytest.approx(accuracy(bidmc.cohort()), abs=0.05)


@pytest.mark.parametrize(
    "bad", [{"duration": 0}, {"fs": -1}, {"heart_rate": 0}, {"noise": -1}, {"age": -1}]
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        simulate_ppg(**{"duration": 5, "fs": 100} | bad)
