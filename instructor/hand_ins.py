"""Find each student's notebooks in a folder, or in a zip from Moodle or Canvas. It only reads."""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath

MOST_BYTES = 100_000_000

_PLATFORMS = (
    re.compile(r"(?P<name>.+)_(?P<id>\d+)_assignsubmission_"),  # Moodle
    re.compile(r"(?P<name>[^_]+)_(?:LATE_|late_)?(?P<id>\d+)_\d+_.+\.\w+$"),  # Canvas
)

Reader = Callable[[], bytes]


@dataclass
class HandIn:
    """One student's files: a name and a way to read each."""

    student: str
    files: list[tuple[PurePosixPath, Reader]] = field(default_factory=list)


def find_hand_ins(source: Path) -> list[HandIn]:
    """Return a hand-in for each student, in order of name. An empty folder is a student too."""
    if source.is_dir():
        entries = list(_folder(source))
    elif zipfile.is_zipfile(source):
        entries = _without_wrapper(list(_zipped(source)))
    else:
        raise ValueError(f"{source} is neither a folder nor a zip. Name the students' hand-ins.")
    found: dict[tuple[str, str], HandIn] = {}
    for path, read in entries:
        if not _is_litter(path) and (owner := _owner(path, is_file=read is not None)):
            hand_in = found.setdefault(owner, HandIn(owner[0]))
            if read:
                hand_in.files.append((path, read))
    namesakes = Counter(name for name, _ in found)
    for (name, number), hand_in in found.items():
        if namesakes[name] > 1 and number:
            hand_in.student = f"{name} ({number})"
    if not found:
        raise ValueError(f"{source} holds no hand-in. It needs a folder or a notebook a student.")
    return sorted(found.values(), key=lambda hand_in: hand_in.student.casefold())


def notebooks_of(hand_in: HandIn) -> Iterator[tuple[str, Reader]]:
    """Give the files that may be notebooks, with those inside a student's own zip."""
    for path, read in hand_in.files:
        inside = _zipped(io.BytesIO(read())) if path.suffix.lower() == ".zip" else [(path, read)]
        for name, reader in inside:
            # Browsers and mail programs add .json or .txt.
            if reader and ".ipynb" in name.name.lower() and not _is_litter(name):
                yield name.name, reader


def _folder(root: Path) -> Iterator[tuple[PurePosixPath, Reader | None]]:
    for path in sorted(root.rglob("*")):
        reader = partial(_read_file, path) if path.is_file() else None
        yield PurePosixPath(path.relative_to(root).as_posix()), reader


def _zipped(source: Path | io.BytesIO) -> Iterator[tuple[PurePosixPath, Reader | None]]:
    """Members are read into memory, so no name in a zip ever becomes a path on disk."""
    with zipfile.ZipFile(source) as archive:
        members = archive.infolist()
    for member in members:
        parts = [part for part in re.split(r"[/\\]", member.filename) if part.strip(".")]
        if parts:
            reader = None if member.is_dir() else partial(_read_member, source, member)
            yield PurePosixPath(*parts), reader


def _read_file(path: Path) -> bytes:
    _check_size(path.stat().st_size)
    return path.read_bytes()


def _read_member(source: Path | io.BytesIO, member: zipfile.ZipInfo) -> bytes:
    _check_size(member.file_size)
    with zipfile.ZipFile(source) as archive:
        return archive.read(member)


def _check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise ValueError(f"it is over {MOST_BYTES // 10**6} MB")


def _without_wrapper(
    entries: list[tuple[PurePosixPath, Reader | None]],
) -> list[tuple[PurePosixPath, Reader | None]]:
    """Zipping a folder of students puts them all inside one more folder."""
    paths = [path for path, _ in entries if not _is_litter(path)]
    tops, seconds = ({p.parts[k] for p in paths if len(p.parts) > k} for k in (0, 1))
    if len(tops) == 1 and len(seconds) > 1 and not _PLATFORMS[0].match(*tops):
        inside = [entry for entry in entries if entry[0] in paths and len(entry[0].parts) > 1]
        return [(PurePosixPath(*path.parts[1:]), read) for path, read in inside]
    return entries


def _owner(path: PurePosixPath, is_file: bool) -> tuple[str, str] | None:
    """Return the student's name, and their number on the platform if there is one."""
    for pattern in _PLATFORMS:
        if match := pattern.match(path.parts[0]):
            return match["name"], match["id"]
    if len(path.parts) > 1 or not is_file:
        return path.parts[0], ""
    return (path.stem, "") if path.suffix.lower() in (".ipynb", ".zip") else None


def _is_litter(path: PurePosixPath) -> bool:
    return any(part.startswith(".") or part == "__MACOSX" for part in path.parts)
