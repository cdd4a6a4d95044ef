"""Ctrl-C reaches a running loop, and a size limit comes before any copy."""

import _thread
import threading
import tracemalloc

import numpy as np
import pytest

from ppglab import dtw, haar_cwt, pairwise, twed
from ppglab.kernels import dtw_matrix, twed_path

# Each would take hours, so returning at all shows that the loop stopped.
LONG = np.random.default_rng(0).normal(size=(2, 2_000_000))
ENDLESS = {
    "dtw": lambda x, y: dtw(x, y),
    "twed": lambda x, y: twed(x, y),
    "pairwise": lambda x, y: pairwise([x], [y[:500_000]]),
    "pairwise in a band": lambda x, y: pairwise([x], [y[:500_000]], "twed", band=3),
}


@pytest.mark.parametrize("name", ENDLESS)
def test_an_interrupt_ends_the_loop_and_its_threads(name):
    short = ENDLESS[name](*LONG[:, :50])
    threads = set(threading.enumerate())
    timer = threading.Timer(0.3, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        ENDLESS[name](*LONG)
    timer.join()
    assert set(threading.enumerate()) <= threads
    assert ENDLESS[name](*LONG[:, :50]) == short


def test_the_stoppable_route_gives_the_same_distance():
    x, y = LONG[:, :5000]
    assert dtw(x, y) == dtw_matrix(x, y)[-1, -1] == pytest.approx(pairwise([x], [y])[0, 0])


@pytest.mark.parametrize(
    "call",
    [
        lambda x: pairwise(np.lib.stride_tricks.sliding_window_view(x[:30_000], 500)),
        lambda x: dtw_matrix(x, x),
        lambda x: twed_path(x, x),
        lambda x: haar_cwt(x, np.arange(1, 100)),
    ],
)
def test_too_much_is_refused_before_it_is_copied(call):
    tracemalloc.start()
    with pytest.raises(ValueError, match="cells|GB"):
        call(np.broadcast_to(1.0, 10_000_000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5_000_000
