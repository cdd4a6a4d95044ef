"""Write the students' copies of the assignments: `make assignments`, or give a folder."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from ppglab.cli.lab import _activated

INSTRUCTOR = Path(__file__).resolve().parent


def release(destination: Path) -> None:
    """Have nbgrader strip the solutions and hidden tests, leaving any real gradebook alone."""
    with tempfile.TemporaryDirectory() as scratch:
        course = Path(scratch)
        shutil.copytree(INSTRUCTOR / "source", course / "source")
        shutil.copy(INSTRUCTOR / "nbgrader_config.py", course)
        command = [sys.executable, "-m", "nbgrader", "generate_assignment", "--quiet"]
        subprocess.run([*command, "*"], cwd=course, env=_activated(), check=True)
        destination.mkdir(parents=True, exist_ok=True)
        for notebook in course.glob("release/*/*.ipynb"):
            shutil.copy(notebook, destination)


if __name__ == "__main__":
    release(Path(sys.argv[1]) if sys.argv[1:] else INSTRUCTOR.parent / "notebooks/assignments")
