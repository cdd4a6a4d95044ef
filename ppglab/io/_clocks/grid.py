"""From the time of each row to an even grid: its step, and the samples that are missing."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import minimum_filter1d

from ppglab.io._request import check_unpacked
from ppglab.recording import Floats, Indices

# Where clocks start again: in seconds for a time of day, in their own unit for plain numbers.
_CLOCK_PERIODS = (3600, 43200, 86400)
_COUNTER_PERIODS = (60, 1000, 86400, 10**6, 2**8, 2**16, 2**32)
_SHORTEST_NOISY_GAP = 3.5  # in steps; jitter hides anything shorter
_SHORTEST_BLOCK = 16  # rows; a shorter run of stamps says nothing about a clock


@dataclass
class Grid:
    """Where each row belongs, in steps from the first. Times are in the column's own unit."""

    step: float
    places: Indices
    jitter: float  # how far a stamp may be from its place
    times: Floats | None = None  # set if the rate drifts, so that rows must be resampled

    @property
    def precision(self) -> float:
        """The relative uncertainty of the step."""
        return 2 * self.jitter / (self.step * len(self.places))


def unwrapped(times: Floats, stamped: bool) -> Floats:
    """Undo midnight, and a counter's return to zero."""
    steps = np.diff(times)
    back = np.flatnonzero(steps < 0)
    if not len(back) or not (steps > 0).any():
        return times
    usual = np.median(steps[steps > 0])
    slack = 60 if stamped else 5 * usual
    periods = np.array(_CLOCK_PERIODS if stamped else (*_COUNTER_PERIODS, times.max() + 1))
    period = periods[np.abs(steps[back, None] + periods - usual).argmin(axis=1)]
    forward = steps[back] + period
    added = np.zeros(len(times))
    added[back + 1] = period * ((forward > 0) & (forward <= slack) & (period > 4 * slack))
    if stamped and times.max() < 86400:  # midnight fell in a gap
        added[back[steps[back] < -43200] + 1] = 86400
    return times + np.cumsum(added)


def rejoined(times: Floats) -> tuple[Floats, int]:
    """Lay end to end the blocks of a clock that starts afresh in each; count the joins."""
    steps = np.diff(times)
    usual = np.median(steps[steps > 0]) if (steps > 0).any() else 0
    joins = np.flatnonzero((steps < -_SHORTEST_BLOCK * usual) & (times[1:] == times[0]))
    if not len(joins):
        return times, 0
    added = np.zeros(len(times))
    added[joins + 1] = usual - steps[joins]
    return times + np.cumsum(added), len(joins)


def counted_places(counter: Floats) -> Indices | None:
    """Return each row's place by a sample counter that may wrap, or None if it is no such thing."""
    if len(counter) < 2 or np.isnan(counter).any() or counter.min() < 0:
        return None
    steps = np.diff(counter)
    period = 2 ** np.ceil(np.log2(counter.max() + 1))
    if counter.max() > 0.99 * period - 2:  # it has used all of its bits
        steps[steps < 0] += period
    if np.mean(steps == 1) < 0.7 or steps.min() < 1 or steps.sum() > _most_missing(len(counter)):
        return None
    return np.append(0, np.cumsum(steps)).astype(np.int64)


def spread(values: Floats, places: Indices) -> Floats:
    """Put each sample in its place, with NaN in the places left empty."""
    if places[-1] < len(values):
        return values
    check_unpacked(8 * (int(places[-1]) + 1))
    filled = np.full(places[-1] + 1, np.nan)
    filled[places] = values
    return filled


def grid_by_counter(times: Floats, places: Indices) -> Grid | None:
    """Take the places from a sample counter and only the step from the stamps, if they are worse.

    They are if they jitter too much to show the losses that it shows, or if they run late and
    catch up, as when a computer is slow to start. A delay never made up is a true gap or drift.
    """
    half = len(times) // 2
    if half < _SHORTEST_BLOCK or times[-1] <= times[half]:
        return None
    step = float((times[-1] - times[half]) / (places[-1] - places[half]))
    lateness = (times - times[0]) / step - places
    settled = lateness[half:]
    shows_losses = places[-1] >= len(times) and np.ptp(lateness) < _SHORTEST_BLOCK
    catches_up = lateness.max() > _SHORTEST_NOISY_GAP + 2 * max(settled.max(), np.ptp(settled))
    in_step = abs(lateness[-1]) < max(_SHORTEST_BLOCK, 0.05 * len(times))
    if shows_losses or (catches_up and in_step and np.ptp(settled) < _SHORTEST_BLOCK):
        return Grid(step, places, float(np.ptp(settled)) * step)
    return None


def _most_missing(rows: int) -> float:
    return max(20 * rows, 1e7)


