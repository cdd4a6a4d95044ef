"""A PPG's slope at one scale and about one rate, so that detection depends on neither."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d, map_coordinates, uniform_filter1d

from ppglab._filters import bridged
from ppglab.recording import Floats, Indices, Signal

_RATE = 60.0  # a trace has from this many samples a second to twice as many
_BLUR_S = (0.028, 0.060)  # standard deviations of the smoothing, for clean and for noisy signals
_NOISE = 0.07  # the noise that smoothing may leave in the slope, as a share of an upstroke
_DRIFT_S = 1.5


@dataclass(frozen=True)
class Trace:
    """The smoothed slope of a PPG, without its drift and zero in its gaps."""

    slope: Floats
    fs: float
    step: float  # samples of the PPG to one place in the trace
    blur: float  # seconds
    noise: float  # left in the slope, as a share of an upstroke
    unit: float  # what a slope of 1 is, in the PPG's unit a second
    sign: float = 1.0  # -1 if this is the slope of the PPG turned over

    def flipped(self) -> "Trace":
        return replace(self, slope=-self.slope, sign=-self.sign)

    def to_samples(self, places: Indices) -> Indices:
        return np.rint(places * self.step + max(self.step - 1, 0) / 2).astype(np.int64)

    def to_places(self, samples: Indices) -> Indices:
        return np.minimum(samples / self.step, len(self.slope) - 1).astype(np.int64)


def trace_of(ppg: Signal) -> Trace:
    gaps = ppg.gaps
    level, step = _resampled(bridged(ppg.values) if len(gaps) else ppg.values, ppg.fs)
    fs, blur = ppg.fs / step, _BLUR_S[0]
    slope = _slope(level, fs, blur)
    if (noise := _noise_share(level, slope, fs, step, blur)) > _NOISE:
        # White noise in a slope falls as the smoothing to the power of 3/2.
        blur = min(blur * (noise / _NOISE) ** (2 / 3), _BLUR_S[1])
        slope = _slope(level, fs, blur)
        noise = _noise_share(level, slope, fs, step, blur)
    top = max(slope.max(), -slope.min())
    slope /= top if top > 1e-12 * np.ptp(level) else np.inf  # a straight line leaves only rounding
    trace = Trace(slope, fs, step, blur, noise, top * fs / max(step, 1))
    for start, stop in trace.to_places(gaps[gaps[:, 1] - gaps[:, 0] > 0.1 * ppg.fs]):
        slope[start : stop + 1] = 0
    return trace


def _resampled(values: Floats, fs: float) -> tuple[Floats, float]:
    if fs >= _RATE:
        block = int(fs / _RATE)
        sums = np.zeros(len(values) // block)
        for offset in range(block):
            sums += values[offset::block][: len(sums)] - values[0]
        return sums, block
    parts = int(np.ceil(_RATE / fs))
    places = np.arange((len(values) - 1) * parts + 1) / parts
    return map_coordinates(values - values[0], [places], mode="nearest"), 1 / parts


def _slope(level: Floats, fs: float, blur: float) -> Floats:
    slope = gaussian_filter1d(np.gradient(level), blur * fs, truncate=3)
    width = round(_DRIFT_S * fs) | 1
    slope -= uniform_filter1d(uniform_filter1d(slope, width), width)
    return slope


def _noise_share(level: Floats, slope: Floats, fs: float, step: float, blur: float) -> float:
    """Estimate white noise in `slope` from fourth differences, which a pulse hardly reaches."""
    apart, span = max(round(1 / step), 1), min(round(2 * fs), len(level))
    windows = len(level) // span
    some = slice(None, None, windows // 40 + 1)
    tops = np.abs(slope[: windows * span].reshape(windows, span)[some]).max(axis=1)
    rough = np.diff(level[: windows * span].reshape(windows, span)[some, ::apart], 4)
    deviations = np.median(np.abs(rough), axis=1) / (0.6745 * np.sqrt(70))
    gain = np.sqrt(apart / (4 * np.sqrt(np.pi) * (blur * fs) ** 3))
    live = (deviations > 0) & (tops > 0)
    shares = np.sort(gain * deviations[live] / tops[live])
    return float(shares[len(shares) // 4]) if live.any() else 0.0  # as in the better windows
