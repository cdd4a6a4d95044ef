"""Bytes to blocks of text, with one row a sample."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import islice, zip_longest
from pathlib import Path

from charset_normalizer import from_bytes

from ppglab._roles import role_of
from ppglab.io._request import Request
from ppglab.io._table.cells import NUMBER, TEXT, kind_of
from ppglab.io._table.layout import LONE

BLOCK = 4 * 1024**2

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_LABELLED = re.compile(
    r"(?<![\w.])([^\W\d]\w{0,30}) ?[:=\[] ?([-+]?\d[\d.]*(?:,\d+)?(?:[eE][-+]?\d+)?)(?![\d:])\]?"
)
_RECEIVED = r"\d\d:\d\d:\d\d\.\d+(?= -> )"  # the Arduino serial monitor's prefix


def text_blocks(path: Path, request: Request) -> Iterator[str]:
    """Decode a file into blocks of whole lines."""
    with path.open("rb") as file:
        encoding = request.encoding or _encoding(file.read(256 * 1024), request)
    with path.open(encoding=encoding, errors="replace") as file:
        while block := file.read(BLOCK):
            # Loggers pad files with zero bytes, and pandas would cut a number short at one.
            block = (block + file.readline()).rstrip("\0").replace("\0", "\ufffd")
            yield block.replace("\ufeff", "").replace("\x1a", "")


def plain_rows(blocks: Iterable[str], head: list[str]) -> Iterator[str]:
    """Rewrite a serial log, such as "10:00:01.250 -> red=512, ir=498", as a plain table."""
    body = [line[:500] for line in head[len(head) // 2 :] if line.strip()]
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


def lies_in_rows(head: list[str], delimiter: str) -> bool:
    """Whether each channel is one long row, so that the table must be turned."""
    lines = [line for line in head if line.strip()]
    long = [line for line in lines if line.count(delimiter) >= max(7, 4 * len(lines))]
    cells = [islice(_cells(line, delimiter), 1, 8) for line in long]
    kinds = [[kind_of(cell) for cell in row] for row in cells]
    return any(NUMBER in row for row in kinds) and not any(row.count(TEXT) > 3 for row in kinds)


def turned(text: str, delimiter: str) -> Iterator[str]:
    """Swap rows and columns. Short lines are titles, and stay on top."""
    lines = text.split("\n")
    most = max(line.rstrip(delimiter).count(delimiter) for line in lines)
    long = [line.rstrip(delimiter).count(delimiter) > most / 20 for line in lines]
    rows = [_cells(line, delimiter) for line, keep in zip(lines, long, strict=True) if keep]
    yield "".join(f"{line.strip(delimiter)}\n" for line in lines[: long.index(True)])
    joiner = LONE if len(rows) == 1 else ";"
    samples = zip_longest(*rows, fillvalue="")
    while block := "".join(joiner.join(row) + "\n" for row in islice(samples, 200_000)):
        yield block


def _cells(line: str, delimiter: str) -> Iterator[str]:
    line = line.strip(" []").rstrip(delimiter)
    cell = r"\S+" if delimiter == " " else rf'(?:^|(?<=[{delimiter}]))(?:"[^"]*"|[^{delimiter}]*)'
    return (found[0].strip(' "') or "nan" for found in re.finditer(cell, line))


def _encoding(head: bytes, request: Request) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if head[offset::2].count(0) > 0.4 * len(head) > 4 * head[1 - offset :: 2].count(0):
            return encoding
    if len(re.findall(rb"[\0-\x08\x0e-\x19]", head.rstrip(b"\0"))) > 0.02 * len(head) + 1:
        raise ValueError(
            "It is not text, nor a format that ppglab reads: CSV, TSV, TXT, xlsx, WFDB (a .dat "
            "needs its .hea beside it), EDF, MAT, NPY or NPZ. Export it as one of those."
        )
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
        return "utf-8"
    except UnicodeDecodeError:
        pass
    # A header is too short for statistics, but accents sit among Latin letters and Cyrillic apart.
    russian = head.decode("cp1251", "replace")
    if re.search(r"\b([А-ЯЁа-яё][а-яё]+|ФПГ|ЭКГ|АД|ИК|ВРЕМЯ|СИГНАЛ)(?![^\W\d_])", russian):
        encoding = "cp1251"
    elif not re.search(rb"[\x80-\xff]{3}", head):
        encoding = "cp1252"
    else:
        guess = from_bytes(b" ".join(re.findall(rb"[\x80-\xff]+", head)[:500])).best()
        encoding = guess.encoding if guess and "utf" not in guess.encoding else "cp1251"
    request.notes.append(f"The text was read as {encoding}; encoding= (--encoding) changes that.")
    return encoding
