import pickle

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.metrics import r2_score

from ppglab import PressureEstimator, Recording, Signal
from tests.pressure import toy

TRAINING, UNSEEN = toy.recordings(toy.PRESSURES), toy.recordings(toy.BETWEEN)
NOISE = np.random.default_rng(0).normal(size=30 * 125)


class Guarded(Recording):
    """A recording whose arterial line must not be touched."""

    def __getitem__(self, key):
        assert key.casefold() != "abp", "the reference was read"
        return super().__getitem__(key)


def guarded(recordings):
    return [Guarded({"ABP": Signal(NOISE, 125), **each}) for each in recordings]


@pytest.fixture(scope="module")
def fitted():
    return PressureEstimator(method="light").fit(TRAINING, toy.PRESSURES)


def test_it_estimates_both_pressures_between_those_it_saw(fitted):
    assert np.allclose(fitted.predict(UNSEEN), toy.BETWEEN, atol=2)
    assert fitted.score(UNSEEN, toy.BETWEEN) > 0.98


@toy.needs_keras
def test_the_default_adds_the_network():
    blend = PressureEstimator().fit(TRAINING, toy.PRESSURES)
    assert list(blend.model_.learners) == ["kernel", "forest", "ensemble"]
    assert np.allclose(blend.predict(UNSEEN), toy.BETWEEN, atol=2)


def test_a_score_leaves_out_unusable_recordings_with_their_weights(fitted):
    noise, truth = Signal(NOISE, 125), toy.BETWEEN + [[3], [0], [-5]]
    with pytest.warns(UserWarning, match="recording 0"):
        score = fitted.score([noise, *UNSEEN], [[250, 9], *truth], [9, 1, 2, 3])
        with pytest.raises(ValueError, match="two usable"):
            fitted.score([noise, noise, UNSEEN[0]], truth)
    assert score == r2_score(truth, fitted.predict(UNSEEN), sample_weight=[1, 2, 3])


def test_it_never_reads_the_arterial_line_and_a_seed_repeats(fitted):
    again = clone(fitted).fit(guarded(TRAINING), toy.PRESSURES)
    assert np.array_equal(again.predict(guarded(UNSEEN)), fitted.predict(UNSEEN))
    with pytest.raises(ValueError, match="No channel is called 'ppg'"):
        fitted.predict([Recording({"abp": UNSEEN[0]["ppg"]})])


@toy.needs_keras
def test_the_papers_method_is_one_option_away_and_needs_only_a_ppg():
    paper = PressureEstimator(method="paper").fit((r["ppg"] for r in TRAINING), toy.PRESSURES)
    assert list(paper.model_.learners) == ["ensemble"] and len(paper.model_.scaling.names) == 9
    assert np.allclose(paper.predict([r["ppg"] for r in UNSEEN]), toy.BETWEEN, atol=4)
    paper.recalibrate(UNSEEN[:1], toy.BETWEEN[:1] + 15)
    assert np.allclose(paper.predict(UNSEEN[:1]), toy.BETWEEN[:1] + 15, atol=2)


def test_the_blend_trains_without_an_ecg_on_an_upside_down_ppg():
    def recordings(pressures):
        return [toy.altered(r, np.negative) for r in toy.recordings(pressures, ecg=False)]

    model = PressureEstimator(method="light").fit(recordings(toy.PRESSURES), toy.PRESSURES)
    assert model.sensor_.inverted and "arrival_time" not in model.model_.scaling.names
    assert np.allclose(model.predict(recordings(toy.BETWEEN)), toy.BETWEEN, atol=2)


def test_an_estimate_does_not_depend_on_the_other_recordings(fitted):
    strangers = [toy.recording(90, delay=0.5, period=0.5), toy.altered(UNSEEN[0], np.negative)] * 3
    together = fitted.predict(strangers + UNSEEN)[-3:]
    assert np.allclose(together, [fitted.predict([each])[0] for each in UNSEEN], atol=1e-4, rtol=0)
    assert fitted.predict([]).shape == (0, 2)


