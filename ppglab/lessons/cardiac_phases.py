"""Lesson 10: paper C's nine phases of the heartbeat, fitted to each pulse and drawn on it."""

from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ppglab._checks import check_signal
from ppglab.pulse.detect import Pulses, _check_pulses, find_pulses
from ppglab.pulse.wavelet_points import wavelet_points
from ppglab.pulse.waves import value_at
from ppglab.recording import Floats, Indices, Signal
from ppglab.show.signals import plot_signal
from ppglab.show.style import GREY, ORANGE, RED, SKY, figure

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
    _check_pulses(pulses, ppg)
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
    plot_signal(ppg, max(edges[0] - 0.04, 0), edges[-1] + 0.04, ax=ax, color="black")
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
