"""A study of many files: one row a recording."""

from collections.abc import Iterable
from inspect import signature
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
from joblib import Parallel, delayed
from tqdm.auto import tqdm

from ppglab._checks import check_option
from ppglab.analysis._channels import KINDS
from ppglab.analysis._findings import analyze_recording
from ppglab.io import read, recordings_in

_COLUMNS = {
    "file": object,
    "kind": object,
    "channel": object,
    "fs": float,
    "duration_s": float,
    "pulses": "Int64",
    "accepted": "Int64",
    "heart_rate_bpm": float,
    "median_quality": float,
    "ecg_heart_rate_bpm": float,
    "early": "Int64",
    "noisy_s": float,
    "arrival_time_s": float,
}
_SENTENCES = ("warnings", "notes", "error")


def analyze_files(
    paths: str | PathLike[str] | Iterable[str | PathLike[str]],
    *,
    jobs: int | None = None,
    progress: bool = True,
    **options: Any,
) -> pd.DataFrame:
    """Analyse every recording in some files and folders. A bad file stops nothing.

    The work goes through joblib, so inside ``joblib.parallel_config(backend="dask")`` it runs on
    a Dask cluster, whose workers need ppglab and must see the files at the same paths.

    Parameters
    ----------
    paths : str, path or iterable of these
        Files, and folders to search as `ppglab.io.recordings_in` does.
    jobs : int, optional
        How many files to analyse at once; -1 for one a processor. By default one, or what
        `joblib.parallel_config` says.
    progress : bool
        Whether to show a progress bar.
    **options
        For `read` and `analyze_recording`, such as ``fs=100`` or ``channel="IR"``. They apply to
        every file.

    Returns
    -------
    DataFrame
        A row a recording, in order: ``file``, the numbers of its summary, its indices,
        ``warnings``, ``notes``, and ``error``, which is "" unless the file could not be analysed.
    """
    reading = {name: options.pop(name) for name in signature(read).parameters if name in options}
    signature(analyze_recording).bind(None, **options)  # a misspelt option is no fault of a file's
    if options.get("kind") is not None:
        check_option("kind", options["kind"], KINDS)
    if jobs == 0:
        raise ValueError("jobs (--jobs) is a number of processes, or -1 for one a processor.")
    files = _files(paths)
    work = (delayed(_row)(file.absolute(), reading, options) for file in files)
    rows = Parallel(n_jobs=jobs, return_as="generator")(work)
    table = pd.DataFrame(tqdm(rows, total=len(files), unit="file", disable=not progress))
    indices = [name for name in table if name not in (*_COLUMNS, *_SENTENCES)]
    table = table.assign(file=list(map(str, files))).reindex(
        columns=[*_COLUMNS, *indices, *_SENTENCES]
    )
    return table.astype(_COLUMNS | dict.fromkeys(indices, float))


def _files(paths: str | PathLike[str] | Iterable[str | PathLike[str]]) -> list[Path]:
    given = [
        Path(path).expanduser()
        for path in ([paths] if isinstance(paths, str | PathLike) else paths)
    ]
    files: dict[Path, Path] = {}
    for path in given:
        for file in recordings_in(path) if path.is_dir() else [path]:
            # A shell's * names a WFDB record by each of its files.
            header = file.with_suffix(".hea") if file.suffix in (".dat", ".atr") else file
            record = header if header.is_file() else file
            files.setdefault(record.absolute(), record)
    if not files:
        raise ValueError(
            f"There are no recordings in {', '.join(map(str, given)) or 'an empty list'}."
        )
    return list(files.values())


def _row(file: Path, reading: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    try:
        findings = analyze_recording(read(file, **reading), **options)
    except Exception as error:  # even a fault of ours must not cost the other files' results
        expected = isinstance(error, ValueError | OSError)
        return {"warnings": "", "notes": "", "error": str(error) if expected else repr(error)}
    summary = findings.summary()
    row = {name: summary.get(name) for name in _COLUMNS} | summary["indices"]
    if ecg := findings.ecg:
        row["ecg_heart_rate_bpm"] = ecg.heart_rate
        row["early"] = ecg.table["early"].sum()
        row["noisy_s"] = (ecg.noisy[:, 1] - ecg.noisy[:, 0]).sum()
    return row | {name: " ".join(summary.get(name, "")) for name in _SENTENCES}
