"""Which of a folder's files are recordings."""

import os
import re
from os import PathLike
from pathlib import Path

_DOCUMENTS = (
    ".png .jpg .jpeg .gif .svg .pdf .doc .docx .pptx .md .rst .html .xml .gpx .py .ipynb .m .r "
    ".ini .yml .yaml .toml .nii .nii.gz .dcm .mp4 .mov"
)
_ABOUT_THE_DATA = r"(?i)(readme|licen[cs]e|changes|records|annotators|sha256sums|thumbs)(\.\w+)?"
# Beside a header of the same name, these are recordings in their own right.
_NOT_WFDB = (".csv", ".tsv", ".txt", ".xlsx", ".edf", ".bdf", ".npy", ".npz", ".acq", ".h5", ".zip")


def recordings_in(folder: str | PathLike[str]) -> list[Path]:
    """List the files in a folder, and in the folders within it, that may be recordings.

    Hidden files, documents and pictures are passed over, going by their names. So are the
    files that belong to another: a WFDB record is listed once, by its header, and a JSON
    sidecar not at all.

    Parameters
    ----------
    folder : str or path

    Returns
    -------
    list of Path
        In the order of their names.
    """
    if not Path(folder).is_dir():
        raise ValueError(f"There is no folder at {folder}. Check the path.")
    found: list[Path] = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith((".", "__"))]
        files = [Path(parent, name) for name in names if not is_document(name)]
        headers = [file for file in files if file.suffix == ".hea"]
        records = {header.stem for header in headers}
        parts = {part for header in headers for part in _parts_of(header)}
        stems = {file.name.partition(".")[0] for file in files if file.suffix != ".json"}
        for file in files:
            of_record = file.stem in records and file.suffix.lower() not in (".hea", *_NOT_WFDB)
            is_sidecar = file.suffix == ".json" and (
                file.stem in stems or file.stem.endswith(("physio", "_info", "_description"))
            )
            if not (of_record or is_sidecar or file.name in parts):
                found.append(file)
    return sorted(found)


def is_document(name: str) -> bool:
    """Whether a file's name, with any folders before it, shows that it holds no samples."""
    *folders, own = name.split("/")
    hidden = own.startswith((".", "~$")) or "__MACOSX" in folders
    about = re.fullmatch(_ABOUT_THE_DATA, own)
    return bool(hidden or about or own.lower().endswith(tuple(_DOCUMENTS.split())))


def _parts_of(header: Path) -> list[str]:
    """The files of samples, or the headers of segments, that a WFDB header names."""
    try:
        with header.open(errors="replace") as file:
            lines = [line.split() for line in file.readlines(1024**2) if line.strip()]
    except OSError:  # reading the record will say why
        return []
    names = [words[0] for words in lines if not words[0].startswith("#")][1:]
    return [part for name in names for part in (name, f"{name}.hea") if part != header.name]
