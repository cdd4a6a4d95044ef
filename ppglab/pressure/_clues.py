"""What the tracker reads from a recording, and how a change in it goes with one in pressure."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ppglab.pressure.model import Model
from ppglab.pressure.table import WaveTable
from ppglab.recording import Floats

# For each clue: a step, about what it moves in a few minutes, and the mmHg of systolic and of
# diastolic pressure that go with a step in a person of whom nothing is known yet. The slopes are
# those of fourteen patients, and `python benchmarks/blood_pressure.py slopes` prints them.
_TABLE = {
    "arrival_time": (0.02, -11.9, -5.2),
    "rr_interval": (0.08, -7.8, -4.0),
    "rise_time": (0.08, -9.9, -1.8),
    "crest_time": (0.012, 9.0, 3.7),
    "width_25": (0.04, -2.7, -1.8),
    "width_50": (0.03, -5.6, -2.4),
    "area": (0.025, 5.1, -0.5),
    "centroid": (0.02, 1.6, 0.3),
    "late_height": (0.08, 5.6, 4.1),
    "fall_to_rise": (0.05, 5.2, 2.2),
    "qrs_height": (0.1, 5.1, 0.7),
    "r_share": (0.03, 3.3, 3.6),
    "t_height": (0.02, -4.2, -1.6),
    "t_time": (0.012, -3.3, -1.8),
}
NAMES = list(_TABLE)
USUAL_SLOPES = np.array(list(_TABLE.values()))[:, 1:]
_STEPS = np.array(list(_TABLE.values()))[:, 0]
_BY_RATIO = np.isin(NAMES, ["rr_interval", "rise_time", "qrs_height"])  # 0.08 is a step of 8%
_MOST_STEPS = 2.5  # a change counts for no more than this: a straight line holds only so far
OTHER_SENSOR = 10.0  # steps; no body changes so much, so the lead or its unit did


def read_clues(table: WaveTable, count: int) -> Floats:
    """Return the clues of `count` recordings in steps, a row each; NaN where one is missing."""
    columns = table.features.reset_index(drop=True)
    if table.ecg is not None:
        columns = pd.concat([columns, table.ecg.reset_index(drop=True)], axis=1)
    values = _by_recording(columns.reindex(columns=NAMES).to_numpy(float), table, count)
    values[:, _BY_RATIO] = np.log(values[:, _BY_RATIO])
    return values / _STEPS


def read_rows(model: Model, table: WaveTable, count: int) -> tuple[Floats, Floats]:
    """Return the clues of `count` recordings, and the model's estimates for them."""
    return read_clues(table, count), _by_recording(model.predict(table), table, count)


def _by_recording(rows: Floats, table: WaveTable, count: int) -> Floats:
    """Return the median of each recording's `rows`, and NaN for a recording without any."""
    medians = pd.DataFrame(rows).groupby(table.recordings).median()
    return medians.reindex(range(count)).to_numpy(float, copy=True)


def tamed(changes: Floats) -> Floats:
    """Return changes of clues with the large ones shrunk, and zero for those that say nothing."""
    known = np.where(np.abs(changes) < OTHER_SENSOR, changes, 0)
    return known / np.hypot(1, known / _MOST_STEPS)


def change_moments(clues: Floats, pressures: Floats, lags: Sequence[int]) -> Floats:
    """Return the mean products of the changes over `lags` rows: clues first, then both pressures.

    This square matrix is all that a regression of one kind of change on the other needs.
    """
    rows = np.hstack([clues, pressures])
    changes = np.vstack([rows[lag:] - rows[:-lag] for lag in lags])
    changes[:, :-2] = tamed(changes[:, :-2])
    # When everything jumps at once, the sensor has probably been moved.
    weights = 1 / np.sqrt(1 + 2 * np.mean(changes[:, :-2] ** 2, axis=1))
    return (changes.T * weights) @ changes / (weights.sum() or 1)


def fit_slopes(moments: Floats, start: Floats, penalty: float) -> Floats:
    """Return mmHg a step, shape (clues, 2), by ridge regression that shrinks towards `start`."""
    among, with_pressure = moments[:-2, :-2], moments[:-2, -2:]
    ridge = among + penalty * np.eye(len(among))
    return start + np.linalg.solve(ridge, with_pressure - among @ start)
