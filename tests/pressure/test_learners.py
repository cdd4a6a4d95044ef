import os
import subprocess
import sys

import numpy as np
import pytest
from sklearn.ensemble import ExtraTreesRegressor

from ppglab.pressure import networks
from ppglab.pressure._learners import fit_forest, fit_kernel, fit_ridge
from ppglab.pressure._scaling import fit_scaling
from ppglab.pressure.features import FEATURES
from ppglab.pressure.model import fit_model
from ppglab.pressure.networks import KINDS, Network, build_network, train_network
from ppglab.pressure.table import tabulate
from tests.pressure import toy

RNG = np.random.default_rng(0)
X, WAVES = RNG.normal(size=(400, 9)), RNG.normal(size=(400, 1)) * np.hanning(100)
SEEN, UNSEEN = slice(300), slice(300, None)


@pytest.fixture(scope="module")
def table():
    return tabulate(toy.recordings(toy.PRESSURES))


def error(learner, targets):
    return np.abs(learner.predict(X[UNSEEN], WAVES[UNSEEN]) - targets[UNSEEN]).mean()


def test_the_forest_of_arrays_is_scikit_learns():
    targets = X[:, :2] * X[:, 2:4]
    theirs = ExtraTreesRegressor(
        100, min_samples_leaf=2, max_features=0.5, max_leaf_nodes=512, random_state=3
    )
    expected = theirs.fit(X[SEEN], targets[SEEN]).predict(X[UNSEEN])
    assert np.allclose(fit_forest(X[SEEN], targets[SEEN], 3).predict(X[UNSEEN], WAVES), expected)


def test_ridge_finds_a_plane_and_the_kernel_a_curve():
    plane, curve, order = X[:, :2] * (1, -2), np.tanh(2 * X[:, :2]), np.arange(300)
    assert error(fit_ridge(X[SEEN], plane[SEEN], order), plane) < 0.01
    straight = error(fit_ridge(X[SEEN], curve[SEEN], order), curve)
    assert error(fit_kernel(X[SEEN], curve[SEEN], order), curve) < 0.7 * straight


def test_the_penalty_is_not_fooled_by_twins_within_a_recording():
    rng = np.random.default_rng(1)
    owners = np.repeat(np.arange(30), 10)
    twins, noise = X[owners] + rng.normal(0, 0.01, (300, 9)), rng.normal(size=(30, 2))[owners]
    leaky, honest = (fit_kernel(twins, noise, groups) for groups in (np.arange(300) % 10, owners))
    assert error(honest, np.zeros((400, 2))) < 0.6 * error(leaky, np.zeros((400, 2)))


@toy.needs_keras
def test_the_networks_have_the_papers_layers():
    layers = build_network("ensemble", 9).layers
    of = lambda kind: [layer for layer in layers if type(layer).__name__ == kind]  # noqa: E731
    assert [layer.kernel_size[0] for layer in of("Conv1D")] == [100, 10, 1]
    assert [len(of(kind)) for kind in ("MaxPooling1D", "Dense", "Dropout")] == [3, 3, 1]


@toy.needs_keras
@pytest.mark.parametrize("kind", KINDS)
def test_a_network_in_numpy_is_the_keras_one(kind):
    model, rng = build_network(kind, 9), np.random.default_rng(2)
    drawn = [rng.normal(0, 0.2, variable.shape) for variable in networks._variables(model)]
    for variable, values in zip(networks._variables(model), drawn, strict=True):
        variable.assign(values)
    ours = Network(kind, np.concatenate([values.ravel() for values in drawn]), np.empty(0))
    waves = rng.normal(size=(400, 100))
    theirs = model.predict_on_batch(networks._inputs(model, X, waves))
    assert np.allclose(ours.predict(X, waves), theirs, atol=1e-4) and theirs.std(axis=0).min() > 0.1


