"""Delimited text, as people and their instruments save it, to columns of numbers."""

import re
import warnings
from contextlib import suppress
from io import StringIO

import numpy as np
import pandas as pd

from ppglab._roles import role_of, word_set, words_of
from ppglab.io._clocks.signals import to_signals
from ppglab.io._clocks.units import is_time_name
from ppglab.io._request import Column, Request, check_unpacked, check_unreadable, distinct
from ppglab.io._table.cells import (
    MISSING,
    NUMBER,
    STAMP,
    TEXT,
    Notation,
    Stamps,
    is_absent,
    kind_of,
)
from ppglab.io._table.layout import (
    LONE,
    MOST_BLANK_ROWS,
    Layout,
    find_delimiter,
    find_layout,
    split,
)
from ppglab.io._table.turning import lies_in_rows, turned
from ppglab.io._text import Text
from ppglab.recording import Floats, Signal, runs

_STREAM_WORDS = word_set("channel sensor type id tag stream")


def read_table(text: Text, request: Request) -> dict[str, Signal]:
    """Read a table whose layout is not known beforehand."""
    delimiter = find_delimiter(text.head, request.decimal)
    if lies_in_rows(text.head, delimiter):
        text = Text(turned(text.whole(), delimiter), text.path)
        delimiter = ";" if any(";" in line for line in text.head[len(text.head) // 2 :]) else LONE
    layout = find_layout(text.head, delimiter)
    _refuse_interleaved(layout)
    if layout.titles:
        request.notes.append(f"The samples start on line {layout.start + 1}, below a title.")
    request.notes += layout.doubts
    parser = _Parser(layout, delimiter, request)
    for block in text.blocks:
        parser.feed(block)
    return to_signals(parser.columns(), request, layout.stated_fs)


def _refuse_interleaved(layout: Layout) -> None:
    """A table with one row a channel would pass for one channel at a multiple of the rate."""
    for place, (name, kind) in enumerate(zip(layout.names, layout.kinds, strict=True)):
        cells = [row[place] for row in layout.sample if place < len(row)]
        streams, labelled = set(cells), _STREAM_WORDS.intersection(words_of(name)[:1])
        changes = sum(this != last for this, last in zip(cells[1:], cells, strict=False))
        by_row = (kind == TEXT or labelled) and changes > 0.9 * len(cells)
        # Streams that come in packets change less often, so they must be known by a name.
        named = kind == TEXT and (labelled or any(map(role_of, streams))) and "" not in streams
        by_packet = named and changes > 2 * len(streams)
        if (by_row or by_packet) and len(streams) <= min(32, len(cells) / 8):
            raise ValueError(
                f"Its rows take turns between {sorted(streams)}. Save one column a channel, or "
                "the rows of one channel alone."
            )


def _swallowed_rows(table: pd.DataFrame) -> bool:
    """Whether a cell of several lines holds samples, as opposed to a long remark."""
    cells = table.select_dtypes(exclude="number").astype(str)
    return any(cells[place].str.contains(r"\n *[-+\d]").any() for place in cells)


class _Parser:
    """Converts a block at a time, so that a day-long file is never held as text."""

    def __init__(self, layout: Layout, delimiter: str, request: Request) -> None:
        self.layout, self.delimiter, self.request = layout, delimiter, request
        numbers = [cell for row in layout.sample for cell in row if kind_of(cell) == NUMBER]
        self.notation = Notation.of(numbers, delimiter, request)
        self.precision = "round_trip" if max(map(len, numbers), default=0) > 15 else None
        self.places = [place for place, kind in enumerate(layout.kinds) if kind != TEXT]
        self.stamps = {place: Stamps() for place in self.places if layout.kinds[place] == STAMP}
        # Beside a named waveform, words in a column of events or rates spoil no row.
        named = [place for place in self.places if role_of(layout.names[place])]
        clocks = [place for place in self.places if is_time_name(layout.names[place])]
        self.vital = {*named, *clocks, *self.stamps} if named else set(self.places)
        self.parts: dict[int, list[Floats]] = {place: [] for place in self.places}
        self.blank: list[np.ndarray] = []
        self.unreadable: list[np.ndarray] = []
        self.first_unreadable: dict[int, str] = {}
        self.lines = 0  # converted so far, from the first sample
        self.skip = layout.start

    def feed(self, block: str) -> None:
        if self.skip:
            block, self.skip = block.split("\n", self.skip)[-1], 0
        if not block:
            return
        check_unpacked(8 * (self.lines + block.count("\n")) * len(self.places))
        table = self._split(block)
        blank = table.isna().all(axis=1).to_numpy()
        unreadable = np.zeros(len(table), bool)
        converted = {place: self._convert(table[place], place) for place in self.places}
        empty = np.all([np.isnan(converted[place][0]) for place in self.vital], axis=0)
        long = self._overlong(table, block)
        for place, (values, bad) in converted.items():
            self.parts[place].append(np.where(long, np.nan, values))
            bad = bad if place in self.vital else bad & empty
            if bad.any() and self.layout.kinds[place] != MISSING:  # that may be a column of remarks
                first = int(bad.argmax())
                self.first_unreadable[self.lines + first] = str(table[place].iloc[first])
                unreadable |= bad
        if long.any():
            self.first_unreadable[self.lines + int(long.argmax())] = "too many cells"
            unreadable |= long
        if self._stops_in_mid_row(block, converted[self.layout.last_measured][0]):
            unreadable[-1] = True
        self.blank.append(blank)
        self.unreadable.append(unreadable)
        self.lines += len(table)

    def columns(self) -> list[Column]:
        blank, unreadable = np.concatenate(self.blank), np.concatenate(self.unreadable)
        keep = self._rows_to_keep(blank, unreadable)
        columns = []
        for place, name in enumerate(distinct(self.layout.names)):
            if place not in self.parts:
                if role_of(name):
                    cells = [row[place] for row in self.layout.sample if place < len(row)]
                    cell = next(cell for cell in cells if kind_of(cell) == TEXT)
                    raise ValueError(f"Column {name!r} holds text, such as {cell[:40]!r}.")
                self.request.notes.append(f"Column {name!r} holds text, and was left out.")
                continue
            values = np.concatenate(self.parts.pop(place))[keep]
            self.notation.check(values)
            columns.append(Column(name, values, self.layout.units[place], place in self.stamps))
        return columns

    def _stops_in_mid_row(self, block: str, rightmost: Floats) -> bool:
        """Whether a last line with no end lacks cells, or digits: 512 cut to 5 is a leap."""
        *earlier, last = block.rsplit("\n", 2)
        if not last.strip():
            return False
        if len(split(last, self.delimiter)) <= self.layout.last_measured:
            return True
        steps = np.abs(np.diff(rightmost[-1000:]))
        shorter = len(steps) > 10 and bool(earlier) and len(last) < len(earlier[-1])
        return shorter and bool(steps[-1] > 3 * np.fmax.reduce(steps[:-1]))

    def _split(self, block: str) -> pd.DataFrame:
        """Return a row a line, with a spare column that catches a cell beyond the header's."""
        if "#" in block:
            block = re.sub(r"(?m)^#(?![Nn]/[Aa]|Н/Д).*", "", block)
        if self.layout.header_line:
            block = block.replace(f"\n{self.layout.header_line}\n", "\n\n")
        if self.delimiter == LONE:
            block = re.sub(r'(?m)^""$', "nan", block)  # how pandas writes a missing value
        width = len(self.layout.kinds) + 1
        with suppress(pd.errors.ParserError):
            table = self._parse(block, width)
            # A stray quote swallows lines, and a swallowed line is a lost sample.
            if len(table) >= block.count("\n") or not _swallowed_rows(table):
                return table
        # An overlong row or an unclosed quote: go by the delimiters alone.
        between = r" +" if self.delimiter == " " else re.escape(self.delimiter)
        lines = block.replace('"', "").removesuffix("\n").split("\n")
        rows = (self.delimiter.join(re.split(between, line.strip(" "))[:width]) for line in lines)
        return self._parse("\n".join(rows) + "\n", width)

    def _parse(self, block: str, width: int) -> pd.DataFrame:
        with warnings.catch_warnings(action="ignore"):
            return pd.read_csv(
                StringIO(block),
                sep=r"\s+" if self.delimiter == " " else self.delimiter,
                names=range(width),
                index_col=False,
                dtype=dict.fromkeys(self.stamps, str),
                decimal=self.notation.decimal,
                float_precision=self.precision,
                na_values=[""],
                keep_default_na=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=False,
            )

    def _overlong(self, table: pd.DataFrame, block: str) -> np.ndarray:
        """Which rows are two lines run together, or have a stray separator: none is trusted."""
        long = pd.to_numeric(table.iloc[:, -1], errors="coerce").notna().to_numpy()
        if not long.any() or self.delimiter == " ":
            return long
        # A spreadsheet pads every row alike, so a sum beside the samples adds no separator.
        counts = [line.count(self.delimiter) for line in block.removesuffix("\n").split("\n")]
        return long & (len(counts) != len(long) or np.array(counts) > self.layout.delimiters)

    def _convert(self, cells: pd.Series, place: int) -> tuple[Floats, np.ndarray]:
        """Return a column's values, and which cells were neither a value nor marked missing."""
        if cells.dtype.kind in "iuf":
            values, bad = cells.to_numpy(np.float64), np.zeros(len(cells), bool)
        else:
            cells = cells.astype("string").astype(object).where(cells.notna(), "").astype(str)
            if place in self.stamps:
                example = next(row[place] for row in self.layout.sample if row[place:])
                values = self.stamps[place].seconds(cells, example)
            else:
                values = self.notation.numbers(cells)
            bad = np.isnan(values)
            bad[bad] = ~is_absent(cells[bad])
        return np.where(np.isinf(values), np.nan, values), bad

    def _rows_to_keep(self, blank: np.ndarray, unreadable: np.ndarray) -> np.ndarray:
        """Drop spacing and any footer. Other unreadable cells stay, as gaps, if they are few."""
        keep = ~blank
        spans = runs(blank)
        for first, last in spans[spans[:, 1] - spans[:, 0] > MOST_BLANK_ROWS]:
            keep[first:last] = True
        end = len(blank) - int((~blank & ~unreadable)[::-1].argmax())
        keep[end:] = False
        notes = self.request.notes
        if unreadable[end:].any():
            notes.append(f"The text from line {self._line(end)} to the end was left out.")
        if skipped := np.count_nonzero(~keep[:end]):
            notes.append(f"Blank or comment rows were skipped: {skipped:,}.")
        if count := int(unreadable[:end].sum()):
            row = min(self.first_unreadable)
            where = f"first on line {self._line(row)} ({self.first_unreadable[row][:40]!r})"
            check_unreadable(count, end, where, self.request)
        return keep

    def _line(self, row: int) -> str:
        return f"{self.layout.start + row + 1:,}"
