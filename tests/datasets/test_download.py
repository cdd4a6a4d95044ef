"""Where a set is looked for and put. test_bad_networks.py has the ways a download goes wrong."""

import zipfile

import pytest

from ppglab._transfer import batch, network
from ppglab.cli import _prepare, main
from ppglab.datasets import DataUnavailable, bidmc, fetch
from ppglab.datasets.catalogue import CATALOGUE


def signals(number):
    return f"bidmc_csv/bidmc_{number:02d}_Signals.csv"


def files_in(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


def test_only_the_records_asked_for_are_fetched_and_only_once(server):
    assert bidmc.record(3)["ppg"].values[-1] == 3
    fetch("bidmc", ["03", 4])
    assert server.requests == [f"bidmc/1.0.0/{signals(n)}" for n in (3, 4)]


@pytest.mark.parametrize("fault", ["cut", "corrupt", "silent", "sign-in", 503])
@pytest.mark.parametrize("name", ["bidmc", "ppg-bp"])
def test_a_spoilt_download_leaves_nothing_and_a_retry_works(
    server, tmp_path, monkeypatch, fault, name
):
    server.fault, server.resumes, server.cut_at = fault, False, 50
    with monkeypatch.context() as patch, pytest.raises(DataUnavailable, match=f"fetch {name}"):
        patch.setattr(network, "SILENCE_SECONDS", 0.1)
        fetch(name)
    assert files_in(tmp_path / "cache") == []
    assert not CATALOGUE[name].is_present()
    server.fault = None
    fetch(name)
    assert CATALOGUE[name].is_present()


def test_ctrl_c_during_a_download_leaves_nothing(server, tmp_path, monkeypatch):
    def interrupt(*_):
        if server.requests:
            raise KeyboardInterrupt
        return 0, 1

    server.fault = "silent"
    monkeypatch.setattr(batch.Batch, "progress", interrupt)
    assert main(["fetch", "bidmc", "--records", "1"]) == 130
    assert files_in(tmp_path / "cache") == []


def test_ctrl_c_while_unpacking_leaves_no_half_set(server, monkeypatch):
    unpack = zipfile.ZipFile.extractall

    def interrupt(self, folder):
        unpack(self, folder)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(zipfile.ZipFile, "extractall", interrupt)
        assert main(["fetch", "ppg-bp"]) == 130
    assert not CATALOGUE["ppg-bp"].is_present()
    assert (fetch("ppg-bp") / "Data File/0_subject/2_1.txt").read_text() == "1\t2"
    assert len(server.requests) == 1


def test_a_damaged_cache_is_mended(server):
    path = fetch("bidmc", [1]) / signals(1)
    whole = path.read_bytes()
    path.write_bytes(whole[:100])
    fetch("bidmc", [1])
    assert path.read_bytes() == whole


def test_a_users_folder_is_never_overwritten(server, tmp_path):
    path = fetch("bidmc", [1], to=tmp_path / "class") / signals(1)
    assert path.stat().st_mode & 0o044
    path.write_text("my edit")
    with pytest.raises(FileExistsError, match="Move it away"):
        fetch("bidmc", [1], to=tmp_path / "class")
    assert path.read_text() == "my edit"


def test_the_data_folder_comes_first_and_is_not_written_to(server, tmp_path, monkeypatch):
    folder = fetch("bidmc", [1], to=tmp_path / "class")
    monkeypatch.setenv("PPGLAB_DATA", str(tmp_path / "class"))
    assert fetch("bidmc", [1]) == folder
    both = fetch("bidmc", [1, 2])
    assert (both / signals(1)).exists() and (both / signals(2)).exists()
    assert len(server.requests) == 2
    assert files_in(folder) == [folder / signals(1)]


def test_offline_a_named_loader_fails_and_a_lesson_gets_a_notice(server, monkeypatch):
    monkeypatch.setenv("PPGLAB_OFFLINE", "1")
    with pytest.raises(DataUnavailable, match="ppglab fetch bidmc --records 32"):
        bidmc.record(32)
    stand_in = bidmc.lesson_record(1)
    for origin in (stand_in.origin, stand_in["ppg"].origin):
        assert "HeartPy" in origin.text
        assert "ppglab fetch bidmc" in origin._repr_html_()
    assert server.requests == []


def test_a_lesson_downloads_when_it_can(server):
    origin = bidmc.lesson_record(1).origin
    assert "BIDMC" in origin.text and not origin.remedy


def test_an_unusable_cache_is_an_unavailable_set(server, tmp_path):
    (tmp_path / "cache").write_text("a file where the folder should be")
    assert bidmc.lesson_record(1).origin.remedy


def test_the_command_goes_on_past_a_failure(server, capsys):
    del server.files["ppg-bp/ppg-bp.zip"]
    assert main(["fetch", "ppg-bp", "bidmc"]) == 1
    assert "answered 404" in capsys.readouterr().err
    assert len(server.requests) == 1 + 26
    assert main(["fetch", "bidmc", "ppg-bp", "--list"]) == 0
    assert [line.split()[1] for line in capsys.readouterr().out.splitlines()] == ["here", "absent"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["bidmc", "nope"], "no data set called 'nope'"),
        (["bidmc", "--records", "99"], "no record '99'"),
        (["--records", "1"], "exactly one set"),
    ],
)
def test_bad_arguments_are_named_before_any_download(server, capsys, words, message):
    assert main(["fetch", *words]) == 1
    assert message in capsys.readouterr().err
    assert server.requests == []


