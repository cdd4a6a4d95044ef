import numpy as np
import pandas as pd
import pytest

from ppglab import read
from ppglab.io import _text
from tests.io.samples import ECG, FS, PPG, TIMES, rows, save, text

CLEAN = text("time,ppg,ecg", "{t},{p},{e}")
RUSSIAN = text("Время, с;ФПГ;ЭКГ", "{t};{p};{e}").replace(".", ",")
LINES = CLEAN.splitlines()
BODY = "\n".join(LINES[1:]) + "\n"


def with_line(number, line):
    return "\n".join([*LINES[:number], line, *LINES[number + 1 :]]) + "\n"


TIMED = {
    "clean": CLEAN,
    "no final newline": CLEAN.strip(),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "  "),
    "aligned": text("  Time (s)    PPG (a.u.)", "{t:10.3f} {p:12.2f}"),
    "comma and space": CLEAN.replace(",", ", "),
    "quoted": text('"time","ppg"', '"{t}","{p}"'),
    "decimal commas": RUSSIAN,
    "decimal commas and tabs": CLEAN.replace(",", "\t").replace(".", ","),
    "decimal commas and spaces": CLEAN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": text('"time"|"ppg"', '"{t}"|"{p}"')
    .replace(".", ",")
    .replace("|", ","),
    "excel separator line": "sep=;\n" + RUSSIAN,
    "titles": "Pulse study, day 2\nSubject,7\n2024-03-01 10:00\n\n" + CLEAN,
    "padded title": "ECG and PPG,,\n,,\n" + CLEAN,
    "numeric title": "17\n" + CLEAN,
    "comments": "# made today\n# time,ppg,ecg\n" + BODY + "# end\n",
    "units row": "time,ppg,ecg\ns,a.u.,V\n" + BODY,
    "units row in ms": text("time,ppg\n[ms],[counts]", "{ms},{p}"),
    "blank rows": "\n\n" + "\n".join([LINES[0], "", *LINES[1:99], "", ",,", *LINES[99:], ",,"]),
    "header repeated": "\n".join([*LINES[:700], LINES[0], *LINES[700:]]),
    "footer": CLEAN + "\nMean,500.1,0.02\nEnd of recording\n",
    "unlabelled totals": CLEAN + ",500100,20\n",
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators under the header": LINES[0] + "\n" + BODY.replace("\n", ",,\n"),
    "empty first column": text(",time,ppg", ",{t},{p}"),
    "no header": text("", "{t},{p}"),
    "no header, ms": text("", "{ms},{p}"),
    "no header, time last": text("", "{p},{t}"),
    "title and no header": text("Left hand", "{t},{p}"),
    "unknown names": text("x,y", "{t},{p}"),
    "time last": text("PLETH,Time", "{p},{t}"),
    "row numbers": text(",time,value", "{i},{t},{p}"),
    "text column": text("time,ppg,note", '{t},{p},"sitting, calm"'),
    "a late remark": with_line(900, LINES[900] + ",cough").replace("ecg", "ecg,event"),
    "exponents": text("time,ppg", "{t:.18e},{p:.18e}"),
    "newest first": "\n".join([LINES[0], *LINES[:0:-1]]),
    "two rows swapped": "\n".join([*LINES[:50], LINES[51], LINES[50], *LINES[52:]]),
    "rows written twice": "\n".join([*LINES[:400], *LINES[380:]]),
    "rate in a title": text("Sampling rate: 100 Hz\nppg", "{p}"),
    "rate in a cell": text("Частота дискретизации, Гц;100\nФПГ;ЭКГ", "{p};{e}"),
    "rate in a column": text("ppg,fs", "{p},100"),
    "rows for channels": "\n".join(
        ",".join([name, *map(str, values)]) for name, values in [("time", TIMES), ("ppg", PPG)]
    ),
    "serial monitor": text("", "10:00:{t:06.3f} -> {p}"),
    "serial labels": text("Initializing...", "millis={ms}, red={e}, ir={p}"),
    "serial monitor and labels": text("", "10:00:{t:06.3f} -> IR:{p} RED:{e}"),
    "physionet export": text(
        "'Elapsed time','PLETH','II'\n'hh:mm:ss.mmm','NU','mV'", "'0:{t:06.3f}',{p},{e}"
    ),
    "times with a unit": text("time,ppg", "{t} s,{p}"),
    "times with a unit, decimal commas": text("t;ppg", "{ms}ms;{p}").replace(".", ","),
    "full-width digits": with_line(1, "０.０,５２５.２４,0.9"),
    "zero padding": CLEAN + "\0" * 4000,
}

