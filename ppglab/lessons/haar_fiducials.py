"""Lesson 08: the Haar transform in pictures, and paper C's noise experiment."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.interpolate import make_smoothing_spline
from scipy.sparse import eye_array
from scipy.sparse.linalg import splu

from ppglab._checks import check_signal
from ppglab.kernels.haar import haar_cwt
from ppglab.lessons._callouts import legend_above, trace_until
from ppglab.lessons._example_clips import example_clips as example_clips
from ppglab.pulse.wavelet_points import haar_coefficients, wavelet_points, zero_crossings
from ppglab.pulse.waves import value_at
from ppglab.recording import Floats, Origin, Signal
from ppglab.show.exercise import Checks, Exercise
from ppglab.show.signals import plot_signal
from ppglab.show.style import BLUE, GREEN, GREY, ORANGE, RED, figure

_WINDOW_S = 0.05
_WIDTHS_S = np.geomspace(0.015, 0.2, 16)  # each method tries about the same range of smoothing

# Noisy copies, a row each, and a smoothing width in samples, to something with the slope's sign.
_Slopes = Callable[[Floats, float], Floats]


def _peaks_from(w: Floats) -> Any:
    return np.flatnonzero((w[:-1] < 0) & (w[1:] >= 0)) + 1


check = Checks(
    peaks_from=Exercise(
        _peaks_from,
        cases=[(np.array([-3, -1, 2, 4, 1, -2, -1, 3]),), (np.array([1, -2, 0, 2, -1]),)],
        mistakes={
            "Those are the troughs. W is negative on the way up.": lambda w: _peaks_from(-w),
            "One too early: give the first position after the change.": lambda w: (
                _peaks_from(w) - 1
            ),
        },
    )
)


def compare_methods(
    clean: Signal,
    points: Mapping[str, float],
    levels: Iterable[float],
    *,
    draws: int = 100,
    seed: int = 0,
) -> pd.DataFrame:
    """Measure how far each method puts known extrema from their true places, under white noise.

    At each level every method first gets the one smoothing width (and Tikhonov the order, 1 to 3)
    that suits all the points best on a separate set of draws. An error is the mean distance to the
    extrema of the right kind found within 50 ms, so that false ones count; it is 50 ms if none is.

    Parameters
    ----------
    clean : Signal
        Without noise or gaps, at 200 Hz or more.
    points : mapping of str to float
        The true times of some of its extrema in seconds, 0.15 s or more from the ends.
    levels : iterable of float
        Standard deviations of the noise, as shares of the signal's range.
    draws : int
        Noisy copies scored at each level.
    seed : int

    Returns
    -------
    DataFrame
        A row for each method, noise level and point: the chosen width, the mean error and its
        standard error, all in seconds. Haar's width is its scale.
    """
    check_signal(clean, "The noise experiment", min_fs=200)
    margin = _WINDOW_S + _WIDTHS_S[-1] / 2
    if len(clean.gaps) or not all(margin <= t <= clean.duration - margin for t in points.values()):
        raise ValueError(
            f"The signal needs no gaps, and points {margin:g} s or more from its ends."
        )
    if draws < 2:
        raise ValueError(f"The experiment needs at least 2 draws, not {draws}.")
    methods: dict[str, list[_Slopes]] = {
        "Haar": [_haar],
        "Spline": [_spline],
        "Tikhonov": [partial(_tikhonov, order=order) for order in (1, 2, 3)],
    }
    rng, rows = np.random.default_rng(seed), []

    def score(noisy: Floats, slopes: _Slopes, width: float) -> Floats:
        return _errors(slopes(noisy, width * clean.fs), clean, points.values())

    for level in levels:
        spread = level * np.ptp(clean.values)
        practice, test = rng.normal(clean.values, spread, (2, draws, len(clean)))
        for method, variants in methods.items():
            settings = [(slopes, width) for slopes in variants for width in _WIDTHS_S]
            slopes, width = settings[np.argmin([score(practice, *s).mean() for s in settings])]
            for point, errors in zip(points, score(test, slopes, width), strict=True):
                doubt = errors.std(ddof=1) / np.sqrt(draws)
                rows.append((method, level, point, width, errors.mean(), doubt))
    return pd.DataFrame(rows, columns=["method", "noise", "point", "width", "error", "std_error"])


def _errors(slopes: Floats, clean: Signal, times: Iterable[float]) -> Floats:
    """Return errors in seconds, a row a point and a column a draw."""
    reach, errors = round(_WINDOW_S * clean.fs), []
    for time in times:
        centre = round(time * clean.fs)
        window = slopes[:, centre - reach : centre + reach + 2].copy()
        window[:, -1] = np.nan  # parts the draws, which are then searched as one row
        minima, maxima = zero_crossings(window.ravel())
        is_maximum = np.diff(clean.values[centre - 1 : centre + 2], 2)[0] < 0
        draw, place = np.divmod(maxima if is_maximum else minima, window.shape[1])
        distance = abs((centre - reach + place) / clean.fs - time)
        total, count = (np.bincount(draw.astype(int), w, len(slopes)) for w in (distance, None))
        errors.append(np.where(count > 0, total / np.maximum(count, 1), _WINDOW_S))
    return np.array(errors)


def _haar(noisy: Floats, width: float) -> Floats:
    return -haar_cwt(noisy.ravel(), width, centred=True).reshape(noisy.shape)


def _spline(noisy: Floats, width: float) -> Floats:
    samples = np.arange(noisy.shape[1])
    return make_smoothing_spline(samples, noisy.T, lam=(width / 6) ** 4)(samples, nu=1).T


def _tikhonov(noisy: Floats, width: float, order: int) -> Floats:
    """Differentiate the y that minimises |y - x|² + λ|Dy|², where D differences `order` times."""
    identity = differences = eye_array(noisy.shape[1], format="csc")
    for _ in range(order):
        differences = differences[1:] - differences[:-1]
    system = identity + (width / 6) ** (2 * order) * differences.T @ differences
    return np.gradient(splu(system.tocsc()).solve(noisy.T), axis=0).T


def plot_half_windows(signal: Signal, scale: float, position: float) -> None:
    """Shade the two halves of a window at `position` seconds, above W as far as that place."""
    top, bottom = figure(2, height=4.4, sharex=True)
    plot_signal(signal, ax=top, color="black", linewidth=0.6).set(xlabel="")
    floor = signal.values.min() - 0.15 * np.ptp(signal.values)
    for side, name, colour in (-1, "left half", ORANGE), (1, "right half", BLUE):
        times = position + side * np.linspace(0, scale / 2, 40)
        top.fill_between(times, floor, value_at(signal, times), color=colour, alpha=0.6, label=name)
    top.set_ylim(bottom=floor)
    legend_above(top)
    w = haar_coefficients(signal, scale)
    trace_until(bottom, w, position, GREEN)
    bottom.set(xlabel="Time (s)", ylabel="W: left minus right")


def plot_scalogram(signal: Signal, scale: float, *, largest: float = 0.3) -> Any:
    """Draw W at scales up to `largest` seconds, and drop its zeros at `scale` onto the signal."""
    top, bottom = _panels(2, signal)
    scales = np.linspace(2, largest * signal.fs, 100)
    w = haar_cwt(signal.values, scales, centred=True)[:, :: 1 + len(signal) // 900]
    w /= abs(w).max(axis=1, keepdims=True)  # or the large scales would take all the colour
    extent = 0, signal.duration, 2000 / signal.fs, 1000 * largest
    look = {"cmap": "RdBu_r", "vmin": -1, "vmax": 1, "interpolation": "nearest"}
    top.imshow(np.sign(w) * np.sqrt(abs(w)), extent=extent, origin="lower", aspect="auto", **look)
    top.axhline(1000 * scale, color="black")
    top.set(ylabel="Scale (ms)", title="W: blue where the signal rises, red where it falls")
    points = wavelet_points(signal, scale)
    zeros = np.concatenate([points.maxima, points.minima])
    top.plot(zeros, np.full(len(zeros), 1000 * scale), "o", color="black", markersize=4)
    plot_signal(signal, ax=bottom, color=GREY, linewidth=0.6)
    _mark(bottom, signal, {"maximum": points.maxima, "minimum": points.minima})
    along = bottom.get_xaxis_transform()
    drops = np.repeat(zeros, 3), np.tile([0, 1, np.nan], len(zeros))
    bottom.plot(*drops, transform=along, color="black", linewidth=0.4, alpha=0.4, zorder=0)
    return top, bottom


def plot_inflections(signal: Signal, scale: float) -> Any:
    """Draw W at `scale` seconds above the signal, with the extrema of W marked on both."""
    top, bottom = _panels(2, signal)
    w, points = haar_coefficients(signal, scale), wavelet_points(signal, scale)
    top.axhline(0, color=GREY, linewidth=0.6)
    for ax, curve, width in (top, w, 1.4), (bottom, signal, 0.6):
        plot_signal(curve, ax=ax, color=GREY, linewidth=width)
        _mark(ax, curve, {"dip of W": points.rises, "peak of W": points.falls})
    top.set(xlabel="")
    bottom.get_legend().remove()
    return top, bottom


def plot_wavelet_responses(
    signal: Signal, truth: Mapping[str, float], wavelets: Mapping[str, tuple[Floats, Floats]]
) -> Any:
    """Draw a signal, then each wavelet's shape and its response, beside the true extrema.

    `wavelets` maps a name to the wavelet's samples and to its coefficients along `signal`.
    """
    rows = 1 + len(wavelets)
    axes = figure(rows, 2, height=0.4 + 1.1 * rows, width_ratios=[1, 6], origin=signal.origin)
    plot_signal(signal, ax=axes[0, 1])
    axes[0, 1].set(ylabel="Signal (a.u.)", xlabel="", ymargin=0.3)
    for name, time in truth.items():
        axes[0, 1].text(time, value_at(signal, time) + 0.12, name, ha="center", size=9)
    for (left, right), (name, (shape, row)) in zip(axes[1:], wavelets.items(), strict=True):
        left.plot(np.pad(shape, len(shape) // 8), color=ORANGE)
        left.set_title(name)
        right.plot(signal.times, row / abs(row).max(), color=GREEN)
        right.axhline(0, color=GREY, linewidth=0.6)
        right.set(xlim=(0, signal.duration), ylabel="W (scaled)", yticks=[0])
    for left, right in axes:
        left.axis("off")
        right.tick_params(labelbottom=right is axes[-1, 1])
        for time in truth.values():
            right.axvline(time, color=GREY, linestyle=":")
    axes[-1, 1].set_xlabel("Time (s)")
    return axes


def plot_noise_errors(results: pd.DataFrame, *, origin: Origin | None = None) -> Any:
    """Draw the table from `compare_methods`: a panel a point, with bars of two standard errors."""
    points = results.groupby("point", sort=False)
    axes = figure(1, len(points), sharey=True, squeeze=False, origin=origin)[0]
    for ax, (point, rows) in zip(axes, points, strict=True):
        for style, (method, part) in zip(("o-", "s-", "^--"), rows.groupby("method"), strict=False):
            line = 100 * part["noise"], 1000 * part["error"], 2000 * part["std_error"]
            ax.errorbar(*line, fmt=style, markersize=4, label=method)
        ax.set(title=str(point), xlabel="Noise (% of height)")
    axes[0].set(ylabel="Mean error (ms)", ylim=(0, None))
    axes[-1].legend()
    return axes


def _panels(rows: int, signal: Signal) -> Any:
    axes = figure(rows, height=5.4, sharex=True, origin=signal.origin)
    axes[0].figure.set_layout_engine(None)  # a fixed layout halves the time of a redraw
    axes[0].figure.subplots_adjust(0.1, 0.1, 0.98, 0.94, hspace=0.18)
    for ax in axes:
        ax.locator_params(axis="y", nbins=4)
        ax.locator_params(axis="x", nbins=6)
        ax.ticklabel_format(axis="y", scilimits=(-3, 4))
        ax.yaxis.set_label_coords(-0.08, 0.5)
    return axes


def _mark(ax: Axes, signal: Signal, kinds: Mapping[str, Floats]) -> None:
    for (label, times), marker, colour in zip(kinds.items(), "^v", (RED, BLUE), strict=True):
        ax.plot(times, value_at(signal, times), marker, color=colour, label=label)
    ax.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=2, borderaxespad=0)
