import numpy as np
import pytest
from numpy.testing import assert_allclose

from ppglab import dtw
from ppglab.pulse.averaging import (
    aligned_average,
    dba,
    dynamic_average,
    moved_abscissas,
    plain_average,
)

ALIGNED = [aligned_average, dynamic_average, dba]
CLOCK = np.linspace(0, 1, 100)


def known_pulse(t):
    waves = [(1.0, 0.2, 0.07), (0.55, 0.42, 0.05), (0.3, 0.55, 0.15)]
    return sum(height * np.exp(-0.5 * ((t - at) / width) ** 2) for height, at, width in waves)


def warped_copies(seed, count=30, most=0.12):
    """Copies whose clocks run early and late in pairs, so that the truth is their middle."""
    rng = np.random.default_rng(seed)
    copies = []
    for bend in rng.uniform(0, most, count // 2):
        for sign in -1, 1:
            t = np.linspace(0, 1, rng.integers(90, 111))
            copies.append(known_pulse(t + sign * bend * np.sin(np.pi * t)))
    return copies


def notch_depth(pulse):
    after_peak = pulse[pulse.argmax() :]
    return (after_peak - np.minimum.accumulate(after_peak)).max() / pulse.max()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("average", [aligned_average, dba])
@pytest.mark.parametrize("params", [{"measure": "dtw"}, {"measure": "twed"}])
def test_alignment_recovers_a_known_pulse_and_its_notch(seed, average, params):
    truth, copies = plain_average([known_pulse(CLOCK)]), warped_copies(seed)
    plain, found = plain_average(copies), average(copies, **params)
    assert notch_depth(plain) < 0.3 * notch_depth(truth)
    assert notch_depth(found) > 0.6 * notch_depth(truth)
    assert dtw(found, truth) < 0.5 * dtw(plain, truth)


@pytest.mark.parametrize("measure", ["dtw", "twed"])
def test_one_dynamic_round_restores_a_notch_that_is_faint_but_not_gone(measure):
    depth, copies = notch_depth(known_pulse(CLOCK)), warped_copies(0, most=0.08)
    assert 0 < notch_depth(plain_average(copies)) < 0.4 * depth
    assert notch_depth(dynamic_average(copies, measure=measure)) > 0.8 * depth


@pytest.mark.parametrize("measure", ["dtw", "twed"])
def test_moved_abscissas_also_recover_the_timing(measure):
    truth, copies = plain_average([known_pulse(CLOCK)]), warped_copies(0)
    found = aligned_average(
        copies, measure=measure, **({"penalty": 1} if measure == "twed" else {})
    )
    assert np.linalg.norm(found - truth) < 0.4 * np.linalg.norm(plain_average(copies) - truth)


def test_two_spikes_meet_half_way_by_hand():
    early, late = [0, 1, 0, 0, 0], [0, 0, 0, 1, 0]
    places = moved_abscissas([early, late], measure="dtw")
    assert_allclose(places, [[0.5, 2, 3, 3.5, 4], [0, 0.5, 1, 2, 3.5]])
    moved = [[0, 1 / 3, 1, 0, 0], [0, 0, 1, 1 / 3]]
    assert_allclose(aligned_average([early, late], measure="dtw"), plain_average(moved))


def test_dynamic_averaging_pools_the_matched_samples_by_hand():
    # The plain average is (3, 0, 0). Its first point meets all three 1s, scaled to 3 and 7.5**0.5.
    found = dynamic_average([[1, 0, 0], [1, 1, 0, 0, 0]], measure="dtw", length=3)
    assert_allclose(found, [(3 + 2 * np.sqrt(7.5)) / 3, 0, 0])


def test_no_round_of_dba_raises_the_summed_dtw():
    copies = [10 * x / np.sqrt(np.mean(x**2)) for x in warped_copies(4)]
    sums = [sum(dtw(dba(copies, iterations=k), x) for x in copies) for k in range(6)]
    assert (np.diff(sums) <= 1e-9).all()
    assert sums[-1] < sums[1] < sums[0]


@pytest.mark.parametrize("average", [plain_average, *ALIGNED])
@pytest.mark.parametrize("count", [1, 3])
def test_identical_pulses_are_their_own_average(average, count):
    pulse = known_pulse(CLOCK)
    assert_allclose(average([pulse] * count), 100 * pulse / np.linalg.norm(pulse))


@pytest.mark.parametrize("average", ALIGNED)
@pytest.mark.parametrize("measure", ["dtw", "twed"])
def test_order_units_integers_and_polarity_do_not_matter(average, measure):
    counts = [np.int32(1e8 * x) for x in warped_copies(5, 6)]
    expected = average(counts, measure=measure, length=80)
    assert expected.shape == (80,)
    assert_allclose(average(counts[::-1], measure=measure, length=80), expected)
    for unit in 2.0**-900, 2.0**900, -1.0:
        found = average([unit * x for x in counts], measure=measure, length=80)
        assert_allclose(found, np.sign(unit) * expected)


@pytest.mark.parametrize("average", ALIGNED)
def test_band_zero_leaves_equal_lengths_the_plain_average(average):
    pulses = np.random.default_rng(6).normal(size=(5, 100))
    assert_allclose(average(pulses, band=0), plain_average(pulses), atol=1e-9)


@pytest.mark.parametrize("average", ALIGNED)
@pytest.mark.parametrize(
    ("pulses", "options", "message"),
    [
        ([], {}, "no pulse"),
        ([1, 2, 3], {}, "row of samples"),
        ([[1, 2], [1, np.nan]], {}, r"pulses\[1\] holds NaN"),
        ([[1, 2], [0, 0]], {}, "all zeros"),
        ([[1, 2]], {"length": 0}, "length"),
        ([[1, 2]], {"measure": "cosine"}, '"dtw" or "twed"'),
        ([[1, 2]], {"measure": "dtw", "penalty": 1}, "no parameter"),
        ([[1, 2], [2, 1]], {"band": -1}, "band"),
    ],
)
def test_bad_input_is_refused(average, pulses, options, message):
    with pytest.raises(ValueError, match=message):
        average(pulses, **options)


def test_bad_iterations_are_refused():
    with pytest.raises(ValueError, match="iterations"):
        dba([[1, 2]], iterations=-1)
