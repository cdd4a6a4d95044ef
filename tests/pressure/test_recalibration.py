from copy import deepcopy

import numpy as np
import pytest
from sklearn.exceptions import NotFittedError

from ppglab import PressureEstimator, Recording, Signal
from ppglab.pressure import _clues, follow, tabulate
from ppglab.pressure._ecg_shape import ecg_shape
from ppglab.pressure._tracker import start_tracker
from tests.pressure import toy

TRAINING, UNSEEN = toy.recordings(toy.PRESSURES), toy.recordings(toy.BETWEEN)
FLAT = Signal(np.zeros(15 * 125), 125)


@pytest.fixture(scope="module")
def trained():
    return PressureEstimator(method="light").fit(TRAINING, toy.PRESSURES)


@pytest.fixture
def model(trained):
    return deepcopy(trained)


def widths(model, recordings, **options):
    return np.ptp(model.predict_interval(recordings, **options), axis=2)


def test_one_reading_moves_every_estimate_and_the_wave_still_counts(model):
    assert model.recalibrate(UNSEEN[1:2], toy.BETWEEN[1] + 15) is model
    assert np.allclose(model.predict(UNSEEN), toy.BETWEEN + 15, atol=6)


def test_the_newest_reading_outweighs_older_ones_and_fitting_forgets_them(model, trained):
    model.recalibrate([UNSEEN[1]] * 4, toy.BETWEEN[1] + [[20], [20], [20], [-10]])
    assert np.allclose(model.predict(UNSEEN[1:2]), toy.BETWEEN[1] - 10, atol=2)
    model.fit(TRAINING, toy.PRESSURES)
    assert np.array_equal(model.predict(UNSEEN), trained.predict(UNSEEN))


def test_readings_one_by_one_equal_readings_together_and_asking_changes_nothing(model):
    readings = toy.BETWEEN + [[4], [-6], [9]]
    together = deepcopy(model).recalibrate(UNSEEN, readings)
    for recording, reading in zip(UNSEEN, readings, strict=True):
        model.recalibrate([recording], [reading]).predict_interval(TRAINING[:1])
    assert np.allclose(model.predict_interval(UNSEEN), together.predict_interval(UNSEEN))
    assert np.allclose(model.predict_interval(UNSEEN)[:2], model.predict_interval(UNSEEN[:2]))


def test_a_reading_counts_even_if_its_recording_is_unusable(model):
    with pytest.warns(UserWarning, match="flat line.*counts alone"):
        model.recalibrate([FLAT], [[190, 110]])
    assert np.all(model.predict(UNSEEN) > toy.BETWEEN + 2)
    with pytest.warns(UserWarning, match="interval there is NaN"):
        assert np.isnan(model.predict_interval([FLAT, UNSEEN[0]])).sum(axis=(1, 2)).tolist() == [
            4,
            0,
        ]


def test_the_interval_widens_with_time_strangeness_and_level(model):
    untested = widths(model, UNSEEN[1:2])
    model.recalibrate(UNSEEN[1:2], toy.BETWEEN[1:2])
    same = widths(model, [UNSEEN[1]] * 4)
    assert np.all(np.diff(same, axis=0) > 0) and np.all(same[0] < untested)
    assert np.allclose(widths(model, UNSEEN[1:2], minutes=1), same[3])
    assert np.all(widths(model, [toy.recording(131, period=0.55)]) > 1.3 * same[0])
    assert np.all(widths(model, UNSEEN[1:2], level=0.5) < same[0] / 2)
    assert np.allclose(model.predict_interval(UNSEEN).mean(axis=2), model.predict(UNSEEN))
    assert model.predict_interval([]).shape == (0, 2, 2)


