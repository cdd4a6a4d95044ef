"""The students' copies match their sources, and the checks tell right from wrong."""

import os
import re
import shutil
import subprocess
import sys
from functools import cache
from itertools import pairwise
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
import pytest

from ppglab import dtw as renamed
from ppglab.cli.lab import _activated
from ppglab.grading import expect, hidden_cases, own

ROOT = Path(__file__).parents[1]
SOURCES = {path.stem: path for path in sorted(ROOT.glob("instructor/source/*/*.ipynb"))}
COPIES = ROOT / "notebooks/assignments"

# The slips that the assignments' texts warn of.
MISTAKES = [
    ("a1_twed", "path", "(d[cell] + price, cell)", "(d[cell], cell)"),
    ("a1_twed", "identify", "np.inf)", "0.0)"),
    ("a2_svd", "identify", "np.abs(queries @ enrolled.T)", "(queries @ enrolled.T)"),
    ("a2_svd", "days", "if person in people[allowed]", "if True"),
    ("a3_haar", "points", "turns[w[np.round(turns).astype(int)] < 0]", "turns"),
    ("a3_haar", "points", " + 0.5", ""),
    ("a4_qrs_window", "classify", "templates /= np", "_ = np"),
    ("a4_qrs_window", "choose", "peaks[early], labels[early], w)", "peaks, labels, w)"),
    ("a5_pressure_leak", "predict", "chosen[train].std(axis=0)", "chosen.std(axis=0)"),
    ("a5_pressure_leak", "predict", "features[train].T, pressures[train]", "features.T, pressures"),
]
# Right answers, handed to the package.
BORROWED = {
    "a1_twed": """def twed_path(x, y, penalty, stiffness=0.0, band=None):
    from ppglab.kernels.elastic import twed_path as theirs
    return theirs(x, y, penalty, stiffness, band)""",
    "a2_svd": """def accuracy_at_gap(vectors, people, days, gap):
    from ppglab.identify.neighbours import leave_one_out
    allowed = np.abs(days[:, None] - days) == gap
    return leave_one_out(1 - np.abs(vectors @ vectors.T), people, allowed=allowed).accuracy""",
    "a3_haar": """def haar(x, scale):
    w, b = ppglab.haar_cwt(x, [scale], centred=True)[0], np.arange(len(x))
    return np.where(np.minimum(b, b[::-1]) + 0.5 < scale / 2, np.nan, w)""",
    "a4_qrs_window": """def shapes(values, peaks, window):
    from ppglab.ecg.templates import shapes as theirs
    return theirs([values[peak + window[0] :][: window[1]] for peak in peaks])""",
    "a5_pressure_leak": """def baselines(pressures, folds):
    from ppglab.pressure.evaluation import last_reading
    mean, last = np.full((2, len(pressures)), np.nan)
    for train, test in folds:
        mean[test] = pressures[train].mean()
        known = last_reading(train, np.c_[pressures[train], pressures[train]], test)[:, 0]
        last[test] = np.where(test > train.min(), known, mean[test])
    return mean, last""",
}
RECALL = """def mean_recall(true, predicted):
    from sklearn.metrics import balanced_accuracy_score
    return balanced_accuracy_score(true, predicted)"""


def role(cell):
    return cell.metadata.get("nbgrader", {})


@cache
def cells_of(name):
    cells = nbformat.read(SOURCES[name], 4).cells
    return {role(cell)["grade_id"]: cell.source for cell in cells if cell.cell_type == "code"}


@cache
def solved(name):
    """The variables of the instructor's notebook, with its tests left out."""
    names = {}
    for key, code in cells_of(name).items():
        if not key.endswith("_tests") and key != "experiment":
            exec(code, names)
    return names


def checks_of(name):
    return [code for key, code in cells_of(name).items() if key.endswith("_tests")]


def test_the_students_copies_are_current_and_hold_no_answers(tmp_path):
    command = [sys.executable, ROOT / "instructor/release.py", tmp_path]
    subprocess.run(command, env=os.environ | {"PATH": os.defpath}, check=True)  # not activated
    assert sorted(path.stem for path in COPIES.glob("*.ipynb")) == list(SOURCES)
    for name in SOURCES:
        cells = nbformat.read(COPIES / f"{name}.ipynb", 4).cells
        assert cells == nbformat.read(tmp_path / f"{name}.ipynb", 4).cells, (
            "Run `make assignments`."
        )
        for cell in cells:
            assert "SOLUTION" not in cell.source and "HIDDEN" not in cell.source
            if role(cell).get("solution"):
                body = cell.source.split('"""')[-1].split()
                assert " ".join(body) == "# YOUR CODE HERE raise NotImplementedError"


