"""BIDS physiology: a table with no header, whose rate and names are in a JSON sidecar."""

import json
import re
from pathlib import Path
from typing import Any

from ppglab.io._devices.rows import columns_of, delimiter_of
from ppglab.io._request import Request, distinct
from ppglab.io._text import Text
from ppglab.recording import Recording, Signal

_LEVELS = 4  # func, session, subject and data set: a sidecar in any of these applies
_LARGEST_SIDECAR = 1024**2  # bytes


def recognises(text: Text) -> bool:
    return {"SamplingFrequency", "Columns"} <= _sidecar(text.path).keys()


def read(text: Text, request: Request) -> Recording:
    stated, body = _sidecar(text.path), text.whole().lstrip("\n")
    names = distinct([str(name) for name in stated["Columns"]])
    first, _, rest = body.partition("\n")
    delimiter = delimiter_of(first) if len(names) > 1 else "\t"
    cells = first.strip().split() if delimiter == " " else first.strip().split(delimiter)
    if len(cells) != len(names):
        raise ValueError(
            f"Its sidecar names {len(names)} columns, but its rows hold {len(cells)}. Mend Columns."
        )
    columns = columns_of(rest if cells == names else body, len(names), delimiter, request)
    fs, channels = request.rate(float(stated["SamplingFrequency"])), {}
    for name, values in zip(names, columns, strict=True):
        about = stated.get(name)
        unit = about.get("Units", "") if isinstance(about, dict) else ""
        channels[name] = Signal(values, fs, unit=str(unit))
    aliases = {name: [f"column {place}"] for place, name in enumerate(names, 1)}
    return Recording(channels, aliases=aliases)


def missing_sidecar(path: Path) -> str:
    """Say which file would have given the rate, if this one is named as BIDS names them."""
    stem = _stem(path)
    return f" Or put its sidecar, {stem}.json, beside it." if stem.endswith("_physio") else ""


def _stem(path: Path) -> str:
    return found[1] if (found := re.fullmatch(r"(.+)\.tsv(\.gz)?", path.name)) else ""


def _sidecar(path: Path) -> dict[str, Any]:
    """Merge the sidecars whose names are part of this file's, the nearest and fullest last."""
    stem, stated = _stem(path), {}
    found = [path.with_name(f"{stem}.json")] if stem else []
    if stem.endswith(("_physio", "_stim")):
        parts = stem.split("_")
        found = [
            sidecar
            for folder in path.absolute().parents[:_LEVELS][::-1]
            for sidecar in sorted(folder.glob(f"*{parts[-1]}.json"), key=lambda p: len(p.name))
            if set(sidecar.stem.split("_")) <= set(parts)
        ]
    for sidecar in found:
        if sidecar.is_file() and sidecar.stat().st_size < _LARGEST_SIDECAR:
            try:
                stated.update(json.loads(sidecar.read_bytes()))
            except (ValueError, TypeError):
                raise ValueError(
                    f"Its sidecar {sidecar.name} is not valid JSON. Mend it."
                ) from None
    return stated