def is_exact(times: Floats) -> bool:
    """Whether the stamps are fine and steady enough to show each missing sample."""
    steps = np.diff(times)
    usual = np.median(steps)
    if usual <= 0 or steps.min() < 0.6 * usual:
        return False
    long = steps > 1.7 * usual
    # Rounding makes long steps too (80 Hz to two decimals), but at even intervals.
    spacing = np.diff(np.flatnonzero(long))
    if len(spacing) > 4 and np.mean(np.abs(spacing - np.median(spacing)) <= 1) > 0.8:
        return False
    return bool(np.mean(np.abs(steps[~long] - usual) < 0.3 * usual) > 0.99)


def fit_grid(times: Floats) -> Grid:
    """Fit an even grid to rising times that may be rounded, repeated, jittered or broken."""
    steps = np.diff(times)
    forward = steps[steps > 0]
    if len(forward) < min(4, len(steps)) or not len(forward):
        raise ValueError("hardly advances")
    # The longest step that is routine: a tick of the clock, or the wait for the next packet.
    size = int(np.clip(len(forward) // 8, 1, 128))
    routine = float(np.median(forward[: len(forward) // size * size].reshape(-1, size).max(axis=1)))
    if steps.min() < -3 * routine:
        row = int(steps.argmin()) + 1
        raise ValueError(f"runs backwards at data row {row + 1:,}")
    missing = np.zeros(len(steps))
    if is_exact(times):
        broken = steps > 1.7 * np.median(steps)
        step = float(steps[~broken].mean())
        missing[broken] = np.round(steps[broken] / step) - 1
        routine = float(steps[~broken].max())
    else:
        ticks = np.flatnonzero(steps > routine / 3) + 1
        step = _mean_step(times, ticks, steps > 3 * routine)
        for _ in range(3):
            missing = _lost_samples(times, step, routine)
            step = _mean_step(times, ticks, missing > 0)
    if missing.sum() > _most_missing(len(times)):
        raise ValueError(f"leaps ahead at data row {int(missing.argmax()) + 2:,}")
    places = np.arange(len(times))
    places[1:] += np.cumsum(missing).astype(np.int64)
    grid = Grid(step, places, float(np.abs(steps[missing == 0] - step).max()))
    if _drifts(times, grid, routine):
        if steps.min() <= 0 or np.mean(missing > 0) > 0.05:
            raise ValueError("changes its rate along the way")
        grid.times = times
    return grid


def _mean_step(times: Floats, ticks: Indices, broken: np.ndarray) -> float:
    """Time over rows, summed from tick to tick of the clock and never across a break."""
    stretch = np.cumsum(broken)[ticks - 1]
    whole = (stretch[1:] == stretch[:-1]) & ~broken[ticks[:-1] - 1]
    span = np.diff(times[ticks])[whole].sum()
    if span <= 0:
        raise ValueError("is too uneven to give a rate")
    return float(span / np.diff(ticks)[whole].sum())


def _lost_samples(times: Floats, step: float, routine: float) -> Floats:
    """Count the samples lost after each row. A late stamp catches up; a loss never does."""
    lateness = (times - times[0]) / step - np.arange(len(times))
    window = int(np.clip(4 * routine / step, 32, len(times) + 32))
    soonest = minimum_filter1d(lateness, window, mode="nearest", origin=-(window // 2))
    suspects = np.flatnonzero(soonest[1:] - lateness[:-1] > _SHORTEST_NOISY_GAP)
    suspects = suspects[suspects < len(times) - 2 * routine / step]  # no time left to catch up
    suspects = np.union1d(suspects, np.flatnonzero(np.diff(times) > 3 * routine + 4 * step))
    # Under a coarse clock, the tick that a gap cuts short looks like a small gap of its own.
    close = np.diff(suspects, append=np.inf) <= routine / step
    suspects = suspects[~close | (times[suspects + 1] - times[suspects] > 1.2 * routine)]
    if len(suspects) > 0.1 * len(times) + 2:
        raise ValueError("is too uneven to give a rate")
    lost = np.zeros(len(times) - 1)
    edges = [0, *(suspects + 1), len(times)]
    for first, row, last in zip(edges, edges[1:], edges[2:], strict=False):
        reach = window + int(min(2 * (lateness[row] - lateness[row - 1]), 5000))
        after = lateness[row : min(row + reach, last)].min()
        shift = after - lateness[max(row - window, first) : row].min()
        lost[row - 1] = np.round(shift) if shift > _SHORTEST_NOISY_GAP else 0
    return lost


def _drifts(times: Floats, grid: Grid, routine: float) -> bool:
    """Whether some stretch runs over 5% faster or slower than the whole."""
    size = int(
        max(min(256, len(times) // 4), 16, 8 * routine / grid.step, 2 * grid.jitter / grid.step)
    )
    if len(times) < 2 * size:
        return False
    error = (times - times[0] - grid.places * grid.step)[: len(times) // size * size]
    slips = np.abs(np.diff(error.reshape(-1, size).min(axis=1)))
    return bool(slips.max() > 0.05 * size * grid.step + routine)
