"""Whether a signal is an ECG or a pulse wave, going by its samples."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import find_peaks

from ppglab._filters import bridged
from ppglab.recording import Floats, Signal

_LOWEST_HZ = 45.0  # slower sampling cannot show a QRS complex
_WORKING_HZ = 150.0
_WINDOW_S, _MOST_WINDOWS = 8.0, 9
_BLUR_S = 0.008  # removes mains hum and leaves the complex
_SPIKE_S = 0.04  # a complex is well on its way back this long after its tip; a pulse is not
_BEAT_S = 0.2  # each side of a beat's sharpest bend
_ALIKE = 0.7  # the correlation among beats that noise does not reach
# Limits of `sharpness`, set on the course's public recordings. Most ECGs lie above 0.5 and most
# pulse waves below 0.1. It takes more to overrule a name than to stand in for one.
_LIKELY_ECG, _SURELY_ECG, _SURELY_PULSE = 0.34, 0.6, 0.05
_BORDERLINE = (0.2, 0.45)


def kind_of(signal: Signal, named: str | None = None) -> str:
    """Return "ecg" or "ppg". `named` is the role that the channel's name suggests, if any."""
    sharp = sharpness(signal)
    if named == "ecg":
        return "ppg" if sharp < _SURELY_PULSE else "ecg"
    return "ecg" if sharp > (_SURELY_ECG if named else _LIKELY_ECG) else "ppg"


def is_borderline(signal: Signal) -> bool:
    """Whether the wave lies where a wide QRS complex and a sharp pulse overlap."""
    return _BORDERLINE[0] < sharpness(signal) < _BORDERLINE[1]


def sharpness(signal: Signal) -> float:
    """Return the share of a typical beat's height that lies in a spike; NaN if nothing repeats."""
    if signal.fs < _LOWEST_HZ:
        return np.nan
    step = max(int(signal.fs // _WORKING_HZ), 1)
    size = min(round(_WINDOW_S * signal.fs), len(signal)) // step * step
    count = min(len(signal) // max(size, 1), _MOST_WINDOWS)
    shares = [
        _spike_share(
            signal.values[start : start + size].reshape(-1, step).mean(1), signal.fs / step
        )
        for start in np.linspace(0, len(signal) - size, count).astype(int)
    ]
    known = [share for share in shares if not np.isnan(share)]
    return float(np.median(known)) if len(known) > count / 5 else np.nan


def _spike_share(values: Floats, fs: float) -> float:
    reach, flank = round(_BEAT_S * fs), round(_SPIKE_S * fs)
    if len(values) < 6 * reach or np.isnan(values).mean() > 0.5:
        return np.nan
    values = bridged(values)
    wave = gaussian_filter1d(values - values[0], _BLUR_S * fs)
    bend = wave - uniform_filter1d(wave, 2 * flank + 1)
    bend = bend[reach:-reach]
    shares = []
    for sign in (1, -1):
        places, found = find_peaks(sign * bend, height=0, distance=round(0.25 * fs))
        if len(places) < 2:
            continue
        # Of 8 s, the third tallest is a beat even at 30 per minute, or beside two jolts.
        rank = np.clip(round(3 * len(values) / fs / _WINDOW_S), 2, len(places))
        tall = np.sort(found["peak_heights"])[-rank]
        places = places[found["peak_heights"] > 0.55 * tall]
        beats = sign * wave[places[:, None] + np.arange(2 * reach + 1)]
        beats -= beats.mean(axis=1, keepdims=True)
        typical = np.median(beats, axis=0)
        norms = np.linalg.norm(beats, axis=1) * np.linalg.norm(typical)
        if norms.all() and np.median(beats @ typical / norms) > _ALIKE:
            sides = typical[reach - flank : reach].min(), typical[reach : reach + flank + 1].min()
            shares.append((typical[reach] - max(sides)) / np.ptp(typical))
    return max(shares, default=np.nan)
