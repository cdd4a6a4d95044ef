"""MATLAB and NumPy files: named arrays, with the rate in a variable beside them."""

import math
import re
import struct
import subprocess
import sys
import zlib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any
from zipfile import ZipFile

import numpy as np

from ppglab._roles import role_of
from ppglab.io._clocks.signals import to_signals
from ppglab.io._clocks.units import RATE_NAME, is_time_name
from ppglab.io._request import Column, Request, check_channels, check_unpacked
from ppglab.recording import Signal

Variables = dict[str, np.ndarray]


def numpy_variables(path: Path, zipped: bool) -> Variables:
    """Load an NPY or NPZ file. Pickled objects can run code, so they are never loaded."""
    if zipped:
        with ZipFile(path) as archive:
            members = [name for name in archive.namelist() if name.endswith(".npy")]
            check_unpacked(sum(_npy_size(archive.open(name)) for name in members))
        with np.load(path, allow_pickle=False) as arrays:
            return dict(_flatten({name[:-4]: arrays[name] for name in members}))
    with path.open("rb") as file:
        check_unpacked(_npy_size(file))
    return dict(_flatten(np.load(path, allow_pickle=False)))


def matlab_variables(path: Path) -> Variables:
    """Load a MAT file of any version, naming a struct's fields as "data.ppg"."""
    import h5py
    from scipy.io import loadmat

    if not h5py.is_hdf5(path):
        with path.open("rb") as file:
            check_unpacked(_mat_size(file))
            _try_in_another_process(path)
            loaded = loadmat(file, simplify_cells=True)
        return dict(_flatten({name: loaded[name] for name in loaded if not name.startswith("__")}))
    found = {}

    def collect(name: str, node: Any) -> None:
        if isinstance(node, h5py.Dataset) and node.dtype.kind in "iuf" and name[0] != "#":
            is_text = node.attrs.get("MATLAB_class") in (b"char", b"string", b"logical")
            if not (is_text or node.external or node.is_virtual):  # those last live in other files
                found[name.replace("/", ".")] = node

    with h5py.File(path, "r") as file:
        file.visititems(collect)
        check_unpacked(8 * sum(node.size for node in found.values()))
        return dict(_flatten({name: node[()] for name, node in found.items()}))


def variables_to_signals(variables: Variables, request: Request) -> dict[str, Signal]:
    """Treat the arrays of one length and one rate as a table."""
    check_unpacked(8 * sum(array.size for array in variables.values()))
    arrays = {name: array for name, array in variables.items() if array.size > 1}
    if request.variable is not None:
        inside = re.compile(re.escape(request.variable) + r"($|[.(])")
        chosen = [name for name in arrays if inside.match(name)]
        if not chosen:
            raise ValueError(f"It has no array {request.variable!r}, only {list(arrays)[:20]}.")
    else:
        longest = max((array.size for array in arrays.values()), default=0)
        chosen = [name for name, array in arrays.items() if array.size >= longest / 50]
    chosen = [name for name in chosen if not is_time_name(name) and arrays[name].ndim <= 2]
    if not chosen:
        raise ValueError("It holds no array of samples. Save a vector, or a column a channel.")
    check_channels(len(chosen))
    numbers = [name for name, array in variables.items() if _is_positive(array)]
    tables = defaultdict(list)
    for name in chosen:
        tables[max(arrays[name].shape), _rate_variable(name, numbers)].append(name)
    if named := {key: names for key, names in tables.items() if any(map(role_of, names))}:
        tables = defaultdict(list, named)
    clocks = {
        key: [name for name in arrays if is_time_name(name) and arrays[name].shape == key[:1]]
        for key in tables
    }
    sources = [rate for length, rate in tables if not clocks[length, rate]]
    if len(set(sources)) < len(sources):
        raise ValueError(
            f"Its arrays {chosen[:20]} differ in length, so one rate may not fit them all. "
            "Choose one with variable= (--variable)."
        )
    signals: dict[str, Signal] = {}
    for (length, rate), names in tables.items():
        columns = [c for name in clocks[length, rate] + names for c in _columns(name, arrays[name])]
        signals |= to_signals(columns, request, float(variables[rate]) if rate else None)
    return signals