UNTIMED = {
    "lone column": text("", "{p}"),
    "lone named column": text("value", "{p}"),
    "lone column, decimal commas": text("", "{p}").replace(".", ","),
    "name with a comma": text("ФПГ, мВ", "{p:.1f}7").replace(".", ","),
    "lone column, trailing separator": text("", "{p};"),
    "lone column, spaced out": text("", "{p}\n"),
    "one row": ",".join(rows("{p}")),
    "one row of tabs": "\t".join(rows("{p}")) + "\t",
    "one row of blanks": " ".join(rows("{p}")),
    "one row, decimal commas": ";".join(rows("{p}")).replace(".", ","),
    "one row under a title": "Left hand\n" + ",".join(rows("{p}")),
    "a list": str(PPG.tolist()),
    "sample counter": text("sample,value", "{i},{p}"),
    "unnamed counter": text("", "{i},{p}"),
    "pandas series": pd.Series(PPG).to_csv(),
    "r table": "ppg,ecg\n" + "\n".join(f"{i + 1},{p},0" for i, p in enumerate(PPG)),
    "a step count is no clock": "ppg,steps\n"
    + "\n".join(f"{p},{i // 50}" for i, p in enumerate(PPG)),
    "a remark of two lines": text("ppg,note", "{p},calm").replace("calm", '"sat\ndown"', 1),
    "stray quotes in remarks": text("ppg,note", "{p},calm").replace(",calm", ',"calm', 2),
    "max30102": text("Red,IR", "{e},{p}"),
    "sparkfun": text("", " R[{e}] IR[{p}] G[0]"),
}


@pytest.mark.parametrize("name", TIMED)
def test_untidy_table_reads_as_the_clean_one(tmp_path, name):
    ppg = read(save(tmp_path, TIMED[name]))["ppg"]
    assert ppg.fs == FS
    np.testing.assert_array_equal(ppg.values, PPG)


@pytest.mark.parametrize("name", UNTIMED)
def test_table_without_times_needs_only_the_rate(tmp_path, name):
    path = save(tmp_path, UNTIMED[name])
    with pytest.raises(ValueError, match=r"fs= \(--fs\)"):
        read(path)
    tolerance = 0.13 if name == "name with a comma" else 0
    np.testing.assert_allclose(read(path, FS)["ppg"].values, PPG, atol=tolerance, rtol=1e-15)


@pytest.mark.parametrize("name", ["titles", "footer", "blank rows", "serial labels"])
def test_block_size_changes_nothing(tmp_path, monkeypatch, name):
    monkeypatch.setattr(_text, "BLOCK", 700)
    np.testing.assert_array_equal(read(save(tmp_path, TIMED[name]))["ppg"].values, PPG)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1251"]
)
def test_russian_names_in_any_encoding(tmp_path, encoding):
    recording = read(save(tmp_path, RUSSIAN, encoding=encoding))
    assert list(recording) == ["ФПГ", "ЭКГ"]
    np.testing.assert_array_equal(recording["ecg"].values, ECG)


@pytest.mark.parametrize("name", ["Größe (µV)", "Onde à l'œil", "Señal °C"])
def test_western_names_in_cp1252(tmp_path, name):
    path = save(tmp_path, text(f"Zeit;{name}", "{t};{p}"), encoding="cp1252")
    assert list(read(path)) == [name]


def test_encoding_can_be_given(tmp_path):
    assert list(read(save(tmp_path, RUSSIAN, encoding="cp866"), encoding="cp866")) == ["ФПГ", "ЭКГ"]


def test_empatica_opens_with_its_start_and_rate(tmp_path):
    for start in ("1600000000.000000", "2020-09-13 12:26:40"):
        ppg = read(save(tmp_path, text(f"{start}\n64.000000", "{p}"), "BVP.csv"))["ppg"]
        assert ppg.fs == 64
        np.testing.assert_array_equal(ppg.values, PPG)


def test_polar_uses_the_sensor_clock_and_asks_for_a_channel(tmp_path):
    header = "Phone timestamp;sensor timestamp [ns];channel 0;channel 1;ambient"
    lines = [
        f"2024-03-01T10:00:{i // 40 * 0.4:06.3f};{599616000000000000 + i * 10**7};{p};{-p};3"
        for i, p in enumerate(PPG)
    ]
    recording = read(save(tmp_path, "\n".join([header, *lines])))
    assert "sensor timestamp" in recording.notes[0] and recording["channel 0"].fs == FS
    with pytest.raises(ValueError, match="channel 0"):
        recording["ppg"]


@pytest.mark.parametrize(
    "thousands, decimal", [(".", ","), (",", "."), ("\u00a0", ","), (" ", ",")]
)
def test_grouped_thousands(tmp_path, thousands, decimal):
    marks = str.maketrans({",": thousands, ".": decimal})
    lines = [f"{t};{2 * p:,.2f}".translate(marks) for t, p in zip(TIMES, PPG, strict=True)]
    ppg = read(save(tmp_path, "\n".join(["time;ppg", *lines])))["ppg"]
    np.testing.assert_allclose(ppg.values, 2 * PPG)


