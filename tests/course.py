"""The course's notebooks, and the checks that end a run of one."""

from pathlib import Path

import nbformat

ROOT = Path(__file__).resolve().parents[1]
LESSONS = sorted(ROOT.glob("notebooks/[0-9][0-9]_*.ipynb"))
PRIMERS = [
    ROOT / f"notebooks/primers/{name}.ipynb"
    for name in ("heart_and_sensors", "spectra_and_filters", "learning_from_data")
]
NOTEBOOKS = sorted([*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("notebooks/[!.]*/*.ipynb")])

SWEEP = "from ppglab.show.sliders import _sweep_all\n_ = _sweep_all()"


def closing_checks(path):
    """Code for a notebook's kernel: assert its prose's claims, then move every control."""
    checks = {}
    if path.resolve() in LESSONS + PRIMERS:  # a released copy has other prose
        checks["claims"] = (ROOT / f"tests/claims/{path.stem}.py").read_text("utf-8")
    return checks | {"every control": SWEEP}


def text_of(path):
    if path.suffix == ".md":
        return path.read_text("utf-8")
    return "\n".join(c.source for c in nbformat.read(path, 4).cells if c.cell_type == "markdown")
