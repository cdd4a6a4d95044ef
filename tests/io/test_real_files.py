import numpy as np
import pandas as pd
import pytest

from ppglab import read
from ppglab._roles import names_for, role_of
from ppglab.datasets import bundled
from ppglab.datasets.download import fetch


@pytest.mark.parametrize(
    "role, names",
    [
        (
            "ppg",
            ["PLETH", " pleth", "PPG_raw", "BVP", "IR", "irValue", "ФПГ", "ppg1", "SpO2 Pleth"],
        ),
        ("ecg", ["II", "MLII", "Lead II", "ЭКГ", "ECG (mV)", "aVR", "V5", "ekg"]),
        ("abp", ["ABP", "ART", "art [mmHg]", "АД"]),
        (
            None,
            ["ART (Sys)", "ECG HR", "Resp V", "SpO2", "NIBP", "ppg_peaks", "Air", "Voltage (V)"],
        ),
    ],
)
def test_usual_names(role, names):
    assert [role_of(name) for name in names] == [role] * len(names)


def test_preferred_names():
    assert names_for("ppg", ["PPG red", "PPG IR"])[0] == "PPG IR"
    assert names_for("ecg", ["ECG I", "ECG II"])[0] == "ECG II"


def assert_matches_pandas(path, fs):
    """Every cell sits where its time says, and every other sample is missing."""
    table = pd.read_csv(path, sep=";" if b";" in path.read_bytes()[:99] else ",")
    times = table.pop(table.columns[0])
    in_ms = "Milli" in times.name
    places = (times - times[0]) // 10 if in_ms else table.index
    recording = read(path)
    for name, column in table.dropna(axis=1, how="all").items():
        expected = column.set_axis(places).reindex(range(max(places) + 1))
        assert recording[name].fs == fs
        np.testing.assert_array_equal(recording[name].values, expected)
    return recording


@pytest.mark.real_data("bidmc")
def test_the_tables_of_every_fourth_bidmc_record():
    paths = sorted(fetch("bidmc").glob("*/*.csv"))
    assert len(paths) >= 25
    for path in [path for path in paths if int(path.name.split("_")[1]) % 4 == 0]:
        if "Signals" in path.name:
            recording = assert_matches_pandas(path, 125)
            assert (recording["ppg"].name, recording["ecg"].name) == ("PLETH", "II")
        elif "Numerics" in path.name:  # the breaths are lists of sample numbers, and no signals
            assert_matches_pandas(path, 1)


@pytest.mark.real_data("uq")
def test_every_uq_table():
    recordings = [assert_matches_pandas(path, 100) for path in fetch("uq").glob("*/*.csv")]
    assert {recording["abp"].name for recording in recordings} == {"ART"}
    assert sum(len(recording["ppg"].gaps) for recording in recordings) == 2


@pytest.mark.real_data("ppg-bp")
def test_one_row_clips():
    paths = sorted(fetch("ppg-bp").rglob("1?_1.txt"))
    assert paths
    for path in paths:
        expected = np.array(path.read_text().split(), float)
        np.testing.assert_array_equal(read(path, 1000)["ppg"].values, expected)


def test_bundled_files():
    short, long = (read(bundled.ppg_file(which))["ppg"] for which in ("short", "long"))
    assert (len(short), len(long)) == (15_000, 68_476)
    assert short.fs == pytest.approx(14_999 / 128.21, rel=1e-5)
    assert long.fs == pytest.approx(68_475 / 681.898, rel=1e-4)