@pytest.mark.parametrize("mark, decimal", [".,", ",."])
def test_a_mark_that_may_group_thousands_is_not_guessed(tmp_path, mark, decimal):
    whole = np.round(2 * PPG).astype(int)
    path = save(tmp_path, "ppg;n\n" + "".join(f"{v:,};0\n".replace(",", mark) for v in whole))
    with pytest.raises(ValueError, match="decimal="):
        read(path, FS)
    np.testing.assert_array_equal(read(path, FS, decimal=decimal)["ppg"].values, whole)


def test_two_integers_or_one_decimal_is_not_guessed(tmp_path):
    path = save(tmp_path, "512,498\n515,471\n509,466\n" * 50)
    with pytest.raises(ValueError, match="decimal="):
        read(path, FS)
    assert read(path, FS, decimal=",")["ppg"].values[0] == 512.498
    assert read(path, FS, decimal=".")["column 2"].values[0] == 498


@pytest.mark.parametrize("cell", ["", "NaN", "NA", "null", "-", "#N/A", "inf", "5#@2", "5\x002"])
def test_missing_or_garbled_cell_is_a_reported_gap(tmp_path, cell):
    recording = read(save(tmp_path, with_line(301, f"3.0,{cell},0")))
    assert recording["ppg"].gaps.tolist() == [[300, 301]]
    assert "1 gap" in recording.notes[-1] and len(recording["ecg"].gaps) == 0


@pytest.mark.parametrize("line", ["3.0,5123.01,498,0.2", "3.0,1,2,3,4,5,6", "No finger?", '3.0,"5'])
def test_garbled_line_is_a_gap_and_is_named(tmp_path, line):
    recording = read(save(tmp_path, with_line(301, line)))
    assert np.isnan(recording["ecg"].values).nonzero()[0].tolist() == [300]
    np.testing.assert_array_equal(recording["ppg"].values[301:], PPG[301:])


def test_a_spoilt_first_row_is_neither_a_header_nor_lost_in_silence(tmp_path):
    recording = read(save(tmp_path, "0.0,#DIV/0!\n" + "\n".join(rows("{t},{p}")[1:])))
    assert list(recording) == ["signal"] and "start on line 2" in recording.notes[0]


def test_missing_samples_of_a_lone_column_stay(tmp_path):
    values = PPG.copy()
    values[[40, *range(200, 260)]] = np.nan
    path = save(tmp_path, pd.DataFrame({"ppg": values}).to_csv(index=False))
    np.testing.assert_array_equal(read(path, FS)["ppg"].values, values)
    path = save(tmp_path, "\n".join(rows("{p}")[:200] + [""] * 60 + rows("{p}")[260:]))
    assert read(path, FS)["ppg"].gaps.tolist() == [[200, 260]]


def test_slow_channel_in_a_fast_table_keeps_its_own_rate(tmp_path):
    table = pd.DataFrame(
        {"time": TIMES, "ecg": ECG, "ppg": np.where(np.arange(1000) % 4, np.nan, PPG)}
    )
    recording = read(save(tmp_path, table.to_csv(index=False)))
    assert (recording["ecg"].fs, recording["ppg"].fs) == (100, 25)
    np.testing.assert_array_equal(recording["ppg"].values, PPG[::4])


@pytest.mark.parametrize("header", ["time,PPG1,PPG2", "time,ppg,ppg", "time,left ppg,right ppg"])
def test_two_equally_likely_channels_are_not_guessed(tmp_path, header):
    recording = read(save(tmp_path, text(header, "{t},{p},{e}")))
    assert len(recording) == 2
    with pytest.raises(ValueError, match="Choose by name"):
        recording["ppg"]


@pytest.mark.parametrize(
    "content, message",
    [
        ("", "empty"),
        ("time,ppg\n", "no numbers"),
        (text("time", "{t}"), "no column of samples"),
        (text("time,ppg", "{t},{p}").replace(".", ","), "decimal commas"),
        (text("time,ppg,x", "{t},{p} mV,1"), "'ppg' holds text"),
        (text("time,sensor,value", "{t},red,{e}\n{t},ir,{p}"), "take turns"),
        (text("", "red:{e}\nir:{p}"), "different labels"),
        (CLEAN + "10,oops,0\n10.01,1,0\n" * 200, r"line 1,002 \('oops'\)"),
        (bytes(range(256)) * 9, "not text"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_refusals_name_the_cause(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        read(save(tmp_path, content), FS)
