"""Simulated people age in the directions that PPG-BP's people do."""

import numpy as np
import pandas as pd
import pytest

from ppglab import fiducials
from ppglab.datasets import ppg_bp
from ppglab.pulse import pulse_indices
from ppglab.simulate import simulate_ppg

WITH_AGE = pd.Series(
    {"augmentation_index": 1, "stiffness_index": 1, "ageing_index": 1, "b/a": 1}
    | {"c/a": -1, "d/a": -1, "e/a": -1}
)


def test_the_same_people_older_move_every_index_and_lose_their_notch():
    medians, notched = {}, {}
    for age in (25, 75):
        signals = [simulate_ppg(6, 100, person=k, age=age, noise=0).signal for k in range(16)]
        indices = pd.concat([pulse_indices(signal, height=1.7) for signal in signals])
        medians[age] = indices[WITH_AGE.index].median()
        notched[age] = pd.concat(map(fiducials, signals))["dp"].notna().mean()
    assert np.sign(medians[75] - medians[25]).to_dict() == WITH_AGE.to_dict()
    assert notched[25] > 0.4 and notched[75] < 0.1


@pytest.mark.parametrize(
    "load",
    [ppg_bp._simulated_clips, pytest.param(ppg_bp.clips, marks=pytest.mark.real_data("ppg-bp"))],
)
def test_the_clips_follow_age_in_those_directions(load):
    clips = load()
    firsts = clips.table.query("clip == 1")
    rows = [
        pulse_indices(clips.signals[k], height=height)[WITH_AGE.index].median()
        for k, height in firsts["height"].items()
    ]
    trends = pd.DataFrame(rows, firsts.index).corrwith(firsts["age"], method="spearman")
    assert np.sign(trends).to_dict() == WITH_AGE.to_dict()
    assert 0.3 < trends["ageing_index"] < 0.65
