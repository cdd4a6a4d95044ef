"""The checks that every method makes on the signal and the options it is given."""

from collections.abc import Iterable

import numpy as np

from ppglab import limits
from ppglab.recording import Floats, Recording, Signal


def check_signal(signal: object, task: str, *, min_fs: float = 0, min_seconds: float = 0) -> Signal:
    """Return `signal` if it is a `Signal` fit for `task`, or raise a ValueError that says why not.

    Parameters
    ----------
    signal : object
        What the user passed.
    task : str
        The subject of the message, such as "Pulse detection".
    min_fs : float
        Lowest usable sampling rate in hertz.
    min_seconds : float
        Shortest usable duration in seconds.
    """
    if isinstance(signal, Recording):
        raise ValueError(f'{task} takes one channel, such as recording["ppg"] or recording["ecg"].')
    if not isinstance(signal, Signal):
        raise ValueError(
            f"{task} needs the sampling rate, which a bare {type(signal).__name__} lacks. "
            "Pass Signal(values, fs), with fs in hertz."
        )
    # A rate measured from a time column can fall a hair under its nominal value.
    if signal.fs < 0.99 * min_fs:
        if signal.fs < 10:
            refuse_heart_rates(signal)
        raise ValueError(
            f"{task} needs a sampling rate of at least {min_fs:g} Hz, and this signal has "
            f"{signal.fs:g} Hz. Check fs, or record at a higher rate."
        )
    if signal.duration < 0.99 * min_seconds:
        if signal.duration < 1:
            refuse_heart_rates(signal)
        raise ValueError(
            f"{task} needs at least {min_seconds:g} s of signal, and this one lasts "
            f"{signal.duration:.3g} s. Check fs, or pass a longer stretch."
        )
    return signal


def check_option(name: str, value: object, options: Iterable[str]) -> None:
    """Raise a ValueError that lists the `options`, unless `value` is one of them."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {list(options)}, not {value!r}.")


def refuse_heart_rates(signal: Signal) -> None:
    """Raise a ValueError if the samples look like heart rates in beats a minute.

    Arterial pressure and 8-bit sensors share that range, so call this only for a signal in
    which no plain heartbeat was found.
    """
    values = signal.values[signal.values > 0]  # monitors write 0 for "no reading"
    if len(values) < 3 or np.any(signal.values < 0):
        return
    low, high = values.min(), values.max()
    in_range = 25 <= low < high <= 250 and 35 <= np.median(values) <= 200
    if in_range and (
        signal.fs < 10 or (_wanders(values, signal.fs) and not _throbs(values, signal.fs))
    ):
        raise ValueError(
            f"These values ({low:.0f} to {high:.0f}) look like a series of heart rates in beats a "
            "minute, not a waveform. Pass the sensor's raw signal, which rises and falls each beat."
        )


def _wanders(values: Floats, fs: float) -> bool:
    """Tell heart rates from noise, which has no memory, and from a short clip, which is smooth."""

    def change(lag: int) -> float:
        return float(np.mean((values[lag:] - values[:-lag]) ** 2)) if lag < len(values) else 0.0

    # Breathing can cancel the correlation at one lag, but not at both.
    memory = max(abs(1 - change(lag) / (2 * values.var())) for lag in (1, 2))
    # Over twice the time, a smooth wave changes twice as much, and a random walk by root 2.
    lag = max(round(0.016 * fs), 1)
    clip = len(values) < 3 * fs and change(2 * lag) > 2.8 * change(lag)
    return bool(memory > max(0.2, 4 / np.sqrt(len(values))) and not clip)


def _throbs(values: Floats, fs: float) -> bool:
    """Say whether the steps show a heart's rate or a sensor's noise, as a weak camera's do."""
    steps = np.diff(values)
    length = min(round(8 * fs), len(steps))
    # Rates that were held, or joined by straight lines, bend at two samples a beat at most.
    bends = np.count_nonzero(np.abs(np.diff(steps)) > 1e-3 * np.abs(steps).mean())
    if length < 3 * fs or bends < 6 * len(steps) / fs:
        return False
    steps = np.clip(steps, *np.percentile(steps, [5, 95]))  # an exposure's jumps would drown all
    pieces = steps[: len(steps) // length * length].reshape(-1, length)
    pieces = pieces[:: len(pieces) // 50 + 1]
    pieces = (pieces - pieces.mean(axis=1, keepdims=True)) * np.hanning(length)
    power, hertz = (np.abs(np.fft.rfft(pieces)) ** 2).mean(axis=0), np.fft.rfftfreq(length, 1 / fs)
    # A resampled series of rates changes most below 0.6 Hz, and a random walk at all alike.
    beating, slow = power[(hertz > 0.6) & (hertz < 3.7)], power[(hertz > 0.2) & (hertz <= 0.6)]
    by_chance = 2 + 6 / np.sqrt(len(pieces))  # the most that one bin of noise stands out
    line = beating.max() > max(by_chance * np.median(beating), 2 * slow.max())
    return bool(line or power[hertz > 0.6].mean() > by_chance * slow.mean())


def check_matrix(rows: int, columns: int, what: str, remedy: str) -> None:
    """Refuse a float64 matrix over the limit, naming `what` it is and the `remedy`."""
    cells = int(rows) * int(columns)
    if cells > limits.MAX_MATRIX_CELLS:
        raise ValueError(
            f"The {what} would be {rows:,} x {columns:,} ({cells * 8 / 1e9:.1f} GB), over the "
            f"limit of {limits.MAX_MATRIX_CELLS:,} cells. {remedy}"
        )
