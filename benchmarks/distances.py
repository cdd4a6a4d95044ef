"""DTW and TWED beside aeon and dtaidistance: equal values, float64, the same threads.

Set NUMBA_NUM_THREADS to choose the threads. dtaidistance is timed with and without its pruning
and keeps the better time. It returns DTW's square root, and its window is our band plus one.
"""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numba
import numpy as np
from _report import best_time, table
from aeon import distances as aeon
from dtaidistance import dtw as dtai, dtw_cc
from threadpoolctl import threadpool_limits

from ppglab import dtw, pairwise, twed

THREADS = numba.config.NUMBA_NUM_THREADS
COUNT, LENGTH, CALLS = 300, 100, 500
Work = Callable[[], Any]


def timed(work: Work, repeats: int) -> tuple[float, Any]:
    results = []
    return best_time(lambda: results.append(work()), repeats), results[-1]


def race(ours: Work, by_aeon: Work, by_dtai: list[Work], repeats: int, scale: float) -> list[str]:
    """Check that the peers' values are ours; return the three times and the lead."""
    our_time, expected = timed(ours, repeats)
    aeon_time, found = timed(by_aeon, repeats)
    np.testing.assert_allclose(found, expected, rtol=1e-9)
    dtai_time = np.inf
    for work in by_dtai:
        seconds, roots = timed(work, repeats)
        np.testing.assert_allclose(np.square(roots), np.ravel(expected), rtol=1e-9)
        dtai_time = min(dtai_time, seconds)
    times = [f"{t * scale:,.1f}" if t < np.inf else "-" for t in (our_time, aeon_time, dtai_time)]
    return [*times, f"{min(aeon_time, dtai_time) / our_time:.1f}"]


def all_pairs_dtw(xs: Any, ys: Any, band: int | None = None) -> list[str]:
    equal = isinstance(xs, np.ndarray)
    for_aeon = [series if equal else [x[None] for x in series] for series in (xs, ys)]
    by_dtai = partial(
        dtai.distance_matrix_fast,
        np.vstack([xs, ys]) if equal else xs + ys,
        block=((0, len(xs)), (len(xs), len(xs) + len(ys))),
        compact=True,
        parallel=THREADS > 1,
        window=band and band + 1,
    )
    window = band and band / LENGTH
    return race(
        partial(pairwise, xs, ys, "dtw", band=band),
        partial(aeon.dtw_pairwise_distance, *for_aeon, window=window, n_jobs=THREADS),
        [partial(by_dtai, use_pruning=pruning) for pruning in (False, True)],
        repeats=10 if band or len(xs) == 1 else 3,
        scale=1e3,
    )


def all_pairs_twed(xs: Any, ys: Any) -> list[str]:
    by_aeon = partial(aeon.twe_pairwise_distance, xs, ys, nu=0.0, lmbda=15.0, n_jobs=THREADS)
    return race(partial(pairwise, xs, ys, "twed"), by_aeon, [], repeats=3, scale=1e3)


def one_pair(ours: Work, by_aeon: Work, *by_dtai: Work) -> list[str]:
    def many(work: Work) -> Work:
        return lambda: [work() for _ in range(CALLS)]

    return race(many(ours), many(by_aeon), [*map(many, by_dtai)], repeats=10, scale=1e6 / CALLS)


def one_pair_dtw(x: Any, y: Any, band: int | None = None) -> list[str]:
    compiled = partial(dtw_cc.distance, x, y, window=band + 1 if band else 0)  # no Python wrapper
    return one_pair(
        partial(dtw, x, y, band),
        partial(aeon.dtw_distance, x, y, band and band / LENGTH),
        *[partial(compiled, use_pruning=pruning) for pruning in (False, True)],
    )


def one_pair_twed(x: Any, y: Any, stiffness: float) -> list[str]:
    by_aeon = partial(aeon.twe_distance, x, y, None, stiffness, 15.0)
    return one_pair(partial(twed, x, y, 15.0, stiffness), by_aeon)


def main() -> None:
    rng = np.random.default_rng(0)
    xs, ys = 10 * rng.normal(size=(2, COUNT, LENGTH))
    ragged = [[rng.normal(size=n) for n in rng.integers(60, 121, COUNT)] for _ in range(2)]
    # Warped copies of one wave are close together, which is where pruning pays.
    clocks = np.linspace(0, 1, LENGTH) ** rng.uniform(0.8, 1.25, (2, COUNT, 1))
    alike = np.sin(2 * np.pi * clocks) + 0.02 * rng.normal(size=clocks.shape)
    header = ["Case", "ppglab", "aeon", "dtaidistance", "Times the fastest peer"]
    table(
        f"All pairs of {COUNT} x {COUNT} series of {LENGTH} samples, in ms; threads: {THREADS}",
        header,
        [
            ["DTW", *all_pairs_dtw(xs, ys)],
            ["DTW, band 2", *all_pairs_dtw(xs, ys, band=2)],
            ["DTW, lengths 60 to 120", *all_pairs_dtw(*ragged)],
            ["TWED", *all_pairs_twed(xs, ys)],
            ["DTW, similar series", *all_pairs_dtw(*alike)],
            [f"DTW, 1 x {COUNT}", *all_pairs_dtw(xs[:1], ys)],
        ],
    )
    table(
        f"One pair of {LENGTH} samples, called from Python, in microseconds",
        header,
        [
            ["DTW", *one_pair_dtw(xs[0], ys[0])],
            ["DTW, band 2", *one_pair_dtw(xs[0], ys[0], band=2)],
            ["DTW, similar series", *one_pair_dtw(*alike[:, 0])],
            ["TWED", *one_pair_twed(xs[0], ys[0], stiffness=0.0)],
            ["TWED, stiffness 0.5", *one_pair_twed(xs[0], ys[0], stiffness=0.5)],
        ],
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", numba.NumbaWarning)  # from compiling aeon
    with threadpool_limits(THREADS, "openmp"):
        main()
