"""Any open WFDB record on PhysioNet, and the beats that its annotations mark."""

import re
from collections.abc import Callable
from pathlib import Path, PurePosixPath

import numpy as np
from numpy.typing import NDArray

from ppglab._roles import names_for
from ppglab._transfer import places
from ppglab._transfer.files import Wanted, intact, plausible
from ppglab._transfer.network import Cause, Failure
from ppglab._transfer.waiting import download
from ppglab.datasets import _checksum_list
from ppglab.datasets.catalogue import DataSet, _on_physionet
from ppglab.datasets.download import DataUnavailable
from ppglab.io import read
from ppglab.recording import Indices, Origin, Recording

# The other annotations mark changes of rhythm, noise, flutter waves and comments.
_BEAT_LABELS = list("NLRBAaJSVrFejnE/fQ?")
_PLAIN_PATH = re.compile(r"\w[\w.+-]*(/\w[\w.+-]*)*", re.ASCII)


def record(
    database: str, name: str | int, *, version: str = "1.0.0", annotator: str | None = "atr"
) -> Recording:
    """Load a record, downloading it once. Files are checked against PhysioNet's checksums.

    Where a database has no checksum list, the record's `origin` says that it is not verified.
    This route has been tested only against a local server, not against PhysioNet itself.

    Parameters
    ----------
    database : str
        The short name in the database's address, such as "incartdb".
    name : str or int
        The record's path in it without an extension, such as "I20".
    version : str
        The database's version.
    annotator : str or None
        The extension of the annotation file, or None for a record that has none.

    Raises
    ------
    DataUnavailable
        If a file is missing and cannot be downloaded.
    """
    root, path = f"{_plain(database)}/{_plain(version)}", PurePosixPath(_plain(name))
    marks = _plain(f"{path}.{annotator}") if annotator else None
    text = f"Record {name} of PhysioNet's {root}: its page gives the credit and licence."
    folder = places.data_folder(root)
    if folder and (folder / f"{path}.hea").is_file():
        _gather(folder, path, marks, _require_in(folder))
    else:
        folder, verified = _download(_on_physionet(database, "", root, "", (), 0), path, marks)
        if not verified:
            text += " NOT VERIFIED: no checksum list could be had for these files."
    loaded = read(folder / f"{path}.hea", annotator=annotator)
    annotations = loaded.annotations if annotator else None
    return Recording(loaded, annotations=annotations, origin=Origin(text))


def beats(recording: Recording) -> tuple[Indices, NDArray[np.str_]]:
    """Return the annotated beats, without the marks that are not beats.

    Returns
    -------
    r_peaks : ndarray of int
        Sample indices in the recording's ECG.
    labels : ndarray of str
        PhysioNet's codes: "N" normal, "A" atrial premature, "V" ventricular, and others.
    """
    marks = recording.annotations
    if marks is None:
        raise ValueError("This recording has no annotations. Find its beats with find_qrs.")
    ecg = recording[[*names_for("ecg", list(recording)), *recording][0]]
    samples = np.round(marks.times * ecg.fs).astype(np.int64)
    chosen = np.isin(marks.labels, _BEAT_LABELS) & (samples >= 0) & (samples < len(ecg))
    return samples[chosen], marks.labels[chosen]


def _plain(name: str | int) -> str:
    """Names become paths and addresses, and some come from a downloaded header."""
    if not _PLAIN_PATH.fullmatch(str(name)):
        raise ValueError(f'{name!r} is not a plain PhysioNet name, such as "incartdb" or "I20".')
    return str(name)


def _gather(
    folder: Path, path: PurePosixPath, marks: str | None, get: Callable[[list[str]], None]
) -> None:
    """Call `get` on all the files of a record, learning their names from its headers."""
    from wfdb import rdheader

    def get_segment(stem: str) -> list[str]:
        header = str(path.parent / f"{_plain(stem)}.hea")
        get([header])
        try:
            described = rdheader(str(folder / header.removesuffix(".hea")))
        except (ValueError, IndexError) as error:
            raise _NotAHeader(folder / header) from error
        files, segments = (
            sorted(set(getattr(described, part, None) or []) - {"~"})  # "~" stands for nothing
            for part in ("file_name", "seg_name")
        )
        get([str(path.parent / _plain(file)) for file in files])
        return segments

    for segment in get_segment(path.name):
        get_segment(segment)
    try:
        get([marks] if marks else [])
    except OSError as error:
        raise DataUnavailable(
            f"{marks} is not on this machine ({str(error).rstrip('.')}). "
            "If the record has no such annotations, pass annotator=None."
        ) from error


class _NotAHeader(DataUnavailable):
    def __init__(self, path: Path) -> None:
        super().__init__(f"{path} is not a WFDB header. If the network has a sign-in page, use it.")
        self.path = path


def _require_in(folder: Path) -> Callable[[list[str]], None]:
    def require(paths: list[str]) -> None:
        if absent := [path for path in paths if not (folder / path).is_file()]:
            raise DataUnavailable(
                f"PPGLAB_DATA holds only part of this record: {folder / absent[0]} is missing. "
                "Complete that copy or move it away."
            )

    return require


def _download(entry: DataSet, path: PurePosixPath, marks: str | None) -> tuple[Path, bool]:
    """Return the folder in the cache that holds a record, and whether its files are verified."""
    folder, header = places.cache() / entry.folder, f"{path}.hea"

    def get_verified(paths: list[str]) -> None:
        sums = _checksum_list.look_up(entry, folder, paths)
        missing = [p for p in paths if not intact(folder / p, sums[p])]
        with _checksum_list.in_doubt(entry, folder):
            download(path.name, [Wanted(folder / p, entry.sources(p), sums[p]) for p in missing])

    def get_unverified(paths: list[str]) -> None:
        missing = [p for p in paths if not plausible(folder / p)]
        if missing and no_list.cause is not Cause.MISSING:
            raise no_list
        download(path.name, [Wanted(folder / p, entry.sources(p)) for p in missing])

    get = get_verified
    try:
        try:
            _checksum_list.look_up(entry, folder, [header])
        except Failure as failure:
            get, no_list = get_unverified, failure
            if not plausible(folder / header):  # an earlier release kept such files with the rest
                folder = places.cache() / "unverified" / entry.folder
        _gather(folder, path, marks, get)
    except _NotAHeader as error:
        error.path.unlink()
        raise
    except DataUnavailable:
        raise
    except OSError as error:
        raise DataUnavailable(
            f"{entry.folder}/{path} is not on this machine ({error}). Check its name and the "
            "network, or put a copy in PPGLAB_DATA."
        ) from error
    return folder, get is get_verified