def test_a_class_folder_is_filled_from_the_cache_and_serves_offline(server, tmp_path, monkeypatch):
    assert main(["fetch", "bidmc", "exercise"]) == 0
    monkeypatch.setenv("PPGLAB_OFFLINE", "1")
    assert main(["fetch", "bidmc", "exercise", "--to", str(tmp_path / "class")]) == 0
    assert len(files_in(tmp_path / "class")) == 26 + 9 * 3 + 1
    assert (tmp_path / "class/wrist/1.0.0/SHA256SUMS.txt").exists()  # a mirror needs it


def test_a_folder_made_by_the_first_release_still_holds_bidmc(server, tmp_path, monkeypatch):
    folder = fetch("bidmc", to=tmp_path / "class")
    assert not list(folder.rglob("*Breaths*"))
    monkeypatch.setenv("PPGLAB_DATA", str(tmp_path / "class"))
    monkeypatch.setenv("PPGLAB_OFFLINE", "1")
    assert fetch("bidmc") == folder


@pytest.mark.parametrize("fault", [404, 503, "sign-in", "corrupt"])
def test_a_set_that_relies_on_the_publishers_list_keeps_nothing_without_it(server, tmp_path, fault):
    server.fault = lambda path: fault if path.endswith("SHA256SUMS.txt") else None
    with pytest.raises(DataUnavailable, match="SHA256SUMS"):
        fetch("exercise", ["s3_walk"])
    assert files_in(tmp_path / "cache") == []
    server.fault = lambda path: "corrupt" if path.endswith(".dat") else None
    with pytest.raises(DataUnavailable, match="wrong checksum"):
        fetch("exercise", ["s3_walk"])
    assert not list(tmp_path.rglob("s3_walk.dat"))


def test_the_background_fetch_keeps_lesson_order_and_returns_to_a_failure(server, monkeypatch):
    monkeypatch.setattr(_prepare, "_PAUSES_SECONDS", (0, 0))
    server.fault = lambda path: (
        404 if "ppg-bp" in path and path not in server.requests[:-1] else None
    )
    _prepare.fetch_in_lesson_order()
    assert {*server.requests[:2]} == {
        f"bidmc/1.0.0/{signals(n)}" for n in map(int, _prepare._FIRST_RECORDS)
    }
    folders = list(dict.fromkeys(path.split("/")[0] for path in server.requests))
    assert folders == ["bidmc", "wrist-month", "ppg-bp", "mitdb", "mimic4wdb", "wrist"]
    assert server.requests[-1] == "ppg-bp/ppg-bp.zip" and CATALOGUE["ppg-bp"].is_present()
