import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, cross_val_predict
from sklearn.svm import SVC

from ppglab import BeatClassifier, Signal
from ppglab.datasets import mitdb
from ppglab.datasets.physionet import beats
from ppglab.ecg import beat_table, class_scores
from ppglab.ecg._features import describe, weigh
from ppglab.simulate.ecg import simulate_ecg

METHODS = ["shape_and_timing", "paper_d"]


def mixed(fs=250, **options):
    made = simulate_ecg(300, fs, **{"atrial": 0.05, "ventricular": 0.08, **options})
    return made.signal, made.r_peaks, made.labels


def with_rhythm(intervals, labels=None):
    times = np.cumsum(intervals)
    made = simulate_ecg(times[-1] + 0.5, 250, seed=5, beat_times=times, labels=labels)
    return made.signal, made.r_peaks


@pytest.fixture(scope="module")
def model():
    return BeatClassifier().fit(*mixed())


def later_half_scores(number):
    record = mitdb.record(number)
    ecg, (peaks, labels) = record["ecg"], beats(record)
    labels = np.where(np.isin(labels, list("NAV")), labels, "")
    early = peaks < len(ecg) // 2
    model = BeatClassifier().fit(ecg, peaks[early], labels[early])
    return class_scores(labels[~early], model.predict(ecg, peaks[~early])).query("beats >= 10")


def test_record_100():
    scores = later_half_scores(100)
    assert scores.recall.mean() >= 0.99 and scores.precision.min() >= 0.9


@pytest.mark.real_data("mitdb")
@pytest.mark.parametrize(
    ("number", "recall", "precision"),
    [(223, 0.99, 0.8), (209, 0.95, 0.9), (201, 0.8, 0.25), (219, 0.975, 0.9)],
)
def test_later_halves(number, recall, precision):
    scores = later_half_scores(number)
    assert scores.recall.mean() >= recall and scores.precision.min() >= precision


@pytest.mark.parametrize(
    "change", [{"heart_rate": 50}, {"heart_rate": 110}, {"fs": 100}, {"fs": 2000}, {"wander": 0.5}]
)
def test_carries_over_to_other_conditions(model, change):
    assert model.score(*mixed(seed=1, **change)) > 0.95


@pytest.mark.parametrize(
    "intervals",
    [
        np.repeat([0.9, 0.55], [300, 500]),
        0.85 - 0.3 * np.exp(-0.5 * (np.arange(-250, 250) / 40) ** 2),
        0.7 * np.random.default_rng(0).lognormal(0, 0.22, 500),
    ],
    ids=["lasting step", "exercise", "fibrillation"],
)
def test_normal_beats_stay_normal_when_the_rhythm_changes(model, intervals):
    assert np.mean(model.predict(*with_rhythm(intervals)) == "N") > 0.97


def test_a_run_of_atrial_beats_and_atrial_bigeminy(model):
    labels = np.array(list("N" * 150 + "A" * 40 + "N" * 100 + "AN" * 30 + "N" * 100))
    predicted = model.predict(*with_rhythm(np.where(labels == "A", 0.55, 0.83), labels))
    assert class_scores(labels, predicted).recall.min() > 0.95


def test_two_examples_are_enough_and_blank_labels_give_context():
    ecg, peaks, labels = mixed()
    few = np.where(labels == "N", "N", "")
    for name in "AV":
        few[np.flatnonzero(labels == name)[:2]] = name
    model = BeatClassifier().fit(ecg, peaks, few)
    assert model.classes_.tolist() == ["A", "N", "V"]
    assert model.score(*mixed(seed=1)) > 0.9


