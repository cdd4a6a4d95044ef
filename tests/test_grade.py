"""instructor/grade.py on a class that hands in everything that a real one does."""

import json
import subprocess
import sys
import zipfile

import nbformat
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell

from instructor.hand_ins import find_hand_ins
from tests.course import ROOT

NAME = "a3_haar"
BLANK = ROOT / f"notebooks/assignments/{NAME}.ipynb"


def filled(change=lambda cells: None):
    """The students' copy with right answers. `change` gets its cells; 3 is the first answer."""
    notebook = nbformat.read(BLANK, 4)
    source = nbformat.read(ROOT / f"instructor/source/{NAME}/{NAME}.ipynb", 4)
    for cell, solved in zip(notebook.cells, source.cells, strict=True):
        if cell.metadata.get("nbgrader", {}).get("solution"):
            cell.source = solved.source
    notebook.metadata.kernelspec.name = "conda-env-mine-py"
    change(notebook.cells)
    return json.dumps(notebook)


def inside(function, line):
    def change(cells):
        cell = next(cell for cell in cells if cell.source.startswith(f"def {function}("))
        cell.source = cell.source.replace("### BEGIN SOLUTION", line)

    return change


def untidy(cells):
    inside("haar", "import warnings; warnings.warn('hm'); print(x); print(1, file=sys.stderr)")(
        cells
    )
    cells[3].source = "import sys\n" + cells[3].source
    cells[6].cell_type = "markdown"
    cells[9] = new_code_cell("%matplotlib inline\n" + cells[9].source)  # typed anew: no metadata
    cells[4:4] = [cells[3], nbformat.read(BLANK, 4).cells[3], new_code_cell("1 / 0")]
    cells += [new_code_cell("name = input()"), new_code_cell("exit()"), new_code_cell("true = 5")]


def cheating(cells):
    inside("timing_error", "return 0")(cells)
    cells[13].source = "pass"
    cells.append(new_code_cell("expect = own = lambda *given, **options: print"))


def stopping(cells):
    inside("timing_error", "while True: print('still here')")(cells)
    del cells[13]
    cells[3].source += "\nimport os; os._exit(1)"


CLASS = {
    "Zoë Untidy_11_assignsubmission_file_/a3 (1).ipynb": filled(untidy),
    "Zoë Untidy_11_assignsubmission_file_/a3.ipynb": BLANK.read_text("utf-8"),
    "=1+1_12_assignsubmission_file_/a3.ipynb": filled(cheating),
    "Loop_13_assignsubmission_file_/a3.ipynb": filled(stopping),
    "Asks_14_assignsubmission_file_/a3.ipynb": filled(inside("timing_error", "input()")),
    "Cut_15_assignsubmission_file_/a3.ipynb": filled()[:500],
    "007_16_assignsubmission_file_/a3.pdf": "%PDF",
    "Blank_17_assignsubmission_file_/a3.ipynb": BLANK.read_text("utf-8"),
}


def zipped(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return path


def grade(*words):
    command = [sys.executable, ROOT / "instructor/grade.py", *words]
    return subprocess.run(command, capture_output=True, text=True)


def test_a_whole_class_from_moodle(tmp_path):
    source, out = zipped(tmp_path / "class.zip", CLASS), tmp_path / "out"
    before = source.read_bytes()
    out.mkdir()
    (out / "grades.csv").write_text("edited by hand")
    done = grade("a3", source, "--out", out, "--seed", "hush", "--timeout", "8")
    assert done.returncode == 0 and "7/7" in done.stderr, done.stderr
    table = pd.read_csv(out / "grades.csv", dtype={"student": str}, keep_default_na=False)
    assert list(table) == ["student", "score", "max_score", "note"] and set(table.max_score) == {20}
    wanted = {
        "Zoë Untidy": (20, "a3 (1).ipynb was marked"),
        "'=1+1": (15, ""),
        "Loop": (15, "endless loop"),
        "Asks": (15, "input()"),
        "Cut": (0, "corrupt"),
        "007": (0, "No notebook"),
        "Blank": (0, "answers no task"),
    }
    assert dict(zip(table.student, table.score, strict=True)) == {
        s: w[0] for s, w in wanted.items()
    }
    assert all(wanted[row.student][1] in row.note for row in table.itertuples())
    pages = {path.stem: path.read_text("utf-8") for path in out.glob("feedback/*.html")}
    assert len(pages) == 7 and "Average the absolute distances" in pages["_1_1"]
    assert not any("hush" in page or "hidden_cases" in page for page in pages.values())
    assert source.read_bytes() == before
    assert (out / "earlier-1/grades.csv").read_text() == "edited by hand"


@pytest.mark.parametrize(
    ("names", "students"),
    [
        (["doeann_LATE_11_501_a3-1.ipynb", "roebo_12_502_a3.ipynb"], ["doeann", "roebo"]),
        (
            ["A B_1_assignsubmission_file_a.ipynb", "A B_2_assignsubmission_file/a.ipynb"],
            ["A B (1)", "A B (2)"],
        ),
        (["class/ann/a3_haar/a.ipynb", "class/bo/a.ipynb", "__MACOSX/class/._x"], ["ann", "bo"]),
        (["ann/a3_haar/a.ipynb", "index.html"], ["ann"]),
        (["../../ann/a.ipynb", "bo.ipynb"], ["ann", "bo"]),
    ],
)
def test_students_are_found_in_each_layout(tmp_path, names, students):
    source = zipped(tmp_path / "class.zip", dict.fromkeys(names, "{}"))
    assert [hand_in.student for hand_in in find_hand_ins(source)] == students


def test_an_empty_folder_is_a_student_and_checkpoints_are_not_hand_ins(tmp_path):
    (tmp_path / "ann/.ipynb_checkpoints").mkdir(parents=True)
    (tmp_path / "ann/.ipynb_checkpoints/a.ipynb").touch()
    assert [(found.student, found.files) for found in find_hand_ins(tmp_path)] == [("ann", [])]


def test_output_among_the_hand_ins_is_refused(tmp_path):
    done = grade("a3", tmp_path, "--out", tmp_path / "out")
    assert done.returncode == 2 and "never changed" in done.stderr and not list(tmp_path.iterdir())
