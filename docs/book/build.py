"""Run every lesson and render the course as a static site in build/book/_build/html.

Each run ends with the checks that the tests make, so that one run serves as both.
"""

import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from copy import deepcopy
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))

from tests.course import LESSONS, PRIMERS, closing_checks  # noqa: E402

NOTEBOOKS, BOOK = ROOT / "notebooks", ROOT / "build/book"
WIDGET = "application/vnd.jupyter.widget-view+json"
SET_UP = "import ppglab.show.sliders\nppglab.show.sliders._Panel.static = True"


def execute(path: Path) -> None:
    """Run a notebook into the book, with each slider's starting picture for its widget."""
    print(f"Running {path.name}", flush=True)
    notebook = nbformat.read(path, 4)
    checks = [new_code_cell(code) for code in closing_checks(path).values()]
    notebook.cells = [new_code_cell(SET_UP), *notebook.cells, *checks]
    client = NotebookClient(notebook, timeout=900, store_widget_state=False)
    with client.setup_kernel(cwd=str(path.parent)):
        for index, cell in enumerate(notebook.cells):
            if cell is checks[0]:  # moving the controls changes their pictures
                page = deepcopy(notebook.cells[1:index])
            client.execute_cell(cell, index)
    notebook.cells = page
    for cell in (cell for cell in page if cell.cell_type == "code"):
        cell.outputs = [out for out in cell.outputs if WIDGET not in out.get("data", {})]
        if "@explore" in cell.source and "image/png" not in str(cell.outputs):
            raise RuntimeError(f"A slider in {path.name} left no picture.")
    nbformat.write(notebook, BOOK / path.relative_to(NOTEBOOKS))


def main() -> None:
    """Build the book, failing on any warning, such as a broken link."""
    shutil.rmtree(BOOK, ignore_errors=True)
    shutil.copytree(NOTEBOOKS, BOOK, ignore=shutil.ignore_patterns(".*"))
    shutil.copy(Path(__file__).with_name("_config.yml"), BOOK)
    pages = [LESSONS[0], *PRIMERS[:2], *LESSONS[1:4], PRIMERS[2], *LESSONS[4:]]
    with ProcessPoolExecutor(2) as pool:
        list(pool.map(execute, pages[::-1]))  # the slow ones first
    names = [path.relative_to(NOTEBOOKS).with_suffix("").as_posix() for path in pages]
    chapters = "".join(f"  - file: {name}\n" for name in [*names[1:], "glossary"])
    contents = f"format: jb-book\nroot: {names[0]}\nchapters:\n{chapters}  - glob: assignments/*\n"
    (BOOK / "_toc.yml").write_text(contents)
    command = Path(sys.executable).with_name("jupyter-book")
    subprocess.run(
        [command, "build", "--quiet", "--warningiserror", "--keep-going", BOOK], check=True
    )
    for page in BOOK.glob("_build/html/**/*.html"):
        if "<p>|" in page.read_text("utf-8"):
            raise RuntimeError(f"A table in {page.name} was left as plain text.")


if __name__ == "__main__":
    main()
