"""What every reader shares: the caller's choices, the notes made on the way, and the limits."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from ppglab import limits
from ppglab.recording import Floats

GIVE_RATE = "Give the sampling rate in hertz with fs= (--fs)."


@dataclass
class Request:
    """The arguments of `read`, and a sentence for each thing a reader inferred or left out."""

    fs: float | None = None
    time: str | bool = True
    time_unit: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    variable: str | None = None
    annotator: str | None = None
    notes: list[str] = field(default_factory=list)

    def rate(self, stated: float | None) -> float:
        """Return the rate that the caller gave, or else the one that a device's header states."""
        if self.fs and stated and not agree(stated, self.fs):
            self.notes.append(f"The rate given was used, although the file states {stated:g} Hz.")
        elif stated and not self.fs:
            self.notes.append(f"The file states a rate of {stated:g} Hz.")
        if not (fs := self.fs or stated):
            raise ValueError(f"It states no sampling rate. {GIVE_RATE}")
        return fs


@dataclass(eq=False)
class Column:
    """One column of a table. `stamped` ones held dates or clock times, and now hold seconds."""

    name: str
    values: Floats
    unit: str = ""
    stamped: bool = False


def check_unpacked(size: float, limit: int | None = None) -> None:
    """Refuse a file that would take `size` bytes once unpacked, if that is over the limit."""
    if size > (limit := limit or limits.MAX_UNPACKED_BYTES):
        raise ValueError(
            f"It unpacks to at least {size / 1024**3:,.1f} GiB, over the limit of "
            f"{limit / 1024**3:.3g} GiB. Save a shorter part or fewer channels."
        )


def check_channels(count: int) -> None:
    """Refuse more columns than any recorder has."""
    if count > limits.MAX_CHANNELS:
        raise ValueError(
            f"It has {count:,} columns, over the limit of {limits.MAX_CHANNELS:,} channels. "
            "Save one column a channel."
        )


def check_unreadable(count: int, rows: int, where: str, request: Request) -> None:
    """Let a few unreadable rows stand as gaps, with a note. More are a misunderstanding."""
    if count > max(3, 0.05 * rows):
        raise ValueError(
            f"{count:,} of its rows cannot be read as numbers, {where}. Mend them, or mark "
            "missing values as NaN."
        )
    request.notes.append(f"Unreadable rows were kept as missing: {count:,}, {where}.")


def check_stated_rates(rates: Iterable[float], request: Request) -> None:
    """Refuse an `fs` that contradicts a format whose header always holds the rate."""
    stated = sorted(set(rates))
    if request.fs and not any(agree(rate, request.fs) for rate in stated):
        listed = " and ".join(f"{rate:g}" for rate in stated)
        raise ValueError(f"Its header says {listed} Hz, not {request.fs:g}. Leave out fs= (--fs).")


def agree(first: float, second: float) -> bool:
    """Whether two rates are the same, given that no recorder's clock is exact."""
    return abs(first - second) <= 0.02 * second


def distinct(names: Sequence[str | None]) -> list[str]:
    """Name the unnamed and number the repeated, so that no channel hides another."""
    lone = len(names) == 1
    tidy = [
        " ".join("".join(c if c.isprintable() else " " for c in name or "").split())[:120]
        or ("signal" if lone else f"column {place}")
        for place, name in enumerate(names, 1)
    ]
    while len(counts := Counter(tidy)) < len(tidy):
        tidy = [f"{name} ({at})" if counts[name] > 1 else name for at, name in enumerate(tidy, 1)]
    return tidy
