import hashlib

import numpy as np
import pytest

from ppglab import find_pulses
from ppglab._shipped_files import DATA
from ppglab.datasets import bidmc, bundled, exercise, physionet, ppg_bp, wrist
from ppglab.datasets.catalogue import CATALOGUE
from ppglab.datasets.download import DataUnavailable, fetch

PINNED = "bidmc", "bidmc-breaths", "mitdb", "wrist", "mimic"


def sha256(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def test_the_catalogue_knows_every_published_record():
    counts = {name: len(CATALOGUE[name].records()) for name in ("bidmc", "mitdb", "wrist", "mimic")}
    assert counts == {"bidmc": 53, "mitdb": 48, "wrist": 11, "mimic": 3}


def test_the_bundle_is_small_and_record_100_is_the_published_one():
    assert sum(path.stat().st_size for path in DATA.rglob("*") if path.is_file()) < 5e6
    for name, checksum in CATALOGUE["mitdb"].files([100]).items():
        assert sha256(DATA / "mitdb" / name) == checksum


@pytest.mark.parametrize(("which", "fs", "seconds"), [("long", 100.4, 682), ("short", 117, 128)])
def test_bundled_ppg(which, fs, seconds):
    ppg = bundled.ppg(which)
    assert (ppg.fs, ppg.duration) == pytest.approx((fs, seconds), rel=0.01)


@pytest.mark.parametrize(
    ("named", "lesson", "size"),
    [
        (bidmc.cohort, bidmc.lesson_cohort, 150),
        (wrist.cohort, wrist.lesson_cohort, 88),
        (ppg_bp.clips, ppg_bp.lesson_clips, 657),
    ],
)
def test_only_lesson_loaders_substitute(monkeypatch, tmp_path, named, lesson, size):
    monkeypatch.setenv("PPGLAB_DATA", str(tmp_path))
    monkeypatch.setenv("PPGLAB_CACHE", str(tmp_path))
    with pytest.raises(DataUnavailable):
        named()
    data = lesson()
    assert len(data.signals) == size
    assert "SIMULATED" in str(data.origin) and "ppglab fetch" in str(data.origin)
    assert all(signal.origin.simulated for signal in data.signals)


@pytest.mark.parametrize(
    "name",
    [pytest.param(n, marks=pytest.mark.real_data(n)) for n in PINNED],
)
def test_the_checksums_match_the_real_files(name):
    folder = fetch(name)
    assert {p: sha256(folder / p) for p in CATALOGUE[name].files()} == CATALOGUE[name].files()


@pytest.mark.real_data("bidmc")
def test_the_bidmc_cohort_is_25_people_in_six_cuts():
    cohort = bidmc.cohort()
    assert np.unique(cohort.people, return_counts=True)[1].tolist() == [6] * 25
    assert {(signal.duration, signal.fs) for signal in cohort.signals} == {(80, 125)}
    assert np.array_equal(cohort.signals[1].values, bidmc.record(1)["ppg"].values[10_000:20_000])


@pytest.mark.real_data("wrist")
def test_joined_wrist_windows_match_the_windows_left_out():
    cohort = wrist.cohort(["A1"])
    assert cohort.occasions.tolist() == [0, 0, 1, 1, 2, 2, 3, 3]
    rows = np.loadtxt(fetch("wrist") / next(iter(CATALOGUE["wrist"].files())), delimiter=",")
    ppg = cohort.signals[0]
    for row in (11, 51, 151):  # each straddles a join
        start = round((row - 1) * 62.3)
        assert np.corrcoef(ppg.values[start : start + 250], rows[row, :250])[0, 1] > 0.999
    assert find_pulses(ppg).heart_rate == pytest.approx(rows[0, 250], abs=8)


@pytest.mark.real_data("ppg-bp")
def test_ppg_bp_has_219_people_and_seven_repeated_clips():
    table = ppg_bp.clips().table
    assert table["person"].nunique() == 219 and table["hypertension"].notna().all()
    assert table["height"].between(1.4, 2).all()
    assert table.loc[table["duplicate"], "person"].tolist() == [24, 66, 146, 148, 185, 216, 403]


@pytest.mark.real_data("bidmc-breaths")
def test_breaths_are_in_seconds_without_the_padding_of_the_shorter_column():
    first, second = bidmc.breaths(3)
    assert (len(first), len(second)) == (141, 142)
    assert all(0 < times[0] < 5 and 475 < times[-1] < 480 for times in (first, second))
    assert np.median(np.abs(first[:, None] - second).min(axis=1)) < 0.3


@pytest.mark.real_data("exercise")
def test_an_exercise_record_has_gravity_and_beats_on_its_r_peaks():
    record = exercise.record("s3_walk")
    assert len(record) == 5 and {signal.fs for signal in record.values()} == {256}
    mean = [np.nanmean(record[f"acceleration_{axis}"].values) for axis in "xyz"]
    assert np.linalg.norm(mean) == pytest.approx(9.8, rel=0.3)
    ecg, beats = record["ecg"].values, physionet.beats(record)[0]
    assert np.mean(np.abs(ecg[beats] - ecg[beats - 12])) > 3 * np.mean(np.abs(ecg[12:] - ecg[:-12]))
    with pytest.raises(ValueError, match="s3_run"):
        exercise.record("s3_swim")
