"""Lesson 10: paper C's nine phases of the heartbeat, fitted to each pulse and drawn on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ppglab._checks import check_signal
from ppglab.lessons._callouts import legend_above, point_at
from ppglab.pulse.detect import Pulses, find_pulses
from ppglab.pulse.wavelet_points import wavelet_points
from ppglab.pulse.waves import Waves, value_at
from ppglab.recording import Floats, Indices, Origin, Signal
from ppglab.show.exercise import Checks, Exercise
from ppglab.show.signals import plot_signal
from ppglab.show.style import BLUE, GREY, ORANGE, RED, SKY, figure

# Each phase's share of the beat, from the start of the ventricles' contraction.
PHASES = MappingProxyType(
    {
        "asynchronous contraction": 0.060,
        "isometric contraction": 0.035,
        "rapid ejection": 0.129,
        "reduced ejection": 0.152,
        "protodiastole": 0.038,
        "isovolumic relaxation": 0.084,
        "rapid filling": 0.101,
        "diastasis": 0.287,
        "atrial systole": 0.114,
    }
)
_FOOT = 2  # the pulse's foot is where this phase starts
_FOOT_SLACK_S = 0.04
_KINDS = "maximum", "minimum", "rise", "fall"

_COLOURS = [GREY] * 2 + [ORANGE] * 3 + [SKY] * 4  # tensing, valve open, relaxing and filling
_NAME: Any = {"rotation": 90, "ha": "center", "va": "top", "size": 8, "in_layout": False}


check = Checks(
    valve_open=Exercise(
        lambda heart_rate: 0.319 * 60 / heart_rate,
        cases=[(60,), (120,), (50,)],
        mistakes={
            "It is open while it closes too: add phase 5.": lambda rate: 0.281 * 60 / rate,
            "A beat lasts 60 / heart_rate seconds.": lambda rate: 0.319 * rate / 60,
        },
    )
)


@dataclass(frozen=True, eq=False, repr=False)
class Phases:
    """Where each phase starts: a row an accepted pulse, under its number, and a column a phase.

    Attributes
    ----------
    model : DataFrame
        Seconds from the signal's start, by the model alone.
    found : DataFrame
        The wavelet point matched to that boundary, or NaN if none was in range.
    kinds : DataFrame
        What that point is: "maximum", "minimum", "rise" or "fall" (inflections), "foot", or "".
    period : Series
        Seconds from each pulse's foot to the next.
    """

    model: pd.DataFrame
    found: pd.DataFrame
    kinds: pd.DataFrame
    period: pd.Series

    @property
    def departure(self) -> pd.Series:
        """Δt: each pulse's largest distance in seconds between a found point and the model.

        It is NaN for a pulse in which nothing but the foot was found.
        """
        distances = (self.found - self.model).abs()
        return distances.drop(columns=distances.columns[_FOOT]).max(axis=1)

    @property
    def durations(self) -> pd.DataFrame:
        """Seconds that each phase lasts. The model supplies the boundaries that were not found."""
        starts = self.found.fillna(self.model)
        stops = starts.shift(-1, axis=1)
        stops.iloc[:, -1] = starts.iloc[:, 0] + self.period
        return stops - starts

    def groups(self, *, step: float = 0.025) -> pd.Series:
        """Return each pulse's group: its Δt, rounded up to a multiple of `step` seconds."""
        if not 0 < step < np.inf:
            raise ValueError(f"step must be a positive number of seconds, not {step!r}.")
        return (np.ceil(self.departure / step).clip(lower=1) * step).round(9)

    def representative(self, *, step: float = 0.025) -> int:
        """Return the number of the most ordinary pulse of the largest group.

        That is the one whose durations are nearest to the group's medians. Of equally large
        groups, the one nearer to the model wins.
        """
        groups = self.groups(step=step).dropna()
        if groups.empty:
            raise ValueError(
                "No accepted pulse has a wavelet point near a boundary. "
                "Pass a cleaner stretch, or a larger reach."
            )
        durations = self.durations.loc[groups.index[groups == groups.mode().min()]]
        return int((durations - durations.median()).abs().sum(axis=1).idxmin())

    def __repr__(self) -> str:
        return f"Phases({len(self.period)} pulses)"


