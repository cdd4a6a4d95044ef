"""Which of a recording's channels are its pulse wave and its ECG: by name, then by waveform."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ppglab._roles import (
    is_motion,
    is_other_sensor,
    is_reading,
    label_of,
    names_for,
    rivals_for,
    role_of,
)
from ppglab._waveform import is_borderline, kind_of
from ppglab.analysis._ecg import analyze_ecg
from ppglab.pulse.detect import find_pulses
from ppglab.recording import Recording, Signal

KINDS = {"ppg": "pulse wave", "ecg": "ECG"}

_EXCERPT_S, _MOST_EXCERPTS = 30.0, 4  # what a channel is judged on
_TIE = 0.02  # of a score from 0 to 1; so near the best, the earlier channel wins
_LEAST_UNNAMED = {"ppg": 0.1, "ecg": 0.5}  # scores; knocks and beeps can pass for a poor ECG
_FEWEST_LEVELS = 8  # a wave takes more values than a switch or a flag


@dataclass
class Choice:
    """A channel, and a sentence for each thing about it that its name did not settle."""

    signal: Signal
    notes: list[str]
    by_name: bool = True
    has_beats: bool = True


class Channels:
    """A recording's channels, sorted by what they may be."""

    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self.labels = {name: label_of(name, recording.aliases.get(name, ())) for name in recording}
        self._kinds: dict[str, str] = {}

    def kind(self, name: str) -> str:
        """Return "ppg" or "ecg"."""
        if name not in self._kinds:
            signal, role = self.recording[name], role_of(self.labels[name])
            kind, by_name = kind_of(signal, role), "ecg" if role == "ecg" else "ppg"
            # It takes beats of the other kind to overrule a name.
            overrules = kind == by_name or not role or _mean_score(signal, kind) > 0
            self._kinds[name] = kind if overrules else by_name
        return self._kinds[name]

    def named(self, name: str, kind: str | None = None) -> Choice:
        """Take this channel, and say so if its waveform and not its name gave its kind."""
        role, found = role_of(self.labels[name]), kind or self.kind(name)
        if not (kind or role) and is_borderline(self.recording[name]):
            note = (
                f"Channel {name!r} could be a pulse wave or an ECG, and the {KINDS[found]} is "
                "likelier. Look at it; --kind settles it."
            )
            return Choice(self.recording[name], [note])
        if kind or (role == "ecg") == (found == "ecg"):
            return Choice(self.recording[name], [])
        look = (
            "narrow spikes, so it was taken as an"
            if found == "ecg"
            else "round waves, so it was taken as a"
        )
        despite = ", despite its name" if role else ""
        note = f"Channel {name!r} has {look} {KINDS[found]}{despite}; --kind changes that."
        return Choice(self.recording[name], [note])

    def best(self, kind: str, besides: str = "") -> Choice | None:
        """Find the channel of this kind, or None. One with no beats needs a name that fits."""
        fallback = None
        for tier, by_name in self._tiers(kind):
            names = [name for name in tier if name != besides and self.kind(name) == kind]
            scores = [_mean_score(self.recording[name], kind) for name in names]
            if by_name and names and not fallback:
                fallback = replace(self.named(names[0]), has_beats=False)
            if max(scores, default=0) > (0 if by_name else _LEAST_UNNAMED[kind]):
                name = next(
                    n for n, s in zip(names, scores, strict=True) if s >= max(scores) - _TIE
                )
                choice = self.named(name)
                choice.by_name = by_name
                passed_over = fallback and fallback.signal is not choice.signal
                if len(self.recording) > 1 and (len(names) > 1 or passed_over or not by_name):
                    what = "pulses" if kind == "ppg" else "beats"
                    choice.notes.append(
                        f"Channel {name!r} was chosen for having the best {what}; --channel "
                        "changes that."
                    )
                return choice
        return fallback

    def unsorted(self) -> list[str]:
        """The channels that may be the heart's, though their names do not say so."""
        return [
            name
            for name, label in self.labels.items()
            if not (role_of(label) or is_other_sensor(label))
            and (len(self.labels) == 1 or (not is_reading(label) and _waves(self.recording[name])))
        ]

    def motion(self, ppg: Signal) -> list[Signal]:
        """The axes of an accelerometer that can follow the wearer's steps."""
        axes = [self.recording[name] for name, label in self.labels.items() if is_motion(label)]
        return [axis for axis in axes if axis.fs >= 10 and axis is not ppg][:3]

    def _tiers(self, kind: str) -> list[tuple[list[str], bool]]:
        """The candidates, those with the most fitting names first, and whether the names fit."""

        def having(chosen: list[str]) -> list[str]:
            return [
                name
                for label in dict.fromkeys(chosen)
                for name in self.labels
                if self.labels[name] == label
            ]

        labels = list(self.labels.values())
        first = having(rivals_for(kind, labels))
        tiers = [first, [name for name in having(names_for(kind, labels)) if name not in first]]
        tiers += [having(names_for("abp", labels))[:1]] if kind == "ppg" else []
        misnamed = having(names_for("ecg" if kind == "ppg" else "ppg", labels))
        return [(tier, True) for tier in tiers] + [(self.unsorted() + misnamed, False)]


def _waves(signal: Signal) -> bool:
    """A flag has few levels and a counter one slope, yet both may repeat like a pulse."""
    some = _excerpts(signal)[len(_excerpts(signal)) // 2].values
    steps = np.diff(some[~np.isnan(some)])
    steps = steps[steps != 0]
    if len(np.unique(signal.values[:: len(signal) // 50_000 + 1])) < _FEWEST_LEVELS:
        return False
    return not len(steps) or np.mean(np.isclose(steps, np.median(steps), atol=0)) < 0.85


def _excerpts(signal: Signal) -> list[Signal]:
    count = min(int(signal.duration // _EXCERPT_S), _MOST_EXCERPTS)
    if count < 2:
        return [signal]
    starts = np.linspace(0, signal.duration - _EXCERPT_S, count)
    return [signal.crop(start, start + _EXCERPT_S) for start in starts]


def _mean_score(signal: Signal, kind: str) -> float:
    score = _pulse_score if kind == "ppg" else _beat_score
    total, excerpts = 0.0, _excerpts(signal)
    for excerpt in excerpts:
        with suppress(ValueError):  # too slow, too short, or a series of heart rates
            total += score(excerpt)
    return total / len(excerpts)


def _pulse_score(ppg: Signal) -> float:
    """The share of the time that accepted pulses cover, each weighed by its quality."""
    pulses = find_pulses(ppg)
    worth = (pulses.ends - pulses.onsets) * pulses.quality * pulses.accepted
    return 0.0 if np.isnan(pulses.heart_rate) else max(worth.sum() / len(ppg), 0.01)


def _beat_score(ecg: Signal) -> float:
    found = analyze_ecg(ecg)
    worth = found.table["interval_s"] * found.table["quality"]
    return float(worth.sum()) / ecg.duration
