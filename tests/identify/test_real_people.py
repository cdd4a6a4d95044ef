import numpy as np
import pytest
from scipy.signal import resample_poly

from ppglab import PulseIdentifier, Signal, pairwise
from ppglab.datasets import bidmc, wrist
from ppglab.identify.neighbours import leave_one_out
from ppglab.identify.voting import evenly_spaced, vote
from ppglab.pulse import aligned_average, cut_pulses, dba, dynamic_average
from ppglab.pulse.profiles import profiles


@pytest.fixture(scope="module")
def finger():
    return bidmc.cohort()


@pytest.fixture(scope="module")
def cuts(finger):
    return [cut_pulses(ppg, method="paper_a") for ppg in finger.signals]


@pytest.mark.real_data("bidmc")
def test_ten_aligned_pulses_identify_most_bidmc_patients(finger, cuts):
    slopes = [profiles(evenly_spaced(cut, 10), length=None, fs=125) for cut in cuts]
    for average in aligned_average, dynamic_average, dba:
        distances = pairwise([average(x, measure="twed") for x in slopes], measure="cosine")
        assert leave_one_out(distances, finger.people).accuracy > 0.78


@pytest.mark.real_data("bidmc")
def test_paper_a_on_bidmc(finger, cuts):
    slopes = [profiles(cut) for cut in cuts]
    means = [np.mean(each, axis=0) for each in slopes]
    cosine, twed = (
        leave_one_out(pairwise(means, measure=name), finger.people) for name in ("cosine", "twed")
    )
    assert cosine.accuracy >= 0.93
    assert twed.accuracy >= 0.96
    assert twed.auc > cosine.auc
    assert vote(slopes, finger.people, f=50, measure="cosine").accuracy > cosine.accuracy


@pytest.mark.real_data("bidmc")
def test_the_identifier_five_minutes_later_on_bidmc(finger):
    long = bidmc.cohort(duration=160)
    early, late = long[long.occasions == 0], finger[finger.occasions >= 4]
    identifier = PulseIdentifier().fit(early.signals, early.people)
    result = identifier.evaluate(late.signals, late.people)
    assert result.accuracy >= 0.97
    assert result.verification.equal_error_rate <= 0.05
    for fs in 25, 256:
        others = [resample_poly(ppg.values, fs, 125, padtype="line") for ppg in late.signals]
        assert identifier.score([Signal(5 - 1e4 * x, fs) for x in others], late.people) >= 0.96


@pytest.mark.real_data("wrist")
def test_the_identifier_across_weeks_on_the_wrist():
    arm, scores = wrist.cohort(), []
    for week in range(4):
        known, new = arm[arm.occasions != week], arm[arm.occasions == week]
        identifier = PulseIdentifier().fit(known.signals, known.people)
        scores.append(identifier.score(new.signals, new.people))
    assert np.mean(scores) >= 0.75
