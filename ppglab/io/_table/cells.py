"""What one cell of a table holds: a number, a timestamp, a missing value or text."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from dateutil.parser import parse

from ppglab.io._clocks.units import SECONDS_IN, UNIT_WORDS
from ppglab.io._request import Request
from ppglab.recording import Floats

NUMBER, STAMP, MISSING, TEXT = "number", "stamp", "missing", "text"

_ABSENT = {"", "-", "--", "---", "\u2013", "\u2014", "?", ".", "nat", "н/д", "#н/д"}
_ABSENT |= {"nan", "-nan", "na", "n/a", "#n/a", "<na>", "null", "none", "inf", "-inf"}
_SPACING = "(?<=[0-9])[ \u00a0\u202f'\u2019](?=[0-9]{3})"
_NUMBER = re.compile(r"[-+\u2212]?([0-9]+([.,][0-9]{3})*([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+\u2212]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")
_CLOCK = re.compile(
    r"(?P<before>.*?)(?<![\d:])(?P<first>\d{1,3}):(?P<second>\d\d)(?::(?P<third>\d\d?))?"
    r"(?:(?P<mark>[.,:])(?P<fraction>\d+))?\s*(?P<half>[AaPp][Mm])?(?P<after>.*)"
)
_DURATION = re.compile(r"(-?\d+(?:[.,]\d+)?)\s?(s|sec|ms|msec|[uµμ]s|с|мс)?")  # "2.487 s"
_DATE = re.compile(
    r"\d+ days?|\d{1,4}[-./ ](?:\d{1,2}|[A-Za-z]{3,9})[-./ ]\d{1,4}|[A-Za-z]{3,9} \d+, \d+"
)


def kind_of(cell: str) -> str:
    """Classify a stripped cell."""
    if cell.casefold() in _ABSENT:
        return MISSING
    if len(cell) > 60:
        return TEXT
    if _NUMBER.fullmatch(re.sub(_SPACING, "", cell)):
        return NUMBER
    if _DURATION.fullmatch(cell):
        return STAMP
    found = _CLOCK.fullmatch(cell)
    rest = _DATE.sub("", found["before"] + " " + found["after"]) if found else "text"
    return TEXT if re.search(r"[^\W\d_]{4}|[=#]", rest) else STAMP


def is_absent(cells: pd.Series) -> pd.Series:
    """Which cells are empty or say that a value is missing."""
    return cells.isna() | cells.str.strip(" '\"").str.casefold().isin(_ABSENT)


@dataclass(frozen=True)
class Notation:
    """How a table writes numbers. `certain` says that the cells or the caller settled it."""

    decimal: str = "."
    thousands: str = ""
    certain: bool = False

    @classmethod
    def of(cls, cells: Iterable[str], delimiter: str, request: Request) -> "Notation":
        """Work the marks out from a sample of a table's numbers."""
        if decimal := request.decimal:
            return cls(decimal, ".,".replace(decimal, ""), certain=True)
        decimals, groups, either = set(), set(), {}
        for cell in cells:
            marks = re.findall("[.,]", cell)
            if len(marks) == 1 and _GROUPED.fullmatch(cell):
                either[marks[0]] = cell
            elif len(marks) > 1 and marks[0] == marks[-1]:
                groups.add(marks[0])
            elif marks:
                decimals.add(marks[-1])
                groups.update(marks[:-1])
        for mark, other in (".,", ",."):
            if other not in decimals and (
                other in groups or (mark in decimals and other in either)
            ):
                return cls(mark, other, certain=True)
        if "," in either and "," not in decimals and delimiter != ";":
            if delimiter == ",":
                raise ambiguous_mark(either[","])
            request.notes.append(
                f"The comma in {either[',']} was read as a decimal mark; decimal= (--decimal) "
                "changes that."
            )
        # Further down, a large number may yet show the other mark between its thousands.
        mark, other = ",." if "," in {*decimals, *either} else ".,"
        return cls(mark, other if mark in {*decimals, *either} and other not in decimals else "")

    def numbers(self, cells: pd.Series) -> Floats:
        """Convert text, with NaN for whatever is not a number."""
        cells = cells.str.strip(" '\"\u00a0").str.replace("\u2212", "-")
        cells = cells.str.replace(_SPACING, "", regex=True)
        values = _floats(cells)
        if not self.thousands:
            return values
        marked = cells.str.contains(self.thousands, regex=False, na=False).to_numpy(bool)
        bare = cells.str.replace(rf"(?<=\d)[{self.thousands}](?=\d{{3}}(?!\d))", "", regex=True)
        whole = _floats(bare.mask(bare.str.contains(self.thousands, regex=False, na=False)))
        # A lone 30.986 between 30,984 and 30,988 was only typed with the other mark.
        around = pd.Series(values).mask(marked).ffill().bfill().to_numpy()
        slip = (np.abs(values - around) < np.abs(around) / 2) & (marked.mean() < 0.1)
        return np.where(marked & ~slip, whole, values)

    def check(self, values: Floats) -> None:
        """Refuse a column that goes from 998 to 1.002: that mark groups thousands."""
        if self.certain:
            return
        size = np.abs(values)
        small = (size > 1) & (size < 2)
        large = (size >= 500) & (size < 1000)
        if np.any(small[1:] & large[:-1]) or np.any(small[:-1] & large[1:]):
            fractional = size[size % 1 > 0]
            if len(fractional) and fractional.min() > 1 and not np.any(size[large] % 1):
                raise ambiguous_mark(f"{size[small][0]:.3f}".replace(".", self.decimal))


