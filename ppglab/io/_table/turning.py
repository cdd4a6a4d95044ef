"""Tables in which each channel is one long row."""

import re
from collections.abc import Iterator
from itertools import islice, zip_longest

from ppglab.io._table.cells import NUMBER, TEXT, kind_of
from ppglab.io._table.layout import LONE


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