def test_a_replay_is_the_estimators_own_answer_and_never_looks_ahead(model):
    later = np.array([[150.0, 85], [140, 80], [118, 69], [125, 72], [135, 77], [110, 65]])
    recordings, pressures = TRAINING + toy.recordings(later), np.vstack([toy.PRESSURES, later + 6])
    table = tabulate(recordings, sensor=model.sensor_, guide="ppg", floor=0.7)
    run = follow(model.model_, table, pressures, 13, every=3)
    for now, minutes in (13, 0.25), (16, 0.75):
        model.recalibrate([recordings[now]], [pressures[now]], minutes=minutes)
        replayed = run.loc[now + 1 : now + 2, (slice(None), ["low", "high"])].sort_index(axis=1)
        bands = model.predict_interval(recordings[now + 1 : now + 3])[:, ::-1, ::-1]
        assert np.allclose(replayed, bands.reshape(2, 4))
    assert run["systolic", "last reading"].tolist() == [156] * 3 + [131] * 3

    pressures[14:] += 40  # the future, and pressures that are never read
    other = follow(model.model_, table.of(range(16)), pressures, 13, every=3)
    assert other["systolic", "estimate"].loc[:15].equals(run["systolic", "estimate"].loc[:15])


@pytest.mark.parametrize("seed", range(3))
def test_a_persons_own_slopes_overrule_the_usual_ones(seed):
    """A wandering pressure, and clues that follow it against the usual slopes, or not at all."""
    rng = np.random.default_rng(seed)
    pressure = 120 + np.cumsum(rng.normal(0, 2, 400))
    pressures, nothing = np.column_stack([pressure, pressure / 2]), np.zeros((400, 2))
    noise = rng.normal(0, 0.2, (400, len(_clues.NAMES)))
    telling = noise + np.outer(pressure, -_clues.USUAL_SLOPES[:, 0] / 50)

    def against_holding(clues):
        tracker = start_tracker(clues[:200], nothing[:200], pressures[:200], np.arange(200) / 4)
        misses = []
        for now in range(200, 400):
            if now % 20 == 0:
                tracker, held = tracker.told(clues[now], nothing[now], pressures[now], 5), now
            estimate = tracker.vote(clues[now], nothing[now]).estimate[0]
            misses.append([estimate - pressure[now], pressure[held] - pressure[now]])
        return np.divide(*np.abs(misses).mean(axis=0))

    assert against_holding(telling) < 0.95
    assert against_holding(noise) < 1.5  # clues that are pure noise do cost something


def test_the_ecgs_shape_is_that_of_the_formula_in_any_unit():
    ecg = UNSEEN[0]["ecg"]
    loud = Recording({"ecg": ecg.with_values(1000 * ecg.values + 7)})
    t_area = 0.2 * 0.04 * np.sqrt(2 * np.pi)
    expected = [1000, 1, t_area / 0.3, 0.25]
    assert ecg_shape(loud, toy.beats(), 0) == pytest.approx(expected, rel=0.05)
    assert np.isnan(ecg_shape(loud, toy.beats()[:7], 0)).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.recalibrate(UNSEEN[0], [120, 80]), r"\[recording\]"),
        (lambda m: m.recalibrate(UNSEEN, [[120, 80]]), "shape"),
        (lambda m: m.recalibrate([], []), "1 or more"),
        (lambda m: m.recalibrate(UNSEEN[:1], [[80, 120]]), "swap"),
        (lambda m: m.recalibrate(UNSEEN, [[120, 80], [80, 120], [120, 80]]), "lower diastolic"),
        (lambda m: m.recalibrate(UNSEEN[:1], [[np.nan, 80]]), "missing"),
        (lambda m: m.recalibrate([UNSEEN[0], UNSEEN[1].crop(0, 5)], [[190, 80]] * 2), "15 s"),
        (lambda m: m.recalibrate(UNSEEN[:1], [[120, 80]], minutes=-1), "minutes"),
        (lambda m: m.predict_interval(UNSEEN, minutes=[1, 2]), "minutes"),
        (lambda m: m.predict_interval(UNSEEN, level=90), "0.9"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(model, trained, call, message):
    with pytest.raises(ValueError, match=message):
        call(model)
    assert np.array_equal(model.predict(UNSEEN[:1]), trained.predict(UNSEEN[:1]))


def test_readings_need_a_trained_model():
    with pytest.raises(NotFittedError):
        PressureEstimator().recalibrate(UNSEEN, toy.BETWEEN)
