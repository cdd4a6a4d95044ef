"""Paper E's three networks. Keras 3 builds and trains them; a trained one runs in NumPy alone."""

import os
import sys
from dataclasses import dataclass
from functools import cache
from threading import RLock
from types import ModuleType
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from tqdm.auto import tqdm

from ppglab._checks import check_option
from ppglab.recording import Floats

KINDS = ("dense", "convolutional", "ensemble")
_WAVE_SAMPLES = 100
# Zeros around a wave: the same as padding="same" in the first convolution, and six times as fast.
_PADDING = (49, 50)
_DENSE_SIZES = (64, 32)
_STAGES = ((100, 5), (10, 2), (1, 2))  # the width of each convolution, and of its pooling
_CHANNELS = 8
_BATCH = 32
_LEARNING_RATE = 5e-3
_DROPOUT = 0.2
_PENALTY = 1e-3
_STEPS_A_ROUND = 20
_MOST_SCORED = 512  # rows, evenly spaced, on which a learning curve is measured
_MOST_AT_ONCE = 256  # rows; a convolution takes some 100 kB a row
_in_use = RLock()
_forked_from_jax = False


@dataclass(frozen=True, eq=False)
class Network:
    """A trained network.

    Attributes
    ----------
    kind : {"dense", "convolutional", "ensemble"}
    weights : ndarray
        Each layer's kernel and then its bias, flattened, with the layers in alphabetical order.
    curves : ndarray, shape (rounds, 2, 2)
        Mean absolute error after each round of training, in the targets' unit: on the training
        and the validation set (middle axis), for each target. NaN without a validation set.
    """

    kind: str
    weights: Floats
    curves: Floats

    def predict(self, features: Floats, waves: Floats) -> Floats:
        """Return two scaled pressures for each row of scaled features and waves."""
        parts = [slice(row, row + _MOST_AT_ONCE) for row in range(0, len(features), _MOST_AT_ONCE)]
        outputs = [self._forward(features[part], waves[part]) for part in parts]
        return np.vstack([np.empty((0, 2)), *outputs])

    def _forward(self, features: Floats, waves: Floats) -> Floats:
        check_option("kind", self.kind, KINDS)
        unread = self.weights

        def layer(x: Floats, size: int) -> Floats:
            nonlocal unread
            count = x.shape[-1] * size
            kernel, bias, unread = np.split(unread, [count, count + size])
            return x @ kernel.reshape(x.shape[-1], size) + bias

        branches: list[Floats] = []
        if self.kind != "dense":
            x = waves[:, :, None]
            for width, pool in _STAGES:
                padded = np.pad(x, ((0, 0), ((width - 1) // 2, width // 2), (0, 0)))
                spans = sliding_window_view(padded, width, axis=1).swapaxes(2, 3)
                x = layer(spans.reshape(*x.shape[:2], -1), _CHANNELS).clip(0)
                x = x.reshape(len(x), -1, pool, _CHANNELS).max(axis=2)
            branches.append(x.reshape(len(x), -1))
        if self.kind != "convolutional":
            x = features
            for size in _DENSE_SIZES:
                x = layer(x, size).clip(0)
            branches.insert(0, x)
        pressures = layer(np.hstack(branches), 2)
        if len(unread):
            raise ValueError(f"The {self.kind} network has {len(unread)} weights too many.")
        return pressures


def build_network(kind: str, feature_count: int) -> Any:
    """Return a compiled Keras model, its weights all zero, that gives two scaled pressures.

    Parameters
    ----------
    kind : {"dense", "convolutional", "ensemble"}
        The first reads only the features, the second only the wave, the third both.
    feature_count : int

    Raises
    ------
    ImportError
        If Keras or JAX is not installed.
    """
    check_option("kind", kind, KINDS)
    keras = _keras()
    layers = keras.layers
    # Keras' random initialisers cost a compilation a shape, so `train_network` draws the weights.
    blank = {"kernel_initializer": "zeros"}
    hidden = {"activation": "relu", **blank}
    layout = {"data_format": "channels_last"}  # whatever keras.json says
    both = keras.regularizers.L1L2(_PENALTY / 10, _PENALTY)
    ridge = keras.regularizers.L2(_PENALTY)
    features = keras.Input((feature_count,), name="features")
    wave = keras.Input((_WAVE_SAMPLES + sum(_PADDING), 1), name="wave")

    branches = []
    if kind != "convolutional":
        x = features
        for stage, size in enumerate(_DENSE_SIZES, start=1):
            x = layers.Dense(size, kernel_regularizer=both, name=f"dense_{stage}", **hidden)(x)
        branches.append(layers.Dropout(_DROPOUT, seed=0, name="dropout")(x))
    if kind != "dense":
        x = wave
        for stage, (width, pool) in enumerate(_STAGES, start=1):
            penalty = both if x is wave else ridge
            options = {"kernel_regularizer": penalty, "name": f"convolution_{stage}", **hidden}
            options |= layout
            padding = "valid" if x is wave else "same"
            x = layers.Conv1D(_CHANNELS, width, padding=padding, **options)(x)
            x = layers.MaxPooling1D(pool, name=f"max_pool_{stage}", **layout)(x)
        branches.append(layers.Flatten(name="flatten", **layout)(x))
    joined = layers.Concatenate(name="join")(branches) if kind == "ensemble" else branches[0]
    pressures = layers.Dense(2, name="pressures", **blank)(joined)
    inputs = {"dense": [features], "convolutional": [wave], "ensemble": [features, wave]}[kind]
    model = keras.Model({tensor.name: tensor for tensor in inputs}, pressures, name=kind)
    model.compile(keras.optimizers.Adam(_LEARNING_RATE), loss="mse")
    return model


def train_network(
    kind: str,
    training: tuple[Floats, Floats, Floats],
    validation: tuple[Floats, Floats, Floats] | None = None,
    *,
    rounds: int = 20,
    seed: int = 0,
    progress: bool = False,
) -> Network:
    """Train a network by Adam on the mean squared error.

    Parameters
    ----------
    kind : {"dense", "convolutional", "ensemble"}
    training, validation : tuple of ndarray
        Scaled features (n, k), waves (n, 100) and pressures (n, 2). With a validation set, the
        weights kept are those of the round with the least systolic error on it; otherwise
        the last round's.
    rounds : int
        Each is 20 steps on batches of 32, so the time taken does not grow with the data.
    seed : int
        Fixes the starting weights, the batches and the dropout.
    progress : bool
        Show a progress bar.

    Returns
    -------
    Network
    """
    if rounds < 1:
        raise ValueError(f"Training takes at least one round, not {rounds}.")
    rng = np.random.default_rng(seed)
    features, waves, targets = training
    curves, snapshots = np.full((rounds, 2, 2), np.nan), []
    _keras()  # before the lock, which a fork may have copied while it was held
    with _in_use:
        model = _shared_model(kind, 1 if kind == "convolutional" else features.shape[1])
        _restart(model, rng)
        for done in tqdm(range(rounds), kind, unit="round", leave=False, disable=not progress):
            model.optimizer.learning_rate = _LEARNING_RATE * (1 - done / rounds)
            rows = rng.integers(len(targets), size=_STEPS_A_ROUND * _BATCH)
            inputs = _inputs(model, features[rows], waves[rows])
            model.fit(inputs, targets[rows], _BATCH, shuffle=False, verbose=0)
            weights = np.concatenate([each.numpy().ravel() for each in _variables(model)])
            snapshots.append(Network(kind, weights, curves))
            for which, part in enumerate((training, validation)):
                if part is not None:
                    *given, truth = (array[:: -(-len(array) // _MOST_SCORED)] for array in part)
                    curves[done, which] = np.abs(snapshots[-1].predict(*given) - truth).mean(axis=0)
    return snapshots[-1 if validation is None else int(np.argmin(curves[:, 1, 0]))]


def cannot_train() -> str:
    """Return why no network can be trained here, with the remedy; or "" if one can."""
    try:
        _keras()
    except (ImportError, RuntimeError) as error:
        return str(error)
    return ""


def _keras() -> ModuleType:
    if _forked_from_jax:
        raise RuntimeError(
            "No network can be trained in a process that was forked after JAX had loaded: it "
            'would hang. Start the workers with multiprocessing.get_context("spawn").'
        )
    if "keras" not in sys.modules:
        # Keras would otherwise follow keras.json, which names TensorFlow unless edited.
        os.environ["KERAS_BACKEND"] = os.environ.get("KERAS_BACKEND") or "jax"
    try:
        import keras
    except ImportError as error:
        raise ImportError(
            "Training a network needs Keras and JAX, which are not installed. Run `pip install "
            "keras jax`. On an Intel Mac, where pip has no recent JAX, run `conda install -c "
            "conda-forge jax keras`, or use Binder. Everything else in ppglab works without them."
        ) from error
    return keras


def _note_fork() -> None:
    global _forked_from_jax
    _forked_from_jax = sys.modules.get("jax") is not None


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_note_fork)

# Compiling takes longer than training, so all networks of one shape share a Keras model.
_shared_model = cache(build_network)


def _variables(model: Any) -> list[Any]:
    """In an order of our own, since saved models rely on it and Keras' may change."""
    layers = sorted(model.layers, key=lambda layer: layer.name)
    return [variable for layer in layers for variable in layer.trainable_weights]


def _restart(model: Any, rng: np.random.Generator) -> None:
    """Draw He's starting weights, and clear all that earlier training left behind."""
    for variable in _variables(model):
        shape = tuple(variable.shape)
        spread = np.sqrt(2 / np.prod(shape[:-1])) if len(shape) > 1 else 0
        # Small last weights make the first estimate the mean pressure, nearly.
        spread /= 10 if "pressures" in variable.path else 1
        variable.assign(rng.normal(0, spread, shape))
    for variable in model.optimizer.variables:
        variable.assign(np.zeros(variable.shape))
    for layer in model.layers:
        if layer.name == "dropout":
            layer.seed_generator.state.assign([rng.integers(2**31), 0])


def _inputs(model: Any, features: Floats, waves: Floats) -> dict[str, np.ndarray]:
    given = {"features": features, "wave": np.pad(waves, ((0, 0), _PADDING))[:, :, None]}
    return {name: given[name].astype(np.float32) for name in model.input}
