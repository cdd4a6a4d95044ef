"""PhysioNet's WFDB records."""

import re
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ppglab.io._request import Request, check_stated_rates, check_unpacked, distinct
from ppglab.io._wfdb_annotations import read_annotations
from ppglab.recording import Floats, Recording, Signal


def header_of(path: Path) -> Path | None:
    """Return the header of the record that `path` names, with or without an extension."""
    if path.suffix == ".hea":
        return path
    bare, beside = Path(f"{path}.hea"), path.parent / f"{path.stem}.hea"
    if bare.is_file() and not path.is_file():
        return bare
    return beside if path.suffix in (".dat", ".atr", ".mat") and beside.is_file() else None


def read_wfdb(header: Path, request: Request) -> Recording:
    """Read every channel at its own rate, with the record's annotations if it has any."""
    import wfdb

    stem = str(header.absolute().with_suffix(""))  # absolute, so never taken for an address
    stated = wfdb.rdheader(stem, rd_segments=True)
    if not stated.n_sig:
        raise ValueError("It holds no signals.")
    check_unpacked(8 * _samples_in(stated, header.parent))
    try:
        if stated.sig_len == 0 and not hasattr(stated, "segments"):
            found = _of_unknown_length(header, stated.file_name)
        else:
            found = _channels(stem)
    except ValueError as error:
        raise ValueError(
            f"Its samples do not match its header ({error}). Copy or download it again."
        ) from error
    names, units, per_frame, samples = zip(*found, strict=True)
    rates = [stated.fs * count for count in per_frame]
    check_stated_rates(rates, request)
    channels = {
        name: Signal(values, fs, unit=unit or "")
        for name, values, fs, unit in zip(distinct(names), samples, rates, units, strict=True)
    }
    marks = None
    if request.annotator or header.with_suffix(".atr").is_file():
        marks = read_annotations(Path(f"{stem}.{request.annotator or 'atr'}"), stated.fs)
    return Recording(channels, annotations=marks)


def _channels(stem: str) -> list[tuple[str, str, int, Floats]]:
    """Return each channel's name, unit, samples a frame and samples, under any wfdb from 4 on."""
    import wfdb

    if hasattr(wfdb, "RecordData"):  # rdrecord is deprecated where this exists
        data = wfdb.read_record(stem, layout="expanded")
        signals = zip(
            data.metadata.signals, data.signals.samples_per_frame, data.signals.values, strict=True
        )
        return [(about.name, about.units, count, values) for about, count, values in signals]
    record = wfdb.rdrecord(stem, smooth_frames=False)
    units = record.units or [""] * record.n_sig
    return list(zip(record.sig_name, units, record.samps_per_frame, record.e_p_signal, strict=True))


def _of_unknown_length(header: Path, files: list[str]) -> list[tuple[str, str, int, Floats]]:
    """A length of 0 means "unspecified", which wfdb understands only if it is left out."""
    with TemporaryDirectory(prefix="ppglab-") as folder:
        for name in set(files):
            shutil.copyfile(header.with_name(name), Path(folder, name))
        first_line = rb"(?m)^([ \t]*[^#\s]\S*(?:[ \t]+\S+){2})[^\r\n]*"
        Path(folder, header.name).write_bytes(
            re.sub(first_line, rb"\1", header.read_bytes(), count=1)
        )
        return _channels(str(Path(folder, header.stem)))


def _samples_in(header: Any, folder: Path) -> int:
    """Count a record's samples from its headers, before any is read."""
    parts = [part for part in getattr(header, "segments", None) or [header] if part]
    per_frame = max(sum(count or 1 for count in part.samps_per_frame or []) for part in parts)
    if not header.sig_len:
        return sum((folder / name).stat().st_size for name in set(parts[0].file_name or []) - {"~"})
    return header.sig_len * per_frame