def cardiac_phases(
    ppg: Signal,
    *,
    scale: float = 0.08,
    reach: float = 0.1,
    shares: ArrayLike | None = None,
    pulses: Pulses | None = None,
) -> Phases:
    """Stretch the phase model over each pulse, and match its boundaries to wavelet points.

    A boundary takes the nearest extremum or inflection, whatever its height. The search stops
    halfway to the next boundary, so the phases stay in order. A match is no proof that the
    pulse shows that phase: after the aortic valve closes, the heart is cut off from the finger.

    Parameters
    ----------
    ppg : Signal
        With two samples or more to a scale: 25 Hz by default.
    scale : float
        Of the Haar wavelet, in seconds.
    reach : float
        The furthest that a point may lie from its boundary, in seconds.
    shares : array_like, shape (9,), optional
        Another model: the phases' relative lengths, in the order of `PHASES`.
    pulses : Pulses, optional
        From `find_pulses` on this signal, if you have them or want to set the polarity.

    Returns
    -------
    Phases
    """
    check_signal(ppg, "Finding cardiac phases")
    lengths = np.array(list(PHASES.values()) if shares is None else shares, dtype=float)
    if lengths.shape != (len(PHASES),) or not np.all((lengths > 0) & (lengths < np.inf)):
        raise ValueError("shares must be nine positive numbers, one for each phase.")
    if not reach > 0:
        raise ValueError(f"reach must be a positive number of seconds, not {reach!r}.")
    pulses = find_pulses(ppg) if pulses is None else pulses
    if not isinstance(pulses, Pulses) or pulses.fs != ppg.fs or np.any(pulses.ends >= len(ppg)):
        raise ValueError("Pass the pulses that find_pulses returned for this same signal.")
    points = wavelet_points(ppg.with_values(-ppg.values) if pulses.inverted else ppg, scale)

    # The wavelet moves a foot a little. Follow it, or the foot would pass for another boundary.
    feet = np.column_stack([pulses.onsets, pulses.ends])[pulses.accepted] / ppg.fs
    minima = _nearest(points.minima, feet, feet - _FOOT_SLACK_S, feet + _FOOT_SLACK_S)
    foot, following = np.where(minima < 0, feet, np.append(points.minima, 0)[minima]).T
    period = (following - foot)[:, None]
    lengths /= lengths.sum()
    starts = np.cumsum(lengths) - lengths
    model = foot[:, None] + (starts - starts[_FOOT]) * period

    by_kind = points.maxima, points.minima, points.rises, points.falls
    times, kinds = np.concatenate(by_kind), np.repeat(_KINDS, [len(kind) for kind in by_kind])
    order = np.argsort(times)
    earliest = model - np.minimum(reach, np.roll(lengths, 1) * period / 2)
    latest = model + np.minimum(reach, lengths * period / 2)
    chosen = _nearest(times[order], model, earliest, latest)
    found, names = np.append(times[order], np.nan)[chosen], np.append(kinds[order], "")[chosen]
    found[:, _FOOT], names[:, _FOOT] = foot, "foot"

    index = pd.Index(np.flatnonzero(pulses.accepted), name="pulse")
    model, found, names = (pd.DataFrame(x, index, list(PHASES)) for x in (model, found, names))
    return Phases(model, found, names, pd.Series(period[:, 0], index))


def _nearest(times: Floats, targets: Floats, earliest: Floats, latest: Floats) -> Indices:
    """Return the place in sorted `times` of the one nearest each target within bounds, or -1."""
    after = np.searchsorted(times, targets)
    padded = np.r_[-np.inf, times, np.inf]
    back = np.where(padded[after] >= earliest, targets - padded[after], np.inf)
    forth = np.where(padded[after + 1] < latest, padded[after + 1] - targets, np.inf)
    return np.where(np.isinf(np.minimum(back, forth)), -1, after - (back < forth))


def plot_phases(
    ppg: Signal, phases: Phases, pulse: int, *, found: bool = True, ax: Axes | None = None
) -> Axes:
    """Draw one beat with the model's phases as bands, orange while the aortic valve is open.

    Parameters
    ----------
    ppg : Signal
    phases : Phases
        From `cardiac_phases` on that signal.
    pulse : int
        The pulse's number, from the index of `phases.model`.
    found : bool
        Whether to mark the matched wavelet points, each tied to its boundary by a line.
    ax : Axes, optional
        By default, a new figure's.

    Returns
    -------
    Axes
    """
    if pulse not in phases.model.index:
        raise ValueError(f"Pulse {pulse} was not accepted. Choose one from phases.model.index.")
    ax = ax or figure(height=4.2)
    starts = phases.model.loc[pulse].to_numpy()
    edges = np.append(starts, starts[0] + phases.period[pulse])
    plot_signal(ppg, max(edges[0] - 0.06, 0), edges[-1] + 0.04, ax=ax, color="black")
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + 0.75 * (high - low))  # room for the names
    for k, (name, colour) in enumerate(zip(PHASES, _COLOURS, strict=True)):
        ax.axvspan(edges[k], edges[k + 1], color=colour, alpha=0.15 + 0.15 * (k % 2), linewidth=0)
        ax.text(edges[k : k + 2].mean(), 0.98, name, transform=ax.get_xaxis_transform(), **_NAME)
    if found:
        times = phases.found.loc[pulse].to_numpy()
        heights = value_at(ppg, times)
        ax.hlines(heights, starts, times, color=RED)
        ax.plot(times, heights, "o", color=RED, markersize=5)
    return ax


