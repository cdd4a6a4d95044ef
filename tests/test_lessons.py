"""Every lesson has its parts, its drawings are current, and its exercises' checks work."""

import ast
import re
import subprocess
import sys
from itertools import pairwise

import nbformat
import pytest

from tests.course import LESSONS, NOTEBOOKS, PRIMERS, ROOT, text_of

every_lesson = pytest.mark.parametrize("path", PRIMERS + LESSONS, ids=lambda path: path.stem)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebooks_are_committed_without_outputs(path):
    # A student's own runs change the files, so look at the commit where there is one.
    name = f"HEAD:./{path.relative_to(ROOT).as_posix()}"
    stored = subprocess.run(f"git show {name}", shell=True, cwd=ROOT, capture_output=True).stdout
    notebook = nbformat.reads(stored.decode() or path.read_text("utf-8"), 4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") for cell in notebook.cells)


@every_lesson
def test_a_lesson_has_its_parts(path):
    text, cells = text_of(path), nbformat.read(path, 4).cells
    assert text.startswith("# Primer · " if path in PRIMERS else f"# {path.name[:2]} · ")
    assert re.search(r"!\[[^\]]{20,}\]\([^)]*\.svg\)", cells[0].source), "an opening drawing"
    for part in ("Time: about", "## Exercises", "## Summary", "## Source"):
        assert part in text
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    assert re.search(r"^\s*assert ", code, re.M) and "origin" in code
    assert len(set(re.findall(r"^from (ppglab\S*) import", code, re.M))) <= 7
    for cell, after in pairwise(cells):
        if cell.cell_type == "code" and "@explore" in cell.source:
            assert after.source.startswith("<details><summary>Answer"), cell.source


def test_lessons_link_to_their_neighbours_and_to_each_primer():
    for earlier, later in pairwise(LESSONS):
        assert f"({later.name})" in text_of(earlier) and f"({earlier.name})" in text_of(later)
    for primer, first_need in zip(PRIMERS, (0, 1, 4), strict=True):
        assert f"(primers/{primer.name}" in text_of(LESSONS[first_need])


def test_the_drawings_are_what_their_scripts_make_and_all_are_used(tmp_path):
    code = f"import make, pathlib; make.main([], pathlib.Path({str(tmp_path)!r}))"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT / "drawings", check=True)
    made, kept = (
        {path.name: path.read_text("utf-8") for path in folder.glob("*.svg")}
        for folder in (tmp_path, ROOT / "notebooks/images")
    )
    text = "".join(map(text_of, NOTEBOOKS))
    assert made.keys() == kept.keys()
    for name, svg in kept.items():
        # Another machine may round a coordinate the other way.
        assert re.sub(r"[-\d.e]+", "", svg) == re.sub(r"[-\d.e]+", "", made[name]), name
        assert f"images/{name}" in text and len(svg) < 40_000, name


@every_lesson
def test_each_check_accepts_the_folded_answer_and_refuses_wrong_ones(path):
    cells, names = nbformat.read(path, 4).cells, {}
    for cell in (cell for cell in cells if cell.cell_type == "code"):
        imports = [n for n in ast.parse(cell.source).body if "Import" in type(n).__name__]
        exec(compile(ast.Module(imports, []), path.name, "exec"), names)
    seen = []
    for starter, folded in pairwise(cells):
        if "exercise" not in starter.metadata.get("tags", []):
            continue
        exec(starter.source, names)
        call = ast.parse(starter.source).body[-1].value
        check, name = eval(ast.unparse(call.func), names), call.args[0].id
        assert repr(check(names[name])).startswith("Your turn")
        exec(re.search(r"```python\n(.*?)```", folded.source, re.S)[1], names)
        assert repr(check(names[name])).startswith("Right"), check(names[name])
        mistakes = check._exercises[name].mistakes
        assert mistakes, f"{name} has no hints"
        for hint, mistake in [*mistakes.items(), ("", lambda *_: -12345)]:

            def attempt(*case, mistake=mistake):
                return mistake(*case)

            attempt.__name__ = name
            assert repr(check(attempt)).startswith(f"Not yet. {hint}"), (name, hint)
        seen.append(name)
    assert seen and sorted(seen) == sorted(check._exercises)
