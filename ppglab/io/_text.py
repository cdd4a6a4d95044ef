"""Bytes to text, which arrives in blocks so that a day-long file need not be held whole."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from charset_normalizer import from_bytes

from ppglab.io._request import Request

BLOCK = 4 * 1024**2
_HEAD_LINES = 600

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# East Asian keyboards type digits at full width.
_FULL_WIDTH = {ord(narrow) + 0xFEE0: narrow for narrow in "0123456789+-.:"}


class Text:
    """The first lines of a file, to tell its format by, and all of it as blocks of whole lines."""

    def __init__(self, blocks: Iterable[str], path: Path) -> None:
        blocks = (_narrow(block) for block in blocks)
        opening = ""
        for block in blocks:
            opening += block
            if len(opening) > BLOCK or opening.count("\n") > _HEAD_LINES:
                break
        if not opening.strip():
            raise ValueError("It is empty.")
        count = _HEAD_LINES
        later = opening.split("\n", count // 2)[-1]
        if digit := re.search(r"\d", later):  # look past an opening of missing samples
            count += min(later.count("\n", 0, digit.start()), 100_000)
        self.path = path
        self.head = opening.split("\n", count)[:count]
        self.blocks = chain([opening], blocks)

    def whole(self) -> str:
        """Return all of the text. This uses up the blocks."""
        return "".join(self.blocks)


def open_text(path: Path, request: Request, named: Path | None = None) -> Text:
    """Decode a file. `named` is the compressed file that it came out of."""
    return Text(_decoded(path, request), named or path)


def _narrow(block: str) -> str:
    wide = not block.isascii() and re.search("[\uff0b-\uff1a]", block)
    return block.translate(_FULL_WIDTH) if wide else block


def _decoded(path: Path, request: Request) -> Iterator[str]:
    with path.open("rb") as file:
        encoding = request.encoding or _encoding(file.read(256 * 1024), request)
    with path.open(encoding=encoding, errors="replace") as file:
        while block := file.read(BLOCK):
            # Loggers pad files with zero bytes, and pandas would cut a number short at one.
            block = (block + file.readline()).rstrip("\0").replace("\0", "\ufffd")
            yield block.replace("\ufeff", "").replace("\x1a", "")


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
            "needs its .hea beside it), EDF, MAT, HDF5, NPY, NPZ or BIOPAC. Export "
            "it as one of those."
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
