"""OpenSignals, the program of BITalino and biosignalsplux: its text and its HDF5 files."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from ppglab.io._clocks.grid import counted_places, spread
from ppglab.io._devices.rows import columns_of, delimiter_of
from ppglab.io._request import Request, check_unpacked, distinct
from ppglab.io._text import Text
from ppglab.recording import Floats, Recording, Signal

# A sensor's code, such as ECGBITREV or fSpO2, and the usual name of what it measures.
_SENSORS = {"ECG": "ECG", "BVP|SPO2|PULSE|PPG": "PPG", "ACC|XYZ": "ACC"}
_SENSORS |= {"EDA": "EDA", "EEG": "EEG", "EMG": "EMG", "EOG": "EOG", "RESP|PZT|RIP": "RESP"}
_DIGITAL = r"DI|[IO]\d"

_Channel = tuple[str, Signal, list[str]]  # its name, its samples and its other names


def recognises(text: Text) -> bool:
    return any("OpenSignals Text File Format" in line[:99] for line in text.head[:10])


def read(text: Text, request: Request) -> Recording:
    """The header's JSON lists each hub's columns, and the hubs stand side by side."""
    header, end, body = text.whole().partition("EndOfHeader")
    if not end or "{" not in header:
        raise ValueError("Its OpenSignals header is cut short. Export it again.")
    described = json.JSONDecoder().raw_decode(header[header.index("{") :])[0]
    hubs = sorted(described.values(), key=lambda hub: hub.get("position", 0))
    body = body.partition("\n")[2]
    width = sum(len(hub["column"]) for hub in hubs)
    columns = columns_of(body, width, delimiter_of(body[:200]), request)
    channels: list[_Channel] = []
    first = 0
    for hub in hubs:
        names, fs = hub["column"], request.rate(float(hub["sampling rate"]))
        # The analogue channels come last, in the order of their sensors.
        sensors = [""] * len(names) + hub.get("sensor", [])
        for at, (name, sensor) in enumerate(zip(names, sensors[-len(names) :], strict=True)):
            values, digital = columns[first + at], re.fullmatch(_DIGITAL, name)
            if name != "nSeq" and not (digital and np.nanmin(values) == np.nanmax(values)):
                values = _with_gaps(values, columns[first]) if names[0] == "nSeq" else values
                signal = Signal(values, fs, unit="" if hub.get("convertedValues") else "counts")
                others = ["trigger"] if digital else _measures(sensor)
                channels.append((name, signal, [*others, f"column {first + at + 1}"]))
        first += len(names)
    return _recording(channels)


def read_hdf5(path: Path, request: Request) -> Recording | None:
    """Return None for an HDF5 file of another program. Here each hub is a group."""
    import h5py

    channels: list[_Channel] = []
    with h5py.File(path, "r") as file:
        hubs = [file[name] for name in file if _is_local(file, name)]
        hubs = [hub for hub in hubs if "sampling rate" in hub.attrs and _is_local(hub, "raw")]
        for hub in hubs:
            fs, raw = request.rate(float(hub.attrs["sampling rate"])), hub["raw"]
            sets = {name: raw[name] for name in raw if _is_local(raw, name)}
            check_unpacked(8 * len(hubs) * sum(node.size for node in sets.values()))
            counter = sets.pop("nSeq", None)
            for name in sorted(sets, key=lambda name: (len(name), name)):  # 9 before 10
                values = sets[name][()].ravel().astype(float)
                if counter is not None and counter.size == len(values):
                    values = _with_gaps(values, counter[()].ravel().astype(float))
                sensor, label = (
                    _word(sets[name].attrs.get(key, "")) for key in ("sensor", "label")
                )
                signal = Signal(values, fs, unit="counts")
                channels.append((f"raw/{name}", signal, [*_measures(sensor), label]))
    return _recording(channels) if channels else None


def _is_local(group: Any, name: str) -> bool:
    """Whether a member is there, and is stored in this file and no other."""
    import h5py

    if not isinstance(group, h5py.Group):
        return False
    if not isinstance(group.get(name, getlink=True), h5py.HardLink):
        return False
    return isinstance(node := group[name], h5py.Group) or not (node.external or node.is_virtual)


def _word(attribute: object) -> str:
    return attribute.decode("utf-8", "replace") if isinstance(attribute, bytes) else str(attribute)


def _measures(sensor: str) -> list[str]:
    return [usual for code, usual in _SENSORS.items() if re.search(code, sensor.upper())][:1]


def _with_gaps(values: Floats, counter: Floats) -> Floats:
    places = counted_places(counter)
    return values if places is None else spread(values, places)


def _recording(channels: list[_Channel]) -> Recording:
    names, signals, others = zip(*channels, strict=True)
    unique = distinct(names)
    aliases = dict(zip(unique, others, strict=True))
    return Recording(dict(zip(unique, signals, strict=True)), aliases=aliases)
