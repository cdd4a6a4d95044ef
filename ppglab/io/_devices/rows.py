"""The samples below a device's header, whose shape that header has already given."""

import csv
import re
import warnings
from io import BytesIO

import numpy as np
import pandas as pd

from ppglab.io._request import Request, check_channels, check_unpacked, check_unreadable
from ppglab.recording import Floats


def delimiter_of(line: str) -> str:
    """Return what separates a line's cells: a spreadsheet may have changed the device's own."""
    return next((mark for mark in "\t;," if mark in line), " ")


def columns_of(body: str, width: int, delimiter: str, request: Request, skip: int = 0) -> Floats:
    """Return `width` columns of numbers, a row each, from after the first `skip` columns."""
    if not re.search(r"\d", body):
        raise ValueError("It holds no samples.")
    check_channels(width)
    check_unpacked(8 * width * body.count("\n"))
    places = range(skip, skip + width)
    plain = (body if delimiter == "," else body.replace(",", ".")).replace('"', "")
    try:
        with warnings.catch_warnings(action="ignore"):  # of a column that mixes words and numbers
            table = pd.read_csv(
                BytesIO(plain.replace("\u2212", "-").encode()),
                sep=r"\s+" if delimiter == " " else delimiter,
                names=range(skip + width),
                usecols=places,
                index_col=False,
                quoting=csv.QUOTE_NONE,
                skipinitialspace=True,
            )
    except pd.errors.ParserError:
        raise ValueError(f"Its rows lack some of its {width} columns. Export it again.") from None
    columns = np.array([pd.to_numeric(table[place], errors="coerce") for place in places], float)
    unreadable = (np.isnan(columns) & table.notna().to_numpy().T).any(axis=0)
    columns[np.isinf(columns)] = np.nan
    end = len(unreadable) - int(np.isnan(columns).all(axis=0)[::-1].argmin())
    if count := int(unreadable[:end].sum()):
        check_unreadable(count, end, f"first in data row {unreadable.argmax() + 1:,}", request)
    if not body.endswith("\n") and _cut_short(columns[-1, :end]):
        request.notes.append("The last row is cut short, and was left out.")
        end -= 1
    return columns[:, :end]


def _cut_short(last_column: Floats) -> bool:
    """Whether the final number lacks digits: 512 cut to 5 is a leap."""
    steps = np.abs(np.diff(last_column[-1000:]))
    return len(steps) > 10 and not steps[-1] <= 3 * np.fmax.reduce(steps[:-1])
