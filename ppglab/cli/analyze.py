"""`ppglab analyze`: from a file to its beats, a table and a picture; from many, to a row each."""

import argparse
import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

_ANALYSIS_OPTIONS = ("channel", "kind", "polarity", "height")
_STUDY_HEADER = b"file,kind,channel,fs,"
_READ_OPTIONS = ("fs", "time", "time_unit", "decimal", "encoding", "sheet", "variable")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add(
        "files",
        type=Path,
        nargs="+",
        metavar="FILE",
        help="a recording in any usual format; several, or a folder, give a row each",
    )
    add("--fs", type=float, metavar="HZ", help="sampling rate (default: from the file)")
    add("--channel", metavar="NAME", help="the channel to analyse (default: the best pulses)")
    add(
        "--kind",
        choices=["ppg", "ecg"],
        type=str.lower,
        help="what that channel is (default: by name and shape)",
    )
    add("--polarity", choices=["auto", "upright", "inverted"], default="auto", help="which way up")
    add("--height", type=float, metavar="METRES", help="the person's, for the stiffness index")
    add(
        "--jobs",
        "-j",
        type=int,
        metavar="N",
        help="files to analyse at once; -1 for one a processor",
    )

    add = parser.add_argument_group("results").add_argument
    add("--json", action="store_true", help="print the summary as JSON")
    add("--csv", type=Path, metavar="PATH", help="write a table with a row a beat, or a recording")
    add("--png", type=Path, metavar="PATH", help="write a one-page report")
    add("--overwrite", "--force", action="store_true", help="replace those files if they exist")

    add = parser.add_argument_group("for a file that is ambiguous").add_argument
    add("--time", default=True, metavar="NAME", help="the time column")
    add("--no-time", dest="time", action="store_false", help="take the rows as evenly spaced")
    add("--time-unit", metavar="UNIT", help="of the time column: s, ms, us, ns, min, h or d")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="of a text file, such as cp1251")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--variable", metavar="NAME", help="the array or struct of a MAT or NPZ file")


def run(arguments: argparse.Namespace) -> int:
    """Analyse the files, write what was asked for, and print a summary."""
    is_study = len(arguments.files) > 1 or arguments.files[0].expanduser().is_dir()
    _check_outputs(arguments, is_study)
    return _run_study(arguments) if is_study else _run_one(arguments)


def _run_one(arguments: argparse.Namespace) -> int:
    from ppglab.analysis import analyze_recording
    from ppglab.io import read

    [file] = arguments.files
    recording = read(file, **_options(arguments, _READ_OPTIONS))
    findings = analyze_recording(recording, **_options(arguments, _ANALYSIS_OPTIONS))
    contents = {arguments.csv: findings.to_csv()} if arguments.csv else {}
    if arguments.png:
        import matplotlib

        matplotlib.use("agg")
        from ppglab.show import report_png

        contents[arguments.png] = report_png(findings, title=file.name)
    for path, content in contents.items():
        _write(path, content, arguments.overwrite)

    summary = findings.summary()
    if arguments.json:
        print(json.dumps({"file": str(file), **summary}, indent=2, allow_nan=False))
        return 0
    lines = [f"{file.name}, channel {summary['channel']!r}", repr(findings)]
    lines += [
        f"  {name:<20}{value:9.3g}"
        for name, value in summary["indices"].items()
        if value is not None
    ]
    for group in summary.get("groups", ()):
        shape = f"shape {group['group']}" if group["group"] else "no shared shape"
        lines.append(f"  {shape:<16}{group['beats']:7,} beats{group['early']:7,} early")
    lines += [f"Note: {note}" for note in findings.notes]
    lines += [f"Warning: {warning}" for warning in findings.warnings]
    _print([*lines, *(f"Wrote {path}" for path in contents)])
    return 0


