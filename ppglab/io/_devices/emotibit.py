"""EmotiBit: the raw file, whose rows are packets of many streams, and the parser's file of one."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from ppglab.io._clocks.grid import fit_grid, spread
from ppglab.io._clocks.units import rate_of
from ppglab.io._request import Request, check_stated_rates
from ppglab.io._table.text import read_table
from ppglab.io._text import Text
from ppglab.recording import Recording, Signal

# Milliseconds, packet number, count of values, stream, version, reliability; then the values.
_PACKET = re.compile(r"(?m)^(\d+),\d+,(\d+),([A-Z][A-Z\d%]),\d+,\d+,?(.*?),*$")
_BOOKKEEPING = "(?i)PacketNumber|DataLength|ProtocolVersion|DataReliability"
# Each stream's usual name and unit.
_STREAMS = {"PI": ("PPG IR", "counts"), "PG": ("PPG green", "counts"), "PR": ("PPG red", "counts")}
_STREAMS |= {f"A{axis}": (f"ACC {axis}", "g") for axis in "XYZ"}
_STREAMS |= {f"G{axis}": (f"gyroscope {axis}", "°/s") for axis in "XYZ"}
_STREAMS |= {f"M{axis}": (f"magnetometer {axis}", "µT") for axis in "XYZ"}
_STREAMS |= {"EA": ("EDA", "µS")} | dict.fromkeys(("T0", "T1", "TH"), ("temperature", "°C"))
# The sensors keep their own time, and the board's clock may run some 3% off.
_NOMINAL_HZ, _CLOCK_ERROR = (7.5, 15.0, 25.0, 100.0), 0.05


def recognises(text: Text) -> bool:
    lines = [_with_commas(line[:200]) for line in text.head[:50] if line.strip()]
    return bool(_parsed_header(text)) or sum(
        bool(_PACKET.match(line)) for line in lines
    ) > 0.8 * len(lines)


def read(text: Text, request: Request) -> Recording:
    signals = _parsed(text, request) if _parsed_header(text) else _raw(text, request)
    known = {tag: _STREAMS[tag] for tag in signals if tag in _STREAMS}
    for tag, (_, unit) in known.items():
        signals[tag] = Signal(signals[tag].values, signals[tag].fs, unit=unit)
    return Recording(signals, aliases={tag: [name] for tag, (name, _) in known.items()})


def _with_commas(rows: str) -> str:
    """Undo what a spreadsheet may have done to the raw file."""
    if re.match(r'"?\d+"?[;\t]', rows):
        rows = re.sub("[;\t]", ",", rows.replace(",", "."))
    return rows.replace('"', "").replace(", ", ",")


def _parsed_header(text: Text) -> str:
    return next((line for line in text.head[:10] if re.search("(?i)EmotiBitTimestamp", line)), "")


def _parsed(text: Text, request: Request) -> dict[str, Signal]:
    """The parser has already set its own column of times by the computer's clock."""
    if request.time is True:
        header = _parsed_header(text)
        synced = re.findall("(?i)(?:Local|Epoch)Timestamp", header)
        [time, *_] = synced or re.findall("(?i)EmotiBitTimestamp", header)
        request = replace(request, time=time, time_unit="s" if synced else "ms")
    signals = read_table(text, request)
    request.notes[:] = [note for note in request.notes if "'TypeTag'" not in note]
    return {name: signal for name, signal in signals.items() if not re.match(_BOOKKEEPING, name)}


def _raw(text: Text, request: Request) -> dict[str, Signal]:
    packets = defaultdict(list)
    for block in text.blocks:
        for stamp, count, tag, values in _PACKET.findall(_with_commas(block)):
            if tag in _STREAMS and values.count(",") + 1 == int(count):  # or it is cut short
                packets[tag].append((int(stamp), int(count), values))
    streams = {}
    for tag in [tag for tag in _STREAMS if tag in packets]:
        stamps, counts, cells = zip(*packets[tag], strict=True)
        values = pd.to_numeric(",".join(cells).split(","), errors="coerce").astype(float)
        values[np.isinf(values)] = np.nan
        try:
            grid = fit_grid(np.repeat(stamps, counts) / 1000)
        except ValueError as fault:
            request.notes.append(f"Stream {tag} was left out: its clock {fault}.")
            continue
        near = [rate for rate in _NOMINAL_HZ if abs(rate * grid.step - 1) < _CLOCK_ERROR]
        streams[tag] = Signal(spread(values, grid.places), near[0] if near else rate_of(grid, "s"))
    if not streams:
        raise ValueError("It holds no stream of samples with a steady clock. Record for longer.")
    check_stated_rates((signal.fs for signal in streams.values()), request)
    request.notes.append("Its packets were sorted into a channel a stream.")
    return streams
