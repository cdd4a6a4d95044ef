"""Everything the course measures in an ECG without labelled beats, from one call."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ppglab._results import as_csv, rounded
from ppglab._waveform import kind_of
from ppglab.analysis._beat_groups import BEAT_TIMES, early_beats, shape_groups, typical_beat
from ppglab.ecg import find_qrs, noisy_stretches
from ppglab.recording import Floats, Indices, Signal

_EDGE_S = 0.05  # a beat so close to a noisy stretch may be its last false one
_FEWEST_INTERVALS = (2, 8)  # for a rate; between these, half as many as there are beats
_LEAST_GROUPED = 0.5  # of the sound beats; the crests of noise do not share a shape
_UNEVEN = 0.08  # a median change of interval, as a share; breathing mostly gives under 0.05


@dataclass(frozen=True, eq=False, repr=False)
class EcgAnalysis:
    """What `analyze_ecg` found. It describes, and diagnoses nothing.

    Attributes
    ----------
    signal : Signal
    r_peaks : ndarray of int
        The sample of every beat, those in noisy stretches too.
    table : DataFrame
        A row a beat: ``peak_s``, ``interval_s`` since the beat before, ``heart_rate_bpm``,
        ``quality`` (its correlation with its group's shape), ``accepted``, ``reason``, ``group``
        (from 1 by size; 0 for a shape seen once, or a beat in noise) and ``early``.
    heart_rate : float
        Beats per minute, from the mean interval outside the noisy stretches; NaN if unsure.
    noisy : ndarray, shape (n, 2)
        Start and stop in seconds of each stretch that is too noisy to trust.
    shapes : DataFrame
        The median beat of each group, a column each, by seconds from the R peak. Column 1 is
        the typical beat.
    warnings : tuple of str
        A sentence for each reason to doubt the result.
    """

    signal: Signal
    r_peaks: Indices
    table: pd.DataFrame
    heart_rate: float
    noisy: Floats
    shapes: pd.DataFrame
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        """Return the findings as plain values fit for JSON, with every key that a PPG's has."""
        signal, table = self.signal, self.table
        sound = table[table["accepted"]]
        typical = self.shapes.get(1)
        rejected = table.loc[~table["accepted"], "reason"].value_counts()
        return {
            "kind": "ecg",
            "channel": signal.name,
            "fs": signal.fs,
            "duration_s": signal.duration,
            "pulses": len(table),
            "beats": len(table),
            "accepted": len(sound),
            "rejected": {reason: int(count) for reason, count in rejected.items()},
            "heart_rate_bpm": rounded(self.heart_rate),
            "median_quality": rounded(table["quality"].median()),
            "inverted": False,  # either way up is a lead's own, and nothing is turned over
            "gaps_s": (signal.gaps / signal.fs).round(4).tolist(),
            "noisy_s": self.noisy.round(4).tolist(),
            "early": int(table["early"].sum()),
            "groups": [
                {"group": int(group), "beats": len(beats), "early": int(beats["early"].sum())}
                for group, beats in sound.groupby("group")
            ],
            "typical_beat": None
            if typical is None
            else {
                "unit": signal.unit,
                "start_s": BEAT_TIMES[0],
                "step_s": rounded(BEAT_TIMES[1] - BEAT_TIMES[0]),
                "values": [float(f"{value:.4g}") for value in typical],
            },
            "indices": {},
            "warnings": list(self.warnings),
        }

    def to_csv(self) -> bytes:
        """Return `table` and the channel's name as the content of a CSV file."""
        return as_csv(self.table.assign(channel=self.signal.name))

    def __repr__(self) -> str:
        signal, table = self.signal, self.table
        rate = "" if np.isnan(self.heart_rate) else f", {self.heart_rate:.1f} per minute"
        return (
            f"{signal.duration:.1f} s at {signal.fs:.5g} Hz: {len(table):,} beats, "
            f"{table['accepted'].sum():,} accepted, {table['early'].sum():,} early{rate}."
        )


def analyze_ecg(ecg: Signal) -> EcgAnalysis:
    """Find an ECG's beats, heart rate, noisy stretches, shapes of beat and early beats.

    Parameters
    ----------
    ecg : Signal
        One lead, in any unit and either way up: at least 1 s at 50 Hz or more.

    Returns
    -------
    EcgAnalysis

    Examples
    --------
    >>> from ppglab.datasets import mitdb
    >>> analyze_ecg(mitdb.record(100)["ecg"].crop(0, 60))
    60.0 s at 360 Hz: 74 beats, 74 accepted, 1 early, 73.9 per minute.
    """
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        peaks = find_qrs(ecg)
    cautions = [str(warning.message) for warning in caught if warning.category is UserWarning]
    noisy, times = noisy_stretches(ecg, peaks), peaks / ecg.fs
    # Count the edges of noisy stretches before each beat: an odd number puts it inside one.
    edges = np.searchsorted(np.sort(noisy + (-_EDGE_S, _EDGE_S), axis=None), times, side="right")
    sound = edges % 2 == 0
    intervals = np.diff(times, prepend=np.nan)
    intervals[~sound | (np.diff(edges, prepend=-1) != 0)] = np.nan
    groups, quality = np.zeros(len(peaks), np.int64), np.zeros(len(peaks))
    groups[sound], quality[sound] = shape_groups(ecg, peaks[sound])

    known = intervals[~np.isnan(intervals)]
    enough = len(known) >= np.clip(len(peaks) / 2, *_FEWEST_INTERVALS)
    confident = enough and np.mean(groups[sound] > 0) >= _LEAST_GROUPED
    if not confident:
        intervals[:], groups[:] = np.nan, 0
    table = pd.DataFrame(
        {
            "peak_s": times,
            "interval_s": intervals,
            "heart_rate_bpm": 60 / intervals,
            "quality": quality,
            "accepted": sound,
            "reason": np.where(sound, "", "noisy stretch"),
            "group": groups,
            "early": early_beats(intervals),
        }
    ).rename_axis("beat")
    shapes = pd.DataFrame(
        {g: typical_beat(ecg, peaks[groups == g]) for g in np.unique(groups[groups > 0]).tolist()},
        pd.Index(BEAT_TIMES, name="time_s"),
    )
    share = np.diff(noisy).sum() / ecg.duration
    uneven = len(known) > 8 and _unevenness(known) > _UNEVEN
    checks = {
        "No confident heart rate: too few beats stand clear of the noise. Check the channel, the "
        "sampling rate and the electrodes.": not confident,
        f"{share:.0%} of the signal is too noisy to trust, or missing. Its beats are listed, and "
        "count towards nothing.": confident and share >= 0.01,
        "The intervals vary widely from beat to beat, so being early sets a beat apart less than "
        "usual.": confident and uneven,
        "The wave is round like a pulse, and these methods are for an ECG. Check the kind "
        "(--kind).": kind_of(ecg, "ecg") != "ecg",
    }
    cautions += [sentence for sentence, applies in checks.items() if applies]
    rate = 60 / known.mean() if confident else np.nan
    return EcgAnalysis(ecg, peaks, table, float(rate), noisy, shapes, tuple(cautions))


def _unevenness(intervals: Floats) -> float:
    """A rhythm that repeats every second or third beat is orderly too."""
    logs = np.log(intervals)
    return float(min(np.median(np.abs(logs[lag:] - logs[:-lag])) for lag in (1, 2, 3)))
