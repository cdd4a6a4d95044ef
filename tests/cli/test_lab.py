import json
import os
import shutil
import subprocess
import sys
import time
import urllib.request
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from ppglab._shipped_files import NOTEBOOKS
from ppglab.cli import _lesson_copies, lab, main
from tests.datasets.server import mirror
from tests.jupyter import running_lab


def test_a_second_run_keeps_edits_and_restores_what_is_missing(tmp_path, capsys):
    folder = tmp_path / "my course"
    assert main(["lab", str(folder), "--copy-only"]) == 0
    for shipped in [*NOTEBOOKS.glob("[!._]*/[!._]*"), *NOTEBOOKS.glob("*.ipynb")]:
        assert (folder / shipped.relative_to(NOTEBOOKS)).is_file()
    edited, deleted = folder / "00_start_here.ipynb", folder / "03_dtw_and_twed.ipynb"
    edited.write_text("my notes")
    deleted.unlink()
    assert main(["lab", str(folder), "--copy-only"]) == 0
    assert edited.read_text() == "my notes" and deleted.exists()
    said = capsys.readouterr().out
    assert " 1 added" in said and "Newer" not in said


def test_a_file_in_place_of_the_folder_is_named(tmp_path, capsys):
    (tmp_path / "taken").write_text("mine")
    assert main(["lab", str(tmp_path / "taken")]) == 1
    assert "Name a writable folder" in capsys.readouterr().err


def notebook(*sources, **extra):
    cells = [{"cell_type": "code", "source": source, **extra} for source in sources]
    return json.dumps({"cells": cells, "metadata": extra})


@pytest.fixture
def course(tmp_path, monkeypatch, capsys):
    """Ship a version of two lessons and a drawing, run `ppglab lab`, and return what it said."""
    shipped = tmp_path / "shipped"
    (shipped / "images").mkdir(parents=True)
    monkeypatch.setattr(_lesson_copies, "NOTEBOOKS", shipped)

    def run(version, *options, folder="mine"):
        for name in "ab":
            (shipped / f"{name}.ipynb").write_text(notebook(f"{name} = 1\nv = {version}"))
        (shipped / "images/a.svg").write_text(f"<svg>{version}</svg>")
        assert main(["lab", str(tmp_path / folder), "--copy-only", *options]) == 0
        return capsys.readouterr().out

    return run


def test_newer_lessons_are_announced_and_taken_only_on_request(course, tmp_path):
    course(1)
    was_run = notebook(["a = 1\n", "v = 1\n"], "", outputs=["my own pulse"], execution_count=3)
    (tmp_path / "mine/a.ipynb").write_text(was_run)
    assert "Newer lessons exist for 3" in course(2)
    assert (tmp_path / "mine/a.ipynb").read_text() == was_run
    assert "3 updated" in course(2, "--update")
    assert (tmp_path / "mine/a.ipynb").read_text() == notebook("a = 1\nv = 2")
    assert was_run in [path.read_text() for path in tmp_path.glob("mine/.ppglab/replaced/*")]
    assert "Newer" not in course(2) and not list(tmp_path.rglob("*.new*"))


@pytest.mark.parametrize(
    "edit", [notebook("a = 2\nv = 1"), notebook("a = 1\nv = 1", "# my note"), "{", "", "[]"]
)
def test_an_edited_copy_stays_and_gets_the_new_version_beside_it(course, tmp_path, edit):
    course(1)
    edited, new = tmp_path / "mine/a.ipynb", tmp_path / "mine/a.new.ipynb"
    edited.write_text(edit)
    assert "You edited" not in course(1, "--update") and not new.exists()
    assert "newer version is a.new.ipynb" in course(2, "--update")
    assert "Newer" not in course(2)
    course(3, "--update")
    assert new.read_text() == notebook("a = 1\nv = 3")
    new.write_text(notebook("my second try"))
    assert "a.new2.ipynb" in course(4, "--update")
    assert (edited.read_text(), new.read_text()) == (edit, notebook("my second try"))


def test_a_damaged_record_makes_every_copy_count_as_edited(course, tmp_path):
    course(1)
    (tmp_path / "mine/.ppglab/given.json").write_text("[1")
    assert course(2, "--update").count("You edited") == 3


def test_a_clone_is_left_to_git(course, tmp_path):
    assert "0 added" in course(1, "--update", folder="shipped")
    assert not (tmp_path / "shipped/.ppglab").exists()


def test_the_first_releases_lessons_are_recognised_without_a_record(tmp_path, capsys):
    command = ["git", "archive", "-o", tmp_path / "old.zip", "779bc81", "notebooks"]
    if subprocess.run(command, cwd=NOTEBOOKS.parent).returncode:
        pytest.skip("needs the repository's history")
    shutil.unpack_archive(tmp_path / "old.zip", tmp_path)
    folder = tmp_path / "notebooks"
    for path in folder.rglob("*.ipynb"):  # as running them does
        content = json.loads(path.read_bytes())
        content["metadata"]["language_info"] = {"version": "3.13"}
        content["cells"].append({"cell_type": "code", "source": [], "outputs": []})
        path.write_text(json.dumps(content))
    assert main(["lab", str(folder), "--copy-only", "--update"]) == 0
    assert "You edited" not in capsys.readouterr().out
    for path in NOTEBOOKS.glob("*.ipynb"):
        assert _lesson_copies.fingerprint(folder / path.name) == _lesson_copies.fingerprint(path)


@pytest.mark.parametrize("writable", [True, False])
def test_caches_move_only_when_they_are_read_only(tmp_path, monkeypatch, writable):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("PPGLAB_DATA", "relative")
    monkeypatch.setattr(os, "access", lambda *_: writable)
    environment = lab._environment(tmp_path)
    assert environment.get("NUMBA_CACHE_DIR", "").startswith(str(tmp_path)) != writable
    assert environment["PPGLAB_DATA"] == str(Path.cwd() / "relative")


def test_a_terminal_in_the_lab_finds_the_ppglab_command(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    path = lab._environment(tmp_path)["PATH"]
    assert shutil.which("ppglab", path=path) and path.endswith(str(tmp_path))


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return found


@pytest.mark.skipif(os.name != "posix", reason="Windows would leave the server running")
def test_the_lab_works_in_the_background_hides_nbgrader_and_leaves_nothing(tmp_path, monkeypatch):
    def compiler():
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                if "ppglab._warm_up" in child.cmdline():
                    return child

    def is_gone(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() == psutil.STATUS_ZOMBIE
        return True

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "empty"))  # so it is still at work
    command = [sys.executable, "-m", "ppglab", "lab", tmp_path / "course"]
    with mirror(monkeypatch, tmp_path / "cache", {}) as server:
        with running_lab(command) as (address, token):
            compiling = wait_for(compiler)
            helper = compiling.parent()
            assert "_Signals.csv" in wait_for(lambda: server.requests)[0]
            with urllib.request.urlopen(f"{address}/lab?token={token}") as response:
                page = response.read().decode()
        wait_for(lambda: is_gone(helper) and is_gone(compiling))
    assert '"name": "@jupyter-widgets/' in page and '"name": "@jupyter/nbgrader"' not in page
