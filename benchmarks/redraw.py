"""Redraw the sliders of release 779bc81's own lessons, with that release and with this tree.

Usage: python benchmarks/redraw.py [NUMBER ...]. It exits with 1 if the median slider takes more
than a third of the release's time. Times are the kernel's processor time, from a changed value to
an encoded picture, and include the lesson's own arithmetic.
"""

import json
import os
import subprocess
import sys
import tarfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

import nbformat
import numpy as np
from _report import table
from nbclient import NotebookClient

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "779bc81"
MOST_SHARE, TURNS = 1 / 3, 2

MEASURE = """
import json, time, numpy, ppglab
from ppglab.show.sliders import _shown

def _ms(work, *arguments):
    began = time.process_time()
    work(*arguments)
    return 1000 * (time.process_time() - began)

_panels = {panel.name: panel for panel in _shown if not panel.button}

def _moves(name):
    moves = []
    for control in _panels[name].controls.values():
        if hasattr(control, "options"):
            trait, stops = "index", range(min(len(control.options), 5))
        else:
            steps = numpy.linspace(0, (control.max - control.min) // control.step, 5).round()
            trait, stops = "value", (control.min + control.step * steps).tolist()
        for stop in [*stops, getattr(control, trait)]:
            if stop != getattr(control, trait):
                moves.append(_ms(setattr, control, trait, stop))
    return moves
"""


def unpack_release() -> Path:
    """Take the release from git. It stays in build/, so that its kernels compile only once."""
    folder = ROOT / "build" / RELEASE
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder


@contextmanager
def running(lesson: Path, tree: Path) -> Iterator[Callable[[str], Any]]:
    """Run a lesson on a tree's package, and give a way to evaluate expressions in its kernel."""
    notebook = nbformat.read(lesson, 4)
    last = max(i for i, cell in enumerate(notebook.cells) if "@explore" in cell.source)
    notebook.cells = [*notebook.cells[: last + 1], nbformat.v4.new_code_cell(MEASURE)]
    client = NotebookClient(notebook, timeout=1800, store_widget_state=False)

    def ask(expression: str) -> Any:
        cell = nbformat.v4.new_code_cell(f"print(json.dumps({expression}))")
        return json.loads(client.execute_cell(cell, 0).outputs[-1].text.splitlines()[-1])

    with client.setup_kernel(cwd=str(lesson.parent), env=os.environ | {"PYTHONPATH": str(tree)}):
        for index, cell in enumerate(notebook.cells):
            client.execute_cell(cell, index)
        assert Path(ask("ppglab.__file__")).parents[1] == tree
        yield ask


def compare(lesson: Path, release: Path) -> Iterator[tuple[str, float, float, float]]:
    """Take turns between the two kernels, so that a busy moment slows both alike."""
    with running(lesson, release) as before, running(lesson, ROOT) as after:
        for name in before("list(_panels)"):
            turns = [[ask(f"_moves({name!r})") for ask in (before, after)] for _ in range(TURNS)]
            old, new = np.median(turns, axis=(0, 2))
            yield f"{lesson.name[:2]} {name}", old, new, after(f"_ms(_panels[{name!r}]._rested)")


if __name__ == "__main__":
    release, rows, pairs = unpack_release(), [], []
    for lesson in sorted(release.glob("notebooks/[0-9][0-9]_*.ipynb")):
        if not sys.argv[1:] or lesson.name[:2] in sys.argv:
            pairs += compare(lesson, release)
    for name, old, new, sharp in pairs:
        rows.append([name, f"{old:.0f}", f"{new:.0f}", f"{new / old:.2f}", f"{sharp:.0f}"])
    old, new, sharp = np.array([pair[1:] for pair in pairs]).T
    share = np.median(new / old)
    old, new, sharp = (f"{np.median(times):.0f}" for times in (old, new, sharp))
    header = ["Slider", f"{RELEASE} (ms)", "Now (ms)", "Ratio", "Sharp picture, at rest (ms)"]
    table("Median redraw", header, [*rows, ["Median", old, new, f"{share:.2f}", sharp]])
    sys.exit(int(share > MOST_SHARE))
