import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist

from ppglab import pairwise
from ppglab.kernels import elastic, pairwise as module
from ppglab.kernels._lanes import LANES
from tests.kernels.recursions import SETTINGS, plain_matrix, random_series

MEASURES = ["cosine", "dtw", "twed"]


def one_by_one(xs, ys, measure, **params):
    return np.array([[getattr(elastic, measure)(x, y, **params) for y in ys] for x in xs])


@pytest.fixture
def many_threads(monkeypatch):
    """Split even a small job into many tasks on three threads."""
    monkeypatch.setattr(module, "_thread_limit", lambda: 3)
    monkeypatch.setattr(module, "_CELLS_A_THREAD", 1)
    monkeypatch.setattr(module, "_CELLS_A_TASK", 3000)


@pytest.mark.parametrize(("measure", "params"), SETTINGS)
@pytest.mark.parametrize("lengths", [(1, 14), (4, 5), (5, 5), (8, 8), (9, 9)])
def test_fast_equals_plain_at_every_block_remainder(measure, params, lengths):
    xs, ys = random_series(0, 3, *lengths), random_series(1, 2 * LANES + 1, *lengths)
    expected = np.array([[plain_matrix(measure, x, y, **params)[-1, -1] for y in ys] for x in xs])
    square = one_by_one(ys, ys, measure, **params)
    for count in range(1, len(ys) + 1):
        some = ys[:count]
        assert_allclose(pairwise(xs, some, measure, **params), expected[:, :count], rtol=1e-12)
        assert_allclose(pairwise(some, xs, measure, **params), expected.T[:count], rtol=1e-12)
        assert_allclose(pairwise(some, None, measure, **params), square[:count, :count], rtol=1e-12)


@pytest.mark.parametrize(("measure", "params"), SETTINGS)
def test_threads_share_out_every_pair(many_threads, measure, params):
    xs, ys = random_series(2, 37, longest=30), random_series(3, 50, longest=30)
    for a, b in (xs, ys), (ys, xs), (xs, xs), (xs[:1], ys), (xs[:5], ys[:5]):
        assert_allclose(
            pairwise(a, b, measure, **params), one_by_one(a, b, measure, **params), 1e-12
        )


@pytest.mark.parametrize("measure", MEASURES)
def test_a_set_against_itself_is_exactly_symmetric_with_a_zero_diagonal(measure):
    d = pairwise(np.random.default_rng(4).normal(size=(70, 20)), measure=measure)
    assert_array_equal(d, d.T)
    assert_array_equal(d == 0, np.eye(70))


@pytest.mark.parametrize("measure", ["dtw", "twed"])
def test_defaults_are_those_of_one_pair(measure):
    xs = [10 * x for x in random_series(5, 6, 60, 120)]
    assert_allclose(pairwise(xs, measure=measure), one_by_one(xs, xs, measure), rtol=1e-12)


@pytest.mark.parametrize("unit", [1, 1e-300, 1e300])
def test_cosine_is_scipys_in_any_unit(unit):
    xs, ys = np.random.default_rng(6).normal(size=(2, 9, 12))
    assert_allclose(pairwise(unit * xs, ys[:4], "cosine"), cdist(xs, ys[:4], "cosine"), atol=1e-12)


def test_cosine_worked_by_hand():
    assert pairwise([[1, 0]], [[5, 0], [0, 2], [-1, 0]], "cosine").tolist() == [[0, 1, 2]]


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize(
    "convert",
    [np.uint8, np.asfortranarray, pd.DataFrame, iter, lambda x: np.broadcast_to(x, x.shape)],
)
def test_any_table_serves_and_is_left_alone(measure, convert):
    table = np.random.default_rng(7).integers(256, size=(5, 8)).astype(float)
    rows = table.tolist()
    assert_allclose(pairwise(convert(table), measure=measure), pairwise(rows, measure=measure))
    assert table.tolist() == rows


def test_callers_may_be_threads(many_threads):
    sets = [random_series(seed, 40) for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        for xs, found in zip(sets, pool.map(pairwise, sets), strict=True):
            assert_allclose(found, one_by_one(xs, xs, "dtw"))


@pytest.mark.filterwarnings("ignore:.*fork")
def test_callers_may_be_child_processes(many_threads):
    xs = random_series(8, 40)
    expected = pairwise(xs)
    method = "fork" if "fork" in multiprocessing.get_all_start_methods() else "spawn"
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert_array_equal(pool.apply_async(pairwise, [xs]).get(timeout=120), expected)


def test_the_thread_limit_is_numbas(monkeypatch):
    monkeypatch.setattr(numba, "threading_layer", lambda: "workqueue")
    monkeypatch.setattr(numba, "get_num_threads", lambda: 7)
    assert module._thread_limit() == 7


@pytest.mark.parametrize(
    ("arguments", "params", "message"),
    [
        (([],), {}, "at least one series"),
        (([[1]], np.empty((0, 4))), {}, "ys must hold at least one"),
        (([1, 2, 3],), {}, r"pass \[x\]"),
        ((None,), {}, "at least one series"),
        ((np.empty((2, 0)),), {}, r"xs\[0\] must be one non-empty"),
        ((np.ones((2, 2, 2)),), {}, "row of samples"),
        (([[1], [2, 3], [np.nan, 4]],), {}, r"xs\[2\] holds NaN"),
        (([[1]], np.array([[1, 2], [3, np.inf]])), {}, r"ys\[1\] holds NaN or infinite"),
        (([[1e200], [-1e200]],), {}, "too large"),
        (([[1]], "twed"), {}, "measure="),
        (([[1]], None, "euclid"), {}, "measure must be"),
        (([[1]],), {"penalty": 1}, "dtw has no parameter 'penalty'"),
        (([[1]],), {"band": -1}, "band must be"),
        (([[1]], None, "twed"), {"penalty": -1}, "penalty must be"),
        (([[1]], [[1, 2]], "cosine"), {}, "one length"),
        (([[1, 2], [0, 0]], None, "cosine"), {}, r"xs\[1\] is all zeros"),
        ((np.ones((200_000, 1)),), {}, "over the limit"),
    ],
)
def test_bad_input_is_refused(arguments, params, message):
    with pytest.raises(ValueError, match=message):
        pairwise(*arguments, **params)