@toy.needs_keras
def test_each_branch_learns_only_from_its_own_input_and_the_ensemble_from_both():
    targets = np.column_stack([X[:, 0], WAVES[:, 50]])
    learnt = {}
    for kind in "dense", "convolutional", "ensemble":
        network = train_network(kind, (X[SEEN], WAVES[SEEN], targets[SEEN]), rounds=6)
        misses = np.abs(network.predict(X[UNSEEN], WAVES[UNSEEN]) - targets[UNSEEN]).mean(axis=0)
        learnt[kind] = (misses < 0.3).tolist()
    assert learnt == {"dense": [1, 0], "convolutional": [0, 1], "ensemble": [1, 1]}


@toy.needs_keras
def test_a_seed_repeats_whatever_was_trained_in_between():
    data = (X, WAVES, X[:, :2])
    first, other, again = (train_network("dense", data, rounds=2, seed=s) for s in (1, 2, 1))
    assert np.array_equal(first.weights, again.weights)
    assert not np.allclose(first.predict(X, WAVES), other.predict(X, WAVES), atol=0.01)


@toy.needs_keras
def test_the_round_kept_is_the_best_on_validation():
    contrary = (X, WAVES, -X[:, :2])
    network = train_network("dense", (X, WAVES, X[:, :2]), contrary, rounds=4)
    on_validation = network.curves[:, 1, 0]
    kept = np.abs(network.predict(X, WAVES) - contrary[2])[:, 0].mean()
    assert kept == pytest.approx(on_validation.min()) and kept < on_validation[-1]


@toy.needs_keras
def test_keras_loads_late_and_on_jax_whatever_keras_json_says(tmp_path):
    (tmp_path / "keras.json").write_text(
        '{"backend": "tensorflow", "image_data_format": "channels_first"}'
    )
    environment = {k: v for k, v in os.environ.items() if k != "KERAS_BACKEND"}
    code = (
        "import sys; from ppglab import PressureEstimator; PressureEstimator()\n"
        "assert not {'keras', 'jax'} & set(sys.modules)\n"
        "from ppglab.pressure.networks import build_network\n"
        "assert build_network('convolutional', 9).count_params() == 808 + 648 + 72 + 82\n"
        "import keras; print(keras.backend.backend())"
    )
    environment["KERAS_HOME"] = str(tmp_path)
    assert subprocess.check_output([sys.executable, "-c", code], env=environment).split() == [
        b"jax"
    ]


def test_a_missing_feature_is_estimated_from_the_others(table):
    scaling = fit_scaling(table, toy.PRESSURES, list(FEATURES))
    blind = table[np.arange(len(table))]
    blind.features["arrival_time"] = np.nan
    assert np.allclose(scaling.inputs(blind)[0], scaling.inputs(table)[0], atol=0.2)


def test_a_freak_feature_cannot_run_away_with_an_estimate(table):
    model = fit_model(table, toy.PRESSURES, "ridge", "kernel", features=FEATURES)
    for name in FEATURES:
        freak = table[[6]]
        freak.features[name] *= 1e6 if name != "amplitude" else 3
        assert model.predict(freak)[0] == pytest.approx(toy.PRESSURES[6], abs=15), name


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda t: fit_model(t, toy.PRESSURES, "oracle"), "learners from"),
        (lambda t: fit_model(t, toy.PRESSURES, "ridge", features=["luck"]), "features from"),
        (lambda t: fit_model(t.of([1]), toy.PRESSURES, "ridge"), "two recordings"),
        (lambda t: fit_model(t, toy.PRESSURES[:5], "ridge"), "Every recording"),
        (lambda t: fit_model(t, toy.PRESSURES, "dense", rounds=0), "one round"),
        (lambda t: fit_model(t, toy.PRESSURES, "dense", validation=t.of([])), "validation"),
        (lambda t: fit_model(t, toy.PRESSURES, "ridge").curves, "network"),
    ],
)
def test_bad_input_is_named(table, call, message):
    with pytest.raises(ValueError, match=message):
        call(table)
