"""Columns that share one clock to signals: find the clock, settle the rate, keep the gaps."""

import re
from dataclasses import dataclass

import numpy as np

from ppglab._roles import role_of
from ppglab.io._clocks.grid import (
    Grid,
    counted_places,
    fit_grid,
    grid_by_counter,
    is_exact,
    rejoined,
    spread,
    unwrapped,
)
from ppglab.io._clocks.units import (
    RATE_NAME,
    SECONDS_IN,
    is_counter,
    is_time_name,
    possible_units,
    rate_of,
    rises,
    unpacked,
)
from ppglab.io._request import GIVE_RATE, Column, Request, agree, check_unpacked
from ppglab.recording import Floats, Indices, Signal


@dataclass
class _Timing:
    """What one time column says: the rows to use, their grid, and the rate in each unit."""

    name: str
    rows: Indices | slice
    grid: Grid
    rates: dict[str, float]
    counts: bool
    joins: int = 0  # how often the clock starts afresh


def on_one_clock(
    columns: list[Column], request: Request, stated_fs: float | None
) -> tuple[dict[str, Signal], float]:
    """Return the signals, and the time of their first sample in seconds."""
    columns = [c for c in columns if role_of(c.name) or not np.isnan(c.values).all()]
    for column in [c for c in columns if re.fullmatch(RATE_NAME, c.name.casefold())]:
        if np.nanmin(column.values) == np.nanmax(column.values) > 0:
            stated_fs = float(np.nanmax(column.values))
            columns.remove(column)
    clocks = _clock_columns(columns, request)
    channels = [column for column in columns if column not in clocks]
    if not channels or len(channels[0].values) < 2:
        raise ValueError("It holds no column of samples, apart from any times.")
    if request.time is not True:
        clocks = [clock for clock in clocks if clock.name == request.time]
    timing = _best_timing(clocks, channels, request, stated_fs)
    fs = _settle_rate(timing, request, stated_fs)
    if timing:
        check_unpacked(8 * (int(timing.grid.places[-1]) + 1) * len(channels))
        if dropped := len(channels[0].values) - len(timing.grid.places):
            request.notes.append(f"Rows repeated or without a time were left out: {dropped:,}.")
        if timing.joins:
            request.notes.append(
                f"Column {timing.name!r} starts afresh in each of {timing.joins + 1:,} blocks. "
                "They were joined end to end, which is right only if they are one recording."
            )
        if timing.grid.times is not None:
            request.notes.append("The rate drifts, so the samples were moved to an even grid.")
    signals = {}
    for column in channels:
        values = _on_grid(column.values, timing) if timing else column.values
        name = "signal" if len(channels) == 1 and _is_unnamed(column) else column.name
        bracketed = re.search(r"[(\[]([^()\[\]]*[^\W\d][^()\[\]]*)[)\]]$", name)
        values, every = without_padding(values)
        unit = column.unit or (bracketed[1] if bracketed else "")
        signals[name] = Signal(values, fs / every, unit=unit)
    if not timing or len(timing.rates) != 1:
        return signals, 0.0
    [times] = (clock.values for clock in clocks if clock.name == timing.name)
    return signals, float(np.nanmin(times)) * SECONDS_IN[min(timing.rates)]


def _is_unnamed(column: Column) -> bool:
    return bool(re.fullmatch(r"column \d+", column.name))


def _clock_columns(columns: list[Column], request: Request) -> list[Column]:
    """The columns that time or number the rows."""
    names = [column.name for column in columns]
    if isinstance(request.time, str) and request.time not in names:
        raise ValueError(f"No column is called {request.time!r}. Choose time= from {names}.")
    clocks = [
        column
        for column in columns
        if column.stamped
        or column.name == request.time
        or (is_time_name(column.name) and (len(column.name) > 2 or rises(column)))
        or (len(columns) > 1 and is_counter(column))
    ]
    if all(map(is_counter, clocks)) and len(columns) > 1:
        # With no name to go by, a clock is a column that only ever rises.
        others = [column for column in columns if column not in clocks]
        clocks += [column for column in others[:1] + others[1:][-1:] if rises(column)][:1]
    return clocks


def _best_timing(
    clocks: list[Column], channels: list[Column], request: Request, stated_fs: float | None
) -> _Timing | None:
    """Of several clocks, trust the steadiest: a sensor's own beats the phone's that logged it."""
    timings, failures = [], []
    counters = [counted_places(clock.values) for clock in clocks if is_counter(clock)]
    places = next((places for places in counters if places is not None), None)
    for clock in clocks:
        try:
            timing = _timing(unpacked(clock), channels, request, places)
        except ValueError as fault:
            failures.append(f"Its time column {clock.name!r} {fault}.")
            continue
        named = clock.stamped or clock.name == request.time or is_time_name(clock.name)
        if request.fs and timing.grid.times is not None and not (named or _is_unnamed(clock)):
            request.notes.append(f"Column {clock.name!r} rises unevenly, and was left out.")
        else:
            timings.append(timing)
    stuck = (request.fs or stated_fs) and all("hardly" in failure for failure in failures)
    if failures and not stuck and all(timing.counts for timing in timings):
        raise ValueError(
            f"{failures[0]} Mend or split the file, or take the rows as evenly spaced with "
            "time=False and fs= (--no-time and --fs)."
        )
    certain = [timing for timing in timings if len(timing.rates) == 1]
    rates = [min(timing.rates.values()) for timing in certain]
    if rates and not agree(min(rates), max(rates)) and not request.fs:
        listed = ", ".join(
            f"{t.name!r} {rate:.4g} Hz" for t, rate in zip(certain, rates, strict=True)
        )
        raise ValueError(f"Its time columns disagree: {listed}. Choose one with time= (--time).")
    return min(certain or timings, key=lambda t: (t.counts, t.grid.precision), default=None)


