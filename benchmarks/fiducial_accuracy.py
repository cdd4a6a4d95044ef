"""Fiducial points against two annotators' marks, their cost, and paper C's noise experiment.

The marks are not offered for download: point PPGLAB_DATA at a folder that holds them.
"""

import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
from _report import best_time, table
from scipy.signal import resample_poly

from ppglab import Signal, fiducials, find_pulses
from ppglab.datasets.download import DataUnavailable
from ppglab.lessons.haar_fiducials import compare_methods
from ppglab.simulate.model_pulse import model_pulse
from ppglab.simulate.ppg import simulate_ppg

sys.path.append(str(Path(__file__).parents[1]))
from tests.pulse.fiducial_marks import SCORED, errors_ms, load_marks


def summary(errors: pd.DataFrame) -> list[str]:
    return [f"{error:.1f}" for error in [*errors.mean(), np.nanmean(errors)]]


def accuracy(marks: pd.DataFrame) -> None:
    rows = []
    for method in ("robust", "paper_c"):
        errors = errors_ms(marks, method=method)
        for half, part in [*errors.groupby(marks["half"]), ("all", errors)]:
            rows.append((method, half, *summary(part)))
    first, second = (part.set_index("file")[SCORED] for _, part in marks.groupby("annotator"))
    rows.append(("one annotator from the other", "all", *summary((first - second).abs())))
    title = "Mean absolute error (ms); each is capped at 100, which a missing point is charged"
    table(title, ["Method", "People", *SCORED, "All"], rows)

    rows = []
    for step in (8, 20, 40):
        for how, thin in [
            ("filtered first", lambda x, n=step: resample_poly(x, 1, n, padtype="line")),
            ("samples dropped", lambda x, n=step: x[::n]),
        ]:
            fs = 1000 / step
            errors = errors_ms(marks, prepare=lambda s, f=thin, r=fs: Signal(f(s.values), r))
            rows.append((f"{fs:g}", how, *summary(errors)))
    table("The default at lower rates, all people (ms)", ["Hz", "Made by", *SCORED, "All"], rows)


def cost() -> None:
    hour, rows = simulate_ppg(3600, 250).signal, []
    for hours in (1, 10, 24):
        ppg = hour.with_values(np.tile(hour.values, hours))
        pulses = find_pulses(ppg)
        seconds = best_time(lambda s=ppg, p=pulses: fiducials(s, pulses=p), 1)
        tracemalloc.start()
        fiducials(ppg, pulses=pulses)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        rows.append((hours, f"{len(pulses):,}", f"{seconds:.2f}", f"{peak / 1e6:.0f}"))
    title = "Simulated PPG at 250 Hz, with the pulses already found"
    table(title, ["Hours", "Pulses", "Time (s)", "Peak memory (MB)"], rows)


def noise() -> None:
    results = compare_methods(*model_pulse(1000), [0.002, 0.005, 0.01, 0.02, 0.05, 0.1])
    errors = 1000 * results.pivot(index=["noise", "method"], columns="point", values="error")
    rows = [(f"{n:.1%}", method, *row.round(1)) for (n, method), row in errors.iterrows()]
    title = "Simulated model pulse, 100 draws a level: mean error (ms)"
    table(title, ["Noise", "Method", *errors.columns], rows)


if __name__ == "__main__":
    try:
        accuracy(load_marks())
    except DataUnavailable as reason:
        print(f"Accuracy was not measured. {reason}")
    cost()
    noise()
