from contextlib import suppress
from hashlib import sha256

import numpy as np
import pytest
import wfdb

from ppglab import Recording, Signal
from ppglab.datasets import mitdb, physionet
from ppglab.datasets.download import DataUnavailable
from tests.datasets.server import SIGN_IN, mirror

ROOT = "somedb/1.0.0"
VALUES = np.arange(514.0)[:, None] / 100


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A database with an annotated record and, in a folder, one of two segments and a gap."""
    source = tmp_path / "source"
    (source / "p1").mkdir(parents=True)
    for folder, name in ((source, "I20"), (source / "p1", "a"), (source / "p1", "b")):
        options = {"fmt": ["16"], "adc_gain": [100], "baseline": [0], "write_dir": str(folder)}
        wfdb.wrsamp(name, 257, ["mV"], ["I"], VALUES, **options)
    wfdb.wrann("I20", "atr", np.array([5, 100, 300]), ["+", "N", "V"], write_dir=str(source))
    (source / "p1/long.hea").write_text("long/4 1 257 1128\nlayout 0\na 514\n~ 100\nb 514\n")
    (source / "p1/layout.hea").write_text("layout 1 257 0\n~ 0 100/mV 16 0 0 0 0 I\n")
    files = {p.relative_to(source).as_posix(): p.read_bytes() for p in source.rglob("*.*")}
    listing = "".join(f"{sha256(body).hexdigest()} {name}\n" for name, body in files.items())
    files["SHA256SUMS.txt"] = listing.encode()
    served = {f"{ROOT}/{name}": body for name, body in files.items()}
    with mirror(monkeypatch, tmp_path / "cache", served) as running:
        yield running


def test_a_record_is_downloaded_once_and_then_opens_offline(server, monkeypatch):
    physionet.record("somedb", "I20")
    assert len(server.requests) == 4
    monkeypatch.setenv("PPGLAB_OFFLINE", "1")
    record = physionet.record("somedb", "I20")
    assert record["ecg"].fs == 257 and record["ecg"].values == pytest.approx(VALUES[:, 0])
    assert [part.tolist() for part in physionet.beats(record)] == [[100, 300], ["N", "V"]]
    assert "I20" in record.origin.text and len(server.requests) == 4


def test_segments_in_a_folder_without_annotations(server):
    with pytest.raises(DataUnavailable, match="annotator=None"):
        physionet.record("somedb", "p1/long")
    assert physionet.record("somedb", "p1/long", annotator=None)["ecg"].gaps.tolist() == [
        [514, 614]
    ]


def test_offline_asks_for_nothing(server, monkeypatch):
    monkeypatch.setenv("PPGLAB_OFFLINE", "1")
    with pytest.raises(DataUnavailable, match="PPGLAB_OFFLINE"):
        physionet.record("somedb", "I20")
    assert not server.requests


def test_a_damaged_file_is_refused_and_not_kept(server, tmp_path):
    server.files[f"{ROOT}/I20.dat"] = bytes(1028)
    with pytest.raises(DataUnavailable, match="checksum"):
        physionet.record("somedb", "I20")
    assert not list((tmp_path / "cache").rglob("I20.dat"))


@pytest.mark.parametrize("fault", ["sign-in", 503, 403, "hang up", "corrupt"])
def test_without_its_checksum_list_nothing_is_kept_and_a_retry_works(server, tmp_path, fault):
    server.fault = lambda path: fault if path.endswith("SHA256SUMS.txt") else None
    with pytest.raises(DataUnavailable, match="SHA256SUMS"):
        physionet.record("somedb", "I20")
    assert not [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]
    server.fault = None
    assert "NOT VERIFIED" not in physionet.record("somedb", "I20").origin.text


def test_a_database_with_no_list_opens_under_a_notice_and_is_kept_apart(server, tmp_path):
    del server.files[f"{ROOT}/SHA256SUMS.txt"]
    header = server.files[f"{ROOT}/I20.hea"]
    for server.files[f"{ROOT}/I20.hea"] in (SIGN_IN, b"Access denied. Please sign in.\n"):
        with pytest.raises(DataUnavailable, match="sign.in"):
            physionet.record("somedb", "I20")
        assert not list((tmp_path / "cache").rglob("I20.hea"))
    server.files[f"{ROOT}/I20.hea"] = header
    assert "NOT VERIFIED" in physionet.record("somedb", "I20").origin.text
    assert not list((tmp_path / "cache" / ROOT).iterdir())


def test_sign_in_pages_that_the_first_release_cached_are_replaced(server, tmp_path):
    (tmp_path / "cache" / ROOT).mkdir(parents=True)
    for name in ("I20.hea", "SHA256SUMS.txt"):
        (tmp_path / "cache" / ROOT / name).write_bytes(SIGN_IN)
    assert len(physionet.record("somedb", "I20")["ecg"]) == 514


def test_a_cache_without_a_list_still_opens_offline_under_a_notice(server, tmp_path, monkeypatch):
    physionet.record("somedb", "I20")
    (tmp_path / "cache" / ROOT / "SHA256SUMS.txt").unlink()
    monkeypatch.setenv("PPGLAB_OFFLINE", "1")
    assert "NOT VERIFIED" in physionet.record("somedb", "I20").origin.text


@pytest.mark.parametrize("names", [["other.hea"], ["I20.hea"]], ids=["cut short", "wrong"])
def test_a_bad_list_is_not_kept_for_good(server, names):
    place = f"{ROOT}/SHA256SUMS.txt"
    good, server.files[place] = server.files[place], f"{'0' * 64} {names[0]}\n".encode()
    with pytest.raises(DataUnavailable, match="checksum"):
        physionet.record("somedb", "I20")
    server.files[place] = good
    with suppress(DataUnavailable):  # a wrong checksum is what makes it ask for the list again
        physionet.record("somedb", "I20")
    assert len(physionet.record("somedb", "I20")["ecg"]) == 514


def test_a_local_copy_is_used_whole_or_not_at_all(server, tmp_path, monkeypatch):
    copy = tmp_path / "data" / ROOT
    copy.parent.mkdir(parents=True)
    (tmp_path / "source").rename(copy)
    monkeypatch.setenv("PPGLAB_DATA", str(tmp_path / "data"))
    assert len(physionet.record("somedb", "I20")["ecg"]) == 514 and not server.requests
    (copy / "I20.dat").unlink()
    with pytest.raises(DataUnavailable, match="only part"):
        physionet.record("somedb", "I20")


@pytest.mark.parametrize("name", ["../I20", "/I20", "p1/../I20", "I20?x", "", "p1\\a"])
def test_names_must_be_plain(server, name):
    with pytest.raises(ValueError, match="plain"):
        physionet.record("somedb", name)
    assert not server.requests


def test_beats_need_annotations():
    with pytest.raises(ValueError, match="find_qrs"):
        physionet.beats(Recording({"ecg": Signal([1, 2], 360)}))


def test_record_100_is_always_there_and_other_records_are_never_substituted(server):
    labels = physionet.beats(mitdb.record(100))[1]
    assert [np.sum(labels == name) for name in "NAV"] == [2239, 33, 1] and not server.requests
    with pytest.raises(DataUnavailable):
        mitdb.record(223)
    with pytest.raises(ValueError, match="no record"):
        mitdb.record(110)


def test_lesson_records_fall_back_under_a_notice(server):
    real, made = mitdb.lesson_record(203), mitdb.lesson_mixed_record(223)
    assert "Record 100" in real.origin.text and real.origin.remedy and not real.origin.simulated
    assert made.origin.simulated and "ppglab fetch" in made["ecg"].origin.remedy
    assert set(physionet.beats(made)[1]) == {"N", "A", "V"}
