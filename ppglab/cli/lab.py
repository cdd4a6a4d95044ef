"""`ppglab lab`: give a student their own copy of the lessons and open it."""

import argparse
import os
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

from ppglab._transfer import places
from ppglab.cli._lesson_copies import Outcome, lay_out

_FIRST_LESSON = "00_start_here.ipynb"
_NBGRADER_TOOLS = "formgrader", "validate_assignment", "assignment_list", "course_list"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "folder", nargs="?", default="ppglab-course", metavar="FOLDER", help="default: %(default)s"
    )
    parser.add_argument(
        "--update", action="store_true", help="take newer lessons, and keep every edited copy"
    )
    parser.add_argument("--copy-only", action="store_true", help="do not start JupyterLab")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument("--port", type=int, help="by default, the first free one from 8888")


def run(arguments: argparse.Namespace) -> int:
    """Lay out the lessons, then run JupyterLab on loopback with its token on."""
    folder = Path(arguments.folder).expanduser().absolute()
    try:
        outcome = lay_out(folder, arguments.update)
    except OSError as error:
        raise OSError(
            f"Cannot put the lessons in {folder} ({error.strerror}). Name a writable folder."
        ) from error
    print(*_report(folder, outcome), sep="\n", flush=True)
    if arguments.copy_only:
        return 0
    work = "Compiling" if places.offline() else "Compiling, and fetching the lessons' data,"
    print(f"{work} in the background. You can start reading.", flush=True)
    extensions = {f"nbgrader.server_extensions.{tool}": False for tool in _NBGRADER_TOOLS}
    command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={folder}"]
    command += ["--ip=127.0.0.1", f"--LabApp.default_url=/lab/tree/{_FIRST_LESSON}"]
    command.append(f"--ServerApp.jpserver_extensions={extensions | {'ppglab.cli._server': True}}")
    if arguments.no_browser:
        command.append("--no-browser")
    if arguments.port:
        command.append(f"--port={arguments.port}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # usual in containers
        command.append("--allow-root")
    if os.name == "posix":
        os.execve(sys.executable, command, _environment(folder))
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for JupyterLab, which asks first
    return subprocess.call(command, env=_environment(folder))


def _report(folder: Path, outcome: Outcome) -> list[str]:
    updated = f"{len(outcome.updated)} updated, " if outcome.updated else ""
    lines = [
        f"Lessons are in {folder}: {len(outcome.added)} added, {updated}"
        f"{len(outcome.kept) + len(outcome.beside)} kept as they were."
    ]
    for edited, new in outcome.beside.items():
        lines.append(f"You edited {edited}, so it is kept. The newer version is {new}.")
    if outcome.outdated:
        lines.append(
            f"Newer lessons exist for {len(outcome.outdated)} of these files. To take them, and "
            f'keep every copy that you edited, run: ppglab lab "{folder}" --update'
        )
    return lines


def _environment(folder: Path) -> dict[str, str]:
    """Move each cache or settings folder that is read-only to beside the lessons."""
    from jupyter_core import paths
    from platformdirs import user_cache_path

    usual: dict[str, str | Path] = {
        "PPGLAB_CACHE": user_cache_path("ppglab"),
        "NUMBA_CACHE_DIR": user_cache_path("numba"),
        "MPLCONFIGDIR": user_cache_path("matplotlib"),
        "JUPYTER_RUNTIME_DIR": paths.jupyter_runtime_dir(),
        "JUPYTER_DATA_DIR": paths.jupyter_data_dir(),
        "JUPYTER_CONFIG_DIR": paths.jupyter_config_dir(),
        "IPYTHONDIR": Path.home() / ".ipython",
    }
    environment = _activated()
    for name, place in usual.items():
        if name not in environment and not places.writable(Path(place)):
            environment[name] = str(folder / ".ppglab" / name.lower())
    for name in ("PPGLAB_DATA", "PPGLAB_CACHE"):  # kernels start in the lessons' folder
        if environment.get(name):
            environment[name] = str(Path(environment[name]).expanduser().absolute())
    return environment


def _activated() -> dict[str, str]:
    """The environment with this Python's commands first on PATH, as activating it would give.

    Lessons tell students to type `ppglab fetch`, and nbgrader looks for `alembic` on PATH.
    """
    path = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    return os.environ | {"PATH": path}
