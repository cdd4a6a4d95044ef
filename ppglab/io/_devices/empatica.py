"""Empatica E4: a file a sensor, each opening with its start time and its rate, and their zip."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ppglab.io._devices.rows import columns_of, delimiter_of
from ppglab.io._request import Request, check_stated_rates
from ppglab.io._text import Text, open_text
from ppglab.recording import Recording, Signal

_UNITS = {"BVP": "", "ACC": "g/64", "EDA": "µS", "TEMP": "°C"}  # HR and IBI come from the BVP
_START = r"(1\d{9}(?:\.\d+)?|\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)(?:[,;] ?\1)*[,; ]*"
_RATE = r"((?:1|4|32|64)(?:\.0+)?)(?:[,;] ?\1)*[,; ]*"
_LATEST_START_S = 3600  # a sensor that starts later belongs to another session


def recognises(text: Text) -> bool:
    start, rate, *_ = (line.replace('"', "").strip() for line in [*text.head[:2], ""])
    # Another device's start time may stand over a first sample that happens to be 64.
    marked = "." in rate or text.path.stem.upper() in (*_UNITS, "HR")
    return bool(re.fullmatch(_START, start) and re.fullmatch(_RATE, rate) and marked)


def read(text: Text, request: Request) -> Recording:
    _, rate, body = [*text.whole().split("\n", 2), ""][:3]
    rates = re.findall(r"[\d.]+", rate)
    columns = columns_of(
        body, len(rates), delimiter_of(rate) if re.search("[,;]", rate) else ";", request
    )
    fs, sensor = request.rate(float(rates[0])), text.path.stem.upper()
    if sensor not in (*_UNITS, "HR"):
        sensor = {64: "BVP", 32: "ACC"}.get(round(float(rates[0])), "signal")
    names = [f"ACC {axis}" for axis in "xyz"] if len(columns) == 3 else [sensor]
    signals = [Signal(values, fs, unit=_UNITS.get(sensor, "")) for values in columns]
    return Recording(dict(zip(names, signals, strict=True)), aliases={sensor: ["signal"]})


def read_session(files: list[Path], request: Request) -> Recording | None:
    """Put the sensors of one session on one clock; None if these files are no such session."""
    found = {file.stem: file for file in files if file.stem in _UNITS}
    if "BVP" not in found or sum(file.stem == "BVP" for file in files) > 1:
        return None
    parts = []
    for sensor in [sensor for sensor in _UNITS if sensor in found]:
        text = open_text(found[sensor], request)
        if recognises(text):
            start = re.findall(_START, text.head[0])[0]
            seconds = pd.Timestamp(start).timestamp() if ":" in start else float(start)
            parts.append((seconds, read(text, replace(request, fs=None, notes=[]))))
        elif sensor == "BVP":
            return None
    first, channels = min(start for start, _ in parts), {}
    if max(start for start, _ in parts) - first > _LATEST_START_S:
        raise ValueError("Its sensors start hours apart. Unpack it, and read BVP.csv.")
    for start, part in parts:
        for name, signal in part.items():
            wait = np.full(round((start - first) * signal.fs), np.nan)
            channels[name] = signal.with_values(np.append(wait, signal.values))
    check_stated_rates((signal.fs for signal in channels.values()), request)
    return Recording(channels)
