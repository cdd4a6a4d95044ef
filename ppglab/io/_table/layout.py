"""Where a table's header, units and samples are, worked out from its first lines."""

import csv
import re
from collections import Counter
from dataclasses import dataclass, field
from statistics import median_low

import numpy as np

from ppglab._roles import role_of, word_set
from ppglab.io._clocks.units import UNIT_WORDS, is_time_name, stated_rate
from ppglab.io._request import check_channels
from ppglab.io._table.cells import MISSING, NUMBER, STAMP, TEXT, ambiguous_mark, kind_of

LONE = "\x1f"  # the delimiter of a one-column table: it never occurs
MOST_BLANK_ROWS = 3  # more in a row are missing samples, not spacing

_SINCE_1970 = r"1\d{9}(\d{3}){0,3}([.,]\d+)?"  # in s, ms, µs or ns
_UNITS = UNIT_WORDS.keys() | word_set(
    "v mv uv µv μv volt volts в мв мкв mmhg kpa au a.u. a.u nu adc adu counts lsb raw % bpm ohm "
    "pa na ед. отн.ед. у.е. усл.ед. ммрт.ст. unit units utc gmt"
)


@dataclass
class Layout:
    """The shape of a table. The lists have an entry a column."""

    start: int  # the line of the first sample, from 0
    names: list[str]
    units: list[str]
    kinds: list[str]
    sample: list[list[str]]  # the first rows of samples
    last_measured: int  # the last column that holds a number or a time in most rows
    delimiters: int  # in a usual row, with any at its end
    titles: int = 0  # lines above the samples that gave neither names nor units
    header_line: str = ""
    stated_fs: float | None = None
    doubts: list[str] = field(default_factory=list)  # readings that the file cannot confirm


