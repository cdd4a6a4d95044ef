"""Each lesson against its budgets: Run All, peak memory and the slowest slider redraw.

Usage: python benchmarks/lessons.py [NUMBER or PRIMER ...]. It exits with 1 if a budget is missed.
"""

import json
import subprocess
import sys
from pathlib import Path
from time import perf_counter

import nbformat
from _report import table
from nbclient import NotebookClient

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
SECONDS, SECONDS_WITH_NETWORKS, MEGABYTES, REDRAW_MS = 30, 90, 1000, 200  # ten pictures in 2 s

# Each setting is timed twice. The slower time catches garbage collection and other pauses.
MEASURE = """
import json, resource, sys
from ppglab.show.sliders import _shown
_pairs = [pair for p in _shown if not p.button for pair in zip(p.sweep(), p.sweep())] or [[0]]
_peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
_peak *= 1e-6 if sys.platform == "darwin" else 1024e-6
_usual, _worst = 1000 * max(map(min, _pairs)), 1000 * max(map(max, _pairs))
print(json.dumps([_peak, _usual, _worst, "keras" in sys.modules]))
"""


def measure(path: Path) -> tuple[list[object], bool]:
    notebook = nbformat.read(path, 4)
    client = NotebookClient(notebook, timeout=900)
    with client.setup_kernel(cwd=str(path.parent)):
        began = perf_counter()
        for index, cell in enumerate(notebook.cells):
            client.execute_cell(cell, index)
        seconds = perf_counter() - began
        real = "ppglab fetch" not in str([cell.get("outputs") for cell in notebook.cells])
        notebook.cells.append(nbformat.v4.new_code_cell(MEASURE))
        outputs = client.execute_cell(notebook.cells[-1], len(notebook.cells) - 1).outputs
    megabytes, redraw, worst, networks = json.loads(outputs[-1].text.splitlines()[-1])
    allowed = SECONDS_WITH_NETWORKS if networks else SECONDS
    met = seconds <= allowed and megabytes < MEGABYTES and redraw <= REDRAW_MS
    figures = [f"{seconds:.1f}", f"{megabytes:.0f}", f"{redraw:.0f}", f"{worst:.0f}"]
    return [path.stem, "real" if real else "stand-in", *figures, "met" if met else "MISSED"], met


if __name__ == "__main__":
    subprocess.run([sys.executable, "-m", "ppglab._warm_up"], check=True)
    paths = sorted(NOTEBOOKS.glob("[0-9][0-9]_*.ipynb"))
    paths += sorted(NOTEBOOKS.glob("primers/*.ipynb"))
    results = [measure(p) for p in paths if p.name.startswith(tuple(sys.argv[1:]) or "")]
    header = ["Lesson", "Data", "Run All (s)", "Memory (MB)", "Slowest setting (ms)"]
    header += ["Worst single redraw (ms)", "Budgets"]
    table("Lessons, with kernels compiled", header, [row for row, _ in results])
    sys.exit(not all(met for _, met in results))
