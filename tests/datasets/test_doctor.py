"""`ppglab doctor`. It is here, with the loopback server that stands in for every source."""

from importlib import metadata

import pytest

from ppglab.cli import doctor, main
from ppglab.datasets import fetch


def test_healthy_sources_and_caches_pass_and_nothing_is_kept(server, tmp_path, capsys):
    assert main(["doctor", "caches", "sources"]) == 0
    report = capsys.readouterr().out
    assert report.count("answered in") == 8 and report.count("right checksum") == 6
    assert "bidmc: 0 of 25 files here" in report and not (tmp_path / "cache").exists()


@pytest.mark.parametrize(
    ("fault", "cause"), [(403, "refused"), ("sign-in", "sign in"), ("corrupt", "wrong checksum")]
)
def test_a_bad_source_is_a_problem_with_a_cause(server, capsys, fault, cause):
    server.fault = lambda path: fault if path.startswith("mitdb") else None
    assert main(["doctor", "sources"]) == 1
    (line,) = [line for line in capsys.readouterr().out.splitlines() if "PROBLEM" in line]
    assert "mitdb" in line and cause in line


def test_offline_it_asks_nobody(server, monkeypatch, capsys):
    monkeypatch.setenv("PPGLAB_OFFLINE", "1")
    assert main(["doctor", "sources"]) == 0
    assert "PPGLAB_OFFLINE" in capsys.readouterr().out and not server.requests


def test_damage_and_wrong_folders_are_named(server, tmp_path, monkeypatch, capsys):
    (fetch("mitdb") / "203.dat").write_text("damaged")
    monkeypatch.setenv("PPGLAB_DATA", str(tmp_path / "mistyped"))
    assert main(["doctor", "caches"]) == 1
    report = capsys.readouterr().out
    assert "203.dat has the wrong checksum" in report and "not a readable folder" in report
    monkeypatch.setenv("PPGLAB_CACHE", str(tmp_path / "cache/mitdb/1.0.0/203.dat/inside"))
    main(["doctor", "caches"])
    assert "is not writable" in capsys.readouterr().out


def test_a_broken_library_is_a_problem_and_absent_networks_are_not(monkeypatch, capsys):
    monkeypatch.setattr(metadata, "requires", lambda _: ["numpy>=2", "absent-one", "jax; os_name"])
    monkeypatch.setattr(doctor, "_NETWORK_LIBRARIES", ("jax", "absent_two"))
    trials = {"good": "pass", "bad": "import absent_three", "networks": "raise SystemExit(1)"}
    monkeypatch.setattr(doctor, "_TRIALS", trials)
    assert main(["doctor", "install"]) == 1
    report = capsys.readouterr().out
    assert "Problems: 2" in report and "pip install absent-one" in report
    assert "No module named 'absent_three'" in report and "only lesson 15" in report
