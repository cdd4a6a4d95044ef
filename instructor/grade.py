"""Grade a class's hand-ins: `python instructor/grade.py a1_twed HAND_INS --out FOLDER`.

This runs the students' code, so use an account or a container that holds nothing else.
"""

import argparse
import csv
import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from html import escape
from itertools import count
from pathlib import Path

from hand_ins import find_hand_ins
from marking import Assignment, Marks, mark
from tqdm import tqdm

SOURCE = Path(__file__).resolve().parent / "source"


def main() -> None:
    """Mark every hand-in, and write grades.csv and a feedback page for each student."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("assignment", metavar="ASSIGNMENT", help="such as a1_twed, or a1")
    parser.add_argument(
        "hand_ins", type=Path, metavar="HAND_INS", help="a folder, or a zip from Moodle or Canvas"
    )
    parser.add_argument("--out", type=Path, required=True, metavar="FOLDER")
    parser.add_argument(
        "--seed",
        default=os.environ.get("PPGLAB_GRADING_SEED", ""),
        help="a secret that changes the hidden cases (default: PPGLAB_GRADING_SEED)",
    )
    parser.add_argument("--timeout", type=int, default=30, help="seconds a cell (default: 30)")
    parser.add_argument("--jobs", type=int, default=2, help="hand-ins at once (default: 2)")
    arguments = parser.parse_args()
    if min(arguments.timeout, arguments.jobs) < 1:
        parser.error("--timeout and --jobs must be 1 or more.")
    if arguments.out.resolve().is_relative_to(arguments.hand_ins.resolve()):
        parser.error("--out lies among the hand-ins, which are never changed. Name another folder.")
    try:
        assignment = Assignment.read(_source(arguments.assignment))
        hand_ins = find_hand_ins(arguments.hand_ins)
        arguments.out.mkdir(parents=True, exist_ok=True)
    except (ValueError, OSError) as error:
        parser.error(str(error))
    if not arguments.seed:
        print("The hidden cases are the public ones. --seed changes them.", file=sys.stderr)
    work = partial(mark, assignment, seed=arguments.seed, timeout=arguments.timeout)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        marked = list(tqdm(pool.map(work, hand_ins), "Marking", len(hand_ins), unit="student"))
    _write(assignment, marked, arguments.out)
    noted = sum(bool(marks.notes) for marks in marked)
    print(f"{len(marked)} marked, {noted} with a note: see {arguments.out / 'grades.csv'}")


def _source(name: str) -> Path:
    sources = sorted(SOURCE.glob("*/*.ipynb"))
    for path in sources:
        if Path(name).stem in (path.stem, path.stem.partition("_")[0]):
            return path
    raise ValueError(
        f"There is no assignment {name!r}. Choose {', '.join(p.stem for p in sources)}."
    )


def _write(assignment: Assignment, marked: list[Marks], folder: Path) -> None:
    table, pages = folder / "grades.csv", folder / "feedback"
    if earlier := [path for path in (table, pages) if path.exists()]:  # they may have been edited
        aside = next(p for n in count(1) if not (p := folder / f"earlier-{n}").exists())
        aside.mkdir()
        for path in earlier:
            path.rename(aside / path.name)
        print(f"The earlier grades are now in {aside}")
    most = sum(task.points for task in assignment.tasks)
    rows = [[_text(m.student), m.score, most, _text(" ".join(m.notes))] for m in marked]
    # Without a byte order mark, Excel garbles accented names.
    encoding = "utf-8" if str(rows).isascii() else "utf-8-sig"
    with table.open("x", encoding=encoding, errors="replace", newline="") as file:
        header = ["student", "score", "max_score", "note"]
        csv.writer(file).writerow(header)
        csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows(rows)
    pages.mkdir()
    for marks in marked:
        stem = re.sub(r"[^\w ()-]", "_", marks.student)[:60]
        names = (pages / f"{stem}{f' {n}' * (n > 1)}.html" for n in count(1))
        page = next(path for path in names if not path.exists())
        page.write_text(_feedback(assignment, marks, most), "utf-8", "replace")


def _text(value: str) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value


def _feedback(assignment: Assignment, marks: Marks, most: float) -> str:
    """A page with each task's first failed check. It shows no hidden test's code, nor the seed."""
    title = escape(f"{assignment.name}: {marks.student}")
    parts = [
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{title}</title>',
        "<style>body{font:16px sans-serif;max-width:50em;margin:2em auto;padding:0 1em}"
        "pre{white-space:pre-wrap;background:#f4f4f4;padding:.7em}</style>",
        f"<h1>{title}</h1><p><b>{marks.score:g} of {most:g} marks</b></p>",
        *(f"<p>{escape(note)}</p>" for note in marks.notes),
    ]
    for task, earned, comment in marks.tasks:
        parts.append(f"<h2>{escape(task.title)}: {earned:g} of {task.points:g}</h2>")
        parts.append(f"<pre>{escape(comment)}</pre>")
        answers = [code for code in marks.code if f"def {task.function}(" in code][-1:]
        parts += [
            f"<details><summary>Your code</summary><pre>{escape(a)}</pre></details>"
            for a in answers
        ]
    return "\n".join(parts)


if __name__ == "__main__":
    main()
