"""The second primer: sines, spectra, a sliding kernel and a spectrogram."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.signal import spectrogram

from ppglab.recording import Floats, Signal
from ppglab.show import BLUE, GREEN, GREY, ORANGE, RED, Checks, Exercise, figure

_ARROW: dict[str, Any] = {"arrowstyle": "<->", "color": RED, "shrinkA": 0, "shrinkB": 0}


def plot_sine() -> Axes:
    """Draw a 2 Hz sine with its period, amplitude and phase named."""
    t = np.linspace(0, 1.5, 300)
    ax = figure(alt="A sine of amplitude 1 and period 0.5 s, and a copy shifted in phase")
    ax.plot(t, np.sin(4 * np.pi * t), color=BLUE)
    ax.plot(t, np.sin(4 * np.pi * (t - 0.1)), "--", color=GREY, linewidth=1)
    ax.axhline(0, color=GREY, linewidth=0.5)
    for start, end, place, text in [
        ((0.125, 1.12), (0.625, 1.12), (0.375, 1.3), "period 0.5 s, so frequency 2 Hz"),
        ((0.625, 0), (0.625, 1), (0.625, -0.25), "amplitude 1"),
        ((1.125, 1.12), (1.225, 1.12), (1.175, 1.3), "another phase"),
    ]:
        ax.annotate("", start, end, arrowprops=_ARROW)
        ax.text(*place, text, ha="center", color=RED, backgroundcolor="white")
    ax.set(xlabel="Time (s)", ylabel="Value", ylim=(-1.15, 1.6))
    return ax


def plot_spectrum(
    frequencies: Floats, amplitudes: Floats, names: Mapping[str, tuple[float, float]]
) -> Any:
    """Draw a spectrum on plain and on logarithmic axes; name the peak in each range of hertz."""
    axes = figure(2, height=5.2, alt=f"A PPG's spectrum, with {', '.join(names)} marked")
    for ax, top in zip(axes, (4, 120), strict=True):
        shown = (frequencies > 0) & (frequencies <= top)
        ax.plot(frequencies[shown], amplitudes[shown], linewidth=1)
        for name, (low, high) in names.items():
            peak = np.argmax(amplitudes * ((low < frequencies) & (frequencies < high)))
            if high <= top and (top == 4 or name == "heart" or low > 4):
                point = frequencies[peak], amplitudes[peak]
                ax.annotate(name, point, (0, 5), textcoords="offset points", ha="center", color=RED)
        ax.set(xlabel="Frequency (Hz)", ylabel="Amplitude (a.u.)", xlim=(-top / 40, top))
    axes[0].set(title="Up to 4 Hz", ylim=(0, 1.2 * amplitudes[1:].max()))
    axes[1].set(title="Up to 120 Hz. Each tick up this axis is 100 times the last", yscale="log")
    axes[1].set_ylim(amplitudes[1:].max() * np.array([1e-6, 10]))
    return axes


def plot_sliding(x: Floats, kernel: Floats, place: int) -> str:
    """Draw a kernel of three weights over sample `place`, and the output so far; give the sum."""
    smoothed, samples = np.convolve(x, kernel, "same"), np.arange(len(x))
    top, bottom = figure(2, height=3.6, sharex=True, sharey=True)
    top.axvspan(place - 1.4, place + 1.4, color=ORANGE, alpha=0.25, linewidth=0)
    top.plot(samples, x, "o-", color=BLUE)
    for offset, weight in enumerate(kernel, -1):
        top.text(place + offset, x.max() * 1.17, f"×{weight:g}", ha="center", size=9)
    bottom.plot(samples[1 : place + 1], smoothed[1 : place + 1], "o-", color=GREEN)
    bottom.plot(place, smoothed[place], "o", color=ORANGE, markersize=10)
    top.set(ylabel="Input", ylim=(-1, x.max() * 1.45), title="The kernel, on the signal")
    bottom.set(ylabel="Output", xlabel="Sample", xticks=samples)
    terms = (f"{w:g} × {v:g}" for w, v in zip(kernel, x[place - 1 : place + 2], strict=True))
    return f"{' + '.join(terms)} = {smoothed[place]:g}"


def plot_spectrogram(signal: Signal, window: float) -> Axes:
    """Draw the amplitudes up to 4 Hz in windows of `window` seconds, half a second apart."""
    size, hop = round(window * signal.fs), round(signal.fs / 2)
    frequencies, times, amplitudes = spectrogram(
        signal.values, signal.fs, "hann", size, size - hop, 1024, mode="magnitude"
    )
    ax = figure(height=3.3, origin=signal.origin)
    extent = times[0], times[-1], 0, frequencies[-1]
    ax.imshow(amplitudes / amplitudes.max(0), origin="lower", aspect="auto", extent=extent)
    ax.set(xlabel="Time (s)", ylabel="Frequency (Hz)", xlim=(0, signal.duration), ylim=(0, 4))
    ax.annotate(
        "the heart's ridge",
        (50, 1.1),
        (50, 0.45),
        color="white",
        ha="center",
        arrowprops={"arrowstyle": "->", "color": "white"},
    )
    ax.set_title("Yellow is each window's strongest sine, and dark purple is none")
    return ax


def _strongest(x: Floats, fs: float) -> float:
    return float(np.abs(np.fft.rfft(x - x.mean())).argmax() * fs / len(x))


_T = np.arange(200) / 20
check = Checks(
    alias=Exercise(
        lambda f, fs: abs(f - fs * round(f / fs)),
        [(9, 10), (50, 30), (3, 10), (60, 25), (50, 125)],
        {
            "The remainder can lie above fs / 2. Take the nearest multiple.": lambda f, fs: f % fs,
            "The nearest multiple of fs is not always fs itself.": lambda f, fs: abs(f - fs),
            "A frequency is never negative.": lambda f, fs: f - fs * round(f / fs),
        },
    ),
    strongest_per_minute=Exercise(
        lambda x, fs: 60 * _strongest(x, fs),
        [(5 + np.sin(2 * np.pi * 1.5 * _T), 20), (2 + np.cos(2 * np.pi * 0.9 * _T), 20)],
        {
            "That is in hertz. Multiply by 60.": _strongest,
            "The mean wins, at 0 Hz. Subtract it first.": (
                lambda x, fs: 60 * np.abs(np.fft.rfft(x)).argmax() * fs / len(x)
            ),
            "That is a place in the array. Look its frequency up.": (
                lambda x, fs: 60 * np.abs(np.fft.rfft(x - x.mean())).argmax()
            ),
        },
    ),
)
