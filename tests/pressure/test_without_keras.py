"""Where no network can be trained: without the libraries, and in a forked worker."""

import multiprocessing
import sys
import warnings

import numpy as np
import pytest

from ppglab import PressureEstimator
from ppglab.pressure import cannot_train, train_network
from tests.pressure import toy
from tests.pressure.test_storage import UNSEEN, VERSION_1

FEW = toy.PRESSURES[::3]


def all_but_training_a_network_works(remedy, error):
    assert np.allclose(PressureEstimator.load(VERSION_1).predict(UNSEEN), toy.BETWEEN, atol=3)
    with pytest.warns(UserWarning, match=f"without its network.*{remedy}"):
        blend = PressureEstimator().fit(toy.recordings(FEW), FEW)
    assert np.allclose(blend.predict(UNSEEN), toy.BETWEEN, atol=4)
    with pytest.raises(error, match=remedy):
        PressureEstimator(method="paper").fit(toy.recordings(FEW), FEW)


def test_without_the_libraries(monkeypatch):
    monkeypatch.setitem(sys.modules, "keras", None)
    all_but_training_a_network_works("pip install keras jax", ImportError)


@toy.needs_keras
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks safely")
def test_a_forked_worker_never_hangs():
    train_network("dense", (np.ones((4, 9)), np.ones((4, 100)), np.ones((4, 2))), rounds=1)
    worker = multiprocessing.get_context("fork").Process(
        target=all_but_training_a_network_works, args=("spawn", RuntimeError)
    )
    with warnings.catch_warnings(action="ignore"):  # Python and JAX both warn of forks
        worker.start()
    worker.join(120)
    worker.kill()
    assert worker.exitcode == 0 and not cannot_train()
