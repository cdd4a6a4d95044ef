"""A student's own copy of the lessons: lay it out, and update it without losing an edit."""

import hashlib
import json
import os
import tempfile
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from ppglab._shipped_files import DATA, NOTEBOOKS

_SHIPPED = "*.ipynb", "primers/*.ipynb", "assignments/*.ipynb", "images/*"
_GIVEN = ".ppglab/given.json"  # the fingerprint of each version of each file that was put here
_REPLACED = ".ppglab/replaced"
_FIRST_RELEASE = DATA / "checksums/lessons-779bc81.txt"  # that release kept no such record


@dataclass
class Outcome:
    """What `lay_out` did, as paths inside the folder."""

    added: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)
    outdated: list[str] = field(default_factory=list)  # those of `kept` with a newer version
    updated: list[str] = field(default_factory=list)
    beside: dict[str, str] = field(default_factory=dict)  # an edited copy to its new version


def lay_out(folder: Path, update: bool = False) -> Outcome:
    """Copy what is missing. With `update`, take newer versions too. No edited file changes."""
    names = [p.relative_to(NOTEBOOKS).as_posix() for g in _SHIPPED for p in NOTEBOOKS.glob(g)]
    if folder.exists() and folder.samefile(NOTEBOOKS):  # a clone, which git updates
        return Outcome(kept=names)
    outcome, given = Outcome(), _read_given(folder)
    first = dict(line.split() for line in _FIRST_RELEASE.read_text().splitlines())
    before = json.dumps(given)
    for name in sorted(names):
        source, target = NOTEBOOKS / name, folder / name
        newest, mine = fingerprint(source), fingerprint(target)
        seen = given.setdefault(name, [first[name]] if name in first else [])
        unedited = mine in seen and not target.is_symlink()
        if not os.path.lexists(target):
            _write(target, source.read_bytes())
            outcome.added.append(name)
        elif mine == newest or (not unedited and newest in seen):
            outcome.kept.append(name)
        elif not update:
            outcome.kept.append(name)
            outcome.outdated.append(name)
            continue
        elif unedited:
            _replace(folder, target, source)
            outcome.updated.append(name)
        else:
            spare = _spare_name(target, [*seen, newest])
            _replace(folder, spare, source)
            outcome.beside[name] = spare.relative_to(folder).as_posix()
        if newest not in seen:
            seen.append(newest)
    if json.dumps(given) != before:
        with suppress(OSError):  # without the record, copies count as edited, which is safe
            _write(folder / _GIVEN, json.dumps(given, indent=1).encode())
    return outcome


def fingerprint(path: Path) -> str:
    """Hash what a student could have written in a file; empty if it cannot be read.

    Running a notebook changes its outputs, counts and metadata, and may add an empty cell.
    """
    try:
        content = path.read_bytes()
        if path.suffix == ".ipynb":
            cells = json.loads(content)["cells"]
            texts = [(cell["cell_type"], "".join(cell["source"]).rstrip()) for cell in cells]
            content = json.dumps([pair for pair in texts if pair[1]]).encode()
    except (OSError, ValueError, KeyError, TypeError):
        return ""
    return hashlib.sha256(content).hexdigest()


def _read_given(folder: Path) -> dict[str, list[str]]:
    try:
        record = json.loads((folder / _GIVEN).read_bytes())
        return {name: [value for value in values if value] for name, values in record.items()}
    except (OSError, ValueError, AttributeError, TypeError):
        return {}


def _spare_name(edited: Path, unedited: list[str]) -> Path:
    """Return NAME.new.ipynb, or new2 and so on if the student has worked in that one too."""
    spares = (edited.with_suffix(f".new{n if n > 1 else ''}{edited.suffix}") for n in count(1))
    return next(p for p in spares if not os.path.lexists(p) or fingerprint(p) in unedited)


def _replace(folder: Path, target: Path, source: Path) -> None:
    if target.exists():  # its outputs may show a recording that the student no longer has
        old = target.read_bytes()
        tag = hashlib.sha256(old).hexdigest()[:8]
        _write(folder / _REPLACED / f"{target.stem}.{tag}{target.suffix}", old)
    _write(target, source.read_bytes())


def _write(target: Path, content: bytes) -> None:
    """Write aside first, or a later run would keep half a lesson as the student's own."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
        whole = Path(scratch) / target.name
        whole.write_bytes(content)  # not a copy, which would take the install's read-only mode
        whole.replace(target)
