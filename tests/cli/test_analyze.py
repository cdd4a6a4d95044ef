import json

import numpy as np
import pandas as pd
import pytest

from ppglab.cli import main
from ppglab.simulate.ppg import simulate_ppg

TRUTH = simulate_ppg(30, 100, seed=2, heart_rate=66)
TABLE = pd.DataFrame({"time": TRUTH.signal.times, "ppg": TRUTH.signal.values})


@pytest.fixture
def analyze(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, table=TABLE):
        table.to_csv("in.csv", index=False)
        return main(["analyze", "in.csv", *arguments]), *capsys.readouterr()

    return run


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_json_table_and_report(analyze, tmp_path):
    status, out, err = analyze("--json", "--csv", "a.csv", "--png", "a.png", "--height", "1.8")
    summary = strict(out)
    assert (status, err, summary["fs"], summary["duration_s"]) == (0, "", 100, 30)
    assert summary["heart_rate_bpm"] == pytest.approx(6000 / np.diff(TRUTH.onsets).mean(), abs=1)
    assert summary["pulses"] == len(pd.read_csv("a.csv")) == pytest.approx(len(TRUTH.peaks), abs=1)
    assert summary["indices"]["stiffness_index"] > 0
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_missing_rows_are_reported(analyze):
    table = TABLE.drop(range(1000, 1300))
    assert strict(analyze("--json", table=table)[1])["gaps_s"] == [[10, 13]]
    assert "1 gap, 3 s in all" in analyze(table=table)[1]


@pytest.mark.parametrize(
    "values", [0, np.nan, np.random.default_rng(0).normal(size=3000)], ids=type
)
def test_no_pulse_gives_null_and_still_a_report(analyze, values):
    status, out, _ = analyze("--json", "--png", "a.png", table=TABLE.assign(ppg=values))
    assert status == 0 and strict(out)["heart_rate_bpm"] is None and strict(out)["warnings"]


@pytest.mark.parametrize(
    "table, remedy",
    [
        (TABLE[["ppg"]], ["--fs", "100"]),
        (TABLE.assign(time=TABLE.index), ["--fs", "100"]),
        (TABLE.assign(time=TABLE.index * 500), ["--time-unit", "us"]),
        (TABLE.assign(time=TABLE.time % 7.5 + TABLE.time // 7.5), ["--no-time", "--fs", "100"]),
        (TABLE.assign(clock=2 * TABLE.time), ["--time", "time"]),
        (TABLE.rename(columns={"ppg": "resp"}).assign(b=0), ["--channel", "resp"]),
    ],
)
def test_an_ambiguity_names_the_flag_that_settles_it(analyze, table, remedy):
    status, out, err = analyze("--json", table=table)
    assert (status, out, err.count("\n")) == (1, "", 1) and remedy[0] in err
    assert analyze(*remedy, table=table)[0] == 0


def test_nothing_is_overwritten_unless_asked(analyze, tmp_path):
    kept = tmp_path / "a.png"
    kept.write_text("mine")
    status, _, err = analyze("--csv", "a.csv", "--png", "a.png")
    assert status == 1 and "--overwrite" in err
    assert kept.read_text() == "mine" and not (tmp_path / "a.csv").exists()
    assert analyze("--csv", "a.png", "--overwrite")[0] == 0
    assert kept.read_text().startswith("pulse,")


@pytest.mark.parametrize(
    "outputs", [["--csv", "./in.csv"], ["--csv", "a", "--png", "a"], ["--csv", "absent/a.csv"]]
)
def test_impossible_outputs_are_refused_even_when_overwriting(analyze, tmp_path, outputs):
    assert analyze(*outputs, "--overwrite")[0] == 1
    assert [path.name for path in tmp_path.iterdir()] == ["in.csv"]
    assert list(pd.read_csv("in.csv")) == ["time", "ppg"]
