"""Which column tells the time, in what unit, and so at what rate."""

import re
from dataclasses import replace

import numpy as np

from ppglab._roles import role_of, word_set, words_of
from ppglab.io._clocks.grid import Grid, unwrapped
from ppglab.io._request import Column

SECONDS_IN = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0, "d": 86400.0}
UNIT_WORDS = {
    word: spellings.split()[0]
    for spellings in (
        "s sec secs second seconds с сек секунды",
        "ms msec millis millisecond milliseconds мс мсек",
        "us μs usec micros microsecond microseconds мкс",
        "ns nsec nanos nanosecond nanoseconds нс",
        "min mins minute minutes мин",
        "h hour hours",
    )
    for word in spellings.split()
}
RATE_NAME = (
    r"(?:sampl\w{1,3}[ _]?(?:rate|freq\w*)|fs|sr|srate|sfreq|частота(?: дискретизации)?)"
    r"(?:[ _,]*[(\[]?(?:hz|гц)[)\]]?)?"
)

_TIME_WORDS = word_set(
    "time times timer timestamp timestamps datetime clock elapsed epoch unix utc millis micros "
    "seconds milliseconds время zeit temps tiempo tempo"
)
_COUNTER_WORDS = word_set(
    "sample samples index idx n no nr num number count counter frame seq nseq sequence row id "
    "номер отсчет отсчёт unnamed column"
)
# A rate in a title counts only before hertz, the line's end or another label: not "72 bpm".
_STATED_RATE = (
    r"(?P<value>\d \d{3}|\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)(?:[\"; \t]+(?P=value))*[\";, \t]*"
    r"(?:[(\[]?(?:(?P<kilo>khz|кгц)|hz|hertz|гц|sps|samples|s?/s)|[)#]|\.?$|[^\W\d]\w* ?[:=])"
)
# Without a stated unit, only one under which the rate falls in this range is believed.
_PLAUSIBLE_HZ = (0.9, 5000)


def is_time_name(name: str) -> bool:
    """Whether a column's name says that it holds times."""
    words = [word.rstrip("0123456789") for word in words_of(name) if not word.isdigit()]
    short = bool(words) and all(word in ("t", "ts") or word in UNIT_WORDS for word in words)
    joined = any(word.startswith("time") or word.endswith("time") for word in words)
    return short or joined or bool(_TIME_WORDS.intersection(words))


def is_counter(column: Column) -> bool:
    """Whether a column numbers the rows, as opposed to timing them or measuring something."""
    words = words_of(column.name)
    named = not words or bool(_COUNTER_WORDS.intersection(words))
    if column.stamped or is_time_name(column.name) or not named or len(column.values) < 2:
        return False
    return bool(np.mean(np.diff(column.values[:5000]) == 1) > 0.7)


def rises(column: Column) -> bool:
    """Whether a column climbs from start to end, as a clock does and no waveform can."""
    values = column.values[~np.isnan(column.values)]
    if role_of(column.name) or len(values) < 5:
        return False
    steps = np.diff(unwrapped(values, column.stamped))
    # A step count or a temperature rises too, but seldom.
    least = 4 if is_time_name(column.name) else max(4, 0.04 * len(steps))
    return bool(np.sum(steps > 0) >= least and np.mean(steps[steps != 0] > 0) > 0.95)


def unpacked(column: Column) -> Column:
    """Turn times such as 235958.5, whose minutes look like gaps of 40 s, into seconds."""
    for parts in () if column.stamped else (1, 1e3, 1e6):  # of a second, in the last digit
        minutes, seconds = np.divmod(column.values / parts, 100)
        turns = np.flatnonzero(np.abs(np.diff(minutes)) > 0)
        on_the_minute = (seconds[turns] > 58) & (seconds[turns + 1] < 1)
        if len(turns) and on_the_minute.mean() > 0.8 and not np.any(seconds > 60.1):
            of_day = seconds + 60 * (minutes % 100) + 3600 * (minutes // 100 % 100)
            return replace(column, values=of_day, stamped=True)
    return column


def stated_rate(text: str) -> float | None:
    """Find a line such as "Sampling rate: 100 Hz" in the text above a table."""
    rates = set()
    for gap, rest in re.findall(
        rf"(?<![^\W_]){RATE_NAME}([\"\s:=,;]{{1,9}})(?=(.{{1,200}}))", text.casefold()
    ):
        found = re.match(_STATED_RATE, rest.replace(",", ";") if "," in gap else rest)
        if found and not re.fullmatch(r"[1-9][.,]\d{3}", found["value"]):  # 1 or 1000?
            value = float(found["value"].replace(" ", "").replace(",", "."))
            rates.add(value * (1000 if found["kilo"] else 1))
    return rates.pop() if len(rates) == 1 and 0 < min(rates) < np.inf else None


def possible_units(column: Column, step: float) -> list[str]:
    """Return the unit that a numeric time column states, or else those that its values allow."""
    words = words_of(f"{column.name} {column.unit}")
    for place, word in reversed(list(enumerate(words))):
        # "Time (milli seconds)" and "timeMilliSeconds" come in two words.
        if unit := UNIT_WORDS.get("".join(words[place - 1 : place + 1])) or UNIT_WORDS.get(word):
            return [unit]
    low, high = _PLAUSIBLE_HZ
    units = [u for u in ("s", "ms", "us", "ns", "d") if low <= 1 / (step * SECONDS_IN[u]) <= high]
    since_1970 = [u for u in units if 1e9 < np.nanmax(column.values) * SECONDS_IN[u] < 4e9]
    return since_1970 or units


def rate_of(grid: Grid, unit: str) -> float:
    """Return the roundest rate in hertz that the stamps cannot tell from the measured one."""
    rate = 1 / (grid.step * SECONDS_IN[unit])
    tolerance = rate * float(np.clip(grid.precision, 1e-9, 0.003))
    for parts in (1, 4, 10, 100, 1000, 10_000):
        if abs(round(rate * parts) / parts - rate) <= tolerance:
            return round(rate * parts) / parts
    return rate
