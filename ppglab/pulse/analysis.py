"""Everything the course measures in a PPG, from one call."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ppglab._results import as_csv, rounded
from ppglab._roles import role_of
from ppglab._waveform import kind_of
from ppglab.pulse.detect import Pulses, find_pulses
from ppglab.pulse.fiducials import POINTS, _points_on
from ppglab.pulse.heart_rate import track_heart_rate
from ppglab.pulse.indices import _indices_on
from ppglab.pulse.profiles import cut_pulses, profiles
from ppglab.pulse.waves import _LOWEST_FS, pulse_waves
from ppglab.recording import Floats, Signal

# Shapes are measured a piece at a time: fresh memory for day-long arrays costs more than the sums.
_PIECE = 2**19  # samples
_MARGIN_S = 20.0  # each side of a piece, for its filters to settle in
_WINDOW_S = 8.0  # of a tracked heart rate
_SAME_RATE = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """What `analyze` found.

    Attributes
    ----------
    signal : Signal
    pulses : Pulses
    table : DataFrame
        A row a pulse: ``onset_s``, ``peak_s``, ``duration_s``, ``heart_rate_bpm``, ``quality``,
        ``accepted``, ``reason``, then the columns of `fiducials` and of `pulse_indices` (but
        for vascular age).
    profile : ndarray or None
        The mean shape of the accepted pulses, as 100 samples.
    indices : Series
        The median of each numeric index over the accepted pulses; NaN if under a quarter of
        them have it.
    warnings : tuple of str
        A sentence for each reason to doubt the result.
    tracked : Series or None
        What `track_heart_rate` gave, if the wearer moved so that it replaces the pulses' rate.
    """

    signal: Signal
    pulses: Pulses
    table: pd.DataFrame
    profile: Floats | None
    indices: pd.Series
    warnings: tuple[str, ...]
    tracked: pd.Series | None = None

    @property
    def heart_rate(self) -> float:
        """Beats per minute: the mean of `tracked`, or else the pulses' own; NaN if unsure."""
        return self.pulses.heart_rate if self.tracked is None else float(self.tracked.mean())

    def summary(self) -> dict[str, Any]:
        """Return the findings as plain values fit for JSON, with None for what is unknown."""
        pulses, signal = self.pulses, self.signal
        rejected = pd.Series(pulses.reasons[~pulses.accepted], dtype=str).value_counts()
        return {
            "kind": "ppg",
            "channel": signal.name,
            "fs": signal.fs,
            "duration_s": signal.duration,
            "pulses": len(pulses),
            "accepted": int(pulses.accepted.sum()),
            "rejected": {reason: int(count) for reason, count in rejected.items()},
            "heart_rate_bpm": rounded(self.heart_rate),
            "median_quality": rounded(self.table["quality"].median()),
            "inverted": bool(pulses.inverted),
            "gaps_s": (signal.gaps / signal.fs).round(4).tolist(),
            "indices": {name: rounded(value) for name, value in self.indices.items()},
            "warnings": list(self.warnings),
        }

    def to_csv(self) -> bytes:
        """Return `table` and the channel's name as the content of a CSV file."""
        return as_csv(self.table.assign(channel=self.signal.name))

    def __repr__(self) -> str:
        pulses, signal = self.pulses, self.signal
        rate = "" if np.isnan(self.heart_rate) else f", {self.heart_rate:.1f} per minute"
        return (
            f"{signal.duration:.1f} s at {signal.fs:.5g} Hz: {len(pulses):,} pulses, "
            f"{pulses.accepted.sum():,} accepted{rate}."
        )


def analyze(
    ppg: Signal,
    *,
    polarity: str = "auto",
    height: float | None = None,
    motion: Iterable[Signal] = (),
) -> Analysis:
    """Find a PPG's pulses, their quality, the heart rate, the profile, fiducials and indices.

    Without a confident heart rate the pulses are listed, but their shape is not measured. For
    an ECG, or a recording of several channels, see `ppglab.analysis.analyze_recording`.

    Parameters
    ----------
    ppg : Signal
        At least 1.5 s at 20 Hz or more. Fiducial points and indices need 24 Hz.
    polarity : {"auto", "upright", "inverted"}
        As for `find_pulses`.
    height : float, optional
        The person's height in metres, for the stiffness index.
    motion : sequence of Signal, optional
        An accelerometer's axes. Where they show that the pulses are not the heart's, the rate
        comes from `track_heart_rate`.

    Returns
    -------
    Analysis
    """
    pulses = find_pulses(ppg, polarity=polarity)
    tracked = _tracked(ppg, list(motion), pulses)
    if tracked is not None:
        pulses = replace(pulses, heart_rate=np.nan)
    trusted = pulses.accepted & ~np.isnan(pulses.heart_rate)
    duration = np.where(pulses.complete, pulses.ends - pulses.onsets, np.nan) / ppg.fs
    table = pd.DataFrame(
        {
            "onset_s": pulses.onsets / ppg.fs,
            "peak_s": pulses.peaks / ppg.fs,
            "duration_s": duration,
            "heart_rate_bpm": np.where(trusted, 60 / duration, np.nan),
            "quality": pulses.quality,
            "accepted": pulses.accepted,
            "reason": pulses.reasons,
        }
    ).rename_axis("pulse")
    shapes, means, counts = [], [], []
    for offset, piece, some in _pieces(ppg, pulses):
        shapes.append(_shapes(piece, some, offset, height))
        if trusted.any() and (cut := cut_pulses(piece, pulses=some)):
            means.append(np.mean(profiles(cut, order=0), axis=0))
            counts.append(len(cut))
    profile = np.average(means, axis=0, weights=counts) if means else None
    measured = pd.concat(shapes).set_axis(table.index)
    numeric = measured.drop(columns=list(POINTS)).select_dtypes("number")
    medians = numeric.median().where(numeric.count() >= trusted.sum() / 4)
    doubts = _warnings(ppg, pulses, profile, tracked)
    return Analysis(ppg, pulses, table.join(measured), profile, medians, doubts, tracked)