LONG = toy.recording(148, duration=30)
AWKWARD = {
    "huge offset": toy.altered(LONG, lambda x: x + 1e9),
    "tiny units": toy.altered(LONG, lambda x: x * 1e-12),
    "huge units": toy.altered(LONG, lambda x: x * 1e12),
    "integers": toy.altered(LONG, lambda x: (x * 20_000).astype(np.int16)),
    "upside down": toy.altered(LONG, np.negative),
    "ruined opening": toy.overwritten(LONG, 0, 10, 50 * NOISE),
    "flat opening": toy.overwritten(LONG, 0, 10, 0),
    "clipped stretch": toy.altered(LONG, lambda x: np.append(x[:600].clip(0, 0.6), x[600:])),
    "missing stretch": toy.overwritten(LONG, 8, 19, np.nan),
    "beat on the first sample": LONG.crop(0.8 + 0.02 * np.sin(2.1), 20),
    "a few samples short": LONG.crop(0, 14.98),
    "25 Hz": toy.recording(148, fs=25),
    "2 kHz": toy.recording(148, fs=2000),
    "no ECG": LONG["ppg"],
    "flat ECG": Recording({**LONG, "ecg": Signal(np.zeros(7500), 250)}),
    "missing ECG": Recording({**LONG, "ecg": Signal(np.full(7500, np.nan), 250)}),
    "noise for an ECG": Recording({**LONG, "ecg": Signal(NOISE, 125)}),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_signals_get_the_right_answer(fitted, name):
    assert fitted.predict([AWKWARD[name]])[0] == pytest.approx([148, 84], abs=5)


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        (np.full(len(NOISE), 3), "flat line"),
        (np.full(len(NOISE), np.nan), "missing"),
        (NOISE, "noise"),
        (NOISE.cumsum(), "noise"),
        (gaussian_filter1d(NOISE, 4), "noise"),
    ],
)
def test_no_usable_cycle_gives_nan_and_says_why(fitted, values, reason):
    with pytest.warns(UserWarning, match=f"recording 1: .*{reason}"):
        estimates = fitted.predict([UNSEEN[0], toy.altered(LONG, lambda _: values), UNSEEN[2]])
    assert np.isnan(estimates).tolist() == [[False, False], [True, True], [False, False]]


def test_unusable_training_recordings_are_left_out_with_their_pressures():
    flat = toy.altered(LONG, np.zeros_like)
    with pytest.warns(UserWarning, match="recording 0: the PPG is a flat line"):
        model = PressureEstimator(method="light").fit([flat, *TRAINING], [[250, 9], *toy.PRESSURES])
    assert np.allclose(model.predict(UNSEEN), toy.BETWEEN, atol=4)
    with pytest.raises(ValueError, match="two usable recordings.*flat line"):
        PressureEstimator(method="light").fit([flat] * 3, toy.PRESSURES[:3])


def test_two_equal_recordings_are_enough_to_give_their_pressure():
    model = PressureEstimator(method="light").fit([LONG, LONG], [[148, 84], [148, 84]])
    assert np.allclose(model.predict(UNSEEN), [148, 84])


def test_estimates_stay_near_the_pressures_seen(fitted):
    estimates = fitted.predict([toy.recording(260, period=1.5), toy.recording(50, period=0.55)])
    assert np.all((estimates >= (85, 52.5)) & (estimates <= (175, 97.5)))


def test_it_follows_scikit_learn(fitted):
    assert clone(PressureEstimator(mains=60)).get_params()["mains"] == 60
    copy = pickle.loads(pickle.dumps(fitted))
    assert np.array_equal(copy.predict(UNSEEN), fitted.predict(UNSEEN))
    with pytest.raises(NotFittedError):
        clone(fitted).predict(UNSEEN)


@pytest.mark.parametrize(
    ("recordings", "message"),
    [
        (LONG, r"\[recording\]"),
        ([LONG, LONG.crop(0, 2)], "recording 1 needs at least 15 s"),
        ([LONG["ppg"].values], "sampling rate"),
        ([Signal(70 + NOISE[:600], 1)], "heart rates"),
    ],
)
def test_bad_recordings_are_named(fitted, recordings, message):
    with pytest.raises(ValueError, match=message):
        fitted.predict(recordings)


@pytest.mark.parametrize(
    ("options", "pressures", "message"),
    [
        ({}, toy.PRESSURES[:, 0], "shape"),
        ({}, toy.PRESSURES[1:], "shape"),
        ({}, toy.PRESSURES[:, ::-1], "swap"),
        ({}, toy.PRESSURES * np.nan, "missing"),
        ({"method": "magic"}, toy.PRESSURES, "method"),
        ({"threshold": 95}, toy.PRESSURES, "threshold"),
        ({"mains": "EU"}, toy.PRESSURES, "mains"),
        ({"random_state": -1}, toy.PRESSURES, "random_state"),
    ],
)
def test_bad_training_input_is_named(options, pressures, message):
    with pytest.raises(ValueError, match=message):
        PressureEstimator(**options).fit(TRAINING, pressures)