def _rate_variable(name: str, numbers: list[str]) -> str:
    """Find the nearest number that is this array's rate: "ppg_fs", "data.ppg.fs" or "fs"."""
    *scope, own = name.casefold().split(".")
    own = re.escape(own)
    for depth in range(len(scope), -1, -1):
        prefix = "".join(re.escape(part) + r"\." for part in scope[:depth])
        for pattern in (f"{own}_?{RATE_NAME}|{RATE_NAME}_?{own}", f"{RATE_NAME}|rate|freq"):
            for other in numbers:
                if re.fullmatch(f"{prefix}(?:{pattern})", other.casefold()):
                    return other
    return ""


def _is_positive(array: np.ndarray) -> bool:
    return array.size == 1 and array.dtype.kind in "iuf" and bool(array > 0)


def _columns(name: str, array: np.ndarray) -> list[Column]:
    """The longer side of a matrix is time."""
    rows = np.atleast_2d(array.T if len(array) > array.shape[-1] else array)
    check_channels(len(rows))
    names = [f"{name or 'column'} {place}" for place in range(1, len(rows) + 1)]
    if array.dtype.kind in "Mm":
        return [Column(name, (array - array.flat[0]) / np.timedelta64(1, "s"), stamped=True)]
    return [
        Column(label, np.where(np.isinf(row), np.nan, row).astype(np.float64))
        for label, row in zip(names if len(rows) > 1 else [name or "signal"], rows, strict=True)
    ]


def _flatten(value: Any, name: str = "") -> Iterator[tuple[str, np.ndarray]]:
    """Yield every real array within structs, cells and record arrays."""
    if isinstance(value, np.ndarray) and value.dtype.names:
        value = {field: value[field] for field in value.dtype.names}
    elif hasattr(value, "_fieldnames"):
        value = {field: getattr(value, field) for field in value._fieldnames}
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _flatten(inner, f"{name}.{key}" if name else key)
    elif isinstance(value, list) or getattr(value, "dtype", None) == np.dtype(object):
        for place, inner in enumerate(value if isinstance(value, list) else value.flat, 1):
            yield from _flatten(inner, f"{name}({place})")
    elif (array := np.squeeze(value)).dtype.kind in "iufMm":
        yield name, array


def _npy_size(file: IO[bytes]) -> int:
    """Bytes that an array will take, from its header alone."""
    npy = np.lib.format
    is_first = npy.read_magic(file) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
    shape, _, dtype = read_header(file)
    if dtype.hasobject:
        raise ValueError("It holds pickled objects, which could run code. Save plain arrays.")
    return math.prod(shape) * max(8, dtype.itemsize)


def _try_in_another_process(path: Path) -> None:
    """SciPy's reader can crash on a damaged MAT file, and would take the notebook with it."""
    load = "import sys, scipy.io; scipy.io.loadmat(sys.argv[1], appendmat=False)"
    trial = subprocess.run([sys.executable, "-P", "-c", load, path.absolute()], capture_output=True)
    if trial.returncode not in (0, 1):  # 1 is an exception, which we shall meet ourselves
        raise ValueError("It is damaged. Save it again.")


def _mat_size(file: IO[bytes]) -> int:
    """Bytes that a version 5 to 7 file's variables will take, from their tags alone."""
    order = {b"IM": "<II", b"MI": ">II"}.get(file.read(128)[126:])
    total = 0
    while order and len(tag := file.read(8)) == 8:
        kind, size = struct.unpack(order, tag)
        end = file.tell() + size
        if kind == 15:  # compressed: the true size is in the tag within
            size = struct.unpack(order, zlib.decompressobj().decompress(file.read(1024), 8))[1]
        total += size
        file.seek(end)
    file.seek(0)
    return total
