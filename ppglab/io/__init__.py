"""Files to recordings.

WFDB and EDF state their channels and rates, and become a recording at once. All else becomes
columns, which `_columns` turns into signals with `_clock` (the unit of time) and `_grid` (the
rate and the gaps). Arrays get there through `_arrays`. Text and workbooks go from `_decode` or
`_excel` (lines) through `_layout` (header and samples) to `_text` and `_cells` (numbers).
"""

import codecs
import re
from os import PathLike
from pathlib import Path
from zipfile import ZipFile

import numpy as np

from ppglab import limits
from ppglab.io._arrays import matlab_variables, numpy_variables, variables_to_signals
from ppglab.io._edf import read_edf
from ppglab.io._excel import sheet_blocks
from ppglab.io._request import Request, check_unpacked
from ppglab.io._table.clock import SECONDS_IN
from ppglab.io._table.decode import text_blocks
from ppglab.io._table.text import read_table
from ppglab.io._wfdb import header_of, read_wfdb
from ppglab.recording import Recording, Signal

__all__ = ["read"]

_REFUSED = {
    b"\xd0\xcf\x11\xe0": "It is an old or password-protected workbook. Save it as xlsx or CSV.",
    b"\x1f\x8b": "It is compressed. Unpack it first.",
    **dict.fromkeys(
        (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"),
        "It is a pickle, which could run code when opened. Save the samples as NPY or CSV.",
    ),
}


class _NoSuchFile(FileNotFoundError, ValueError):
    """Bad input is a ValueError throughout ppglab, and a missing file is what Python calls it."""


def read(
    path: str | PathLike[str],
    fs: float | None = None,
    *,
    time: str | bool = True,
    time_unit: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    variable: str | None = None,
    annotator: str | None = None,
) -> Recording:
    """Read a recording from CSV, TSV, TXT, xlsx, WFDB, EDF, MAT, NPY or NPZ.

    Missing samples become NaN, so a gap stays a gap. Whatever the file leaves ambiguous raises a
    ValueError naming the argument that settles it: most files need none.

    Parameters
    ----------
    path : str or path
        For WFDB, the record's name with or without ``.hea`` or ``.dat``.
    fs : float, optional
        Sampling rate in hertz. By default it comes from the file or its time column, which it
        overrides; that column still places the gaps.
    time : str or bool
        The name of the time column. False takes the rows as evenly spaced.
    time_unit : {"s", "ms", "us", "ns", "min", "h", "d"}, optional
        The unit of a numeric time column.
    decimal : {".", ","}, optional
        The decimal mark of a text file.
    encoding : str, optional
        The encoding of a text file, such as "cp1251".
    sheet : str, optional
        The sheet of a workbook.
    variable : str, optional
        The array or struct of a MAT or NPZ file, such as "data(2).ppg".
    annotator : str, optional
        The extension of a WFDB annotation file. By default "atr", if there is one.

    Returns
    -------
    Recording
        ``recording["ppg"]`` finds the PPG by its usual names, and ``recording.notes`` says
        what was inferred and where samples are missing.
    """
    if not isinstance(path, str | PathLike):
        raise ValueError("read takes a file's path. For samples in memory use Signal(values, fs).")
    request = Request(fs, time, time_unit, decimal, encoding, sheet, variable, annotator)
    _check(request)
    path = Path(path).expanduser()
    header = header_of(path)
    _check_file(header or path)
    try:
        with np.errstate(all="ignore"):
            recording = read_wfdb(header, request) if header else _read_file(path, request)
    except FileNotFoundError as error:
        needed = Path(error.filename or "a file").name
        raise _NoSuchFile(f"Cannot read {path.name}. It needs {needed} beside it.") from error
    except PermissionError:
        raise
    except Exception as error:  # each format's library fails on a damaged file in its own way
        reason = str(error)
        if type(error) is not ValueError or not reason.endswith((".", ").")):
            reason = f"It is damaged or cut short ({type(error).__name__}: {reason[:200]})."
        raise ValueError(f"Cannot read {path.name}. {reason}") from error
    notes = request.notes + _gap_notes(recording)
    return Recording(recording, annotations=recording.annotations, notes=notes)


def _check(request: Request) -> None:
    if request.fs is not None:
        request.fs = Signal([0.0], request.fs).fs
    if request.time_unit not in (None, *SECONDS_IN):
        raise ValueError(f"time_unit is one of {list(SECONDS_IN)}, not {request.time_unit!r}.")
    if request.decimal not in (None, ".", ","):
        raise ValueError(f'decimal is "." or ",", not {request.decimal!r}.')
    try:
        codecs.lookup(request.encoding or "utf-8")
    except LookupError:
        raise ValueError(f'No encoding is called {request.encoding!r}. Try "cp1251".') from None


def _check_file(path: Path) -> None:
    if not path.exists():
        raise _NoSuchFile(f"There is no file at {path}. Check the path.")
    if not path.is_file():
        raise ValueError(f"{path} is a folder or a device. Name one file.")
    if (size := path.stat().st_size) > limits.MAX_FILE_BYTES:
        raise ValueError(
            f"{path.name} is {size / 1024**3:.1f} GiB, over the limit of "
            f"{limits.MAX_FILE_BYTES / 1024**3:.3g} GiB. Split it into shorter files."
        )


def _read_file(path: Path, request: Request) -> Recording:
    """Go by a file's first bytes, since instruments call text files .xls, .dat and much else."""
    with path.open("rb") as file:
        start = file.read(256)
        file.seek(max(path.stat().st_size - 16, 0))
        if re.match(rb'(\xef\xbb\xbf)?[\s\[]*\{\s*"', start) and b"}" in file.read():
            raise ValueError("It is JSON. Save the samples as CSV, one row a sample.")
    for mark, reason in _REFUSED.items():
        if start.startswith(mark):
            raise ValueError(reason)
    is_bdf = start.startswith(b"\xffBIOSEMI")
    if is_bdf or (start.startswith(b"0       ") and b"\n" not in start and b"." in start[168:176]):
        return read_edf(path, request, is_bdf=is_bdf)
    if start.startswith(b"PK\x03\x04"):
        with ZipFile(path) as archive:
            check_unpacked(sum(member.file_size for member in archive.infolist()))
            members = archive.namelist()
        if any(name.startswith("xl/") for name in members):
            return Recording(read_table(sheet_blocks(path, request), request))
        if not any(name.endswith(".npy") for name in members):
            raise ValueError("It is an archive. Unpack it, or save it as xlsx or CSV.")
        variables = numpy_variables(path, zipped=True)
    elif start.startswith(b"\x93NUMPY"):
        variables = numpy_variables(path, zipped=False)
    elif start.startswith((b"MATLAB ", b"\x89HDF")) or (path.suffix == ".mat" and b"\0" in start):
        variables = matlab_variables(path)
    else:
        return Recording(read_table(text_blocks(path, request), request))
    return Recording(variables_to_signals(variables, request))


def _gap_notes(recording: Recording) -> list[str]:
    channels: dict[str, list[str]] = {}
    for name, signal in recording.items():
        if len(gaps := signal.gaps / signal.fs):
            count = "1 gap" if len(gaps) == 1 else f"{len(gaps):,} gaps"
            summary = f"{count}, {np.diff(gaps).sum():.4g} s in all, from {gaps[0, 0]:.2f} s"
            channels.setdefault(summary, []).append(name)
    return [f"Missing from {', '.join(names)}: {gaps}." for gaps, names in channels.items()]
