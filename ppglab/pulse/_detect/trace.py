"""A PPG's slope at one scale and about one rate, so that detection depends on neither."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d, map_coordinates, uniform_filter1d

from ppglab._filters import bridged, span
from ppglab.recording import Floats, Indices, Signal

_RATE = 60.0  # a trace has from this many samples a second to twice as many
_BLUR_S = (0.028, 0.060)  # standard deviations of the smoothing, for clean and for noisy signals
_NOISE = 0.07  # the noise that smoothing may leave in the slope, as a share of an upstroke
_DRIFT_S = 1.5  # the slope's mean over this time, about a slow beat, is the baseline's
_BRIDGED_S = 0.1  # a straight line across a gap this short still shows the pulse
_SAMPLE_S, _SAMPLES = 2.0, 40  # noise is measured in so many windows, each holding a beat
_BUZZ_HZ = (4.3, 20.0)  # too fast for a heart, and too slow for mains hum
_BUZZ_WIDTH_HZ = 1.0  # of the line that such a wave makes
_SETTLING_S, _SETTLED_S = 0.5, 5.0  # a sensor settles within the first, and the second is the norm
_SETTLING_JUMP = 2.0  # times the largest step from sample to sample in the norm
_SETTLING_REACH = 0.5  # beyond the norm's range, as a share of it


@dataclass(frozen=True)
class Trace:
    """The smoothed slope of a PPG, without its drift and zero in its gaps."""

    slope: Floats
    fs: float
    step: float  # samples of the PPG to one place in the trace
    blur: float  # seconds
    noise: float  # left in the slope, as a share of an upstroke
    unit: float  # what a slope of 1 is, in the PPG's unit a second
    buzz: float  # share of the power in a line too fast for a heart
    sign: float = 1.0  # -1 if this is the slope of the PPG turned over

    def flipped(self) -> "Trace":
        return replace(self, slope=-self.slope, sign=-self.sign)

    def to_samples(self, places: Indices) -> Indices:
        return np.rint(places * self.step + max(self.step - 1, 0) / 2).astype(np.int64)

    def to_places(self, samples: Indices) -> Indices:
        return np.minimum(samples / self.step, len(self.slope) - 1).astype(np.int64)


def settled(ppg: Signal) -> Signal:
    """Blank the wild first or last samples of a sensor that is being switched on or off."""
    edge, reach = round(_SETTLING_S * ppg.fs), round(_SETTLED_S * ppg.fs)
    for way in 1, -1:
        values = ppg.values[::way]
        start, norm = values[: edge + 1], values[edge : min(edge + reach, len(values) - 2)]
        jumps = np.abs(np.diff(start)) > _SETTLING_JUMP * np.fmax.reduce(np.abs(np.diff(norm)))
        if jumps.any() and span(np.append(start, norm)) > (1 + _SETTLING_REACH) * span(norm):
            values = values.copy()
            values[: np.flatnonzero(jumps)[-1] + 1] = np.nan
            ppg = ppg.with_values(values[::way])
    return ppg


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
    trace = Trace(slope, fs, step, blur, noise, top * fs / max(step, 1), _buzz(level, fs))
    for start, stop in trace.to_places(gaps[gaps[:, 1] - gaps[:, 0] > _BRIDGED_S * ppg.fs]):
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


def _some_windows(values: Floats, fs: float) -> Floats:
    length = min(round(_SAMPLE_S * fs), len(values))
    count = len(values) // length
    return values[: count * length].reshape(count, length)[:: count // _SAMPLES + 1]


def _buzz(level: Floats, fs: float) -> float:
    """Weigh the strongest fast line against the heart's band. Smoothing would hide it."""
    steps = np.diff(_some_windows(level, fs))
    steps = steps[np.ptp(steps, axis=1) > 0]
    if len(steps) == 0:
        return 0.0
    steps = (steps - steps.mean(axis=1, keepdims=True)) / np.ptp(steps, axis=1, keepdims=True)
    power = (np.abs(np.fft.rfft(steps * np.hanning(steps.shape[1]))) ** 2).mean(axis=0)
    hertz = np.fft.rfftfreq(steps.shape[1], 1 / fs)
    power /= np.maximum(hertz, 1)  # half way back to the level, where overtones are weak
    fast = (_BUZZ_HZ[0] < hertz) & (hertz < _BUZZ_HZ[1])
    near = np.abs(hertz - hertz[np.argmax(power * fast)]) <= _BUZZ_WIDTH_HZ
    line = np.sum(power[near & fast] - np.median(power[fast]))
    return float(line / (line + power[hertz <= _BUZZ_HZ[0]].sum() + 1e-300))


def _noise_share(level: Floats, slope: Floats, fs: float, step: float, blur: float) -> float:
    """Estimate white noise in `slope` from fourth differences, which a pulse hardly reaches."""
    apart = max(round(1 / step), 1)
    tops = np.abs(_some_windows(slope, fs)).max(axis=1)
    rough = np.diff(_some_windows(level, fs)[:, ::apart], 4)
    # For white noise, their median size is 0.6745 deviations and their variance 70 times its own.
    deviations = np.median(np.abs(rough), axis=1) / (0.6745 * np.sqrt(70))
    gain = np.sqrt(apart / (4 * np.sqrt(np.pi) * (blur * fs) ** 3))
    live = (deviations > 0) & (tops > 0)
    shares = np.sort(gain * deviations[live] / tops[live])
    return float(shares[len(shares) // 4]) if live.any() else 0.0  # as in the better windows