def _tracked(ppg: Signal, motion: list[Signal], pulses: Pulses) -> pd.Series | None:
    """Return the rate that the accelerometer helps to follow, unless the pulses give the same."""
    axes = [axis for axis in motion if np.fmax.reduce(axis.values) > np.fmin.reduce(axis.values)]
    duration = min(signal.duration for signal in (ppg, *axes))
    if not axes or duration < max(_WINDOW_S, ppg.duration / 2):
        return None
    rates = track_heart_rate(ppg.crop(0, duration), axes, _WINDOW_S)
    if abs(rates.mean() / pulses.heart_rate - 1) < _SAME_RATE / 2:
        return None
    if rates.notna().mean() >= 0.25:
        return rates
    # The few windows that are left speak for no whole recording, and may disprove the pulses.
    return rates * np.nan if abs(rates.mean() / pulses.heart_rate - 1) > _SAME_RATE else None


def _pieces(ppg: Signal, pulses: Pulses) -> Iterator[tuple[float, Signal, Pulses]]:
    """Yield each piece's start in seconds, its samples, and the pulses that begin in it."""
    if len(ppg) <= _PIECE or not len(pulses):
        yield 0.0, ppg, pulses
        return
    margin = round(_MARGIN_S * ppg.fs)
    for which in np.split(
        np.arange(len(pulses)), np.flatnonzero(np.diff(pulses.onsets // _PIECE)) + 1
    ):
        first = max(pulses.onsets[which[0]] - margin, 0)
        piece = ppg.with_values(ppg.values[first : pulses.ends[which[-1]] + margin])
        own = {name: value[which] for name, value in vars(pulses).items() if np.ndim(value)}
        own |= {name: own[name] - first for name in ("onsets", "peaks", "ends")}
        yield first / ppg.fs, piece, replace(pulses, **own)


def _shapes(ppg: Signal, pulses: Pulses, offset: float, height: float | None) -> pd.DataFrame:
    """Return each pulse's fiducial points, `offset` seconds later, and its indices."""
    points = pd.DataFrame(np.nan, pd.RangeIndex(len(pulses), name="pulse"), list(POINTS))
    if ppg.fs < 0.99 * _LOWEST_FS:
        return points
    waves = pulse_waves(ppg, pulses)
    if not np.isnan(pulses.heart_rate):
        points = _points_on(waves, pulses)
    # Vascular age is calibrated for another sensor: it would mislead here.
    indices = _indices_on(waves, pulses, points, height).drop(columns="vascular_age")
    return pd.concat([points + offset, indices], axis=1)


def _warnings(
    ppg: Signal, pulses: Pulses, profile: Floats | None, tracked: pd.Series | None
) -> tuple[str, ...]:
    present = ppg.values[~np.isnan(ppg.values)]
    if not len(present) or present.min() == present.max():
        return ("The signal is flat or missing throughout. Check the sensor and the channel.",)
    covered = np.sum((pulses.ends - pulses.onsets)[pulses.accepted]) / len(present)
    clipped = np.mean(pulses.reasons == "clipped") if len(pulses) else 0
    confident = not np.isnan(pulses.heart_rate)
    followed = 0.0 if tracked is None else tracked.notna().mean()
    doubt = pulses.doubt if tracked is None else "Movement hides it, even with an accelerometer."
    role = role_of(ppg.name)
    checks = {
        f"No confident heart rate. {doubt}": not confident and not followed,
        "Movement spoils the pulses, so their shape was not measured. The heart rate was followed "
        f"with the accelerometer's help, through {followed:.0%} of the recording.": followed > 0,
        "The wave has the narrow spikes of an ECG, and these methods are for pulse waves. For an "
        "ECG use analyze_recording, or --kind ecg.": kind_of(ppg, role) == "ecg",
        f"Accepted pulses cover only {covered:.0%} of the signal.": (
            confident and covered < 0.5 and len(pulses) > 4
        ),
        f"{clipped:.0%} of the pulses are clipped, which spoils their shape and, if severe, the "
        "heart rate. Lower the sensor's gain.": clipped > 0.1,
        "Each pulse dips well below its foot, the sign of a filter in the sensor. The rate is "
        "sound, but the indices describe that filter too.": (
            profile is not None and profile.min() < -0.15 * profile.max()
        ),
        "The signal was taken as upside down, and turned over.": pulses.inverted,
        f"No pulse was sought across the gaps ({1 - len(present) / len(ppg):.1%} of the "
        "signal).": len(present) < len(ppg),
        f"Fiducial points and indices need {_LOWEST_FS:g} Hz or more.": ppg.fs < 0.99 * _LOWEST_FS,
    }
    return tuple(sentence for sentence, applies in checks.items() if applies)
