"""Mark one hand-in against an assignment in nbgrader's format, in a kernel of its own.

The student's code runs first, whatever its cells' metadata say. The source's tests then run in a
namespace of their own, which takes only the functions that the assignment asks for.
"""

import ast
import json
import os
import re
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import nbformat
from hand_ins import HandIn, notebooks_of
from IPython.core.inputtransformer2 import TransformerManager
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbgrader.utils import determine_grade, is_grade, is_solution

_MOST_STOPS = 12  # cells that hang or crash, before the rest of a hand-in is given up

# nbgrader gives no marks to a test that writes to stderr, and printing in a loop fills memory.
_PRELUDE = """
import os, sys
exit = quit = sys.exit  # IPython's own would end the kernel a moment later, in another cell
sys.stdout = sys.stderr = open(os.devnull, "w", encoding="utf-8")
get_ipython().display_pub.publish = lambda *data, **options: None
if sys.platform == "linux":
    import resource
    resource.setrlimit(resource.RLIMIT_DATA, (4 * 2**30,) * 2)
_tests = {}
exec(SETUP, _tests)
globals().update({name: value for name, value in _tests.items() if name[0] != "_"})
"""
_TEST = """
_tests.update({name: globals()[name] for name in FUNCTIONS if name in globals()})
exec(TEST, _tests)
"""


@dataclass(frozen=True)
class Task:
    """A marked part of an assignment."""

    title: str
    function: str
    tests: nbformat.NotebookNode

    @property
    def points(self) -> float:
        """The marks that it is worth."""
        return float(self.tests.metadata.nbgrader.points)


@dataclass(frozen=True)
class Assignment:
    """An instructor's notebook: its set-up, its tasks, and the cells that marking skips."""

    name: str
    setup: str
    tasks: list[Task]
    unmarked: set[str]

    @classmethod
    def read(cls, path: Path) -> "Assignment":
        """Read a source notebook."""
        title, function, tasks, given = "", "", [], {}
        for cell in nbformat.read(path, 4).cells:
            if cell.cell_type == "markdown":
                title = cell.source.splitlines()[0].lstrip("# ").partition(" (")[0]
            elif is_solution(cell):
                function = re.findall(r"^def (\w+)", cell.source, re.M)[0]
            elif is_grade(cell):
                tasks.append(Task(title, function, cell))
            else:
                given[cell.metadata.nbgrader.grade_id] = cell.source
        return cls(path.stem, given["setup"], tasks, {"experiment", given["experiment"]})

    @property
    def functions(self) -> set[str]:
        """The names that a student has to define."""
        return {task.function for task in self.tasks}


@dataclass
class Marks:
    """What a student gets: for each task its marks and a comment, and notes on the whole."""

    student: str
    tasks: list[tuple[Task, float, str]]
    notes: list[str] = field(default_factory=list)
    code: list[str] = field(default_factory=list)

    @property
    def score(self) -> float:
        """The sum of the marks."""
        return sum(marks for _, marks, _ in self.tasks)


def mark(assignment: Assignment, hand_in: HandIn, *, seed: str, timeout: int) -> Marks:
    """Mark a hand-in, with `timeout` seconds a cell. Whatever goes wrong becomes a note."""
    marks = Marks(hand_in.student, [(task, 0.0, "Not marked.") for task in assignment.tasks])
    try:
        marks.code = _choose_notebook(assignment, hand_in, marks.notes)
        if marks.code:
            _run(assignment, marks, seed, timeout)
    except Exception as error:  # one hand-in must never stop the class
        marks.notes.append(f"Could not be marked: {type(error).__name__}: {error}")
    marks.notes = list(dict.fromkeys(marks.notes))
    return marks


def _choose_notebook(assignment: Assignment, hand_in: HandIn, notes: list[str]) -> list[str]:
    """Return the code of the notebook that answers most tasks, whatever it is called."""
    found = []
    for name, read in notebooks_of(hand_in):
        try:
            code = _code_of(json.loads(read())["cells"], assignment)
        except Exception as error:
            notes.append(f"{name} is corrupt, or not a notebook ({error}).")
            continue
        answered = len(assignment.functions & set().union(*map(_answers, code)))
        copy = re.search(r"\((\d+)\)", name)  # "a4 (2)" was saved after "a4 (1)" and "a4"
        found.append((answered, int(copy[1]) if copy else 0, name, code))
    if not found:
        notes += [] if notes else ["No notebook was handed in."]
        return []
    answered, _, name, code = max(found)
    if not answered:
        notes.append(f"{name} answers no task of {assignment.name}: it is blank, or another's.")
    elif len(found) > 1:
        notes.append(f"Of {len(found)} notebooks, {name} was marked.")
    return code if answered else []


def _code_of(cells: list[dict], assignment: Assignment) -> list[str]:
    """Keep the cells worth running, and answers that were turned into text by a slip of a key."""
    sources = ["".join(cell.get("source", "")) for cell in cells]
    is_code = [cell.get("cell_type") == "code" for cell in cells]
    in_code = set().union(*(_answers(s) for s, code in zip(sources, is_code, strict=True) if code))
    kept = []
    for cell, source, code in zip(cells, sources, is_code, strict=True):
        role = cell.get("metadata", {}).get("nbgrader", {}).get("grade_id")
        if not code:
            source = re.sub(r"^```.*$", "", source, flags=re.M)
            if _answers(source) & assignment.functions - in_code:
                kept.append(source)
        elif _answers(source) & assignment.functions or not (
            {role, source} & {*assignment.unmarked, assignment.setup} or _is_blank(source)
        ):
            kept.append(source)
    return kept


