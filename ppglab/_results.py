"""Results as the content of JSON and CSV files."""

import re

import numpy as np
import pandas as pd


def rounded(value: float) -> float | None:
    """Return a number fit for JSON, which has no NaN."""
    return round(float(value), 4) if np.isfinite(value) else None


def as_csv(table: pd.DataFrame, *, index: bool = True) -> bytes:
    """Write a table so that a spreadsheet shows its names, and runs none of them."""
    table = table.round(4)
    for name in table.select_dtypes(exclude=["number", "bool", "category"]):
        safe = {cell: _defused(cell) for cell in table[name].unique() if isinstance(cell, str)}
        table[name] = table[name].map(safe).where(table[name].isin(list(safe)), table[name])
    text = table.to_csv(index=index, lineterminator="\n")
    return text.encode(
        "utf-8" if text.isascii() else "utf-8-sig", "replace"
    )  # Excel needs the mark


def _defused(cell: str) -> str:
    """A spreadsheet would run a name such as "=1+1". Some start a new cell at a semicolon."""
    return re.sub(r"(^|[;\t\r\n])(?=[\s\"]*[-=+@])", r"\1'", cell)
