"""LabChart's text export: blocks, each with a header of "Key=" lines and a clock of its own."""

import re
from dataclasses import dataclass

import numpy as np

from ppglab.io._clocks.columns import without_padding
from ppglab.io._clocks.units import SECONDS_IN, UNIT_WORDS
from ppglab.io._devices.rows import columns_of, delimiter_of
from ppglab.io._request import Request, check_unpacked, distinct
from ppglab.io._text import Text
from ppglab.recording import Annotations, Floats, Recording, Signal

_HEADER = r"(?m)^((?:[A-Z][A-Za-z]+=.*\n+)+)"
_LONGEST_PAUSE_S = 600.0  # blocks may lie days apart, and a pause takes as much memory as samples


@dataclass
class _Block:
    fs: float
    start: float  # in seconds of the calendar, or NaN
    columns: dict[str, Floats]
    units: dict[str, str]
    comments: list[tuple[int, str]]  # each with its row

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))


def recognises(text: Text) -> bool:
    keys = {line.partition("=")[0] for line in text.head[:12]}
    return "Interval" in keys and bool(keys & {"ChannelTitle", "ExcelDateTime", "TimeFormat"})


def read(text: Text, request: Request) -> Recording:
    """Lay the blocks on one clock, with the pauses between them as gaps."""
    parts = re.split(_HEADER, text.whole())[1:]
    pairs = zip(parts[::2], parts[1::2], strict=True)
    found = [_block(header, body, request) for header, body in pairs if body.strip()]
    if not found:
        raise ValueError("It holds no samples.")
    stated = max(found, key=len).fs
    blocks = [block for block in found if block.fs == stated]
    if len(blocks) < len(found):
        request.notes.append(f"Blocks at another rate were left out: {len(found) - len(blocks)}.")
    firsts = [0]
    for before, block in zip(blocks, blocks[1:], strict=False):
        pause = block.start - before.start - len(before) / stated
        if not 0 <= pause <= _LONGEST_PAUSE_S:
            pause = _LONGEST_PAUSE_S if pause > 0 else 0
            fate = f"cut to {pause:g} s" if pause else "unknown, so they were joined end to end"
            request.notes.append(f"A pause between two of its blocks is {fate}.")
        firsts.append(firsts[-1] + len(before) + round(pause * stated))
    units = {name: unit for block in blocks for name, unit in block.units.items()}
    length, fs = firsts[-1] + len(blocks[-1]), request.rate(stated)
    check_unpacked(8 * length * len(units))
    channels, marks = {}, []
    for name, unit in units.items():
        values = np.full(length, np.nan)
        for first, block in zip(firsts, blocks, strict=True):
            values[first : first + len(block)] = block.columns.get(name, np.nan)
        values, every = without_padding(values)
        channels[name] = Signal(values, fs / every, unit=unit)
    for first, block in zip(firsts, blocks, strict=True):
        marks += [((first + row) / fs, comment) for row, comment in block.comments]
    return Recording(channels, annotations=Annotations.of(marks))


def _block(header: str, body: str, request: Request) -> _Block:
    lines = [line.partition("=") for line in header.splitlines() if line]
    delimiter = delimiter_of(body.lstrip("\n").partition("\n")[0].partition("#")[0] or "\t")
    if "\t" in header:
        delimiter = "\t"
    fields = {key: rest.strip(f"{delimiter} ").split(delimiter) for key, _, rest in lines}
    interval = re.search(r"Interval=\W*([\d.,]*\d(?:[eE][-+]?\d+)?) *([^\W\d]*)", header)
    if not interval:
        raise ValueError("One of its blocks states no interval. Export it with block headers.")
    unit = UNIT_WORDS[interval[2].casefold() or "s"]
    fs = round(1 / (float(interval[1].replace(",", ".")) * SECONDS_IN[unit]), 6)

    comments, row, place = [], 0, 0
    for found in re.finditer(r"#\S* *(.*)", body):
        row, place = row + body.count("\n", place, found.start()), found.start()
        comments.append((row, found[1].strip()))
    body = re.sub(r"#.*", "", body) if comments else body
    opening = body.split("\n", 50)[:50]
    cells = max(len(line.strip(f"{delimiter} ").split(delimiter)) for line in opening)
    count = len(fields.get("ChannelTitle") or fields.get("Range") or range(max(cells - 1, 1)))
    names = distinct(fields.get("ChannelTitle", [""] * count))
    # The samples may have a time, or a time and a date, before them.
    columns = columns_of(body, count, delimiter, request, skip=max(cells - count, 0))

    ranges = [cell.partition(" ")[2] for cell in fields.get("Range", [])] + [""] * count
    named = [cell.strip("*") for cell in fields.get("UnitName", [])] + [""] * count
    units = {name: own or raw for name, own, raw in zip(names, named, ranges, strict=False)}
    days = re.fullmatch(r"[\d.e+]+", fields.get("ExcelDateTime", [""])[0].replace(",", "."), re.I)
    start = float(days[0]) * SECONDS_IN["d"] if days else np.nan
    return _Block(fs, start, dict(zip(names, columns, strict=True)), units, comments)