def _timing(
    clock: Column, channels: list[Column], request: Request, places: Indices | None
) -> _Timing:
    """`places` are those that a sample counter gives to the rows, if there is one."""
    rows: Indices | slice = slice(None)
    times = clock.values
    if (untimed := np.isnan(times)).any():
        timed = np.flatnonzero(~untimed)
        if not len(timed):
            raise ValueError("is empty")
        if untimed.mean() > 0.4:  # only the first row of each packet is stamped
            rows = np.arange(timed[0], len(times))
            times = times[timed[np.searchsorted(timed, rows, side="right") - 1]]
        else:
            filled = np.any([~np.isnan(channel.values) for channel in channels], axis=0)
            rows = timed[0] + np.flatnonzero((filled | ~untimed)[timed[0] : timed[-1] + 1])
            times = np.interp(np.arange(len(rows)), np.flatnonzero(~untimed[rows]), times[timed])
    if np.sum(np.diff(times) < 0) > 3 * np.sum(np.diff(times) > 0):
        rows, times = np.arange(len(untimed))[rows][::-1], times[::-1]  # newest first
    counts = is_counter(clock) and clock.name != request.time
    if counts and (own := counted_places(times)) is not None:
        times = own.astype(float)
    times, joins = rejoined(unwrapped(times, clock.stamped))
    if len(times) > 2 and np.diff(times).min() <= 0:
        rows, times = _without_copies(np.arange(len(untimed))[rows], times, channels)
    grid = None
    if places is not None and len(places) == len(times) and not counts:
        grid = grid_by_counter(times, places)
    grid = grid or fit_grid(times)
    if clock.stamped:
        units = ["s"]
    elif counts:
        units = []
    else:
        units = [request.time_unit] if request.time_unit else possible_units(clock, grid.step)
    rates = {unit: rate_of(grid, unit) for unit in units}
    return _Timing(clock.name, rows, grid, rates, counts, joins)


def _without_copies(rows: Indices, times: Floats, channels: list[Column]) -> tuple[Indices, Floats]:
    """Sort the rows and drop those written twice, if that leaves a faultless clock."""
    order = np.argsort(times, kind="stable")
    copy = np.diff(times[order], prepend=np.nan) == 0
    again = np.flatnonzero(copy)
    for channel in channels:
        now, before = (channel.values[rows[order[at]]] for at in (again, again - 1))
        if not np.array_equal(now, before, equal_nan=True):
            return rows, times
    order = order[~copy]
    # A few long leaps back are a clock that was reset: sorting would put the end first.
    reset = 0 < np.sum(np.diff(order) < -100) < 0.01 * len(order)
    if len(order) > max(2, 0.45 * len(rows)) and not reset and is_exact(times[order]):
        return rows[order], times[order]
    return rows, times


def _settle_rate(timing: _Timing | None, request: Request, stated_fs: float | None) -> float:
    rates = timing.rates if timing else {}
    name = timing.name if timing else ""
    if claimed := request.fs or stated_fs:
        if len(rates) == 1 and not agree(measured := min(rates.values()), claimed):
            conflict = f"column {name!r} gives {measured:.6g} Hz, not {claimed:g} Hz."
            if not request.fs:
                raise ValueError(f"It states one rate and shows another: {conflict} {GIVE_RATE}")
            request.notes.append(f"The rate given was used, although {conflict}")
        elif not request.fs:
            request.notes.append(f"The file states a rate of {claimed:g} Hz.")
        return claimed
    if timing is None or timing.counts:
        raise ValueError(f"It has no time column and states no sampling rate. {GIVE_RATE}")
    if len(rates) != 1:
        readings = " or ".join(f"{rate:.5g} Hz in {unit}" for unit, rate in rates.items())
        raise ValueError(
            f"The unit of its time column {name!r} is ambiguous: a step of "
            f"{timing.grid.step:.4g} means {readings or 'no usual sampling rate'}, or it may "
            "count samples. Give time_unit= (--time-unit), or the rate with fs= (--fs)."
        )
    [(unit, fs)] = rates.items()
    request.notes.append(f"The rate, {fs:.6g} Hz, comes from column {name!r}, read in {unit}.")
    return fs


def _on_grid(values: Floats, timing: _Timing) -> Floats:
    values, grid = values[timing.rows], timing.grid
    if grid.times is not None:
        elapsed = (grid.times - grid.times[0]) / grid.step
        breaks = np.flatnonzero(np.diff(grid.places) > 1) + 1
        elapsed = np.insert(elapsed, breaks, (elapsed[breaks - 1] + elapsed[breaks]) / 2)
        return np.interp(np.arange(elapsed[-1] + 1e-6), elapsed, np.insert(values, breaks, np.nan))
    return spread(values, grid.places)


def without_padding(values: Floats) -> tuple[Floats, int]:
    """A slow channel in a fast table fills every second or every tenth row: keep just those."""
    if np.isnan(values).mean() < 0.45 or len(filled := np.flatnonzero(~np.isnan(values))) < 8:
        return values, 1
    every = int(np.median(np.diff(filled)))
    if every < 2 or np.any(np.diff(filled) % every):
        return values, 1
    return values[filled[0] % every :: every], every
