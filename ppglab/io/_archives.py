"""Unpacking gzip and zip files, within the size limits."""

import gzip
import shutil
from pathlib import Path, PurePosixPath
from zipfile import ZipFile

from ppglab import limits
from ppglab.io._folders import is_document
from ppglab.io._request import check_unpacked

_CHUNK = 1024**2


def gunzip(path: Path, folder: Path) -> Path:
    """Unpack into `folder`. The size that a gzip file states may lie, so count as well."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 4, 0))
        stated = int.from_bytes(file.read(), "little")
    # Nothing shrinks over 1,032 times, so more than that is the end of a file cut short.
    if stated < 1032 * path.stat().st_size:
        _check(stated)
    target = folder / (path.stem if path.suffix.lower() == ".gz" else path.name)
    with gzip.open(path) as packed, target.open("wb") as unpacked:
        while chunk := packed.read(_CHUNK):
            _check(unpacked.tell() + len(chunk))
            unpacked.write(chunk)
    return target


def unzip(path: Path, folder: Path) -> None:
    """Unpack into `folder` all but documents and pictures. No member can land outside it."""
    with ZipFile(path) as archive:
        members = [m for m in archive.infolist() if not (m.is_dir() or is_document(m.filename))]
        _check(sum(member.file_size for member in members))
        for member in members:
            if member.flag_bits & 1:
                raise ValueError("It needs a password. Unpack it first.")
            parts = PurePosixPath(member.filename.replace("\\", "/").replace(":", "-")).parts
            target = folder.joinpath(*(part for part in parts if part.strip("./")))
            target.parent.mkdir(parents=True, exist_ok=True)
            with archive.open(member) as packed, target.open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked, _CHUNK)


def _check(size: int) -> None:
    check_unpacked(size, min(limits.MAX_FILE_BYTES, limits.MAX_UNPACKED_BYTES))
