"""Columns to signals, whether they share a clock or have one each."""

import re
from dataclasses import replace

import numpy as np

from ppglab._roles import role_of, words_of
from ppglab.io._clocks.columns import on_one_clock
from ppglab.io._clocks.units import is_time_name
from ppglab.io._request import Column, Request, check_stated_rates
from ppglab.recording import Signal


def to_signals(
    columns: list[Column], request: Request, stated_fs: float | None = None
) -> dict[str, Signal]:
    """Turn columns of one length into signals. `stated_fs` is a rate that the file states."""
    if request.time is not False and (groups := _own_clocks(columns)):
        return _each_on_its_clock(groups, request)
    return on_one_clock(columns, request, stated_fs)[0]


def _each_on_its_clock(groups: list[list[Column]], request: Request) -> dict[str, Signal]:
    """Read each group as a table of its own, and delay those that start later."""
    parts, faults = [], []
    for clock, *channels in groups:
        own = replace(request, time=clock.name, fs=None)
        try:
            parts.append(on_one_clock([clock, *channels], own, None))
        except ValueError as fault:
            faults.append(fault)
            if len(faults) == len(groups) or any(role_of(channel.name) for channel in channels):
                raise
            request.notes.append(f"{channels[0].name!r} was left out. {fault}")
    first, signals = min(start for _, start in parts), {}
    longest = max(signal.duration for part, _ in parts for signal in part.values())
    for part, start in parts:
        if start - first > longest:
            request.notes.append("Its clocks have no common zero: the channels may be out of step.")
        for name, signal in part.items():
            wait = round((start - first) * signal.fs) if start - first <= longest else 0
            signals[name] = signal.with_values(np.append(np.full(wait, np.nan), signal.values))
    check_stated_rates((signal.fs for signal in signals.values()), request)
    return signals


def _own_clocks(columns: list[Column]) -> list[list[Column]]:
    """If channels have a time column each, return each clock followed by the channels it times."""
    filled = [column for column in columns if not np.isnan(column.values).all()]
    timing = [column.stamped or is_time_name(column.name) for column in filled]
    if sum(timing) < 2 or not (timing[0] or timing[-1]):
        return []
    groups: list[list[Column]] = []
    for column, is_clock in list(zip(filled, timing, strict=True))[:: 1 if timing[0] else -1]:
        groups += [[]] * is_clock
        groups[-1] = [*groups[-1], column]
    groups = [group for group in groups if len(group) > 1]
    if all(
        np.array_equal(clock.values, groups[0][0].values, equal_nan=True) for clock, *_ in groups
    ):
        return []
    ends = [len(clock.values) - int(np.isnan(clock.values)[::-1].argmin()) for clock, *_ in groups]
    # "ECG_Time" beside "ECG_Value", the same heading over every clock, or clocks that end apart.
    paired = all(set(words_of(g[0].name)) & set(words_of(g[1].name)) for g in groups)
    alike = len({re.sub(r"[\W\d_]", "", group[0].name) for group in groups}) == 1
    if not (paired or alike or max(ends) - min(ends) > 1):
        return []
    return [
        [replace(column, values=column.values[:end]) for column in group]
        for group, end in zip(groups, ends, strict=True)
    ][:: 1 if timing[0] else -1]
