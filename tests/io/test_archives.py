import gzip
import zipfile

import numpy as np
import pytest

from ppglab import limits, read
from ppglab.io import recordings_in
from tests.io.samples import ECG, PPG, save, text
from tests.io.test_formats import write_edf, write_wfdb

TABLE = text("time,ppg", "{t},{p}")


def zipped(folder, members, name="a.zip"):
    with zipfile.ZipFile(folder / name, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, content in members.items():
            archive.writestr(member, content)
    return folder / name


def test_gzip_holds_any_format(tmp_path):
    for content in (TABLE.encode(), write_edf(tmp_path).read_bytes()):
        ppg = read(save(tmp_path, gzip.compress(content), "packed"))["ppg"]
        np.testing.assert_allclose(ppg.values, PPG, atol=0.01)
    with pytest.raises(ValueError, match="cut short"):
        read(save(tmp_path, gzip.compress(TABLE.encode())[:-200], "cut.gz"))


def test_a_zip_of_one_recording_may_hold_documents_and_stays_in_its_folder(tmp_path):
    write_wfdb(tmp_path)
    record = {f"d/{file.name}": file.read_bytes() for file in tmp_path.glob("rec*")}
    extras = {"README.txt": "1,2", "__MACOSX/d/._rec.hea": "x", "d/plot.png": "x"}
    escaping = {"../" * 9 + f"{tmp_path}/escaped.csv": TABLE}
    for members in (record, escaping):
        ppg = read(zipped(tmp_path, members | extras))["ppg"]
        np.testing.assert_allclose(ppg.values, PPG, atol=0.011)
    assert not (tmp_path / "escaped.csv").exists()


def test_a_zip_of_several_or_of_zips_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"2 recordings \(a.csv, b.csv\)"):
        read(zipped(tmp_path, {"a.csv": TABLE, "b.csv": TABLE}))
    inner = zipped(tmp_path, {"a.csv.gz": gzip.compress(TABLE.encode())})
    assert len(read(inner)["ppg"]) == 1000
    with pytest.raises(ValueError, match="archives within archives"):
        read(zipped(tmp_path, {"inner.zip": inner.read_bytes()}, "outer.zip"))


def test_the_size_limit_holds_even_if_gzip_understates(tmp_path, monkeypatch):
    honest = gzip.compress(TABLE.encode())
    paths = [save(tmp_path, honest, "a.gz"), save(tmp_path, honest + gzip.compress(b"\n"), "b.gz")]
    paths.append(zipped(tmp_path, {"a.csv": TABLE}))
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", len(TABLE) - 1)
    for path in paths:
        with pytest.raises(ValueError, match="unpacks to .* over the limit"):
            read(path)


def test_an_empatica_session_puts_its_sensors_on_one_clock(tmp_path):
    members = {
        "BVP.csv": text("1600000000.00\n64.000000", "{p}"),
        "ACC.csv": text(", ".join(["1600000001.0"] * 3) + "\n32.0, 32.0, 32.0", "1,{e},3"),
        "IBI.csv": "1600000000.000000, IBI\n1.5,0.8\n",
        "tags.csv": "",
        "info.txt": "About these files",
    }
    recording = read(zipped(tmp_path, members))
    assert [(name, signal.fs) for name, signal in recording.items()][:2] == [
        ("BVP", 64),
        ("ACC x", 32),
    ]
    np.testing.assert_array_equal(recording["ppg"].values, PPG)
    np.testing.assert_array_equal(recording["ACC y"].values, np.r_[np.full(32, np.nan), ECG])


def test_a_folder_lists_each_recording_once(tmp_path):
    (tmp_path / "sub").mkdir()
    write_wfdb(tmp_path, "part")
    save(tmp_path, "all/1 2 100 1000\npart 1000\n", "all.hea")
    listed = ["all.csv", "broken.json", "sub/a_physio.tsv.gz"]
    for name in [*listed, "all.qrs", "sub/a_physio.json", ".hidden", "notes.pdf", "LICENSE"]:
        save(tmp_path, "x", name)
    found = [path.relative_to(tmp_path).as_posix() for path in recordings_in(tmp_path)]
    assert found == sorted([*listed, "all.hea"])