def _floats(cells: pd.Series) -> Floats:
    converted = pd.to_numeric(cells.str.replace(",", "."), errors="coerce")
    return converted.to_numpy(np.float64, na_value=np.nan)


def ambiguous_mark(cell: str) -> ValueError:
    """The error for a mark that may or may not be the decimal one."""
    return ValueError(
        f"It is ambiguous whether {cell!r} is one number with a decimal mark. Say which mark is "
        'the decimal one with decimal="." or decimal="," (--decimal).'
    )


class Stamps:
    """Converts one column of dates and clock times to seconds, a block at a time."""

    def __init__(self) -> None:
        self._epoch: pd.Timestamp | None = None
        self._first_day = ""

    def seconds(self, cells: pd.Series, example: str) -> Floats:
        """Convert cells written like `example`, with NaN for whatever is not a time."""
        cells = cells.str.strip(" '\"[]")
        if (typed := _DURATION.fullmatch(example)) and typed[2]:
            numbers, units = cells.str.extract(f"^{_DURATION.pattern}$").T.to_numpy()
            scales = [
                SECONDS_IN[UNIT_WORDS[u.casefold()]] for u in pd.Series(units).fillna(typed[2])
            ]
            return pd.Series(numbers).str.replace(",", ".").to_numpy(np.float64) * scales
        if re.match(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d([.,]\d+)?)?\s?(Z|[-+][\d:]+)?$", example):
            moments = pd.to_datetime(
                cells.str.replace(",", "."), format="ISO8601", utc=True, errors="coerce"
            )
            if self._epoch is None and moments.notna().any():
                self._epoch = moments.dropna().iloc[0]
            since = moments - (self._epoch or pd.Timestamp(0, tz="UTC"))
            return since.dt.total_seconds().to_numpy(np.float64)
        parts = cells.str[:60].str.extract(_CLOCK)
        days = (parts["before"] + " " + parts["after"]).str.extract(f"({_DATE.pattern})")[0]
        first, second, third = (parts[name].astype(float) for name in ("first", "second", "third"))
        afternoon = parts["half"].str.casefold() == "pm"
        first = first.where(parts["half"].isna(), first % 12 + 12 * afternoon)
        # Two fields with no date are minutes and seconds: Excel shows fine times as "58:58.1".
        of_day = third.notna() | days.notna() | parts["half"].notna()
        whole = (60 * first + second) * np.where(of_day, 60, 1) + third.fillna(0)
        fraction = ("0." + parts["fraction"]).astype(float)
        unpadded = (parts["mark"] == ":") & (parts["fraction"].str.len() < 3)  # "10:00:00:8"
        fraction = fraction.mask(unpadded, parts["fraction"].astype(float) / 1000)
        elapsed = days.map({day: self._days_since_first(day) for day in days.dropna().unique()})
        return (86400 * elapsed.astype(float).fillna(0) + whole + fraction.fillna(0)).to_numpy()

    def _days_since_first(self, day: str) -> float:
        """Only differences matter, so 01/02 to 02/02 is one day in either convention."""
        if re.fullmatch(r"\d+ days?", day):  # how pandas writes a duration
            return float(day.split()[0])
        self._first_day = self._first_day or day
        readings = []
        for dayfirst in (False, True):
            with suppress(ValueError, OverflowError):
                readings.append((_day(day, dayfirst) - _day(self._first_day, dayfirst)).days)
        return min(readings, key=abs, default=np.nan)


def _day(text: str, dayfirst: bool) -> date:
    return parse(text, dayfirst=dayfirst).date()