def plot_search(
    ppg: Signal, points: Floats, model: Floats, found: Floats, period: float, k: int
) -> None:
    """Draw the search range of boundary `k`, counted from 0, and the matches up to it."""
    lengths = np.diff(model, append=model[0] + period)
    ax = plot_signal(ppg, model[0] - 0.08, model[0] + period, ax=figure(height=3.4), color="black")
    near = points[(points > model[0] - 0.08) & (points < model[0] + period)]
    back, forth = np.minimum(0.1, lengths[[k - 1, k]] / 2)
    along = ax.get_xaxis_transform()
    ax.vlines(model, 0, 1, transform=along, color=GREY, linestyle=":", label="boundaries")
    ax.axvspan(model[k] - back, model[k] + forth, color=ORANGE, alpha=0.3, label="search range")
    ax.plot(near, value_at(ppg, near), "o", color=BLUE, fillstyle="none", label="wavelet points")
    ax.plot(found[: k + 1], value_at(ppg, found[: k + 1]), "o", color=RED, label="matched")
    legend_above(ax)


def plot_groups(ppg: Signal, phases: Phases) -> None:
    """Draw the sizes of the groups by worst miss, beside the representative pulse."""
    alt = "Bars count the pulses by their worst miss. Beside them is a pulse of the largest group."
    left, right = figure(1, 2, height=4.2, width_ratios=[1, 2.8], alt=alt)
    sizes = phases.groups().value_counts().sort_index()
    colours = np.where(sizes.index == sizes.idxmax(), ORANGE, GREY)
    left.bar([f"{1000 * miss:.0f}" for miss in sizes.index], sizes, color=colours)
    left.set(xlabel="Worst miss, up to (ms)", ylabel="Pulses", title="The groups")
    plot_phases(ppg, phases, phases.representative(), ax=right).set_title("The chosen pulse")


def plot_control(
    real: Sequence[Phases], shuffled: Sequence[Phases], *, origin: Origin | None
) -> None:
    """Draw each fit's median worst miss and mean count of boundaries found, for both models."""
    alt = "The real and the shuffled model miss by about as much, and find about as many points."
    axes = figure(1, 2, height=2.6, sharey=True, origin=origin, alt=alt)
    for row, (fits, colour) in enumerate([(shuffled, GREY), (real, BLUE)]):
        misses = [1000 * fit.departure.median() for fit in fits]
        counts = [fit.found.count(axis=1).mean() for fit in fits]
        scatter = np.random.default_rng(0).uniform(-0.25, 0.25, len(fits))
        for ax, values in zip(axes, (misses, counts), strict=True):
            ax.plot(values, row + scatter, ".", color=colour)
            ax.vlines(np.nanmedian(values), row - 0.38, row + 0.38, color="black", zorder=3)
    axes[0].set_yticks([0, 1], ["shuffled order", "real order"])
    axes[0].set(xlabel="Worst miss (ms): lower is better", xlim=(0, 100))
    axes[1].set(xlabel="Boundaries found, of 9: higher is better", xlim=(0, 9))


def plot_two_onsets(waves: Waves, marks: pd.Series, tangent: float) -> None:
    """Draw one upstroke, a row of `fiducials`, with its lowest point and its tangent's onset."""
    ax = figure(alt="An upstroke. Its tangent meets the lowest level later than the lowest point.")
    ax.margins(y=0.25)
    plot_signal(waves.ppg, marks["on"] - 0.15, marks["sp"] + 0.1, ax=ax)
    floor, steepest = value_at(waves.ppg, marks[["on", "u"]])
    along = np.array([0, 2.0])
    ax.plot(tangent + along * (marks["u"] - tangent), floor + along * (steepest - floor), color=RED)
    ax.axhline(floor, color=GREY, linestyle=":")
    for name, time, level, offset in [
        ("lowest point", marks["on"], floor, (-30, 32)),
        ("onset by the tangent", tangent, floor, (85, 14)),
        ("steepest point", marks["u"], steepest, (-65, 14)),
    ]:
        ax.plot(time, level, "ko", markersize=5)
        point_at(ax, name, time, level, offset)


def plot_landmark_shares(people: pd.DataFrame, *, origin: Origin | None) -> None:
    """Draw the columns ``peak`` and ``notch`` against ``rate``, beside the model's shares."""
    alt = "Peak and notch come later than the model says, the more so in faster hearts."
    ax = figure(height=3.4, origin=origin, alt=alt)
    ends = np.cumsum(list(PHASES.values())[_FOOT:])
    for name, share, mark, colour in ("notch", ends[2], "s", ORANGE), ("peak", ends[0], "o", BLUE):
        ax.plot(people["rate"], people[name], mark, color=colour, label=f"{name}, for each person")
        ax.axhline(share, color=colour, linestyle="--", label=f"{name}, by the model")
    ax.set(xlabel="Heart rate (per minute)", ylabel="Share of the beat since the onset", ylim=0)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
