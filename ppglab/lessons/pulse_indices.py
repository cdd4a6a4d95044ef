"""Lesson 11: indices across people, with their intervals."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from scipy import stats

from ppglab.datasets.ppg_bp import Clips
from ppglab.lessons._callouts import legend_above, span_arrow
from ppglab.lessons._example_clips import example_clips as example_clips
from ppglab.pulse.detect import find_pulses
from ppglab.pulse.fiducials import fiducials
from ppglab.pulse.indices import pulse_indices, wave_times
from ppglab.pulse.markers import energy_ratio, wavelet_variation
from ppglab.pulse.preprocess import smooth
from ppglab.pulse.waves import Waves, value_at
from ppglab.recording import Origin, Signal
from ppglab.show.exercise import Checks, Exercise
from ppglab.show.signals import plot_signal
from ppglab.show.style import BLUE, GREY, ORANGE, RED, figure

LABELS = {
    "augmentation_index": "Augmentation index (%)",
    "reflection_index": "Reflection index (%)",
    "stiffness_index": "Stiffness index (m/s)",
    "b/a": "b/a",
    "c/a": "c/a",
    "d/a": "d/a",
    "e/a": "e/a",
    "ageing_index": "Ageing index",
    "vascular_age": "Vascular age (years)",
    "wavelet_variation": "Wavelet variation",
    "log10_energy_ratio": "log10 energy ratio",
    "heart_rate": "Heart rate (beats/min)",
}


check = Checks(
    chance_higher=Exercise(
        lambda first, second: np.mean(first[:, None] > second),
        cases=[(np.array([2, 5]), np.array([1, 3])), (np.array([4, 0, 7]), np.array([5, 1, 6, 2]))],
        mistakes={
            "Compare everyone with everyone: use first[:, None].": lambda a, b: np.mean(a > b),
            "That is the chance that the second is higher.": lambda a, b: np.mean(a[:, None] < b),
        },
    )
)


def measure_clips(signals: Sequence[Signal], people: ArrayLike, heights: ArrayLike) -> pd.DataFrame:
    """Return each clip's median indices, paper C's two markers and the heart rate.

    A person's identical clips count once. A clip filed under two people is left out, since
    its owner is unknown.

    Parameters
    ----------
    signals : sequence of Signal
        At over 96 Hz, of 2 s or more.
    people, heights : array_like
        Whose clip each is, and their height in metres.

    Returns
    -------
    DataFrame
        Indexed by ``person`` and ``clip``, its place in `signals`. A clip without an accepted
        pulse is left out. The energy ratio is given as ``log10_energy_ratio``.
    """
    clips = pd.DataFrame({"person": np.asarray(people), "height": np.asarray(heights)})
    clips["samples"] = [signal.values.tobytes() for signal in signals]
    clips = clips.drop_duplicates(["person", "samples"]).drop_duplicates("samples", keep=False)
    tables, variations, wholes = {}, [], []
    for clip, person, height, _ in clips.itertuples():
        ppg = signals[clip]
        pulses = find_pulses(ppg)
        if pulses.accepted.any():
            points = fiducials(ppg, pulses=pulses)
            tables[person, clip] = pulse_indices(ppg, height=height, pulses=pulses, points=points)
            variations.append(wavelet_variation(ppg, pulses=pulses, points=points))
            wholes.append((np.log10(energy_ratio(ppg)), pulses.heart_rate))
    if not tables:
        raise ValueError("None of these clips has an accepted pulse. Check that they are PPG.")
    every_pulse = pd.concat(tables, names=["person", "clip"])
    every_pulse["wavelet_variation"] = np.concatenate(variations)
    medians = every_pulse.groupby(["person", "clip"], sort=False).median(numeric_only=True)
    medians[["log10_energy_ratio", "heart_rate"]] = wholes
    return medians


def correlations(indices: pd.DataFrame, other: pd.Series, *, level: float = 0.95) -> pd.DataFrame:
    """Return Spearman's correlation of each index with `other`, such as age.

    Both have a row a person. The interval is Fisher's, with Fieller's variance for ranks.

    Returns
    -------
    DataFrame
        A row an index: ``effect``, the ``low`` and ``high`` ends of its interval, ``people``.
    """
    rows = {}
    for name, values in indices.items():
        known = _complete_rows(values, other)
        rho = known.corr("spearman").iloc[0, 1]
        margin = np.tanh(stats.norm.ppf((1 + level) / 2) * np.sqrt(1.06 / (len(known) - 3)))
        low, high = ((rho + step) / (1 + rho * step) for step in (-margin, margin))
        rows[name] = rho, low, high, len(known)
    return _effects(rows)


def group_differences(
    indices: pd.DataFrame,
    group: pd.Series,
    *,
    adjust: pd.Series | pd.DataFrame | None = None,
    level: float = 0.95,
) -> pd.DataFrame:
    """Return how far each index lies higher in one group, in within-group standard deviations.

    Unadjusted, that is Cohen's d. The interval allows for the error of that deviation too.

    Parameters
    ----------
    indices : DataFrame
        A row a person.
    group : Series of bool
        True for the group and false for its controls. People that it lacks are left out.
    adjust : Series or DataFrame, optional
        Quantities to hold equal by linear regression, such as age.
    level : float
        Of the interval.

    Returns
    -------
    DataFrame
        As for `correlations`.
    """
    rows = {}
    for name, values in indices.items():
        known = _complete_rows(values, group, adjust).to_numpy(float)
        y, member = known[:, 0], known[:, 1] == 1
        design = np.column_stack([known[:, 1:], np.ones(len(y))])
        freedom = len(y) - design.shape[1]
        if freedom < 1 or np.linalg.matrix_rank(design) < design.shape[1]:
            raise ValueError("A comparison needs people in both groups, and adjusters that vary.")
        solver = np.linalg.pinv(design)
        residual = y - design @ (solver @ y)
        error = np.sqrt(residual @ residual / freedom * (solver[0] @ solver[0]))
        spread = np.sqrt(sum(y[m].var() * m.sum() for m in (member, ~member)) / (len(y) - 2))
        d = solver[0] @ y / spread
        error = np.hypot(error / spread, d / np.sqrt(2 * freedom))
        rows[name] = d, *stats.t.interval(level, freedom, d, error), len(y)
    return _effects(rows)


def repeatability(indices: pd.DataFrame, *, level: float = 0.95) -> pd.DataFrame:
    """Return the share of each index's variance that lies between people, not between clips.

    This is the one-way intraclass correlation of a single clip, with its F interval.

    Parameters
    ----------
    indices : DataFrame
        A row a clip, with an index level ``person``, as from `measure_clips`.
    level : float
        Of the interval.

    Returns
    -------
    DataFrame
        As for `correlations`, and ``within``: the standard deviation between one person's
        clips, in the index's unit.
    """
    rows, within_sd = {}, {}
    for name, column in indices.items():
        values = column.dropna()
        people = values.groupby("person")
        sizes, total = people.size(), len(values)
        freedom = len(sizes) - 1, total - len(sizes)
        if min(freedom) < 1:
            raise ValueError(f"The repeatability of {name} needs two people, and repeated clips.")
        between = sizes @ (people.mean() - values.mean()) ** 2 / freedom[0]
        within = ((values - people.transform("mean")) ** 2).sum() / freedom[1]
        usual_size = (total - sizes @ sizes / total) / freedom[0]
        bounds = within * np.r_[1, stats.f.ppf([(1 + level) / 2, (1 - level) / 2], *freedom)]
        rows[name] = *(between - bounds) / (between + (usual_size - 1) * bounds), len(sizes)
        within_sd[name] = np.sqrt(within)
    return _effects(rows).assign(within=pd.Series(within_sd))


def _complete_rows(*columns: pd.Series | pd.DataFrame | None) -> pd.DataFrame:
    if not all(column is None or column.index.is_unique for column in columns):
        raise ValueError("Give one row a person: a person's clips are not independent evidence.")
    known = pd.concat(columns, axis=1, join="inner").dropna()
    if len(known) < 4:
        raise ValueError("An interval needs four or more people, under the same row labels.")
    return known


def _effects(rows: Mapping[str, tuple[float, ...]]) -> pd.DataFrame:
    return pd.DataFrame.from_dict(rows, "index", columns=["effect", "low", "high", "people"])


def plot_landmarks(waves: Waves, points: pd.DataFrame, pulse: int) -> Any:
    """Draw one pulse beside its second derivative, with the points that the indices use.

    `waves` is from `pulse_waves`, and `pulse` is a row of `points`, from `fiducials`.
    """
    row = points.loc[pulse]
    start, stop = max(np.nanmin(row) - 0.05, 0), np.nanmax(row) + 0.05
    p1, p2, diastolic = (times[0] for times in wave_times(waves, points.loc[[pulse]]))
    left, right = figure(1, 2, height=3.2)
    left.figure.set_layout_engine(None)  # a fixed layout redraws faster
    left.figure.subplots_adjust(left=0.09, right=0.99, bottom=0.16, top=0.9, wspace=0.3)
    feet = row[["on", "off"]]
    left.plot(feet, value_at(waves.ppg, feet), ":", color=GREY)
    for ax, curve, label in (left, waves.ppg, "PPG (a.u.)"), (right, waves.curvature, "a.u./s²"):
        ax.margins(y=0.15)
        plot_signal(curve, start, stop, ax=ax, color=BLUE).set_ylabel(label)
    _mark(left, waves.ppg, {"peak": row["sp"], "diastolic\nwave": diastolic}, RED, 5)
    _mark(left, waves.ppg, {"p1": p1, "p2": p2}, ORANGE, -15)
    _mark(right, waves.curvature, dict(row[["a", "c", "e"]]), RED, 5)
    _mark(right, waves.curvature, dict(row[["b", "d"]]), RED, -15)
    right.axhline(0, color=GREY, linewidth=0.8)
    right.set_title("Curvature")
    return left, right


def plot_against(indices: pd.DataFrame, x: pd.Series, label: str, *, origin: Origin | None) -> Any:
    """Draw each index of `LABELS` against `x`, a dot a person; as boxes if `x` is categorical."""
    axes = figure(3, 4, height=6.4, origin=origin)
    x = x.loc[indices.index]
    for ax, name in zip(axes.flat, LABELS, strict=True):
        if isinstance(x.dtype, pd.CategoricalDtype):
            groups = [indices[name][x == group].dropna() for group in x.cat.categories]
            style = {"flierprops": {"marker": "."}, "medianprops": {"color": RED}, "widths": 0.6}
            ax.boxplot(groups, tick_labels=x.cat.categories, **style)
        else:
            ax.plot(x, indices[name], ".", markersize=4, alpha=0.6)
        ax.set_title(LABELS[name], size=9)
        ax.tick_params(labelsize=8)
    axes[0, 0].figure.supxlabel(label, size=10)
    return axes


def plot_effects(tables: Mapping[str, pd.DataFrame], label: str, *, origin: Origin | None) -> Axes:
    """Draw effects and their intervals, from one or more tables of `ppglab.pulse.index_study`."""
    ax = figure(height=1.2 + 0.25 * max(map(len, tables.values())), origin=origin)
    for k, (name, table) in enumerate(tables.items()):
        rows = np.arange(len(table)) + 0.3 * (k - (len(tables) - 1) / 2)
        errors = table[["low", "high"]].sub(table["effect"], axis=0).abs().T
        ax.errorbar(table["effect"], rows, xerr=errors, fmt="os"[k % 2], markersize=4, label=name)
        ax.set_yticks(range(len(table)), [LABELS[index].split(" (")[0] for index in table.index])
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.invert_yaxis()
    ax.set_xlabel(label)
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=len(tables))
    return ax


def plot_young_and_old(clips: Clips, young: Sequence[int], old: Sequence[int]) -> None:
    """Draw the clips in rows `young` above those in rows `old`, lightly smoothed."""
    alt = "Three young people's pulses with a second hump, above three old people's without."
    axes = figure(2, len(young), height=3.8, sharex=True, alt=alt)
    for ax, row in zip(axes.flat, [*young, *old], strict=True):
        plot_signal(smooth(clips.signals[row], 0.06), 0, 2.1, ax=ax)
        ax.set(title=f"{clips.table['age'][row]:.0f} years", yticks=[])
        ax.label_outer()


def plot_three_indices(waves: Waves, points: pd.DataFrame, pulse: int) -> None:
    """Draw one pulse three times, with arrows for what each index measures."""
    row = points.loc[pulse]
    p1, p2, echo = (times[0] for times in wave_times(waves, points.loc[[pulse]]))
    ends = row[["on", "off"]].to_numpy()
    floor = np.interp(waves.ppg.times, ends, value_at(waves.ppg, ends))
    level = waves.ppg.with_values(waves.ppg.values - floor)
    level = level.with_values(100 * level.values / value_at(level, row["sp"]))
    alt = "One pulse three times: the heights of its two peaks, their delay, and p1 against p2."
    axes = figure(1, 3, height=3.2, sharey=True, alt=alt)
    for ax, name in zip(axes, ("Reflection", "Stiffness", "Augmentation"), strict=True):
        plot_signal(level, *ends, ax=ax, color=BLUE).axhline(0, color=GREY, linestyle=":")
        ax.set(title=f"{name} index", ylabel="Height (% of the peak)", ylim=(-8, 125))
        ax.label_outer()
    heights, delay, lift = axes
    for time in row["sp"], echo:
        span_arrow(heights, (time, 0), (time, value_at(level, time)), RED)
        delay.plot([time, time], [value_at(level, time), 108], ":", color=GREY)
    _mark(heights, level, {"systolic\npeak": row["sp"], "diastolic\npeak": echo}, RED, 5)
    span_arrow(delay, (row["sp"], 108), (echo, 108), RED)
    delay.text((row["sp"] + echo) / 2, 113, "delay", ha="center")
    times, side = np.array([p1, p2]), p2 + 0.12
    lift.hlines(value_at(level, times), times, side, color=GREY, linestyle=":")
    span_arrow(lift, (side, value_at(level, p1)), (side, value_at(level, p2)), RED)
    lift.text(side + 0.02, value_at(level, times).mean(), "p2 minus p1", va="center")
    _mark(lift, level, {"p1": p1}, ORANGE, 7)
    _mark(lift, level, {"p2": p2}, ORANGE, -15)


def plot_scatter(indices: pd.DataFrame, age: pd.Series, *, origin: Origin | None) -> None:
    """Draw eight indices against age, with a dot for each person."""
    alt = "Eight wide clouds of dots. The ageing index and b/a climb with age."
    axes = figure(2, 4, height=4.4, sharex=True, origin=origin, alt=alt)
    for ax, (name, values) in zip(axes.flat, indices.items(), strict=True):
        ax.plot(age[values.index], values, ".", color=BLUE, markersize=4, alpha=0.6)
        ax.set_title(LABELS[str(name)], size=9)
    for ax in axes[-1]:
        ax.set_xlabel("Age (years)")


def plot_equal_age(
    index: pd.Series, age: pd.Series, groups: pd.Series, *, origin: Origin | None
) -> None:
    """Draw an index against age for two groups, with their means and two parallel fitted lines."""
    alt = "Two overlapping groups. Their means differ by more than their fitted lines do."
    ax = figure(height=3.6, origin=origin, alt=alt)
    people = pd.DataFrame({"index": index, "age": age, "group": groups}).dropna()
    within = people[["age", "index"]] - people.groupby("group").transform("mean")
    slope = within["age"] @ within["index"] / (within["age"] @ within["age"])
    span = np.array([people["age"].min(), people["age"].max()])
    for (name, group), mark, colour in zip(people.groupby("group"), "^o", (RED, BLUE), strict=True):
        x, y = group["age"], group["index"]
        ax.plot(x, y, mark, color=colour, markersize=4, alpha=0.45, label=name)
        ax.plot(span, y.mean() + slope * (span - x.mean()), color=colour)
        ax.plot(x.mean(), y.mean(), "D", color=colour, markersize=11, markeredgecolor="k", zorder=3)
    ax.set(xlabel="Age (years)", ylabel=LABELS[str(index.name)])
    legend_above(ax)


def _mark(ax: Axes, curve: Signal, times: Mapping[str, float], colour: str, lift: int) -> None:
    for name, time in times.items():
        if not np.isnan(time):
            place = time, float(value_at(curve, time))
            ax.plot(*place, "o", color=colour, markersize=5)
            style: Any = {"textcoords": "offset points", "size": 9, "in_layout": False}
            ax.annotate(name, place, (0, lift), ha="left" if "\n" in name else "center", **style)
