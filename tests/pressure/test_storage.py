import io
import json
import os
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.exceptions import NotFittedError

from ppglab import PressureEstimator
from ppglab.pressure import _storage
from ppglab.pressure.table import WaveTable, tabulate
from ppglab.pressure.waves import WAVE_TIMES
from tests.pressure import toy

# The default estimator, trained on the simulated `toy.PRESSURES`. Every later release must read
# it as it is: never write it again.
VERSION_1 = Path(__file__).with_name("simulated_version_1.pressure")
# The "light" estimator on the same, after a reading 10 mmHg over `toy.BETWEEN[1]`. Likewise.
VERSION_2 = VERSION_1.with_name("simulated_version_2.pressure")
UNSEEN = toy.recordings(toy.BETWEEN)


@pytest.fixture(scope="module")
def model():
    return PressureEstimator.load(VERSION_1)


def edited(path, member, content):
    """Copy a stored file with one member replaced, or left out for None."""
    if isinstance(content, np.ndarray):
        np.save(buffer := io.BytesIO(), content, allow_pickle=True)
        content = buffer.getvalue()
    source = VERSION_2 if member.startswith("tracker/") else VERSION_1
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(path, "w") as new:
        if isinstance(content, dict):
            content = json.dumps(json.loads(old.read(member)) | content)
        for name in old.namelist():
            if name != member or content is not None:
                new.writestr(name, content if name == member else old.read(name))
    return path


def test_version_1_gives_the_numbers_it_always_gave(model):
    """The rows are written down, not measured, so that no detector has a say."""
    columns = {
        "deviation": [0.2788, 0.2824],
        "duration": [0.8063, 0.8063],
        "ratio_of_maxima": [0.06554, 0.06163],
        "ratio_of_minima": [0.03252, 0.03215],
        "slope_range": [23.89, 23.71],
        "curvature_range": [546.7, 557.0],
        "rr_interval": [0.805, 0.805],
        "amplitude": [1.005, 1.005],
        "max_slope": [12.13, 12.14],
        "arrival_time": [0.3155, np.nan],
        "rise_time": [0.08281, 0.08284],
        "crest_time": [0.05262, 0.05268],
        "width_25": [0.2286, 0.3206],
        "width_50": [0.1191, 0.1197],
        "width_75": [0.07624, 0.07643],
        "area": [0.174, 0.1991],
        "centroid": [0.117, 0.1379],
        "late_height": [0.1698, 0.2575],
        "fall_to_rise": [0.969, 0.954],
        "b_to_a": [-1.953, -1.829],
    }
    waves = np.array([toy.pulse(WAVE_TIMES[::4], systolic) for systolic in (112, 148)])
    table = WaveTable(pd.DataFrame(columns), waves, np.arange(2), {})
    expected = {
        "kernel": [[113.311, 66.656], [146.992, 83.496]],
        "forest": [[113.7, 66.85], [147.625, 83.813]],
        "ensemble": [[108.844, 64.302], [147.252, 83.396]],
        None: [[111.952, 65.936], [147.289, 83.568]],
    }
    for learner, pressures in expected.items():
        assert np.allclose(model.model_.predict(table, learner), pressures, atol=0.01, rtol=0)


def test_version_1_still_reads_its_person(model):
    assert model.get_params() == PressureEstimator(method="blend", threshold=0.95).get_params()
    assert np.allclose(model.predict(UNSEEN), toy.BETWEEN, atol=3)


def test_version_1_estimates_from_its_model_alone_through_saving_and_pickling(model, tmp_path):
    alone = model.model_.predict(tabulate(UNSEEN, sensor=model.sensor_, guide="ppg", floor=0.7))
    model.save(tmp_path / "me")
    released = PressureEstimator.__new__(PressureEstimator)
    vars(released).update({k: v for k, v in vars(model).items() if k != "_tracker"})
    for copy in (
        model,
        PressureEstimator.load(tmp_path / "me"),
        pickle.loads(pickle.dumps(released)),
    ):
        assert np.array_equal(copy.predict(UNSEEN), alone)
        low, high = copy.predict_interval(UNSEEN).transpose(2, 0, 1)
        assert np.all((low < toy.BETWEEN) & (high > toy.BETWEEN))


def test_version_1_takes_readings_and_keeps_them(tmp_path):
    old = PressureEstimator.load(VERSION_1).recalibrate(UNSEEN[1:2], toy.BETWEEN[1:2] + 10)
    old.save(tmp_path / "me")
    estimates = PressureEstimator.load(tmp_path / "me").predict(UNSEEN)
    assert np.allclose(estimates[1], toy.BETWEEN[1] + 10) and np.all(np.diff(estimates[:, 0]) > 4)
    assert np.array_equal(estimates, old.predict(UNSEEN))


def test_version_2_remembers_its_reading():
    assert np.allclose(PressureEstimator.load(VERSION_2).predict(UNSEEN), toy.BETWEEN + 10, atol=4)


