"""A real JupyterHub on loopback, from deploy/jupyterhub_config.py, with four students at once.

Only signing in, the homes and the ports differ from a real class: no accounts are made.
"""

import os
import secrets
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import requests

from ppglab.cli import main
from tests.hub.student import Client, Tab, free_ports, serving

ROOT = Path(__file__).parents[2]
STUDENTS = "student1", "student2", "student3", "student4"
LESSON = "ppglab-course/01_preprocessing.ipynb"
# Root can write anywhere, so root runs the hub without that power.
UNPRIVILEGED = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
SETTINGS = """
load_subconfig({shipped!r})
c.JupyterHub.authenticator_class = "null"
c.JupyterHub.spawner_class = "simple"
c.SimpleLocalProcessSpawner.home_dir_template = {homes!r}
c.Spawner.args = ["--allow-root"]
c.JupyterHub.bind_url = "http://127.0.0.1:{0}"
c.JupyterHub.hub_bind_url = "http://127.0.0.1:{1}"
c.ConfigurableHTTPProxy.api_url = "http://127.0.0.1:{2}"
c.JupyterHub.services.append(dict(name="test", api_token={token!r}))
c.JupyterHub.load_roles.append(
    dict(name="test", services=["test"], scopes=["admin:users", "admin:servers", "tokens"])
)
"""


@pytest.fixture
def class_folders(tmp_path):
    """Prepare what docs/classroom.md has the instructor prepare."""
    shared = tmp_path / "shared"
    assert main(["fetch", "bidmc", "--to", str(shared / "data")]) == 0
    compiled = ROOT / "build/hub-compiled"  # kept, so that a second run need not compile
    environment = os.environ | {"NUMBA_CACHE_DIR": str(compiled)}
    subprocess.run([sys.executable, "-m", "ppglab._warm_up"], env=environment, check=True)
    shutil.copytree(compiled, shared / "compiled")
    subprocess.run(["chmod", "-R", "a+rX,a-w", shared], check=True)
    yield {"PPGLAB_DATA": str(shared / "data"), "PPGLAB_COMPILED": str(shared / "compiled")}
    subprocess.run(["chmod", "-R", "u+w", shared], check=True)
    shutil.rmtree(shared)


@pytest.mark.real_data("bidmc")
def test_four_students_run_a_lesson_at_once_from_one_read_only_folder(tmp_path, class_folders):
    ports, token = free_ports(3), secrets.token_hex()
    shipped, homes = str(ROOT / "deploy/jupyterhub_config.py"), f"{tmp_path}/{{username}}"
    (tmp_path / "hub.py").write_text(
        SETTINGS.format(*ports, shipped=shipped, homes=homes, token=token)
    )
    command = [*UNPRIVILEGED, sys.executable, "-m", "jupyterhub", "-f", "hub.py"]
    address = f"http://127.0.0.1:{ports[0]}"
    hub = Client(f"{address}/hub/api", token)

    def sign_in(name):
        hub.ask("POST", f"users/{name}")
        hub.ask("POST", f"users/{name}/server")
        hub.wait_for(f"users/{name}", server, lambda user: user["server"] and not user["pending"])
        own_token = hub.ask("POST", f"users/{name}/tokens").json()["token"]
        return Tab(Client(f"{address}/user/{name}", own_token), LESSON)

    def work(tab):
        began, shown = time.monotonic(), tab.run_all()
        return began, time.monotonic(), shown

    options = {"cwd": tmp_path, "env": os.environ | class_folders}
    with serving(command, tmp_path / "hub.log", **options) as server:
        hub.wait_for("users", server, lambda users: users == [])
        with ThreadPoolExecutor(len(STUDENTS)) as pool:
            tabs = list(pool.map(sign_in, STUDENTS))
            starts, ends, outputs = zip(*pool.map(work, tabs), strict=True)
        assert max(starts) < min(ends)
        assert all("BIDMC" in shown and "ppglab fetch" not in shown for shown in outputs)
        for name, tab in zip(STUDENTS, tabs, strict=True):
            assert (
                tab.run("import os; print(os.access(os.environ['PPGLAB_DATA'], os.W_OK))")
                == "False\n"
            )
            assert tab.run("print(os.environ['MEM_LIMIT'])") == f"{2 * 2**30}\n"
            tab.save_with_note(f"Notes of {name}")
        with pytest.raises(requests.HTTPError, match="403"):
            Client(tabs[0].client.address, tabs[1].client.headers["Authorization"][6:]).ask(
                "GET", "api/contents"
            )
        first = tabs[0].client
        assert "00_start_here" in first.ask("GET", "").url
        hub.ask("DELETE", f"users/{STUDENTS[0]}/server")
        hub.wait_for(f"users/{STUDENTS[0]}", server, lambda u: not u["server"] and not u["pending"])
        hub.ask("POST", f"users/{STUDENTS[0]}/server")
        first.wait_for(f"api/contents/{LESSON}", server, lambda model: "content" in model)
    assert (tmp_path / "hub.log").read_text().count(
        "ppglab.cli._server | extension was successfully loaded"
    ) == 5
    for name in STUDENTS:
        assert (tmp_path / name / LESSON).read_text("utf-8").count("Notes of") == 1
        assert not list((tmp_path / name).rglob("*_Signals.csv"))
        assert list((tmp_path / name).glob(".cache/ppglab-numba/**/*.nbi"))
