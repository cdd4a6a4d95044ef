"""A PPG made ready for measuring: upright, smooth, and with its first two derivatives."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter1d
from scipy.signal import cheby2, resample_poly, sosfiltfilt

from ppglab._checks import check_option, check_signal
from ppglab._filters import blank_flat
from ppglab.pulse.detect import Pulses, _check_pulses
from ppglab.pulse.preprocess import detrend, smooth
from ppglab.pulse.slope import derivative
from ppglab.pulse.wavelet_points import _check_scale
from ppglab.recording import Floats, Signal, runs

_TOP_HZ = 12.0
_LOWEST_FS = 2 * _TOP_HZ
_WORKING_FS = 100.0  # below this, differences of samples are too coarse for derivatives
_SMOOTHING_S = 0.050 / np.sqrt(12)  # the standard deviation of a 50 ms moving average
_TREND_S = 4.0
_SHORTEST_S = 0.25  # a stretch between gaps that is shorter holds no pulse
_HAAR_SCALE_S = 0.1


@dataclass(frozen=True, eq=False)
class Waves:
    """The three curves that fiducial points lie on. They share a rate of 100 Hz or more.

    Attributes
    ----------
    ppg, slope, curvature : Signal
        The smoothed upright PPG (its zero level is arbitrary), its first derivative (per second)
        and its second.
    """

    ppg: Signal
    slope: Signal
    curvature: Signal

    def curve(self, point: str) -> Signal:
        """Return the curve on which a point such as "sp", "u" or "b" is defined."""
        if point in ("on", "sp", "dn", "dp", "off"):
            return self.ppg
        if point in ("u", "v", "w"):
            return self.slope
        if point in ("a", "b", "c", "d", "e", "f"):
            return self.curvature
        raise ValueError(f"{point!r} is not a fiducial point. Use a column name of fiducials().")


def pulse_waves(
    ppg: Signal, pulses: Pulses, *, method: str = "robust", scale: float | None = None
) -> Waves:
    """Return the curves on which `fiducials` finds its points.

    Parameters
    ----------
    ppg : Signal
        At 24 Hz or more. Below 100 Hz it is interpolated to a whole multiple of its rate.
    pulses : Pulses
        From `find_pulses` on this signal. They say which way up it is.
    method : {"robust", "paper_c"}
        "robust" keeps the band from about 0.3 to 12 Hz and differentiates. Its low-pass is
        pyPPG's, a fourth-order Chebyshev II filter run both ways, with a Gaussian as
        wide as pyPPG's 50 ms average. "paper_c" filters nothing: the slope is the Haar transform
        at one scale, and the curvature is that transform applied again.
    scale : float, optional
        For "paper_c", in seconds; by default 0.1.

    Returns
    -------
    Waves
    """
    check_signal(ppg, "Finding fiducial points", min_fs=_LOWEST_FS)
    check_option("method", method, ("robust", "paper_c"))
    if method == "robust" and scale is not None:
        raise ValueError('Only method="paper_c" has a scale. Choose it, or leave scale out.')
    _check_pulses(pulses, ppg)

    upright = _upright(blank_flat(ppg), inverted=pulses.inverted, low_pass=method == "robust")
    if method == "robust":
        upright = detrend(upright, _TREND_S)
        slope = _gradient(upright)
        return Waves(upright, slope, _gradient(slope))
    scale = _HAAR_SCALE_S if scale is None else scale
    _check_scale(ppg, scale)  # against the recorded rate: interpolation adds no detail
    slope = derivative(upright, scale)
    # W is the slope of the signal smoothed by a triangle as wide as the wavelet.
    return Waves(smooth(upright, scale, kernel="triangular"), slope, derivative(slope, scale))


def value_at(signal: Signal, times: ArrayLike) -> Floats:
    """Return the signal at `times` in seconds, between samples too; NaN where there is none."""
    places = np.asarray(times, dtype=float) * signal.fs
    inside = (places >= 0) & (places <= len(signal) - 1 + 1e-6)
    places = np.where(inside, places, 0).clip(max=len(signal) - 1)
    low, high = (signal.values[rounded(places).astype(int)] for rounded in (np.floor, np.ceil))
    return np.where(inside, low + places % 1 * (high - low), np.nan)


def _upright(ppg: Signal, *, inverted: bool, low_pass: bool) -> Signal:
    """Turn over, interpolate and filter each stretch between gaps on its own."""
    factor = int(np.ceil(0.99 * _WORKING_FS / ppg.fs))
    fs = ppg.fs * factor
    values = np.full(max((len(ppg) - 1) * factor + 1, 2), np.nan)
    stretches = runs(~np.isnan(ppg.values))
    for start, stop in stretches[np.diff(stretches)[:, 0] > _SHORTEST_S * ppg.fs]:
        x = ppg.values[start:stop] - ppg.values[start]  # an offset would cost the filters digits
        if factor > 1:
            x = resample_poly(x, factor, 1, window=("kaiser", 12), padtype="antireflect")
            x = x[: 1 - factor]
        if low_pass:
            # The Chebyshev filter alone lets 1% of fast noise through, which derivatives magnify.
            x = gaussian_filter1d(x, _SMOOTHING_S * fs, truncate=6)
            x = sosfiltfilt(_chebyshev(fs), x, padlen=min(len(x) - 1, int(fs)))
        values[start * factor :][: len(x)] = x
    if inverted:
        values *= -1
    return Signal(values, fs, name=ppg.name, unit=ppg.unit, origin=ppg.origin)


@lru_cache  # designing the filter takes longer than running it on a short clip
def _chebyshev(fs: float) -> Floats:
    return cheby2(4, 20, _TOP_HZ, fs=fs, output="sos")


def _gradient(signal: Signal) -> Signal:
    return signal.with_values(np.gradient(signal.values, 1 / signal.fs))
