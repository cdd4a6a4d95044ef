import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from ppglab import Signal
from ppglab.datasets import ppg_bp
from ppglab.lessons.pulse_indices import (
    correlations,
    group_differences,
    measure_clips,
    repeatability,
)
from ppglab.simulate.ppg import simulate_ppg


def by_person(ratings):
    return pd.DataFrame(ratings).rename_axis("person").stack().to_frame("index")


def covered(effects, truth):
    return ((effects["low"] < truth) & (truth < effects["high"])).mean()


def test_copies_and_flat_clips_are_left_out():
    a, b, c = (simulate_ppg(5, 125, person=k, heart_rate=60 + 20 * k).signal for k in range(3))
    flat = Signal(np.zeros(625), 125)
    table = measure_clips([c, a, a, b, b, flat], [9, 1, 1, 1, 2, 2], [1.7] * 6)
    assert table.index.tolist() == [(9, 0), (1, 1)]
    assert_allclose(table["heart_rate"], [100, 60], rtol=0.07)
    with pytest.raises(ValueError, match="None of these clips"):
        measure_clips([flat], [1], [1.7])


def test_correlation_matches_scipy_and_its_interval_covers():
    rng = np.random.default_rng(0)
    age = rng.normal(size=(80, 200))
    indices = 0.6 * age + 0.8 * rng.normal(size=age.shape)
    found = pd.concat(
        correlations(pd.DataFrame(y), pd.Series(x)) for x, y in zip(age.T, indices.T, strict=True)
    )
    assert found["effect"].iloc[0] == pytest.approx(stats.spearmanr(age[:, 0], indices[:, 0])[0])
    assert 0.91 < covered(found, 6 / np.pi * np.arcsin(0.3)) < 0.99


def test_cohens_d_by_hand():
    indices = pd.DataFrame({"index": [1, 2, 3, 4, 5, 6, np.nan, 99]})
    found = group_differences(indices, pd.Series([False] * 3 + [True] * 4)).loc["index"]
    assert (found["effect"], found["people"]) == (pytest.approx(3), 6)


def test_adjustment_removes_a_confounder_and_intervals_cover():
    rng = np.random.default_rng(0)
    group = pd.Series(np.arange(120) < 50)
    age = group + rng.normal(size=120)
    noise = pd.DataFrame(rng.normal(size=(120, 200)))
    assert covered(group_differences(noise.add(age, axis=0), group), 0) < 0.2
    assert 0.91 < covered(group_differences(noise.add(age, axis=0), group, adjust=age), 0) < 0.99
    assert 0.91 < covered(group_differences(noise.add(2 * group, axis=0), group), 2) < 0.99


def test_intraclass_correlation_by_hand():
    # Mean squares: 32 between people and 2 within, so (32 - 2) / (32 + 2).
    found = repeatability(by_person([[0, 2], [4, 6], [8, 10]])).loc["index"]
    assert_allclose(found[["effect", "within", "people"]], [15 / 17, np.sqrt(2), 3])


def test_intraclass_interval_covers_with_clips_missing():
    rng = np.random.default_rng(0)
    values = np.repeat(rng.normal(size=(60, 200)), 3, axis=0) + rng.normal(size=(180, 200))
    values[rng.random(values.shape) < 0.2] = np.nan
    clips = pd.DataFrame(values, pd.Index(np.arange(180) // 3, name="person"))
    assert 0.91 < covered(repeatability(clips), 0.5) < 0.99


def test_too_little_evidence_is_refused():
    indices = pd.DataFrame({"index": np.arange(6.0)})
    with pytest.raises(ValueError, match="one row a person"):
        correlations(indices.set_axis([1, 1, 2, 2, 3, 3]), indices["index"])
    with pytest.raises(ValueError, match="four or more"):
        correlations(indices[:3], indices["index"])
    with pytest.raises(ValueError, match="both groups"):
        group_differences(indices, pd.Series([True] * 6))
    with pytest.raises(ValueError, match="repeated clips"):
        repeatability(indices.rename_axis("person"))


@pytest.mark.real_data("ppg-bp")
def test_what_holds_on_ppg_bp():
    clips = ppg_bp.clips()
    per_clip = measure_clips(clips.signals, clips.table["person"], clips.table["height"])
    indices, people = per_clip.groupby("person").median(), clips.table.groupby("person").first()
    assert len(indices) >= 215
    with_age = correlations(indices, people["age"])
    assert (with_age["low"][["augmentation_index", "b/a", "ageing_index"]] > 0.25).all()
    classes = people["hypertension"]
    group = classes[classes != "Prehypertension"] != "Normal"
    adjusted = group_differences(indices, group, adjust=people["age"])
    assert (adjusted["low"][["augmentation_index", "stiffness_index"]] > 0.4).all()
    assert adjusted["high"]["d/a"] < -0.4
    assert covered(adjusted.loc[["wavelet_variation", "log10_energy_ratio"]], 0) == 1
    assert (repeatability(per_clip)["effect"][["augmentation_index", "ageing_index"]] > 0.7).all()
