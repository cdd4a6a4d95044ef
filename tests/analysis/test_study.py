import json

import joblib
import pandas as pd
import pytest

from ppglab.analysis import analyze_files
from ppglab.cli import main
from ppglab.simulate.ecg import simulate_ecg
from ppglab.simulate.ppg import simulate_ppg


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "study" / "day 2").mkdir(parents=True)
    signals = {
        "=a.csv": simulate_ppg(15, 100, heart_rate=60),
        "day 2/c.csv": simulate_ecg(15, 100, heart_rate=90),
    }
    for name, made in signals.items():
        table = pd.DataFrame({"time": made.signal.times, "x": made.signal.values})
        table.to_csv(tmp_path / "study" / name, index=False)
    (tmp_path / "study" / "b.csv").write_text("nothing here")
    return tmp_path / "study"


def assert_is_the_study(table):
    assert table["kind"].fillna("").tolist() == ["ppg", "", "ecg"]
    assert table["heart_rate_bpm"].dropna().tolist() == pytest.approx([60, 90], abs=4)
    assert table["error"].fillna("").str.contains("no numbers").tolist() == [False, True, False]


def test_a_folder_gives_a_row_a_recording_and_a_bad_file_its_reason(study, capsys, monkeypatch):
    monkeypatch.chdir(study)
    for _ in range(2):  # the second run finds the first one's table in the folder
        assert main(["analyze", ".", "--csv", "all.csv", "--json", "--overwrite"]) == 0
        out, err = capsys.readouterr()
        assert_is_the_study(pd.DataFrame(json.loads(out, parse_constant=pytest.fail)))
        assert_is_the_study(pd.read_csv("all.csv"))
        assert "3/3" in err and pd.read_csv("all.csv")["file"][0] == "'=a.csv"


def test_several_files_and_what_a_study_refuses(study, capsys):
    assert main(["analyze", "study/=a.csv", "absent.csv"]) == 0
    out = capsys.readouterr().out
    assert "per minute" in out and "no file" in out and "of which 1 could not" in out
    assert main(["analyze", "absent.csv", "study/b.csv"]) == 1
    for options in (["--csv", "study/b.csv", "--overwrite"], ["--png", "a.png"], ["--jobs", "0"]):
        assert main(["analyze", "study", *options]) == 1
    assert (study / "b.csv").read_text() == "nothing here"
    with pytest.raises(TypeError, match="chanel"):
        analyze_files(study, chanel="x")


def test_a_local_dask_cluster_gives_the_same_table(study):
    distributed = pytest.importorskip("distributed")
    options = {"processes": False, "n_workers": 2, "threads_per_worker": 1}
    with (
        distributed.Client(
            host="127.0.0.1", protocol="tcp", dashboard_address=None, **options
        ) as client,
        joblib.parallel_config(backend="dask"),
    ):
        table = analyze_files(study, progress=False)
        done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(done.values()) > 0
    assert_is_the_study(table)
    pd.testing.assert_frame_equal(table, analyze_files(study, progress=False))
