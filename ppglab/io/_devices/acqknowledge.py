"""BIOPAC's AcqKnowledge and Student Lab: their .acq files, and the text that they export."""

import re
from pathlib import Path

from ppglab.io._clocks.units import SECONDS_IN, UNIT_WORDS
from ppglab.io._devices.rows import columns_of, delimiter_of
from ppglab.io._request import Request, check_stated_rates, check_unpacked, distinct
from ppglab.io._text import Text
from ppglab.recording import Annotations, Recording, Signal

_REVISIONS = range(30, 256)  # of the binary format; AcqKnowledge 5 writes 132
_HEADER = re.compile(r"(?m)^([\d.,]+) (m?sec)/sample.*\n(\d+) channels?.*\n")


def is_acq(start: bytes) -> bool:
    """Whether a file opens with the format's revision, in either byte order."""
    return any(int.from_bytes(word) in _REVISIONS for word in (start[2:6], start[2:6][::-1]))


def read_acq(path: Path, request: Request) -> Recording:
    """Read every channel at its own rate, and the event markers."""
    try:
        import bioread
    except ImportError:
        raise ValueError(
            "Reading BIOPAC .acq files needs one more package. Run `pip install bioread`, or "
            "export the file as text."
        ) from None

    if (headers := bioread.read_headers(str(path))) is None:
        raise ValueError("It starts like a BIOPAC file, but is damaged. Export it as text.")
    check_unpacked(8 * sum(channel.point_count for channel in headers.channels))
    file = bioread.read(str(path))
    filled = [channel for channel in file.channels if channel.point_count]
    if not filled:
        raise ValueError("It holds no samples.")
    check_stated_rates((channel.samples_per_second for channel in filled), request)
    channels = {
        name: Signal(channel.data, channel.samples_per_second, unit=channel.units)
        for name, channel in zip(distinct([c.name for c in filled]), filled, strict=True)
    }
    duration = max(signal.duration for signal in channels.values())
    events = [
        (mark.sample_index / file.samples_per_second, mark) for mark in file.event_markers or []
    ]
    events = [(time, mark) for time, mark in events if 0 <= time <= duration]
    if joins := [time for time, mark in events if mark.type_code == "apnd" and time > 0]:
        request.notes.append(f"Appended segments are joined end to end, first at {joins[0]:.2f} s.")
    return Recording(channels, annotations=Annotations.of([(t, mark.text) for t, mark in events]))


def recognises(text: Text) -> bool:
    return bool(_HEADER.search("\n".join(line[:300] for line in text.head[:8]) + "\n"))


def read(text: Text, request: Request) -> Recording:
    """Below the interval come a name and a unit a channel, then perhaps two rows of headings."""
    _, interval, unit, stated, rest = _HEADER.split(text.whole(), maxsplit=1)
    count = int(stated)
    *labels, body = rest.split("\n", 2 * count)
    # "sec CH1 CH2", and under it how many samples each channel has.
    body = re.sub(r"\A\n*.*CH\d.*\n(?:(?:[\d\t ,;]|samples)+\n)?", "", body).lstrip("\n")
    first = body.partition("\n")[0]
    delimiter = delimiter_of(first) if first.strip("0123456789.-+eE") else "\t"
    timed = len(first.strip(f"{delimiter} ").split(delimiter)) > count
    columns = columns_of(body, count, delimiter, request, skip=int(timed))
    fs = request.rate(1 / (float(interval.replace(",", ".")) * SECONDS_IN[UNIT_WORDS[unit]]))
    names, units = ([line.strip("\t ,;") for line in labels[at::2]] for at in (0, 1))
    channels = zip(distinct(names), columns, units, strict=True)
    return Recording({name: Signal(values, fs, unit=unit) for name, values, unit in channels})