def find_delimiter(lines: list[str], decimal: str | None) -> str:
    """Return what separates cells: one character, a space for any blanks, or `LONE`."""
    numeric = [line.strip(" ") for line in lines if re.search(r"\d", line)]
    body = [re.sub(r'"[^"]*"', "0", line[:2000]) for line in numeric[len(numeric) // 2 :]]

    def mostly(pattern: str) -> bool:
        return 2 * sum(len(line) for line in body if re.search(pattern, line)) > sum(map(len, body))

    for delimiter in ";\t|":
        if mostly(re.escape(delimiter)) and not (delimiter == "\t" and mostly(",\t")):
            return delimiter
    if mostly(r"(^| )-?\d+,\d+ +-?\d+(,\d+)?( |$)| -?\d+,\d+$") and not mostly(r":\d\d,|, "):
        return " "
    paired = mostly(r"^[-+\u2212]?\d+,\d+([eE][-+]?\d+)?$") or decimal == ","
    if paired and _comma_is_decimal(lines, body, decimal):
        return LONE
    if mostly(","):
        return ","
    return " " if mostly(r"\d +[-+.\d]") else LONE


def split(line: str, delimiter: str) -> list[str]:
    """Split a line into stripped cells, without the empty ones at its end."""
    if line == '""':  # how pandas writes the missing value of a lone column
        return ["nan"]
    try:
        cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    cells = [cell.strip().strip("'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def find_layout(lines: list[str], delimiter: str) -> Layout:
    """Tell titles, the header and a units row from the samples."""
    rows = {at: cells for at, line in enumerate(lines) if (cells := split(line, delimiter))}
    check_channels(max(map(len, rows.values()), default=0))
    kinds = {at: [kind_of(cell) for cell in cells] for at, cells in rows.items()}
    usual, width = _usual_kinds([row for at, row in kinds.items() if not lines[at].startswith("#")])
    measured = [place for place, kind in enumerate(usual[:width]) if kind in (NUMBER, STAMP)]

    named = next((at for at, cells in rows.items() if _names_known(cells)), len(lines))

    def holds_samples(at: int) -> bool:
        pairs = [(kinds[at][place], usual[place]) for place in measured if place < len(kinds[at])]
        whole = lines[at].count(delimiter) >= measured[-1] or len(pairs) == len(measured)
        fitting = all(kind in (expected, MISSING) for kind, expected in pairs)
        # Under a header, "0.01,512,#DIV/0!" is a sample with a further column not yet ready.
        opens_well = at > named and [kind == expected for kind, expected in pairs[:2]] == [True] * 2
        return whole and (fitting or opens_well) and bool(pairs) and not lines[at].startswith("#")

    order = list(rows)
    fits = [holds_samples(at) for at in order]
    settled = next((i for i in range(len(order)) if all(fits[i : i + 3])), None)
    settled = fits.index(True) if settled is None and any(fits) else settled
    if settled is None:
        raise ValueError("No rows of samples were found. Save one row a sample.")
    # Text after a sample or two is a garbled line, unless it names a channel.
    above = [
        at
        for i, at in enumerate(order[:settled])
        if not fits[i] and (not any(fits[:i]) or _names_known(rows[at]))
    ]
    start = next(at for at, fit in zip(order, fits, strict=True) if fit and at > max([-1, *above]))
    sample = [rows[at] for at in order if at >= start]
    delimiters = median_low(lines[at].count(delimiter) for at in order if at >= start)
    layout = Layout(start, [], [], usual[:width], sample, measured[-1], delimiters)
    layout.stated_fs = stated_rate("\n".join(lines[:start]))
    _name_columns(layout, [lines[at] for at in above], delimiter, measured)
    if not layout.names and len(sample) > 3:
        _skip_numeric_header(layout, order)
    layout.titles = sum(at < start for at in order) - bool(layout.names) - bool(layout.units)
    empty = layout.start - 1 - max((at for at in order if at < layout.start), default=-1)
    if empty > MOST_BLANK_ROWS:
        layout.doubts.append(f"The {empty:,} empty rows before the first sample were skipped.")
    width = max(width, len(layout.names))
    layout.names = (layout.names + [""] * width)[:width]
    layout.units = (layout.units + [""] * width)[:width]
    layout.kinds = (usual + [MISSING] * width)[:width]
    return layout


def _comma_is_decimal(lines: list[str], body: list[str], decimal: str | None) -> bool:
    """Decide whether rows such as "0,43" hold one number or two."""
    if decimal:
        return decimal == "," and all(line.count(",") < 2 for line in body)
    if any(re.search(r"^-0,|^[1-9]?\d*,0\d|\d[eE]", line) for line in body):
        return True
    heading = ""
    for line in lines:
        if kind_of(line.strip()) == NUMBER:
            break
        heading = line if split(line, ",") else heading
    firsts = [int(line.split(",")[0]) for line in body if re.match(r"\d+,", line)]
    if len(firsts) > 2 and firsts == sorted(firsts) and len(set(firsts)) > len(firsts) / 4:
        return False  # a clock and a channel
    if not heading:
        raise ambiguous_mark(body[0])
    # "PPG, mV" is one name with its unit, but "time,raw" and "mV,mV" head two columns.
    name, *rest = split(heading, ",")
    if not rest or (_is_unit(rest[0]) and not _is_unit(name) and not is_time_name(name)):
        return True
    # "Subject 4, left hand" may be a title over one column.
    two_names = ", " not in heading or _is_unit(rest[0]) or _names_known(rest) or is_time_name(name)
    if not two_names and _like_decimals(body):
        raise ambiguous_mark(body[0])
    return False


def _like_decimals(body: list[str]) -> bool:
    """Whether the digits after the comma are no waveform of their own, or smooth those before."""
    pairs = [found for line in body if (found := re.fullmatch(r"(-?\d{1,15}),(\d{1,15})", line))]
    if len(pairs) < 10:
        return False
    columns = np.array([(pair[1], pair[2], f"{pair[1]}.{pair[2]}") for pair in pairs], float)
    whole, digits, joined = np.diff(columns, 2, axis=0).std(axis=0)
    return bool(digits > 2 * columns[:, 1].std() or joined < 0.7 * whole or whole == 0 < digits)


def _usual_kinds(rows: list[list[str]]) -> tuple[list[str], int]:
    """What each column mostly holds, and a row's usual length, going by rows past any title."""
    numeric = [row for row in rows if NUMBER in row]
    if not numeric:
        raise ValueError("It holds no numbers. Save the samples as a table, one row a sample.")
    body = numeric[len(numeric) // 2 :]
    usual = []
    for place in range(max(map(len, body))):
        seen = Counter(row[place] for row in body if place < len(row) and row[place] != MISSING)
        usual.append(seen.most_common(1)[0][0] if seen else MISSING)
    width = sorted(map(len, body))[int(0.9 * (len(body) - 1))]
    if NUMBER not in usual[:width]:
        raise ValueError("No column holds numbers throughout. Save one column a channel.")
    return usual, width


def _name_columns(layout: Layout, above: list[str], delimiter: str, measured: list[int]) -> None:
    """Take the names, and any units, from the last lines of text above the samples."""
    rows = []
    for line in above:
        cells = _header_cells(line, delimiter, len(layout.kinds))
        if "" in cells[measured[-1] + 1 :]:  # past an empty column lie somebody's workings
            cells = cells[: cells.index("", measured[-1] + 1)]
        is_title = stated_rate(";".join(cells)) or _names_a_clock(cells, layout)
        if _may_be_names(cells) and not is_title:
            rows.append((line, cells))
    if len(rows) > 1 and len(rows[-2][1]) > measured[-1] and _is_units_row(rows[-1][1]):
        layout.units = [cell.strip("[]()") for cell in rows.pop()[1]]
    wide = [(line, cells) for line, cells in rows if len(cells) > measured[-1]]
    if wide:
        known = [row for row in wide[-3:] if _names_known(row[1]) and len(layout.kinds) > 1]
        layout.header_line, layout.names = (known or wide)[-1]
    elif rows and len(cells := rows[-1][1]) > 1 and _names_known(cells) and delimiter != " ":
        if len(cells) != measured[-1] or [row[0] for row in layout.sample[:2]] != ["1", "2"]:
            raise ValueError(
                f"Its header names {len(cells)} columns but its rows hold {measured[-1] + 1}. If "
                "its numbers have decimal commas, save it with semicolons between the columns."
            )
        layout.names = ["", *cells]  # R writes no name over its row numbers


def _header_cells(line: str, delimiter: str, width: int) -> list[str]:
    line = line.lstrip("%# ") if re.match(r"[#%]+ *\w", line) else line
    if delimiter != " ":
        return split(line, delimiter)
    # Between blanks, a name may itself hold one: "Time (s)  PPG".
    ways = [
        split(line, " "),
        re.split(r"(?<! ) +(?![ (\[])", line.strip()),
        re.split(" {2,}", line),
    ]
    return next((cells for cells in ways if len(cells) == width), [])


def _skip_numeric_header(layout: Layout, order: list[int]) -> None:
    """Pass over a first row that numbers the columns, or that holds the time of the start."""
    first = layout.sample[0]
    from_0, from_1 = ([str(at + base) for at in range(len(first))] for base in (0, 1))
    if first in (from_0, from_1) and (len(first) > 2 or _stands_apart(layout.sample)):
        layout.names = first if first == from_1 else []
        layout.doubts.append(f"The first row, {','.join(first)[:20]}, was taken for a header.")
    elif re.fullmatch(_SINCE_1970, first[0]) and not re.match(r"-?\d{8}", layout.sample[1][0]):
        layout.doubts.append(f"The first row, {first[0]}, was taken for the time of the start.")
    elif len(first) < 2 or first != ["", *from_0[:-1]]:
        if first == from_0:
            layout.doubts.append(
                f"The first row, {','.join(first)}, was read as a sample. If it is the header "
                "that pandas writes, save with header=False."
            )
        return
    layout.start = order[order.index(layout.start) + 1]
    del layout.sample[0]


def _stands_apart(sample: list[list[str]]) -> bool:
    """Whether a first row such as "0" or "1,2" cannot be a sample, given the numbers below it."""
    if sample[0] == ["0", "1"] and sample[1][0] == "0.0":
        return True
    below = [row[-1] for row in sample[1:]]
    if not all(re.fullmatch(r"-?\d+(\.\d+)?(e[-+]\d+)?", cell) for cell in below):
        return False
    steps = np.abs(np.diff([float(row[-1]) for row in sample]))
    return bool(steps[0] > 3 * steps[1:].max())


def _may_be_names(cells: list[str]) -> bool:
    """Channels may be called 1 and 2, but a row with 0.25 or a time in it is a spoilt sample."""
    kinds = [kind_of(cell) for cell in cells if not (cell.isdigit() and len(cell) < 3)]
    return TEXT in kinds and NUMBER not in kinds and STAMP not in kinds


def _names_a_clock(cells: list[str], layout: Layout) -> bool:
    """Whether a title such as "PPG, left hand" would put a waveform's name over the times."""
    if (
        layout.kinds[:2] != [NUMBER] * 2
        or _names_known(cells[1:])
        or not role_of("".join(cells[:1]))
    ):
        return False
    times = [row[0].replace(",", ".") for row in layout.sample]
    if len(times) < 20 or not all(re.fullmatch(r"\d+\.?\d*", time) for time in times):
        return False
    steps = np.diff(np.array(times, float))
    return bool(np.mean(np.abs(steps - np.median(steps)) < 0.3 * np.median(steps)) > 0.95)


def _names_known(cells: list[str]) -> bool:
    return any(role_of(cell) or is_time_name(cell) for cell in cells if not _is_unit(cell))


def _is_units_row(cells: list[str]) -> bool:
    return any(map(_is_unit, cells)) and not _names_known(cells)


def _is_unit(cell: str) -> bool:
    bare = cell.casefold().replace(" ", "")
    return bare in _UNITS or bool(re.fullmatch(r"[(\[].*[)\]]|(hh?:)?mm:ss.*", bare))