def _run_study(arguments: argparse.Namespace) -> int:
    from ppglab._results import as_csv
    from ppglab.analysis import analyze_files

    files = [file for file in _inputs(arguments) if not _same(file, arguments.csv)]
    options = _options(arguments, _READ_OPTIONS + _ANALYSIS_OPTIONS)
    if not files:
        raise ValueError(f"There are no recordings in {arguments.files[0]}. Check the path.")
    table = analyze_files(files, jobs=arguments.jobs, **options)
    if arguments.csv:
        _write(arguments.csv, as_csv(table, index=False), arguments.overwrite)
    failed = table["error"] != ""
    if arguments.json:
        rows = table.round(4).astype(object).where(table.notna(), None).to_dict("records")
        print(json.dumps(rows, indent=2, allow_nan=False))
    else:
        width = table["file"].str.len().max()
        lines = [f"{row['file']:<{width}}  {_in_brief(row)}" for row in table.to_dict("records")]
        lines.append(f"{len(table):,} recordings, of which {failed.sum():,} could not be analysed.")
        hint = "Add --csv PATH for every number, note and warning."
        _print([*lines, f"Wrote {arguments.csv}" if arguments.csv else hint])
    return int(failed.all())


def _in_brief(row: dict[str, Any]) -> str:
    if row["error"]:
        return str(row["error"])
    rate = (
        f"{row['heart_rate_bpm']:5.1f} per minute" if row["heart_rate_bpm"] > 0 else "no heart rate"
    )
    warned = ", with a warning" if row["warnings"] else ""
    return f"{row['kind']} {row['duration_s']:8.1f} s  {rate} in {row['channel']!r}{warned}"


def _options(arguments: argparse.Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in names}


def _inputs(arguments: argparse.Namespace) -> list[Path]:
    from ppglab.io import recordings_in

    given = [path.expanduser() for path in arguments.files]
    return [file for path in given for file in (recordings_in(path) if path.is_dir() else [path])]


def _same(file: Path, output: Path | None) -> bool:
    return bool(output and output.exists() and file.exists() and output.samefile(file))


def _print(lines: list[str]) -> None:
    encoding = sys.stdout.encoding or "utf-8"  # a console may lack a name's letters
    text = "\n".join([*lines, "For teaching, not a medical device."])
    print(text.encode(encoding, "backslashreplace").decode(encoding))


def _check_outputs(arguments: argparse.Namespace, is_study: bool) -> None:
    """Refuse before the work starts, so that a refusal leaves nothing half written."""
    if is_study and arguments.png:
        raise ValueError("--png draws one recording. Name one file, or leave --png out.")
    paths = [path for path in (arguments.csv, arguments.png) if path]
    if len({path.resolve() for path in paths}) < len(paths):
        raise ValueError("--csv and --png name the same file. Give each its own.")
    for path in paths:
        if not path.parent.is_dir() or (path.exists() and not path.is_file()):
            raise ValueError(f"Cannot write {path}. Name a file in a folder that exists.")
        is_input = path.exists() and any(_same(file, path) for file in _inputs(arguments))
        if is_input and is_study:  # an earlier run's table may lie among the recordings
            with path.open("rb") as file:
                is_input = _STUDY_HEADER not in file.read(len(_STUDY_HEADER) + 3)
        is_sidecar = path.suffix == ".json" and path.exists()
        if is_input or is_sidecar or path.suffix in (".hea", ".dat", ".atr"):
            raise ValueError(f"{path} may hold the recording itself. Choose another name.")
        if (path.exists() or path.is_symlink()) and not arguments.overwrite:
            raise ValueError(f"{path} exists. Choose another name, or add --overwrite.")


def _write(path: Path, content: bytes, overwrite: bool) -> None:
    if not overwrite:
        with path.open("xb") as file:
            file.write(content)
        return
    # Write aside and rename, so that a full disk cannot cost the earlier file.
    with TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, path.name)
        draft.write_bytes(content)
        draft.replace(path)
