"""JupyterLab with the settings that postBuild installs, used as a student uses Binder."""

import os
import secrets
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import nbclient
import nbformat
import pytest

from ppglab.cli import main
from ppglab.cli._memory import used_by
from ppglab.cli._prepare import _FIRST_RECORDS
from ppglab.datasets import fetch
from ppglab.datasets.catalogue import CATALOGUE
from tests.datasets.server import mirror
from tests.hub.student import Client, Tab, free_ports, serving

ROOT = Path(__file__).parents[2]


@pytest.fixture
def binder(tmp_path):
    """Give a function that starts the server, as a context that gives a client and its process."""
    main(["lab", str(tmp_path / "notebooks"), "--copy-only"])

    @contextmanager
    def start():
        (port,), token = free_ports(1), secrets.token_hex()
        settings = os.pathsep.join(str(ROOT / "deploy" / name) for name in ("jupyter", "binder"))
        environment = os.environ | {"JUPYTER_CONFIG_PATH": settings, "JUPYTER_TOKEN": token}
        command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"]
        command += ["--ip=127.0.0.1", f"--port={port}"]
        with serving(command, tmp_path / "log", cwd=tmp_path, env=environment) as server:
            client = Client(f"http://127.0.0.1:{port}", token)
            client.wait_for("api/status", server)
            yield client, server

    return start


def lesson(number):
    (path,) = ROOT.glob(f"notebooks/{number:02d}_*.ipynb")
    return f"notebooks/{path.name}"


def test_six_lessons_in_turn_stay_under_2_gb_and_lose_no_work(binder, tmp_path):
    peak, over = 0, threading.Event()

    def watch():
        nonlocal peak
        while not over.wait(0.2):
            peak = max(peak, used_by(server.pid))

    with binder() as (client, server):
        assert client.ask("GET", "").url.endswith(f"lab/tree/{lesson(0)}")
        settings = client.ask("GET", "lab/api/settings/@jupyterlab/docmanager-extension:plugin")
        assert settings.json()["schema"]["properties"]["autosaveInterval"]["default"] == 15
        threading.Thread(target=watch, daemon=True).start()
        tabs = []
        for number in (0, 1, 9, 12, 14, 15):  # the hungriest last, when most is open
            tabs.append(Tab(client, lesson(number)))
            tabs[-1].run_all()
            tabs[-1].run("mine = 1")
            tabs[-1].save_with_note("My note")
            print(f"Peak up to lesson {number}: {peak / 1e6:.0f} MB")
        assert tabs[-1].run("mine") == "1"
        assert "variables were cleared" in tabs[1].run("1") and tabs[1].run("2") == "2"
        tabs[1].run_all()
        over.set()
    assert 500e6 < peak < 2e9
    assert all("My note" in (tmp_path / tab.path).read_text("utf-8") for tab in tabs)


@pytest.mark.real_data("bidmc")
def test_the_first_two_lessons_need_10_mb_and_the_lab_fetches_those_first(tmp_path, monkeypatch):
    folder, entry = fetch("bidmc"), CATALOGUE["bidmc"]
    files = {f"{entry.folder}/{path}": (folder / path).read_bytes() for path in entry.files()}
    with mirror(monkeypatch, tmp_path / "cache", files) as server:
        for number in (0, 1):
            nbclient.execute(nbformat.read(ROOT / lesson(number), 4))
    assert 0 < server.bytes_sent <= 10e6
    assert {*server.requests} == {f"{entry.folder}/{p}" for p in entry.files(_FIRST_RECORDS)}
