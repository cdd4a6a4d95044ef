"""The physiology logs of Siemens MRI scanners: one line of samples and markers, or a row a tick."""

import re
from collections import defaultdict

import numpy as np

from ppglab.io._clocks.signals import to_signals
from ppglab.io._request import Column, Request
from ppglab.io._text import Text
from ppglab.recording import Annotations, Recording, Signal

_SUFFIXES = (".puls", ".resp", ".ecg", ".ext")
_TRIGGER = 5000  # samples have 12 bits, and every number from here up is a marker
_USUAL_HZ = (50.0, 100.0, 200.0, 400.0)
_TICK_S = 0.0025
_DAY_MS = 86_400_000


def recognises(text: Text) -> bool:
    if _has_ticks(text):
        return True
    if not re.match(r"\s*(\d{1,3} ){4}", text.head[0]):
        return False
    marked = re.search(r" 5002 [A-Za-z]", text.head[0][:200])
    footer = any("Freq Per:" in line[:20] for line in text.head)
    return bool(marked or footer or text.path.suffix.lower() in _SUFFIXES)


def read(text: Text, request: Request) -> Recording:
    signals, triggers = (_ticks if _has_ticks(text) else _one_line)(text, request)
    marks = Annotations.of([(time, "trigger") for time in triggers])
    return Recording(signals, annotations=marks, aliases={"PULS": ["PPG", "signal"]})


def _has_ticks(text: Text) -> bool:
    return any(re.match(r"\s*ACQ_TIME_TICS\s+CHANNEL\s+VALUE", line) for line in text.head[:20])


def _ticks(text: Text, request: Request) -> tuple[dict[str, Signal], list[float]]:
    rows = defaultdict(list)
    for tick, name, value in re.findall(r"(?m)^ *(\d+)[ \t]+(\w+)[ \t]+(\d+)", text.whole()):
        rows[name].append((int(tick) * _TICK_S, int(value)))
    if not rows:
        raise ValueError("It holds no samples.")
    signals: dict[str, Signal] = {}
    for name, pairs in rows.items():
        times, values = np.transpose(pairs)
        columns = [Column("ACQ_TIME_TICS", times, stamped=True), Column(name, values)]
        signals |= to_signals(columns, request)
    return signals, []


def _one_line(text: Text, request: Request) -> tuple[dict[str, Signal], list[float]]:
    """Four settings, samples with markers among them and remarks in 5002 ... 6002, then 5003."""
    whole = text.whole()
    named = re.search(r"(?:LOGVERSION_|Logging )(PULS|RESP|ECG|EXT)", whole[:200])
    suffix = text.path.suffix.lower()
    name = named[1] if named else suffix[1:].upper() if suffix in _SUFFIXES else "PULS"
    if name == "ECG" or re.search(r"LOGVERSION_RESP +[3-9]", whole[:200]):
        raise ValueError(
            f"A Siemens {name} log interleaves channels that it does not name. Read the .puls log, "
            "or convert this one to BIDS."
        )
    samples = re.split(r"\b5003\b", re.sub(r"(?s)\b5002\b.*?\b6002\b", " ", whole))[0].split()
    if not all(map(str.isdigit, samples)):
        raise ValueError("It has text among its samples, outside any remark. Copy it again.")
    numbers = np.array(samples[4:], float)
    is_sample = numbers < _TRIGGER
    if is_sample.sum() < 2:
        raise ValueError("It holds no samples.")
    fs = request.rate(_stated_rate(whole, int(is_sample.sum())))
    request.notes.append(f"The scanner's markers are not samples: {np.sum(~is_sample):,} left out.")
    triggers = np.cumsum(is_sample)[numbers == _TRIGGER] / fs
    return {name: Signal(numbers[is_sample], fs, unit="counts")}, triggers.tolist()


def _stated_rate(whole: str, count: int) -> float | None:
    """Take the rate from a remark, or else from how long the footer says that the log ran."""
    if remark := re.search(r"_SAMPLES_PER_SECOND = (\d+)", whole[:400]):
        return float(remark[1])
    times = re.findall(r"Log(?:Start|Stop)MDHTime: *(\d+)", whole[-2000:])
    seconds = (int(times[1]) - int(times[0])) % _DAY_MS / 1000 if len(times) == 2 else 0
    return next((fs for fs in _USUAL_HZ if abs(count - fs * seconds) < 0.1 * count), None)
