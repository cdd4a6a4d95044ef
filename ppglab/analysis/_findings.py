"""One recording's findings: its pulse wave, its ECG, and the time from one to the other."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ppglab._arrival import causing_beats, estimate_delay, keeps_step
from ppglab._checks import check_option
from ppglab._results import as_csv, rounded
from ppglab.analysis._channels import KINDS, Channels, Choice
from ppglab.analysis._ecg import EcgAnalysis, analyze_ecg
from ppglab.pulse.analysis import Analysis, analyze
from ppglab.recording import Recording, Signal

_BODY_S = (0.08, 0.45)  # from an R peak to the foot at the ear, and to that at the toe
_STRAY_S = 0.15  # a pulse so far from its usual delay follows a beat that was not found
_SAME_RATE = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """What `analyze_recording` found.

    Attributes
    ----------
    kind : {"ppg", "ecg"}
        Of the main channel. Arterial pressure is a pulse wave too, and counts as "ppg".
    ppg : Analysis or None
    ecg : EcgAnalysis or None
    arrivals : DataFrame or None
        With both, a row for each pulse that could be paired with its beat: ``beat``,
        ``r_peak_s``, and the seconds from that to the pulse's onset (``arrival_time_s``) and to
        its steepest rise (``upstroke_time_s``).
    notes : tuple of str
        What was inferred in reading the file and in choosing its channels.
    warnings : tuple of str
        A sentence for each reason to doubt the result.
    """

    kind: str
    ppg: Analysis | None
    ecg: EcgAnalysis | None
    arrivals: pd.DataFrame | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def main(self) -> Analysis | EcgAnalysis:
        """The analysis of the main channel."""
        main = self.ppg if self.kind == "ppg" else self.ecg
        assert main is not None
        return main

    @property
    def arrival_time(self) -> float:
        """The median seconds from an R peak to the onset of its pulse; NaN if unknown."""
        return np.nan if self.arrivals is None else float(self.arrivals["arrival_time_s"].median())

    @property
    def table(self) -> pd.DataFrame:
        """The main channel's table, a row a pulse or a beat, with any arrival times."""
        if self.arrivals is None:
            return self.main.table
        if self.kind == "ppg":
            return self.main.table.join(self.arrivals.drop(columns="beat"))
        by_beat = self.arrivals.drop_duplicates("beat").set_index("beat")
        return self.main.table.join(by_beat.drop(columns="r_peak_s"))

    def summary(self) -> dict[str, Any]:
        """Return the main channel's summary, with any other's under "ppg" or "ecg"."""
        summary = self.main.summary()
        if self.ppg and self.ecg:
            other = self.ecg if self.kind == "ppg" else self.ppg
            summary["ecg" if self.kind == "ppg" else "ppg"] = other.summary()
        summary["arrival_time_s"] = rounded(self.arrival_time)
        return summary | {"warnings": list(self.warnings), "notes": list(self.notes)}

    def to_csv(self) -> bytes:
        """Return `table` and the main channel's name as the content of a CSV file."""
        # Arrival times come last, so that every other column has one place with them or without.
        table = self.table.copy()
        table.insert(self.main.table.shape[1], "channel", self.main.signal.name)
        return as_csv(table)

    def __repr__(self) -> str:
        parts = [("Pulse wave", self.ppg), ("ECG", self.ecg)][:: 1 if self.kind == "ppg" else -1]
        lines = [f"{kind} {part.signal.name!r}: {part!r}" for kind, part in parts if part]
        if self.arrivals is not None:
            lines.append(f"The pulse's onset comes {self.arrival_time:.3f} s after the R peak.")
        return "\n".join(lines)


def analyze_recording(
    recording: Recording | Signal,
    *,
    channel: str | None = None,
    kind: str | None = None,
    polarity: str = "auto",
    height: float | None = None,
) -> Findings:
    """Find a recording's pulse wave and its ECG, and analyse whichever it has.

    Names decide where they can, and waveforms where they cannot; the notes say which. An
    accelerometer helps with the heart rate. With both signals the pulse wave is the main one.

    Parameters
    ----------
    recording : Recording or Signal
        Such as `read` returns.
    channel : str, optional
        The main channel.
    kind : {"ppg", "ecg"}, optional
        What the main channel is, whatever it looks like.
    polarity : {"auto", "upright", "inverted"}
        Of the pulse wave, as for `find_pulses`.
    height : float, optional
        The person's height in metres, for the stiffness index.

    Returns
    -------
    Findings

    Examples
    --------
    >>> from ppglab.datasets import mitdb
    >>> analyze_recording(mitdb.record(100).crop(0, 60))
    ECG 'MLII': 60.0 s at 360 Hz: 74 beats, 74 accepted, 1 early, 73.9 per minute.
    """
    if isinstance(recording, Signal):
        recording = Recording({recording.name or "signal": recording})
    if not isinstance(recording, Recording):
        raise ValueError("Pass a recording, such as read(path) gives, or Signal(values, fs).")
    if kind is not None:
        check_option("kind", kind, KINDS)
    check_option("polarity", polarity, ("auto", "upright", "inverted"))
    channels = Channels(recording)
    kind, chosen = _choose(channels, channel, kind)

    def analysed(kind: str) -> Any:
        signal = chosen[kind].signal
        if kind == "ecg":
            return analyze_ecg(signal)
        return analyze(signal, polarity=polarity, height=height, motion=channels.motion(signal))

    found, notes = {kind: analysed(kind)}, [*recording.notes, *chosen[kind].notes]
    warnings = list(found[kind].warnings)
    for other in chosen.keys() - {kind}:
        try:
            found[other] = analysed(other)
            notes += chosen[other].notes
        except ValueError as error:
            notes.append(f"Channel {chosen[other].signal.name!r} was left out. {error}")
    ppg, ecg, arrivals = found.get("ppg"), found.get("ecg"), None
    if ppg and ecg:
        arrivals = _arrivals(ppg, ecg)
        warnings += _doubts_of_both(ppg, ecg, arrivals)
    return Findings(kind, ppg, ecg, arrivals, tuple(notes), tuple(warnings))


