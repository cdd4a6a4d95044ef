"""PhysioNet's own checksum list, for files whose checksums do not come with the course."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ppglab._transfer import places, waiting
from ppglab._transfer.files import ChecksumList, copy, read_checksums
from ppglab._transfer.network import Cause, Failure
from ppglab.datasets.catalogue import DataSet

_LIST = "SHA256SUMS.txt"


def look_up(entry: DataSet, folder: Path, paths: list[str]) -> dict[str, str]:
    """Look files up in the publisher's list, which is kept beside them.

    A Failure means that the list could not be had, and another OSError that it lacks a file.
    """
    listed = read_checksums(folder / _LIST)
    if not listed.keys() >= {*paths}:  # perhaps the list that is here was cut short
        cached = places.cache() / entry.folder / _LIST
        if not listed and cached != folder / _LIST and read_checksums(cached).keys() >= {*paths}:
            copy(cached, folder / _LIST)
        else:
            _download_list(entry, folder)
        listed = read_checksums(folder / _LIST)
    if unlisted := [path for path in paths if path not in listed]:
        raise FileNotFoundError(f"the publisher's checksum list has no {unlisted[0]}")
    return {path: listed[path] for path in paths}


@contextmanager
def in_doubt(entry: DataSet, folder: Path) -> Iterator[None]:
    """After a wrong checksum, get the publisher's list again: the fault may be in our copy."""
    try:
        yield
    except Failure as failure:
        if failure.cause is Cause.WRONG_BYTES and (folder / _LIST).exists():
            with suppress(OSError):
                _download_list(entry, folder)
        raise


def _download_list(entry: DataSet, folder: Path) -> None:
    wanted = ChecksumList(folder / _LIST, entry.sources(_LIST))
    waiting.download(f"the checksum list of {entry.name}", [wanted])
