"""A microcontroller's serial log, such as "10:00:01.250 -> red=512, ir=498"."""

import re
from collections.abc import Iterator

from ppglab._roles import role_of
from ppglab.io._request import Request
from ppglab.io._table.cells import NUMBER, kind_of
from ppglab.io._table.text import read_table
from ppglab.io._text import Text
from ppglab.recording import Recording

_LABELLED = re.compile(
    r"(?<![\w.])([^\W\d]\w{0,30}) ?[:=\[] ?([-+]?\d[\d.]*(?:,\d+)?(?:[eE][-+]?\d+)?)(?![\d:])\]?"
)
_RECEIVED = r"\d\d:\d\d:\d\d\.\d+(?= -> )"  # the Arduino serial monitor's prefix


def recognises(text: Text) -> bool:
    lines = _later_lines(text)
    return 2 * sum(bool(re.match(_RECEIVED, line) or _labels(line)) for line in lines) > len(lines)


def read(text: Text, request: Request) -> Recording:
    return Recording(read_table(Text(_plain_rows(text), text.path), request))


def _later_lines(text: Text) -> list[str]:
    return [line[:500] for line in text.head[len(text.head) // 2 :] if line.strip()]


def _plain_rows(text: Text) -> Iterator[str]:
    """Rewrite the log as a plain table."""
    body, blocks = _later_lines(text), text.blocks
    received = 2 * sum(bool(re.match(_RECEIVED, line)) for line in body) > len(body)
    labels = [_labels(line) for line in body]
    if 2 * sum(map(bool, labels)) <= len(body):
        yield from (block.replace(" -> ", ",") if received else block for block in blocks)
        return
    usual = max(sorted(set(labels)), key=labels.count)
    if labels.count(usual) < 0.8 * len(labels):
        raise ValueError("Its lines carry different labels. Print every channel on each line.")

    def row(line: str) -> str:
        pairs = _LABELLED.findall(line)
        if tuple(label for label, _ in pairs) != usual:
            return ";" * len(usual) + "nan" if line.strip() else ""
        return ";".join(re.findall(_RECEIVED, line)[:received] + [value for _, value in pairs])

    yield ";".join(["time"] * received + list(usual)) + ";\n"
    started = False
    for block in blocks:
        rows = "".join(row(line) + ";\n" for line in block.splitlines())
        yield rows if started else re.sub(r"\A(;*(nan)?;\n)+", "", rows)
        started = True


def _labels(line: str) -> tuple[str, ...]:
    """A line's labels, unless they are a remark beside its samples: "0.01,512,trial:1"."""
    labels = tuple(label for label, _ in _LABELLED.findall(line))
    cells = re.split(r"[,;\s]+", _LABELLED.sub(" ", line))
    is_remark = labels and not any(map(role_of, labels)) and NUMBER in map(kind_of, cells)
    return () if is_remark else labels