def _choose(
    channels: Channels, channel: str | None, kind: str | None
) -> tuple[str, dict[str, Choice]]:
    """Return the main kind, and the channel of each kind that there is."""
    recording = channels.recording
    if channel is None:
        found = {each: choice for each in KINDS if (choice := channels.best(each))}
        if len(found) == 2 and not _one_heart(found):
            kept = kind or max(found, key=lambda each: (found[each].has_beats, found[each].by_name))
            found = {kept: found[kept]}
        if (main := kind or next(iter(found), None)) in found:
            return str(main), found
        signal = _sole_candidate(channels, [choice.signal for choice in found.values()], kind)
    else:
        signal = recording[channel]
    name = next(name for name in recording if recording[name] is signal)
    main = kind or channels.kind(name)
    found = {main: channels.named(name, kind)}
    other = "ecg" if main == "ppg" else "ppg"
    if (choice := channels.best(other, besides=name)) and _one_heart(found | {other: choice}):
        found[other] = choice
    return main, found


def _sole_candidate(channels: Channels, of_other_kind: list[Signal], kind: str | None) -> Signal:
    """No beats of the kind were found, but the one channel that is left is still owed a report."""
    recording = channels.recording
    left = [recording[name] for name in channels.unsorted() if recording[name] not in of_other_kind]
    if len(left := left or of_other_kind) == 1:
        return left[0]
    listed = ", ".join(map(repr, list(recording)[:12])) + ", ..." * (len(recording) > 12)
    what = {"ppg": "a pulse wave", "ecg": "an ECG", None: "a pulse wave or an ECG"}[kind]
    raise ValueError(
        f"No channel has the name or the beats of {what}. Choose the channel (--channel) from "
        f"{listed}."
    )


def _one_heart(found: dict[str, Choice]) -> bool:
    """A channel with no telling name joins another only if they beat alike: steps repeat too."""
    if all(choice.by_name for choice in found.values()):
        return True
    try:
        ppg, ecg = (found[kind].signal.crop(0, 120) for kind in KINDS)
        ratio = analyze(ppg).heart_rate / analyze_ecg(ecg).heart_rate
    except ValueError:
        return False
    return bool(abs(ratio - 1) < _SAME_RATE)


def _arrivals(ppg: Analysis, ecg: EcgAnalysis) -> pd.DataFrame | None:
    pulses = ppg.table.loc[ppg.table["accepted"], ["on", "u"]].dropna()
    beats = ecg.table["peak_s"][ecg.table["accepted"] & ~np.isnan(ecg.heart_rate)]
    upstrokes, r_peaks = pulses["u"].to_numpy(), beats.to_numpy()
    delay = estimate_delay([(upstrokes, r_peaks)])
    if np.isnan(delay):
        return None
    causes = causing_beats(upstrokes, r_peaks, delay)
    paired = np.abs(upstrokes - r_peaks[causes] - delay) < _STRAY_S
    # Pulses have nothing to follow where the ECG is noisy, and are no evidence against the rest.
    seen = np.searchsorted(ecg.noisy.ravel(), upstrokes - delay) % 2 == 0
    if not keeps_step(upstrokes[seen & (upstrokes - delay < ecg.signal.duration)], r_peaks, delay):
        return None
    columns = {
        "beat": beats.index[causes],
        "r_peak_s": r_peaks[causes],
        "arrival_time_s": pulses["on"].to_numpy() - r_peaks[causes],
        "upstroke_time_s": upstrokes - r_peaks[causes],
    }
    return pd.DataFrame(columns, pulses.index)[paired]


def _doubts_of_both(ppg: Analysis, ecg: EcgAnalysis, arrivals: pd.DataFrame | None) -> list[str]:
    arrival = np.nan if arrivals is None else arrivals["arrival_time_s"].median()
    checks = {
        f"The pulse gives {ppg.heart_rate:.0f} per minute and the ECG {ecg.heart_rate:.0f}. The "
        "ECG's rate is usually the sounder.": abs(ppg.heart_rate / ecg.heart_rate - 1) > _SAME_RATE,
        "No arrival time: too few sound pulses follow beats at a steady delay.": arrivals is None,
        f"An arrival time of {arrival:.2f} s is outside the body's range, so the recorder probably "
        "delays one signal against the other.": arrival < _BODY_S[0] or arrival > _BODY_S[1],
    }
    return [sentence for sentence, applies in checks.items() if applies]