def test_a_saved_model_predicts_the_same(tmp_path):
    settings = {"method": "light", "mains": None, "threshold": 0.9, "random_state": np.int64(4)}
    trained = PressureEstimator(**settings).fit(toy.recordings(toy.PRESSURES), toy.PRESSURES)
    trained.recalibrate(UNSEEN[:2], toy.BETWEEN[:2] + 7)
    trained.save(str(tmp_path / "me"))
    loaded = PressureEstimator.load(str(tmp_path / "me"))
    assert loaded.get_params() == trained.get_params() and os.listdir(tmp_path) == ["me"]
    assert np.array_equal(loaded.predict(UNSEEN), trained.predict(UNSEEN))
    for each in loaded, trained:
        each.recalibrate(UNSEEN[2:], toy.BETWEEN[2:])
    assert np.array_equal(loaded.predict_interval(UNSEEN), trained.predict_interval(UNSEEN))


@pytest.mark.parametrize("hard_links", [True, False])
def test_saving_overwrites_only_when_told(model, tmp_path, monkeypatch, hard_links):
    def refuse(*_):
        raise PermissionError

    if not hard_links:
        monkeypatch.setattr(os, "link", refuse)
    (path := tmp_path / "me").write_text("precious")
    with pytest.raises(FileExistsError, match="overwrite=True"):
        model.save(path)
    assert path.read_text() == "precious"
    model.save(path, overwrite=True)
    model.save(tmp_path / "new")
    assert np.array_equal(PressureEstimator.load(path).predict(UNSEEN), model.predict(UNSEEN))
    assert sorted(os.listdir(tmp_path)) == ["me", "new"]


@pytest.mark.parametrize("failure", [OSError("disk full"), KeyboardInterrupt()])
def test_a_failed_save_leaves_the_old_file_and_nothing_else(model, tmp_path, monkeypatch, failure):
    def fail(*_, **__):
        raise failure

    (path := tmp_path / "me").write_text("precious")
    monkeypatch.setattr(np, "save", fail)
    with pytest.raises(type(failure)):
        model.save(path, overwrite=True)
    assert path.read_text() == "precious" and os.listdir(tmp_path) == ["me"]


def test_nothing_to_save_nowhere_to_save_and_nothing_to_load(model, tmp_path):
    with pytest.raises(NotFittedError):
        PressureEstimator().save(tmp_path / "me")
    with pytest.raises(FileNotFoundError, match="no folder"):
        model.save(tmp_path / "absent" / "me")
    with pytest.raises(FileNotFoundError):
        PressureEstimator.load(tmp_path / "me")


def test_a_newer_format_says_to_upgrade(tmp_path):
    with pytest.raises(ValueError, match="format 3.*Upgrade"):
        PressureEstimator.load(edited(tmp_path / "me", "model.json", {"version": 3}))


@pytest.mark.parametrize(
    ("member", "content"),
    [
        ("model.json", None),
        ("model.json", "[]"),
        ("model.json", {"format": "other"}),
        ("model.json", {"version": "one"}),
        ("model.json", {"learners": []}),
        ("model.json", {"learners": ["oracle"]}),
        ("model.json", {"settings": {"colour": 1}}),
        ("model.json", {"settings": {"threshold": "high"}}),
        ("kernel/weights.npy", None),
        ("kernel/weights.npy", np.zeros((3, 2))),
        ("kernel/relevance.npy", np.full(20, np.nan)),
        ("forest/roots.npy", np.array([10**9])),
        ("ensemble/weights.npy", np.zeros(7)),
        ("ensemble/kind.npy", np.array("oracle")),
        ("scaling/names.npy", np.array(["luck"])),
        ("sensor/template.npy", np.zeros(3)),
        ("sensor/delay.npy", np.array("late")),
        ("model.json", {"version": 2}),
        ("tracker/clues.npy", None),
        ("tracker/clues.npy", np.zeros((3, 14))),
        ("tracker/pressures.npy", np.full((14, 2), np.nan)),
        ("tracker/moments.npy", np.zeros((3, 3))),
        ("tracker/trained.npy", np.array(99)),
    ],
)
def test_parts_that_do_not_fit_are_refused(tmp_path, member, content):
    with pytest.raises(ValueError, match="damaged"):
        PressureEstimator.load(edited(tmp_path / "me", member, content))


def test_a_pickled_array_is_never_unpickled(tmp_path):
    class Marker:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "ran"),)

    path = edited(tmp_path / "me", "kernel/weights.npy", np.array([Marker()]))
    with pytest.raises(ValueError, match="damaged"):
        PressureEstimator.load(path)
    assert not (tmp_path / "ran").exists()


def test_a_file_that_unpacks_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(_storage, "MAX_BYTES", 1000)
    with pytest.raises(ValueError, match="far more"):
        PressureEstimator.load(VERSION_1)


def test_cut_or_flipped_bytes_give_a_clear_error_or_the_same_model(model, tmp_path):
    whole, rng, refused = VERSION_1.read_bytes(), np.random.default_rng(0), 0
    for trial in range(60):
        data = bytearray(whole[: rng.integers(len(whole))] if trial % 3 == 0 else whole)
        data[-rng.integers(1, 2500 if trial % 3 == 1 else len(data))] ^= 1 << rng.integers(8)
        (tmp_path / "me").write_bytes(data)
        try:
            loaded = PressureEstimator.load(tmp_path / "me")
        except ValueError as error:
            refused += "damaged" in str(error)
        else:
            assert np.array_equal(loaded.predict(UNSEEN[:1]), model.predict(UNSEEN[:1]))
    assert refused >= 40