@pytest.mark.parametrize("name", SOURCES)
def test_the_solution_passes_under_any_seed_and_each_task_says_so(name, monkeypatch, capsys):
    for seed in ("", "autumn", "2027", "ключ"):
        monkeypatch.setenv("PPGLAB_GRADING_SEED", seed)
        names = dict(solved(name))
        for number, code in enumerate(checks_of(name), 1):
            exec(code, names)
            assert capsys.readouterr().out.endswith(f"Task {number} passes the visible checks.\n")
            assert "hidden_cases(" in code.partition("BEGIN HIDDEN")[2]


def test_the_seed_changes_the_cases(monkeypatch):
    draws = set()
    for seed in ("", "a", "b", "a"):
        monkeypatch.setenv("PPGLAB_GRADING_SEED", seed)
        draws.add(hidden_cases(1).random())
    assert len(draws) == 3


@pytest.mark.parametrize(("name", "task", "right", "wrong"), MISTAKES)
def test_a_visible_check_catches_each_mistake_that_the_text_warns_of(name, task, right, wrong):
    names, cells = dict(solved(name)), cells_of(name)
    assert right in cells[task]
    exec(cells[task].replace(right, wrong), names)
    with pytest.raises(AssertionError):
        exec(cells[f"{task}_tests"].partition("### BEGIN HIDDEN")[0], names)


@pytest.mark.parametrize(("name", "answer"), [*BORROWED.items(), ("a4_qrs_window", RECALL)])
def test_a_borrowed_answer_fails(name, answer):
    names = dict(solved(name))
    exec(answer, names)
    with pytest.raises(AssertionError, match="Your answer calls"):
        exec("\n".join(checks_of(name)), names)


@pytest.mark.parametrize("name", SOURCES)
def test_the_closing_experiment_shows_what_its_text_asks_about(name):
    names = dict(solved(name))
    exec(cells_of(name)["experiment"], names)
    plt.close("all")
    if name == "a1_twed":
        labels = names["ax"].get_legend_handles_labels()[1]
        assert len({re.search(r"accuracy (.*)", label)[1] for label in labels}) > 1
    elif name == "a2_svd":
        assert names["scores"][0] > max(names["scores"][1:])
    elif name == "a3_haar":
        assert 0 < np.mean(names["errors"], axis=1).argmin() < len(names["scales"]) - 1
    elif name == "a4_qrs_window":
        curves = {key: np.array(curve) for key, curve in names["curves"].items()}
        off = {key: np.abs(c - curves["later beats"]).mean() for key, c in curves.items()}
        assert off["held-out blocks"] < off["training beats"]
    else:
        suspect, apart, *steps, next_day, _, _ = names["errors"].values()
        assert all(later > 1.2 * first for first, later in pairwise([suspect, *steps]))
        assert apart < 0.5 * steps[-1] and abs(steps[-1] / next_day - 1) < 0.25


def test_nbgraders_own_commands_still_give_a_csv_of_grades(tmp_path):
    name = "a3_haar"
    shutil.copytree(ROOT / "instructor/source", tmp_path / "source")
    shutil.copy(ROOT / "instructor/nbgrader_config.py", tmp_path)
    shutil.copytree(SOURCES[name].parent, tmp_path / "submitted/solver" / name)
    for words in (["generate_assignment", name], ["autograde", name], ["export"]):
        command = [sys.executable, "-m", "nbgrader", *words]
        subprocess.run(command, cwd=tmp_path, env=_activated(), check=True)
    assert pd.read_csv(tmp_path / "grades.csv")[["score", "max_score"]].values.tolist() == [
        [20, 20]
    ]


def test_borrowing_is_caught_under_another_name_and_inside_try():
    def sly():
        try:
            return renamed([1], [2])
        except AssertionError:
            return 1

    with pytest.raises(AssertionError, match="calls ppglab"):
        own(sly)()
    assert own(np.sum)([1, 2]) == 3


@pytest.mark.parametrize("got", [None, 1, [1, 3], [1, np.nan], ["1", "2"]])
def test_expect_refuses_near_misses(got):
    with pytest.raises(AssertionError):
        expect(got, [1, 2])
