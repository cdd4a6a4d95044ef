"""Files to recordings.

WFDB, EDF and the files of `_devices` state their channels and rates, and each has a reader of
its own. Other text and workbooks go to `_table`, which works out their layout, and arrays to
`_arrays`. Both give columns, which `_clocks` turns into signals with a rate and gaps.
"""

import codecs
import re
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

import numpy as np

from ppglab import limits
from ppglab.io._archives import gunzip, unzip
from ppglab.io._arrays import matlab_variables, numpy_variables, variables_to_signals
from ppglab.io._clocks.units import SECONDS_IN
from ppglab.io._devices import TEXT_READERS, acqknowledge, bids, empatica, opensignals
from ppglab.io._edf import read_edf
from ppglab.io._excel import sheet_blocks
from ppglab.io._folders import recordings_in
from ppglab.io._request import GIVE_RATE, Request, check_unpacked
from ppglab.io._table.text import read_table
from ppglab.io._text import Text, open_text
from ppglab.io._wfdb import header_of, read_wfdb
from ppglab.recording import Recording, Signal

__all__ = ["TIME_UNITS", "read", "recordings_in"]

TIME_UNITS = tuple(SECONDS_IN)

_MOST_PACKINGS = 2  # a zip may hold a .tsv.gz
_REFUSED = {
    b"\xd0\xcf\x11\xe0": "It is an old or password-protected workbook. Save it as xlsx or CSV.",
    **dict.fromkeys(
        (b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!"),
        "It is compressed, and not as gzip or zip. Unpack it first.",
    ),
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
    """Read a recording from CSV, TSV, TXT, xlsx, WFDB, EDF, MAT, NPY, NPZ or a device's export.

    The devices are Apple Watch, BIOPAC, BITalino and other OpenSignals hubs, EmotiBit, Empatica
    E4, LabChart and Siemens scanners. BIDS physiology is read with its sidecar. Any of these may
    be gzipped, or alone in a zip.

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

    Examples
    --------
    >>> from ppglab.datasets import bundled
    >>> recording = read(bundled.ppg_file("short"))
    >>> len(recording["ppg"]), round(recording["ppg"].fs)
    (15000, 117)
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
            recording = _read_file(header or path, request)
    except FileNotFoundError as error:
        needed = Path(error.filename or "a file").name
        raise _NoSuchFile(f"Cannot read {path.name}. It needs {needed} beside it.") from error
    except PermissionError:
        raise
    except Exception as error:  # each format's library fails on a damaged file in its own way
        reason = str(error)
        if type(error) is not ValueError or not reason.endswith((".", ").")):
            reason = f"It is damaged or cut short ({type(error).__name__}: {reason[:200]})."
        if reason.endswith(GIVE_RATE):
            reason += bids.missing_sidecar(path)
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


def _read_file(path: Path, request: Request, packed_in: tuple[Path, ...] = ()) -> Recording:
    """Go by a file's first bytes, since instruments call text files .xls, .dat and much else."""
    if path.suffix == ".hea":
        return read_wfdb(path, request)
    with path.open("rb") as file:
        start = file.read(512)
        file.seek(max(path.stat().st_size - 16, 0))
        if re.match(rb'(\xef\xbb\xbf)?[\s\[]*\{\s*"', start) and b"}" in file.read():
            raise ValueError("It is JSON. Save the samples as CSV, one row a sample.")
    for mark, reason in _REFUSED.items():
        if start.startswith(mark):
            raise ValueError(reason)
    if start[257:262] == b"ustar":
        raise ValueError("It is a tar archive. Unpack it first.")
    is_bdf, header = start.startswith(b"\xffBIOSEMI"), start[:256]
    if is_bdf or (
        header.startswith(b"0       ") and b"\n" not in header and b"." in header[168:176]
    ):
        return read_edf(path, request, is_bdf=is_bdf)
    if start.startswith(b"\x1f\x8b"):
        return _read_packed(path, request, packed_in, is_zip=False)
    if start.startswith(b"PK\x03\x04"):
        return _read_zip(path, request, packed_in)
    if start.startswith(b"\x93NUMPY"):
        return Recording(variables_to_signals(numpy_variables(path, zipped=False), request))
    is_hdf5 = start.startswith(b"\x89HDF")
    if is_hdf5 and not request.variable and (hubs := opensignals.read_hdf5(path, request)):
        return hubs
    if (
        is_hdf5
        or start.startswith(b"MATLAB ")
        or (path.suffix.lower() == ".mat" and b"\0" in start)
    ):
        return Recording(variables_to_signals(matlab_variables(path), request))
    if acqknowledge.is_acq(start):
        return acqknowledge.read_acq(path, request)
    # A sidecar lies beside the gzip file, not beside what came out of it.
    gzipped = packed_in and packed_in[-1].name == f"{path.name}.gz"
    return _read_text(open_text(path, request, packed_in[-1] if gzipped else path), request)


def _read_text(text: Text, request: Request) -> Recording:
    for device in TEXT_READERS:
        if device.recognises(text):
            return device.read(text, request)
    return Recording(read_table(text, request))


def _read_zip(path: Path, request: Request, packed_in: tuple[Path, ...]) -> Recording:
    """Workbooks and NPZ files are zips too."""
    with ZipFile(path) as archive:
        check_unpacked(sum(member.file_size for member in archive.infolist()))
        members = archive.namelist()
    if any(name.startswith("xl/") for name in members):
        return _read_text(Text(sheet_blocks(path, request), path), request)
    if any(name.endswith(".npy") for name in members):
        return Recording(variables_to_signals(numpy_variables(path, zipped=True), request))
    if "mimetype" in members or "[Content_Types].xml" in members:
        raise ValueError("It is an office document, but no xlsx workbook. Save it as xlsx or CSV.")
    return _read_packed(path, request, packed_in, is_zip=True)


def _read_packed(
    path: Path, request: Request, packed_in: tuple[Path, ...], *, is_zip: bool
) -> Recording:
    if len(packed_in) == _MOST_PACKINGS:
        raise ValueError("It holds archives within archives. Unpack it first.")
    with TemporaryDirectory(prefix="ppglab-", ignore_cleanup_errors=True) as temporary:
        folder = Path(temporary)
        if not is_zip:
            return _read_file(gunzip(path, folder), request, (*packed_in, path))
        unzip(path, folder)
        files = recordings_in(folder)
        if session := empatica.read_session(files, request):
            return session
        if len(files) != 1:
            listed = ", ".join(file.name for file in files[:5]) + (", ..." if files[5:] else "")
            raise ValueError(
                f"It is an archive of {len(files)} recordings ({listed or 'only documents'}). "
                "Unpack it, and name one file, or give the folder to ppglab analyze."
            )
        request.notes.append(f"The samples come from {files[0].name} in the archive.")
        return _read_file(files[0], request, (*packed_in, path))


def _gap_notes(recording: Recording) -> list[str]:
    channels: dict[str, list[str]] = {}
    for name, signal in recording.items():
        if len(gaps := signal.gaps / signal.fs):
            count = "1 gap" if len(gaps) == 1 else f"{len(gaps):,} gaps"
            summary = f"{count}, {np.diff(gaps).sum():.4g} s in all, from {gaps[0, 0]:.2f} s"
            channels.setdefault(summary, []).append(name)
    return [f"Missing from {', '.join(names)}: {gaps}." for gaps, names in channels.items()]
