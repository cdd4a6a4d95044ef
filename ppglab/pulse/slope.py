"""The slope of a noisy signal: paper C's Haar derivative and its seven rivals."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft
from scipy.signal import oaconvolve

from ppglab._checks import check_option, check_signal
from ppglab.kernels.haar import haar_cwt
from ppglab.recording import Floats, Signal, runs


def derivative(signal: Signal, scale: float, *, method: str = "haar") -> Signal:
    """Return the slope of a signal, with noise finer than `scale` smoothed away.

    Parameters
    ----------
    signal : Signal
    scale : float
        In seconds, from two samples to the signal's length. Its meaning depends on `method`.
    method : str
        One of `METHODS`:

        ``"haar"``
            The Haar transform with a window of `scale`, times the factor that is exact for a
            straight line: ``-4 / a**1.5`` for an even number ``a`` of samples.
        ``"rectangular window"``, ``"gaussian window"``
            A weighted mean over `scale`, then a central difference. Every Gaussian here has
            a standard deviation of a sixth of `scale`.
        ``"fourier low-pass"``, ``"fourier-gauss"``
            Differentiation in the spectrum, cut off at ``1 / scale`` or tapered by a Gaussian.
        ``"differentiating filter"``
            The slope of the least-squares line through a window of `scale`.
        ``"gaussian derivative"``
            One convolution with the derivative of a Gaussian.
        ``"morlet"``
            The Morlet transform, without periods under `scale`, inverted with the wavelet's
            derivative.

    Returns
    -------
    Signal
        In the signal's unit per second. Each end, and each side of a gap, is continued by
        point reflection. Gaps, and stretches between them shorter than `scale`, are NaN.
    """
    check_signal(signal, "A derivative")
    check_option("method", method, METHODS)
    width = round(scale * signal.fs, 9)
    if not width >= 2:
        raise ValueError(
            f"A scale of {scale:g} s is under two samples at {signal.fs:g} Hz. "
            f"Use at least {2 / signal.fs:.3g} s, or record at a higher rate."
        )
    if width > len(signal):
        raise ValueError(
            f"A scale of {scale:g} s is longer than the signal, which lasts "
            f"{signal.duration:g} s. Give a shorter scale, in seconds."
        )
    slope = np.full(len(signal), np.nan)
    for start, stop in runs(~np.isnan(signal.values)):
        if stop - start >= width:
            slope[start:stop] = signal.fs * _slope(signal.values[start:stop], width, method)
    name, unit = f"{signal.name or 'Signal'} slope", f"{signal.unit or 'a.u.'}/s"
    return Signal(slope, signal.fs, name=name, unit=unit, origin=signal.origin)


def _slope(x: Floats, width: float, method: str) -> Floats:
    # Without the line through its ends, neither an offset nor a drift disturbs a method.
    drift = (x[-1] - x[0]) / (len(x) - 1)
    level = x - x[0] - drift * np.arange(len(x))
    margin = int(4 * width)  # the Fourier and Morlet filters ring for several periods
    padded = np.pad(level, margin, "reflect", reflect_type="odd")
    return drift + _SLOPES[method](padded, width)[margin:-margin]


def _haar(x: Floats, width: float) -> Floats:
    half = width / 2
    unit_line = (half**2 - (half - round(half)) ** 2) / np.sqrt(width)  # a**1.5 / 4 if even
    return -haar_cwt(x, [width], centred=True)[0] / unit_line


def _box(width: float) -> tuple[Floats, Floats]:
    """Offsets and weights of a flat window. Its end samples count in part, so any width goes."""
    offsets = np.arange(-np.ceil(width / 2), np.ceil(width / 2) + 1)
    return offsets, np.clip(width / 2 + 0.5 - np.abs(offsets), 0, 1)


def _bell(width: float) -> tuple[Floats, Floats]:
    offsets = np.arange(-np.ceil(width), np.ceil(width) + 1)
    return offsets, np.exp(-0.5 * (6 * offsets / width) ** 2)


def _smooth_then_difference(x: Floats, _offsets: Floats, weights: Floats) -> Floats:
    return np.gradient(oaconvolve(x, weights / weights.sum(), "same"))


def _weighted_line(x: Floats, offsets: Floats, weights: Floats) -> Floats:
    return oaconvolve(x, -offsets * weights / (offsets**2 @ weights), "same")


def _in_spectrum(x: Floats, width: float, gain: Callable[[Floats], ArrayLike]) -> Floats:
    """Differentiate by FFT. `gain` takes frequencies in cycles per `width`."""
    size = fft.next_fast_len(len(x) + int(8 * width), real=True)
    loop = np.pad(x, (0, size - len(x)), "linear_ramp", end_values=x[0])  # a jump would ring
    f = fft.rfftfreq(size)
    return fft.irfft(fft.rfft(loop) * 2j * np.pi * f * gain(f * width), size)[: len(x)]


def _morlet_gain(cycles: Floats) -> Floats:
    """The share of each frequency that the longer Morlet scales rebuild.

    Transform and inverse are both convolutions, so their sum over scales is a single filter.
    """
    u = np.linspace(0.2, 1.8, 801)
    power = np.exp(-((2 * np.pi * (u - 1)) ** 2)) / u
    return np.interp(cycles, u, 1 - (np.cumsum(power) - power / 2) / power.sum())


_SLOPES: dict[str, Callable[[Floats, float], Floats]] = {
    "rectangular window": lambda x, w: _smooth_then_difference(x, *_box(w)),
    "gaussian window": lambda x, w: _smooth_then_difference(x, *_bell(w)),
    "fourier low-pass": lambda x, w: _in_spectrum(x, w, lambda u: u <= 1),
    "fourier-gauss": lambda x, w: _in_spectrum(x, w, lambda u: np.exp(-((np.pi * u) ** 2) / 18)),
    "differentiating filter": lambda x, w: _weighted_line(x, *_box(w)),
    "gaussian derivative": lambda x, w: _weighted_line(x, *_bell(w)),
    "morlet": lambda x, w: _in_spectrum(x, w, _morlet_gain),
    "haar": _haar,
}
METHODS = tuple(_SLOPES)
