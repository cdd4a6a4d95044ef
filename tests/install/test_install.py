"""Install as a user would, into a clean environment outside the checkout.

PPGLAB_TEST_PYTHON names another interpreter to try.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import urllib.error
import urllib.request
from pathlib import Path

import pytest

from tests.datasets.server import mirror
from tests.jupyter import running_lab

ROOT = Path(__file__).parents[2]
# Root can write anywhere, so root tests read-only folders without that power.
UNPRIVILEGED = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []


def run(*words, **options):
    result = subprocess.run([*map(str, words)], capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def place():
    with tempfile.TemporaryDirectory() as folder:
        run(os.environ.get("PPGLAB_TEST_PYTHON", sys.executable), "-m", "venv", f"{folder}/env")
        run(sys.executable, "-m", "build", "--outdir", folder, ROOT)  # the sdist, then its wheel
        run(f"{folder}/env/bin/pip", "install", *Path(folder).glob("*.whl"))
        yield Path(folder)


@pytest.fixture
def read_only(place):
    """Options that run a command with a read-only install and a read-only home."""
    (place / "home").mkdir(exist_ok=True)
    run("chmod", "-R", "a-w", place / "env", place / "home")
    env = {"HOME": str(place / "home"), "PATH": os.environ["PATH"], "PPGLAB_OFFLINE": "1"}
    assert subprocess.run(
        [*UNPRIVILEGED, "touch", place / "home/x"], capture_output=True
    ).returncode
    yield {"env": env, "cwd": place}
    run("chmod", "-R", "u+w", place / "env", place / "home")


def test_the_wheel_serves_the_lessons_behind_a_token(place, read_only):
    command = [*UNPRIVILEGED, place / "env/bin/ppglab", "lab", place / "course"]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with running_lab(command, **read_only) as (address, token):
        with pytest.raises(urllib.error.HTTPError, match="403"):
            direct.open(f"{address}/api/contents")
        listing = json.load(direct.open(f"{address}/api/contents?token={token}"))["content"]
    assert {"00_start_here.ipynb", "assignments", "images", "primers"} <= {
        entry["name"] for entry in listing
    }
    lesson = place / "course/00_start_here.ipynb"
    run(*UNPRIVILEGED, "sh", "-c", f"echo mine > {lesson}")
    run(*command, "--copy-only", **read_only)
    assert lesson.read_text() == "mine\n"


def test_a_lesson_and_the_kernels_run_with_nowhere_to_cache(place, read_only):
    python = [*UNPRIVILEGED, place / "env/bin/python"]
    run(*python, "-m", "ppglab", "lab", "fresh", "--copy-only", **read_only)
    lesson = "fresh/03_dtw_and_twed.ipynb"
    code = f"import nbclient, nbformat; nbclient.execute(nbformat.read({lesson!r}, 4))"
    run(*python, "-c", code, **read_only)
    code = "from ppglab.datasets.bundled import ppg_file; print(ppg_file())"
    recording = run(*python, "-c", code, **read_only).strip()
    assert recording.startswith(str(place))
    report = json.loads(run(*python, "-m", "ppglab", "analyze", recording, "--json", **read_only))
    assert 85 < report["heart_rate_bpm"] < 105


def test_a_git_url_installs_the_lessons_and_data_but_no_solutions(place):
    target = place / "from-git"
    run(place / "env/bin/pip", "install", "--no-deps", "--target", target, f"git+{ROOT.as_uri()}")
    env = os.environ | {"PYTHONPATH": str(target)}
    run(
        place / "env/bin/python",
        target / "bin/ppglab",
        "lab",
        "git",
        "--copy-only",
        cwd=place,
        env=env,
    )
    tracked = run("git", "ls-tree", "-r", "--name-only", "HEAD:notebooks", cwd=ROOT).split()
    assert [name for name in tracked if not (place / "git" / name).is_file()] == []
    assert (target / "ppglab/_shipped/data/mitdb/100.dat").exists()
    assert not any("BEGIN SOLUTION" in p.read_text("utf-8") for p in target.rglob("*.ipynb"))


def test_postbuild_compiles_the_kernels_and_survives_failed_downloads(place, monkeypatch):
    clone = place / "binder"
    run("git", "clone", ROOT, clone)
    monkeypatch.setenv("PATH", f"{place}/env/bin{os.pathsep}{os.environ['PATH']}")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    try:
        with mirror(monkeypatch, place / "cache", {}) as server:
            assert "Some data did not arrive" in run("./postBuild", cwd=clone)
        assert len({path.split("/")[0] for path in server.requests}) == 6  # each set was tried
        for name in ("jupyter_lab_config.py", "jupyter_server_config.d/ppglab.json"):
            assert (place / "env/etc/jupyter" / name).is_file()
        assert list(clone.glob("ppglab/kernels/__pycache__/*.nbi"))
    finally:  # postBuild replaced the wheel
        run(
            place / "env/bin/pip", "install", "--no-deps", "--force-reinstall", *place.glob("*.whl")
        )
        shutil.rmtree(clone)
