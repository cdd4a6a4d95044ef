import pickle
import struct
import zipfile
import zlib
from datetime import datetime, timedelta

import edfio
import h5py
import numpy as np
import pytest
import wfdb
from openpyxl import Workbook
from scipy.io import savemat

from ppglab import limits, read
from ppglab.datasets.download import fetch
from tests.io.samples import ECG, FS, PPG, TIMES, save, text


def assert_is_the_ppg(signal, atol=0):
    assert signal.fs == FS
    np.testing.assert_allclose(signal.values, PPG, atol=atol, rtol=0)


def workbook(folder, **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def write_wfdb(folder, name="rec", values=PPG, fmt="16"):
    wfdb.wrsamp(
        name,
        FS,
        ["NU", "mV"],
        ["Pleth", "II"],
        e_p_signal=[values, np.repeat(ECG[: len(values)], 2)],
        samps_per_frame=[1, 2],
        fmt=[fmt, fmt],
        adc_gain=[50, 1000],
        baseline=[0, 0],
        write_dir=str(folder),
    )
    return folder / name


def write_edf(folder):
    signals = [
        edfio.EdfSignal(PPG, FS, label="Pleth"),
        edfio.EdfSignal(np.repeat(ECG, 2), 2 * FS, label="ECG II", physical_dimension="mV"),
    ]
    edfio.Edf(signals, annotations=[edfio.EdfAnnotation(1.5, None, "cough")]).write(
        folder / "a.edf"
    )
    return folder / "a.edf"


START = datetime(2024, 2, 1, 23, 59, 55)
SHEETS = {
    "plain": [("time", "ppg"), *zip(TIMES, PPG, strict=True)],
    "titled": [("Опыт 1",), (), (None, "Время", "ФПГ"), (None, "мс", "мВ")]
    + [(None, 1000 * t, p) for t, p in zip(TIMES, PPG, strict=True)],
    "dates": [(START + timedelta(seconds=t), p) for t, p in zip(TIMES, PPG, strict=True)],
    "durations": [(timedelta(seconds=t), p) for t, p in zip(TIMES, PPG, strict=True)],
    "numbers as text": [(t, str(p).replace(".", ",")) for t, p in zip(TIMES, PPG, strict=True)],
    "csv in column a": [(line,) for line in text("time,ppg", "{t},{p}").splitlines()],
    "rows": [("time", *TIMES), ("ppg", *PPG)],
}


@pytest.mark.parametrize("name", SHEETS)
def test_workbook(tmp_path, name):
    path = workbook(tmp_path, Notes=[("Age", 31)], Data=SHEETS[name])
    assert_is_the_ppg(read(path)["ppg"], 1e-12)


def test_two_sheets_of_samples_are_not_guessed(tmp_path):
    path = workbook(tmp_path, Rest=SHEETS["plain"][:200], Run=SHEETS["plain"])
    with pytest.raises(ValueError, match=r"sheet= \(--sheet\)"):
        read(path)
    assert_is_the_ppg(read(path, sheet="Run")["ppg"])


@pytest.mark.parametrize("fmt", ["16", "516"])
def test_wfdb_with_two_rates_and_annotations(tmp_path, fmt):
    stem = write_wfdb(tmp_path, fmt=fmt)
    wfdb.wrann("rec", "atr", np.array([50, 250]), ["N", "V"], write_dir=str(tmp_path))
    for path in (stem, f"{stem}.hea", f"{stem}.atr", next(tmp_path.glob("rec.dat"), stem)):
        recording = read(path)
        assert_is_the_ppg(recording["ppg"], 0.011)
        assert (recording["ecg"].fs, recording["ecg"].unit) == (200, "mV")
        assert recording.annotations.times.tolist() == [0.5, 2.5]
        assert recording.annotations.labels.tolist() == ["N", "V"]


def test_wfdb_segments_keep_the_gap_between_them(tmp_path):
    write_wfdb(tmp_path, "one", PPG[:400])
    write_wfdb(tmp_path, "two", PPG[500:])
    layout = "lay 2 100 0\n~ 0 50/NU 16 0 0 0 0 Pleth\n~ 0x2 1000/mV 16 0 0 0 0 II\n"
    save(tmp_path, layout, "lay.hea")
    path = save(tmp_path, "all/4 2 100 1000\nlay 0\none 400\n~ 100\ntwo 500\n", "all.hea")
    recording = read(path)
    assert recording["ppg"].gaps.tolist() == [[400, 500]]
    assert recording["ecg"].gaps.tolist() == [[800, 1000]]
    np.testing.assert_allclose(recording["ppg"].values[500:], PPG[500:], atol=0.011)
    joined = read(save(tmp_path, "both/2 2 100 900\none 400\ntwo 500\n", "both.hea"))
    assert (len(joined["ppg"]), joined["ecg"].fs) == (900, 200)


def test_wfdb_faults_are_named(tmp_path):
    stem = write_wfdb(tmp_path)
    with pytest.raises(ValueError, match="header says 100 and 200 Hz"):
        read(stem, fs=125)
    data = stem.with_suffix(".dat")
    data.write_bytes(data.read_bytes()[:999])
    with pytest.raises(ValueError, match="do not match its header"):
        read(stem)
    data.unlink()
    with pytest.raises(ValueError, match="needs rec.dat"):
        read(stem)


def test_a_file_that_crashes_its_library_is_refused(tmp_path):
    savemat(tmp_path / "a.mat", {"ppg": PPG})
    tag, unknown = (struct.pack("<II", kind, PPG.nbytes) for kind in (9, 0))
    mat = save(tmp_path, (tmp_path / "a.mat").read_bytes().replace(tag, unknown), "a.mat")
    with pytest.raises(ValueError, match="damaged"):
        read(mat, FS)


def test_edf_with_two_rates_and_annotations(tmp_path):
    recording = read(write_edf(tmp_path))
    assert_is_the_ppg(recording["ppg"], 0.01)
    assert (recording["ecg"].fs, recording["ecg"].unit) == (200, "mV")
    assert (recording.annotations.times[0], recording.annotations.labels[0]) == (1.5, "cough")


def test_interrupted_edf_keeps_its_gap(tmp_path):
    content = write_edf(tmp_path).read_bytes().replace(b"EDF+C", b"EDF+D")
    path = save(tmp_path, content.replace(b"+9\x14\x14\0", b"+12\x14\x14"), "broken.edf")
    assert read(path)["ppg"].gaps.tolist() == [[900, 1200]]


def test_truncated_edf_says_so(tmp_path):
    recording = read(save(tmp_path, write_edf(tmp_path).read_bytes()[:-100], "cut.edf"))
    assert recording.duration == 9 and "truncated" in " ".join(recording.notes)


def test_bdf(tmp_path):
    edfio.Bdf([edfio.BdfSignal(PPG, FS, label="Pleth")]).write(tmp_path / "a.bdf")
    assert_is_the_ppg(read(tmp_path / "a.bdf")["ppg"], 1e-4)


VARIABLES = {
    "rate beside": {"ppg": PPG, "Fs": FS, "peaks": np.arange(30)},
    "lone vector": {"x": PPG[:, None], "sampling_rate": FS},
    "time vector": {"t": TIMES, "signal": PPG},
    "matrix with time": {"data": np.column_stack([TIMES, PPG])},
    "matrix of rows": {"data": np.vstack([TIMES, PPG])},
    "a rate each": {"ppg": PPG, "ppg_fs": FS, "ecg": np.repeat(ECG, 2), "fs_ecg": 200},
}


@pytest.mark.parametrize("name", VARIABLES)
def test_mat_and_npz(tmp_path, name):
    savemat(tmp_path / "a.mat", VARIABLES[name], do_compression=True)
    np.savez(tmp_path / "a.npz", **VARIABLES[name])
    with h5py.File(tmp_path / "v73.mat", "w", userblock_size=512) as file:
        for key, value in VARIABLES[name].items():
            file[key] = np.atleast_2d(value).T
    with open(tmp_path / "v73.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    for saved in ("a.mat", "a.npz", "v73.mat"):
        assert_is_the_ppg(read(tmp_path / saved)["ppg"])


def test_mat_structs(tmp_path):
    person = {"ppg": {"v": PPG, "fs": FS}, "ekg": {"v": np.repeat(ECG, 2), "fs": 200}, "id": "a"}
    savemat(tmp_path / "a.mat", {"data": person})
    recording = read(tmp_path / "a.mat")
    assert_is_the_ppg(recording["ppg"])
    assert recording["ecg"].fs == 200
    savemat(tmp_path / "b.mat", {"data": [person, person]})
    with pytest.raises(ValueError, match="Choose by name"):
        read(tmp_path / "b.mat")["ppg"]
    assert_is_the_ppg(read(tmp_path / "b.mat", variable="data(2)")["ppg"])


def test_one_rate_is_not_spread_over_arrays_of_different_lengths(tmp_path):
    np.savez(tmp_path / "a.npz", ppg=PPG, ecg=np.repeat(ECG, 2), fs=FS)
    with pytest.raises(ValueError, match=r"variable= \(--variable\)"):
        read(tmp_path / "a.npz")
    assert_is_the_ppg(read(tmp_path / "a.npz", variable="ppg")["ppg"])


def test_npy(tmp_path):
    np.save(tmp_path / "a.npy", np.round(PPG).astype(np.uint16))
    assert_is_the_ppg(read(tmp_path / "a.npy", FS)["ppg"], 0.5)
    with pytest.raises(ValueError, match="fs="):
        read(tmp_path / "a.npy")
    np.save(tmp_path / "b.npy", np.rec.fromarrays([TIMES, PPG], names="time,bvp"))
    assert_is_the_ppg(read(tmp_path / "b.npy")["ppg"])


def test_pickles_are_never_loaded(tmp_path):
    class MakesFile:
        def __reduce__(self):
            return (tmp_path / "ran").touch, ()

    objects = np.array([MakesFile()])
    np.save(tmp_path / "a.npy", objects)
    np.savez(tmp_path / "a.npz", ppg=objects)
    save(tmp_path, pickle.dumps(objects), "b.npy")
    for name in ("a.npy", "a.npz", "b.npy"):
        with pytest.raises(ValueError, match="pickle"):
            read(tmp_path / name, FS)
    assert not (tmp_path / "ran").exists()


def test_sizes_past_the_limits_are_refused_from_the_header(tmp_path):
    with open(tmp_path / "a.npy", "wb") as file:
        header = {"descr": "<i2", "fortran_order": False, "shape": (10**10,)}
        np.lib.format.write_array_header_1_0(file, header)
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive:
        archive.write(tmp_path / "a.npy", "ppg.npy")
    save(tmp_path, "a 1 100 10000000000\na.dat 516 200 16 0 0 0 0 II\n", "a.hea")
    packed = zlib.compress(struct.pack("<II", 14, 2**32 - 8))
    element = struct.pack("<II", 15, len(packed)) + packed
    save(tmp_path, b"MATLAB 5.0".ljust(124) + b"\0\1IM" + 2 * element, "b.mat")
    with h5py.File(tmp_path / "c.mat", "w") as file:
        file.create_dataset("ppg", (10**10,), "f8", chunks=True)
    for name in ("a.npy", "a.npz", "a.hea", "b.mat", "c.mat"):
        with pytest.raises(ValueError, match="unpacks to .* limit of 4 GiB"):
            read(tmp_path / name, FS)


@pytest.mark.parametrize("limit", ["MAX_FILE_BYTES", "MAX_UNPACKED_BYTES"])
def test_limits_hold_for_tables_and_edf(tmp_path, monkeypatch, limit):
    table = save(tmp_path, text("time,ppg", "{t},{p}"))
    monkeypatch.setattr(limits, limit, 4000)
    for path in (table, workbook(tmp_path, Data=SHEETS["plain"]), write_edf(tmp_path)):
        with pytest.raises(ValueError, match="over the limit"):
            read(path)


def test_bad_paths_and_arguments(tmp_path):
    with pytest.raises(FileNotFoundError, match="no file"):
        read(tmp_path / "absent.csv")
    with pytest.raises(ValueError, match="folder"):
        read(tmp_path)
    path = save(tmp_path, text("time,ppg", "{t},{p}"))
    for option in ("fs", "time", "time_unit", "decimal", "encoding"):
        with pytest.raises(ValueError, match=option):
            read(path, **{option: "wrong"})


def test_wfdb_notes_comments_and_own_codes_are_kept(tmp_path):
    stem = write_wfdb(tmp_path)
    samples, notes = np.array([0, 5, 50, 90_000]), ["## by night", "(AFIB", "", "## late"]
    labels = ['"', "+", "z", '"']
    options = {"fs": 200, "custom_labels": [(42, "z", "own")], "write_dir": str(tmp_path)}
    wfdb.wrann("rec", "atr", samples, labels, aux_note=notes, **options)
    marks = read(stem).annotations
    assert (marks.times.tolist(), marks.labels.tolist()) == ((samples / 200).tolist(), labels)
    assert marks.notes.tolist() == notes and read(stem).crop(0.01).annotations.notes[0] == "(AFIB"
    save(tmp_path, stem.with_suffix(".atr").read_bytes()[:14], "rec.atr")
    with pytest.raises(ValueError, match="annotations are damaged"):
        read(stem)


@pytest.mark.real_data("mitdb")
@pytest.mark.filterwarnings("ignore")
def test_annotations_agree_with_the_wfdb_package():
    header = next(fetch("mitdb").rglob("207.hea"))
    theirs, ours = wfdb.rdann(str(header.with_suffix("")), "atr"), read(header).annotations
    assert (ours.times * 360).round().tolist() == theirs.sample.tolist()
    assert ours.labels.tolist() == theirs.symbol
    assert ours.notes.tolist() == [note.rstrip("\0") for note in theirs.aux_note]


def test_a_wfdb_length_of_zero_is_unspecified(tmp_path):
    header = write_wfdb(tmp_path).with_suffix(".hea")
    header.write_text("## mine\n" + header.read_text().replace(" 100 1000", " 100 0 10:00:00", 1))
    assert_is_the_ppg(read(header)["ppg"], 0.011)


def test_a_latin_1_annotation_costs_nothing(tmp_path):
    content = write_edf(tmp_path).read_bytes().replace(b"cough", "café!".encode("latin-1"))
    recording = read(save(tmp_path, content, "b.edf"))
    assert_is_the_ppg(recording["ppg"], 0.01)
    assert recording.annotations.labels.tolist() == ["café!"]


def test_version_4_in_capitals(tmp_path):
    savemat(tmp_path / "A.MAT", {"ppg": PPG, "fs": FS}, format="4", appendmat=False)
    assert_is_the_ppg(read(tmp_path / "A.MAT")["ppg"])