def _statements(source: str) -> list[ast.stmt]:
    try:
        return ast.parse(TransformerManager().transform_cell(source)).body
    except (SyntaxError, ValueError):
        return []


def _is_stub(node: ast.stmt) -> bool:
    body = node.body[bool(ast.get_docstring(node)) :] if isinstance(node, ast.FunctionDef) else []
    return len(body) == 1 and ast.unparse(body[0]).startswith("raise NotImplementedError")


def _is_blank(source: str) -> bool:
    """An untouched copy of an answer cell would undo the answer above it."""
    statements = _statements(source)
    return bool(statements) and all(map(_is_stub, statements))


def _answers(source: str) -> set[str]:
    """The names that a cell defines, apart from untouched stubs."""
    statements = _statements(source)
    if not statements:  # a syntax error is an attempt, and deserves its message
        return set(re.findall(r"^def (\w+)", source, re.M))
    names = {n.name for n in statements if isinstance(n, ast.FunctionDef) and not _is_stub(n)}
    targets = [t for n in statements if isinstance(n, ast.Assign) for t in n.targets]
    return names | {target.id for target in targets if isinstance(target, ast.Name)}


def _definitions(source: str) -> str:
    kinds = ast.FunctionDef | ast.ClassDef | ast.Import | ast.ImportFrom
    return "\n".join(ast.unparse(n) for n in _statements(source) if isinstance(n, kinds))


def _run(assignment: Assignment, marks: Marks, seed: str, timeout: int) -> None:
    """Run the code and the tests. After a hang or a crash, start again without that cell."""
    code, results = list(marks.code), {}
    for _ in range(_MOST_STOPS):
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            kernel = _Kernel(timeout)
            settings = {"PPGLAB_GRADING_SEED": seed, "PPGLAB_OFFLINE": "1"}
            with kernel.setup_kernel(cwd=folder, env=os.environ | settings, cleanup_kc=True):
                if _run_once(kernel, assignment, code, results, marks.notes):
                    break
    marks.tasks = [
        (task, *results.get(task.function, (0.0, "Not reached."))) for task in assignment.tasks
    ]


def _run_once(
    kernel: "_Kernel",
    assignment: Assignment,
    code: list[str],
    results: dict[str, tuple[float, str]],
    notes: list[str],
) -> bool:
    """Fill `results` in. If a cell stops the kernel, take it out of the work and return False."""
    if trouble := kernel.run(_PRELUDE.replace("SETUP", repr(assignment.setup)), timed=False):
        raise RuntimeError(f"the assignment's own set-up failed: {trouble}")
    for number, source in enumerate(code):
        trouble = kernel.run(source)
        if trouble.startswith(("Syntax", "Indentation", "Tab")) or trouble in kernel.notable:
            notes.append(f"A cell of yours: {trouble}")
        if trouble in kernel.notable:  # its definitions may still be right
            code[number] = _definitions(source) if _definitions(source) != source else ""
            if kernel.stopped:
                return False
            kernel.run(code[number])
    for task in (task for task in assignment.tasks if task.function not in results):
        test = _TEST.replace("FUNCTIONS", repr(assignment.functions))
        trouble = kernel.run(test.replace("TEST", repr(task.tests.source)), task.tests.metadata)
        earned = 0.0 if kernel.stopped else determine_grade(kernel.nb.cells[-1])[0]
        results[task.function] = earned, trouble or "All checks pass."
        if trouble in kernel.notable:
            notes.append(f"{task.title}: {trouble}")
        if kernel.stopped:
            return False
    return True


class _Kernel(NotebookClient):
    """This Python, whichever kernel the student's notebook names."""

    def __init__(self, timeout: int) -> None:
        manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        options = {"allow_errors": True, "shutdown_kernel": "immediate", "startup_timeout": 300}
        quiet = ["--IPKernelApp.log_level=ERROR"]
        super().__init__(nbformat.v4.new_notebook(), manager, extra_arguments=quiet, **options)
        self.log.disabled = True
        self.seconds, self.stopped = timeout, False
        self.notable = (
            f"It timed out after {timeout} s. Is there an endless loop?",
            "It crashed or ended Python.",
            "It calls input(), and nobody is there to type.",
        )

    def run(self, source: str, metadata: dict | None = None, *, timed: bool = True) -> str:
        """Run code, and return what went wrong in a sentence, or nothing."""
        cell = nbformat.v4.new_code_cell(source, metadata=metadata or {})
        self.nb.cells.append(cell)
        self.timeout = self.seconds if timed else None
        try:
            self.execute_cell(cell, len(self.nb.cells) - 1, store_history=False)
        except (CellTimeoutError, DeadKernelError) as error:
            self.stopped = True
            return self.notable[isinstance(error, DeadKernelError)]
        cell.outputs = [output for output in cell.outputs if output.output_type == "error"]
        for error in cell.outputs:
            if error.ename == "StdinNotImplementedError":
                return self.notable[2]
            return f"{error.ename}: {error.evalue}"[:1500].removesuffix(": ")
        return ""
