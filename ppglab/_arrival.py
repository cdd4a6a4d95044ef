"""Which R peak caused which pulse, even when a monitor delays the PPG past the next beat."""

from collections.abc import Iterable

import numpy as np

from ppglab.recording import Floats, Indices

_DELAYS = np.arange(0.1, 1.51, 0.05)  # s; the body adds about 0.3, a monitor up to 1 more
_LARGEST_JUMP = 0.1  # s; a missed or false beat counts for no more than this
_STEADY = 0.04  # s; unrelated humps stray by a quarter of an RR interval
_SOONEST = 0.08  # s; the heart takes this long to open its valve, so no pulse comes sooner
_MOST_PULSES = 5000


def causing_beats(upstrokes: Floats, r_peaks: Floats, delay: float | Floats) -> Indices:
    """Return, for each upstroke, the index of the R peak nearest to `delay` before it.

    All three are in seconds, and there must be at least one R peak.
    """
    return np.searchsorted((r_peaks[1:] + r_peaks[:-1]) / 2, upstrokes - delay)


def keeps_step(upstrokes: Floats, r_peaks: Floats, delay: float) -> bool:
    """Return whether eight or more upstrokes follow their R peaks too steadily for chance."""
    lags = upstrokes - r_peaks[causing_beats(upstrokes, r_peaks, delay)]
    return len(lags) >= 8 and bool(np.median(np.abs(lags - np.median(lags))) < _STEADY)


def estimate_delay(recordings: Iterable[tuple[Floats, Floats]]) -> float:
    """Return the usual time from an R peak to the upstroke of the pulse that it caused.

    Measured from the right R peak, that time hardly changes from one pulse to the next. From
    any other it also holds an RR interval, and varies as that does. So the steadiest pairing
    wins; under a perfectly regular rhythm, the shortest.

    Parameters
    ----------
    recordings : iterable of (ndarray, ndarray)
        The upstroke times and the R peak times, in seconds, of each recording of one person.

    Returns
    -------
    float
        Seconds, or NaN if no recording has three pulses to pair.
    """
    lags = []
    for upstrokes, r_peaks in recordings:
        if len(r_peaks):
            # Every delay is judged on the same pulses: those whose beat was surely recorded.
            span = r_peaks[0] + _DELAYS[-1], r_peaks[-1] + _DELAYS[0]
            inner = upstrokes[slice(*np.searchsorted(upstrokes, span))][:_MOST_PULSES]
            if len(inner) >= 3:
                lags.append(inner - r_peaks[causing_beats(inner, r_peaks, _DELAYS[:, None])])
    if not lags:
        return np.nan
    jumps = np.minimum(np.abs(np.hstack([np.diff(lag) for lag in lags])), _LARGEST_JUMP)
    usual = np.median(np.hstack(lags), axis=1)
    spread = np.minimum(np.abs(np.hstack(lags) - usual[:, None]), _LARGEST_JUMP)
    # Mostly from pulse to pulse, since over hours the true arrival time changes too.
    cost = jumps.mean(axis=1) + 0.05 * spread.mean(axis=1) + 0.002 * usual
    return float(usual[np.argmin(np.where(usual > _SOONEST, cost, np.inf))])