def test_one_class_may_have_opposite_shapes():
    ecg, peaks, labels = mixed(atrial=0, ventricular=0.2, wander=0)
    values = ecg.values.copy()
    for peak in peaks[labels == "V"][::2]:
        values[peak - 30 : peak + 100] *= -1
    ecg, known = Signal(values, 250), np.where(peaks < len(values) // 2, labels, "")
    assert BeatClassifier(timing=0).fit(ecg, peaks, known).score(ecg, peaks, labels) == 1
    assert BeatClassifier(method="paper_d").fit(ecg, peaks, known).score(ecg, peaks, labels) < 0.9


def test_timing_alone_separates_beats_of_one_shape():
    labels = np.where(np.random.default_rng(0).random(600) < 0.1, "early", "on time")
    ecg, peaks = with_rhythm(np.where(labels == "early", 0.68, 0.85))
    model = BeatClassifier().fit(ecg, peaks[:300], labels[:300])
    assert model.score(ecg, peaks[299:], ["", *labels[300:]]) == 1


@pytest.mark.parametrize("method", METHODS)
def test_units_offsets_edges_and_gaps(method):
    ecg, peaks, labels = mixed()
    model = BeatClassifier(method=method).fit(ecg, peaks, labels)
    expected = model.predict(ecg, peaks)
    for values in (ecg.values * 1e-200, ecg.values * 1e200, ecg.values + 1e6):
        assert np.array_equal(model.predict(Signal(values, 250), peaks), expected)
    values = ecg.values[peaks[0] : peaks[-1] + 1].copy()
    peaks = peaks - peaks[0]
    values[peaks[50] + 110 : peaks[53] + 110] = np.nan
    kept = np.delete(np.arange(len(peaks)), [51, 52, 53])
    assert np.mean(model.predict(Signal(values, 250), peaks[kept]) == expected[kept]) > 0.98
    for few in ([], [0], [0, len(values) - 1], peaks[51:53], peaks[:3]):
        assert len(model.predict(Signal(values, 250), few)) == len(few)


@pytest.mark.parametrize("label", ["N", "V"])
def test_a_beat_on_the_first_or_last_sample_keeps_its_class(model, label):
    ecg, peaks, labels = mixed(seed=1)
    for k in 100 + np.flatnonzero(labels[100:] == label)[:4]:
        opening = ecg.with_values(ecg.values[peaks[k] :])
        closing = ecg.with_values(ecg.values[: peaks[k] + 1])
        assert model.predict(opening, peaks[k:] - peaks[k])[0] == label
        assert model.predict(closing, peaks[: k + 1])[-1] == label


def test_a_flat_opening_far_from_the_signal_changes_no_label(model):
    ecg, peaks, _ = mixed(seed=1)
    late = ecg.with_values(np.r_[np.zeros(2500), ecg.values + 1e9])
    assert np.array_equal(model.predict(late, peaks + 2500), model.predict(ecg, peaks))


@pytest.mark.parametrize("level", [0, np.nan])
def test_a_flat_ecg_is_not_called_normal(model, level):
    with pytest.raises(ValueError, match="flat or missing"):
        model.predict(Signal(np.full(2500, level), 250), [500, 700])


def test_a_ruined_opening_and_clipping(model):
    ecg, peaks, labels = mixed(seed=1)
    values = ecg.values.clip(max=1.1)
    values[:2500] = np.random.default_rng(0).normal(0, 100, 2500)
    assert model.score(Signal(values, 250), peaks, np.where(peaks > 3500, labels, "")) > 0.95


@pytest.mark.parametrize("method", METHODS)
def test_any_labels_and_a_lone_class(method):
    ecg, peaks, labels = mixed(atrial=0)
    model = BeatClassifier(method=method)
    for names in (pd.Series(labels).map({"N": "норма", "V": "wide beat"}), (labels == "V") * 7):
        assert model.fit(ecg, peaks, names).predict(ecg, peaks).tolist() == list(names)
    assert set(model.fit(ecg, peaks, ["N"] * len(peaks)).predict(ecg, peaks)) == {"N"}


def test_scikit_learn_conventions(model):
    ecg, peaks, _ = mixed(seed=1)
    assert clone(BeatClassifier(timing=2)).get_params()["timing"] == 2
    with pytest.raises(NotFittedError):
        clone(model).predict(ecg, peaks)
    restored = pickle.loads(pickle.dumps(model))
    assert np.array_equal(restored.predict(ecg, peaks), model.predict(ecg, peaks))


@pytest.mark.parametrize(
    ("peaks", "labels", "message"),
    [
        ([100, 300], ["N"], "2 beats but 1 labels"),
        ([100, 300], ["", ""], "No beat has a label"),
        ([], [], "No beat has a label"),
        ([100, 300], ["N", None], "text"),
        ([100, 300], ["N", np.nan], "text"),
        ([0.4, 1.2], ["N", "V"], "whole sample indices"),
        ([300, 100], ["N", "V"], "increase"),
        ([-1, 100], ["N", "V"], "numbered"),
        ([100, 1000], ["N", "V"], "numbered"),
    ],
)
def test_bad_beats(peaks, labels, message):
    with pytest.raises(ValueError, match=message):
        BeatClassifier().fit(simulate_ecg(4, 250).signal, peaks, labels)


def test_bad_signals_and_settings():
    ecg, peaks, labels = mixed()
    for message, model, signal in [
        ("sampling rate", BeatClassifier(), ecg.values),
        ("50 Hz", BeatClassifier(), Signal(ecg.values, 25)),
        ("flat", BeatClassifier(), Signal(0 * ecg.values, 250)),
        ("method", BeatClassifier(method="best"), ecg),
        ("timing", BeatClassifier(timing=-1), ecg),
    ]:
        with pytest.raises(ValueError, match=message):
            model.fit(signal, peaks, labels)


def test_a_few_ordinary_looking_examples_do_not_claim_a_new_rhythm():
    """Training is fibrillation but for a short regular spell, where five beats are called A."""
    rng = np.random.default_rng(0)
    intervals = np.r_[0.75 * rng.lognormal(0, 0.22, 600), np.full(40, 0.8)]
    labels = np.where(np.isin(np.arange(640), np.arange(615, 635, 4)), "A", "N")
    model = BeatClassifier().fit(*with_rhythm(intervals), labels)
    assert np.mean(model.predict(*with_rhythm(np.full(200, 0.8))) == "N") > 0.95


@pytest.mark.parametrize("method", METHODS)
def test_a_table_stands_in_for_the_ecg_and_its_beats(method):
    (ecg, peaks, labels), later = mixed(200), mixed(200, seed=1)
    table = beat_table(*later[:2])
    direct = BeatClassifier(method=method).fit(ecg, peaks, labels)
    tabled = BeatClassifier(method=method).fit(beat_table(ecg, peaks), labels)
    for given in (direct.predict(table), tabled.predict(table), tabled.predict(*later[:2])):
        assert np.array_equal(given, direct.predict(*later[:2]))
    assert tabled.score(table, later[2]) == direct.score(*later)
    assert len(direct.predict(beat_table(ecg, []))) == 0
    for wrong in (ecg, table[:, :9]):
        with pytest.raises(ValueError, match="beat_table"):
            direct.predict(wrong)


def test_a_grid_search_and_cross_validation():
    ecg, peaks, labels = mixed()
    table, grid = beat_table(ecg, peaks), {"method": METHODS, "timing": [0, 1]}
    search = GridSearchCV(BeatClassifier(), grid, cv=2, scoring="f1_macro", error_score="raise")
    assert search.fit(table, labels).best_params_ == {"method": METHODS[0], "timing": 1}
    assert np.mean(cross_val_predict(BeatClassifier(), table, labels, cv=2) == labels) > 0.98


def test_a_model_pickled_by_the_first_release_predicts_as_it_did():
    """That release kept a machine fitted on these weights, and no settings beside it."""
    ecg, peaks, labels = mixed()
    points = weigh(describe(ecg, peaks), 1, 0, 1)
    old = BeatClassifier()
    vars(old).update(_model=SVC().fit(points, labels), classes_=np.unique(labels))
    restored = pickle.loads(pickle.dumps(old))
    assert np.array_equal(restored.predict(ecg, peaks), old._model.predict(points))
