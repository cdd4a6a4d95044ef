"""Files with two possible readings get the right one, a note or a question: never silence."""

import json

import numpy as np
import pandas as pd
import pytest

from ppglab import read
from tests.io.samples import FS, PPG, TIMES, save

COUNTS = PPG.round().astype(int)


def lines(values, form="{}"):
    return "".join(form.format(value) + "\n" for value in values)


@pytest.mark.parametrize("title", ["Subject 4, left hand", "PPG, left hand"])
@pytest.mark.parametrize("values", [PPG, 1 + PPG / 200, 7 + PPG / 1000])
def test_a_title_with_a_comma_does_not_split_decimal_commas(tmp_path, title, values):
    values = np.where(values.round(2) % 1 < 0.095, values + 0.1, values).round(2)  # no "5,03"
    path = save(tmp_path, f"{title}\n" + lines(values, "{:.2f}").replace(".", ","))
    with pytest.raises(ValueError, match="decimal="):
        read(path, FS)
    np.testing.assert_allclose(read(path, FS, decimal=",")["ppg"].values, values)


def test_two_waveforms_of_whole_numbers_need_no_usual_names(tmp_path):
    table = pd.DataFrame({"left": COUNTS, "right": np.roll(COUNTS, 9)})
    recording = read(save(tmp_path, table.to_csv(index=False).replace(",", ", ", 1)), FS)
    np.testing.assert_array_equal(recording["right"].values, table["right"])


def test_a_plain_header_is_believed_whatever_its_second_column_holds(tmp_path):
    table = pd.DataFrame({"ppg": COUNTS, "button": np.arange(1000) % 37 // 36})
    recording = read(save(tmp_path, table.to_csv(index=False)), FS)
    np.testing.assert_array_equal(recording["ppg"].values, COUNTS)


def test_the_header_of_pandas_is_no_sample_above_whole_numbers(tmp_path):
    path = save(tmp_path, pd.DataFrame(COUNTS).to_csv(index=False))
    np.testing.assert_array_equal(read(path, FS)["ppg"].values, COUNTS)


def test_a_first_zero_that_could_be_a_sample_is_kept_with_a_note(tmp_path):
    recording = read(save(tmp_path, pd.DataFrame(PPG - PPG[0]).to_csv(index=False)), FS)
    assert len(recording["ppg"]) == len(PPG) + 1 and "header=False" in " ".join(recording.notes)


@pytest.mark.parametrize("header", ["", "ppg\n"])
def test_empty_rows_before_the_first_sample_are_reported(tmp_path, header):
    recording = read(save(tmp_path, header + "\n" * 50 + lines(PPG)), FS)
    assert "The 50 empty rows" in " ".join(recording.notes)


@pytest.mark.parametrize("form", ["{}", "1.5,{}"])
@pytest.mark.parametrize(("lost", "kept"), [(1, 1000), (2, 999), (3, 999)])
def test_a_last_number_cut_short_is_left_out(tmp_path, form, lost, kept):
    content = form.format("ppg").replace("1.5", "gain") + "\n" + lines(COUNTS, form)
    recording = read(save(tmp_path, content[:-lost]), FS)
    np.testing.assert_array_equal(recording["ppg"].values, COUNTS[:kept])
    assert ("left out" in " ".join(recording.notes)) == (kept < 1000)


@pytest.mark.parametrize("start", ["09:14:55", "09:59:55", "23:59:55"])
@pytest.mark.parametrize(
    ("form", "cut"), [("%H%M%S.%f", 3), ("%H%M%S%f", 3), ("%Y%m%d%H%M%S%f", 3), ("%H%M%S%f", 0)]
)
def test_a_clock_without_colons_has_no_gap_at_the_minute(tmp_path, start, form, cut):
    moments = pd.Timestamp(f"2024-03-31 {start}") + pd.to_timedelta(TIMES, "s").round("ms")
    stamps = [stamp[: len(stamp) - cut] for stamp in moments.strftime(form)]
    table = pd.DataFrame({"time": stamps, "ppg": PPG})
    ppg = read(save(tmp_path, table.to_csv(index=False)))["ppg"]
    assert ppg.fs == pytest.approx(FS, rel=0.002)
    np.testing.assert_array_equal(ppg.values, PPG)


def test_a_true_gap_of_forty_seconds_stays(tmp_path):
    table = pd.DataFrame({"time": (TIMES + 20 + 40 * (TIMES >= 5)).round(2), "ppg": PPG})
    assert read(save(tmp_path, table.to_csv(index=False)))["ppg"].gaps.tolist() == [[500, 4500]]


@pytest.mark.parametrize("indent", [None, 2])
def test_json_is_not_taken_for_a_table(tmp_path, indent):
    content = json.dumps({"time": TIMES.tolist(), "ppg": PPG.tolist()}, indent=indent)
    with pytest.raises(ValueError, match="JSON"):
        read(save(tmp_path, content), FS)


@pytest.mark.parametrize("start", ["1700000000", "1700000000123", "1700000000.5"])
def test_a_start_time_above_the_samples_is_no_sample(tmp_path, start):
    recording = read(save(tmp_path, lines([start, 64, *COUNTS], "{},")), FS)
    np.testing.assert_array_equal(recording["ppg"].values, [64, *COUNTS])
    assert "time of the start" in " ".join(recording.notes)


@pytest.mark.parametrize("header", ["1,2", "1,2,3,4"])
def test_columns_numbered_from_one(tmp_path, header):
    recording = read(save(tmp_path, header + "\n" + lines(PPG, "0.5,{}")), FS)
    assert list(recording) == ["1", "2"] and recording["column 2"] is recording["2"]
    np.testing.assert_array_equal(recording["2"].values, PPG)


@pytest.mark.parametrize("kinds", [["ppg"] * 10 + ["acc"] * 5, [f"S{n}" for n in range(13)]])
def test_interleaved_streams_are_refused_however_they_take_turns(tmp_path, kinds):
    table = pd.DataFrame({"what": np.resize(kinds, 1000), "value": PPG})
    with pytest.raises(ValueError, match="take turns"):
        read(save(tmp_path, table.to_csv(index=False)), FS)


def test_a_point_among_decimal_commas_is_read_by_its_neighbours(tmp_path):
    whole, fine = 300 + np.arange(1000), (30.5 + PPG / 1000).round(3)  # 1.000 comes in row 700
    cells = [
        [f"{a:,}".replace(",", "."), f"{b:.3f}".replace(".", ","), "0,5"]
        for a, b in zip(whole, fine, strict=True)
    ]
    cells[800][1] = cells[800][1].replace(",", ".")
    recording = read(save(tmp_path, "ppg;ecg;gain\n" + lines(map(";".join, cells))), FS)
    np.testing.assert_array_equal(recording["ppg"].values, whole)
    np.testing.assert_array_equal(recording["ecg"].values, fine)
