"""Lesson 09: the contest of derivatives."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ppglab._checks import check_signal
from ppglab.lessons._callouts import trace_until
from ppglab.pulse.slope import METHODS, derivative
from ppglab.recording import Floats, Origin, Signal
from ppglab.show.exercise import Checks, Exercise
from ppglab.show.signals import plot_signal
from ppglab.show.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, figure

check = Checks(
    relative_error=Exercise(
        lambda estimate, truth: np.linalg.norm(estimate - truth) / np.linalg.norm(truth),
        cases=[(np.array([3, 3]), np.array([3, 4])), (np.array([0, 2, -1]), np.array([1, -2, 2]))],
        mistakes={
            "Take the square root.": lambda e, t: np.sum((e - t) ** 2) / np.sum(t**2),
            "Divide by the truth's size.": lambda e, t: np.linalg.norm(e - t) / np.linalg.norm(e),
        },
    )
)


def derivative_errors(
    signals: Sequence[Signal],
    truth: ArrayLike,
    scales: ArrayLike,
    *,
    methods: Sequence[str] | None = None,
    fitted: bool = False,
) -> pd.DataFrame:
    """Return paper C's error σ, the RMS error over the RMS of the true slope, at each scale.

    Parameters
    ----------
    signals : sequence of Signal
        Noisy copies of one signal. Their errors are pooled.
    truth : array_like
        The true slope, per second. Samples where it is NaN are not scored.
    scales : array_like
        In seconds.
    methods : sequence of str, optional
        By default all of `METHODS`.
    fitted : bool
        Multiply each estimate by the factor that fits `truth` best, as the paper does for Haar.

    Returns
    -------
    DataFrame
        A row a scale and a column a method.
    """
    true = np.asarray(truth, dtype=float)
    if not len(signals) or any(true.shape != (len(signal),) for signal in signals):
        raise ValueError("Give one or more signals, and one true slope for each of their samples.")
    true = np.tile(true, len(signals))

    def error(scale: float, method: str) -> float:
        found = np.concatenate([derivative(x, scale, method=method).values for x in signals])
        scored = ~np.isnan(found + true)
        found, wanted = found[scored], true[scored]
        if not wanted.any():
            raise ValueError("σ is relative to the true slope, which is all zero or missing here.")
        if fitted and found.any():
            found = found * (found @ wanted) / (found @ found)
        return float(np.linalg.norm(found - wanted) / np.linalg.norm(wanted))

    index = pd.Index(np.atleast_1d(scales), name="scale")
    return pd.DataFrame({m: [error(s, m) for s in index] for m in methods or METHODS}, index)


def rank_derivatives(
    tuning: Sequence[Signal], test: Sequence[Signal], truth: ArrayLike, *, fitted: bool = False
) -> pd.DataFrame:
    """Give every method its best scale on some noise draws, and rank them on others.

    Each gets the same search: 30 scales from two samples to a quarter of the signal, then 20
    between the neighbours of the best.

    Parameters
    ----------
    tuning, test : sequence of Signal
        Noisy copies of one signal.
    truth, fitted
        As for `derivative_errors`.

    Returns
    -------
    DataFrame
        A row a method, best first: its ``scale`` in seconds and its ``sigma`` on `test`.
    """
    first = check_signal(tuning[0] if len(tuning) else None, "Ranking derivatives")
    rows = {}
    for method in METHODS:
        low, high = 2 / first.fs, first.duration / 4
        for count in (30, 20):
            grid = np.geomspace(low, high, count)
            errors = derivative_errors(tuning, truth, grid, methods=[method], fitted=fitted)
            best = int(errors[method].argmin())
            low, high = grid[max(best - 1, 0)], grid[min(best + 1, count - 1)]
        errors = derivative_errors(test, truth, grid[best], methods=[method], fitted=fitted)
        rows[method] = {"scale": grid[best], "sigma": errors[method].iloc[0]}
    return pd.DataFrame(rows).T.sort_values("sigma")


def plot_two_means(signal: Signal, scale: float, position: float) -> None:
    """Join the means of two half-windows at `position` seconds, above the slope up to there."""
    top, bottom = figure(2, height=4.4, sharex=True)
    plot_signal(signal, ax=top, color=GREY, linewidth=0.6)
    top.set(xlabel="", ylim=top.get_ylim(), title="A dot on the mean of each half")
    edges = position + scale * np.array([-0.5, 0, 0.5])
    means = []
    for start, stop, colour in zip(edges[:-1], edges[1:], (ORANGE, BLUE), strict=True):
        top.axvspan(start, stop, color=colour, alpha=0.25, linewidth=0)
        means.append(signal.crop(start, stop).values.mean())
    reach = np.array([-1.5, 1.5])  # in distances between the two means
    top.plot(position + reach * scale / 2, np.mean(means) + reach * np.diff(means), color=RED)
    top.plot(position + scale * np.array([-0.25, 0.25]), means, "ko", markersize=5)
    slope = derivative(signal, scale)
    trace_until(bottom, slope, position, RED)
    bottom.set(xlabel="Time (s)", ylabel="Slope of the line (a.u./s)")


def plot_contest(rankings: Mapping[str, pd.DataFrame], *, origin: Origin | None) -> None:
    """Draw each table from `rank_derivatives` as bars, with Haar's in orange."""
    alt = "Bars of each method's error. Morlet and the Fourier low-pass have the shortest."
    axes = figure(1, len(rankings), height=3.4, sharey=True, origin=origin, alt=alt)
    order = next(iter(rankings.values())).index[::-1]
    for ax, (name, ranking) in zip(axes, rankings.items(), strict=True):
        bars = ax.barh(
            order, ranking["sigma"][order], color=np.where(order == "haar", ORANGE, BLUE)
        )
        ax.bar_label(bars, fmt="%.3f", padding=3)
        ax.set(title=name, xlabel="Relative error", xmargin=0.18)


def plot_gains(copies: Sequence[Signal], truth: Floats, scales: pd.Series) -> None:
    """Draw the spectra of a true slope and of its noise, above three methods' gains at `scales`."""
    alt = "The true slope lies at low frequencies and the noise at high. Morlet's gain parts them."
    top, bottom = figure(2, height=4.8, sharex=True, origin=copies[0].origin, alt=alt)
    fs, known = copies[0].fs, ~np.isnan(truth)
    noise = [(np.gradient(copy.values) * fs - truth)[known] for copy in copies]
    hertz = np.fft.rfftfreq(known.sum(), 1 / fs)
    for rows, name, colour in ([truth[known]], "true slope", "black"), (noise, "noise", GREY):
        size = abs(np.fft.rfft(rows * np.hanning(known.sum()))).mean(axis=0) * 4 / known.sum()
        top.plot(hertz, size, color=colour, label=name)
    top.set(ylabel="Amount (a.u./s)", xlim=(0, 40), yscale="log", ylim=(0.01, 10))
    top.set_title("What is there")
    spike = Signal(np.arange(len(truth)) == len(truth) // 2, fs)  # it holds every frequency equally
    hertz = np.fft.rfftfreq(len(spike), 1 / fs)[1:]
    for method, colour in ("haar", ORANGE), ("gaussian derivative", PURPLE), ("morlet", GREEN):
        response = np.fft.rfft(derivative(spike, scales[method], method=method).values)[1:]
        bottom.plot(hertz, abs(response) / (2 * np.pi * hertz), color=colour, label=method)
    bottom.set(xlabel="Frequency (Hz)", ylabel="Gain", title="What each method keeps")
    for ax in top, bottom:
        ax.legend(loc="upper right")
