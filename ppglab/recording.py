"""The nouns of the course: a signal, a recording, a cohort, and where each came from."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from html import escape
from numbers import Real
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ppglab._roles import ROLES, label_of, rivals_for, role_of

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]


@dataclass(frozen=True)
class Origin:
    """Where data came from. It shows itself as a notice in a notebook.

    Parameters
    ----------
    text : str
        The data and its credit, in a sentence.
    simulated : bool
        Whether the data was made by a simulator.
    remedy : str
        Set when this data stands in for a real set: why, and how to get that set.
    """

    text: str
    simulated: bool = False
    remedy: str = ""

    def __str__(self) -> str:
        return f"{self._heading} {self.text} {self.remedy}".strip()

    @property
    def _heading(self) -> str:
        if self.simulated:
            return "SIMULATED data, not evidence about people."
        return "Real data, standing in." if self.remedy else "Real data."

    def _repr_html_(self) -> str:
        colour = "#E69F00" if self.simulated or self.remedy else "#0072B2"
        remedy = re.sub("`(.*?)`", r"<code>\1</code>", escape(self.remedy))
        return (
            f'<div style="border-left:5px solid {colour};background:{colour}22;padding:.5em .8em">'
            f"<b>{self._heading}</b> {escape(self.text)} {remedy}</div>"
        )


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Signal:
    """Evenly spaced samples of one channel. Immutable; plots itself in a notebook.

    Parameters
    ----------
    values : array_like, shape (n,)
        The samples, in any unit. They are copied as float64. NaN marks a missing sample.
    fs : float
        Sampling rate in hertz. It is never assumed.
    name, unit : str, optional
        For plot labels.
    origin : Origin, optional
        Where the samples came from.

    Examples
    --------
    >>> signal = Signal([3, 5, float("nan"), 4, 2, 1], fs=2, name="PPG")
    >>> signal, signal.gaps.tolist()
    (Signal('PPG', 3 s at 2 Hz), [[2, 3]])
    >>> signal.crop(1.5, 2.5).values
    array([4., 2.])
    """

    values: Floats
    fs: float
    name: str
    unit: str
    origin: Origin | None

    def __init__(
        self,
        values: ArrayLike,
        fs: float | None = None,
        *,
        name: str = "",
        unit: str = "",
        origin: Origin | None = None,
    ) -> None:
        if fs is None:
            raise ValueError(
                "The sampling rate is missing. Give it in hertz: Signal(values, fs=125)."
            )
        if isinstance(fs, bool) or not isinstance(fs, Real) or not 0 < float(fs) < np.inf:
            raise ValueError(
                f"The sampling rate fs must be a positive number of hertz, not {fs!r}."
            )
        vars(self).update(values=_samples(values), fs=float(fs), name=name, unit=unit)
        vars(self).update(origin=origin)

    @property
    def duration(self) -> float:
        """Length in seconds."""
        return len(self) / self.fs

    @property
    def times(self) -> Floats:
        """Time of each sample in seconds, from zero."""
        return np.arange(len(self)) / self.fs

    @property
    def gaps(self) -> Indices:
        """The missing stretches, a row each: first sample and one past the last."""
        return runs(np.isnan(self.values))

    def crop(self, start: float = 0.0, stop: float | None = None) -> Signal:
        """Return the part from `start` to `stop` seconds, or to the end if that comes first."""
        stop = self.duration if stop is None else min(stop, self.duration)
        if not 0 <= start < stop:
            raise ValueError(
                f"Nothing lies between {start:g} s and {stop:g} s: "
                f"choose times from 0 to {self.duration:g} s."
            )
        return self.with_values(self.values[round(start * self.fs) : round(stop * self.fs)])

    def with_values(self, values: ArrayLike) -> Signal:
        """Return a signal with other samples and this one's rate, labels and origin."""
        return Signal(values, self.fs, name=self.name, unit=self.unit, origin=self.origin)

    def __len__(self) -> int:
        return len(self.values)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.values.flags.writeable = False  # copying and pickling drop the flag

    def __repr__(self) -> str:
        name = f"{self.name!r}, " if self.name else ""
        simulated = ", simulated" if self.origin and self.origin.simulated else ""
        return f"Signal({name}{self.duration:g} s at {self.fs:g} Hz{simulated})"

    def _repr_png_(self) -> bytes:
        from ppglab.show import preview  # the one upward import: only Jupyter calls this

        return preview(self).png

    def _repr_mimebundle_(self, **_options: object) -> Any:
        from ppglab.show import preview

        return preview(self)._repr_mimebundle_()


@dataclass(frozen=True)
class Annotations:
    """Marks on a recording, such as beat labels.

    Parameters
    ----------
    times : ndarray
        Seconds from the start of the recording.
    labels : ndarray of str
        One label a mark.
    notes : ndarray of str, optional
        The text that a WFDB mark carries, such as "(AFIB" on a change of rhythm; "" for none.
    """

    times: Floats
    labels: NDArray[np.str_]
    notes: NDArray[np.str_] | None = None

    @classmethod
    def of(cls, marks: Sequence[tuple[float, str]]) -> Annotations | None:
        """Make annotations, in order of time, from pairs of seconds and a label; None of none."""
        if not marks:
            return None
        times, labels = zip(*sorted(marks), strict=True)
        return cls(np.array(times, float), np.array(labels, str))


class Recording(Mapping[str, Signal]):
    """Channels recorded together, by name. They start together and may differ in rate.

    The roles ``"ppg"``, ``"ecg"`` and ``"abp"`` resolve from the usual channel names in any
    case, so ``recording["ppg"]`` finds a channel called ``PLETH``. A lone channel whose name
    suggests no role serves as ``"ppg"`` or ``"ecg"``.

    Parameters
    ----------
    channels : mapping of str to Signal
    annotations : Annotations, optional
    origin : Origin, optional
        By default, that of the first channel.
    notes : sequence of str, optional
        From `read`: a sentence for each thing that was inferred, skipped or found missing.
    aliases : mapping of str to sequence of str, optional
        Other names of each channel, such as ``{"CH1": ["BVP"]}`` where a file says which sensor
        was plugged in. They count towards the roles. By default, those that `channels` has.

    Examples
    --------
    >>> recording = Recording({"PLETH": Signal([1, 2], fs=1), "II": Signal([5, 6, 7, 8], fs=2)})
    >>> recording["ecg"]
    Signal('II', 2 s at 2 Hz)
    """

    aliases: Mapping[str, Sequence[str]] = MappingProxyType({})  # a stored one may have none

    def __init__(
        self,
        channels: Mapping[str, Signal],
        *,
        annotations: Annotations | None = None,
        origin: Origin | None = None,
        notes: Sequence[str] = (),
        aliases: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        if not isinstance(channels, Mapping) or not channels:
            raise ValueError('A recording needs named channels: Recording({"ppg": signal}).')
        for name, signal in channels.items():
            if not isinstance(name, str) or not isinstance(signal, Signal):
                raise ValueError(
                    f"Channel {name!r} needs a text name and a sampling rate: "
                    'Recording({"ppg": Signal(values, fs)}).'
                )
        self.origin = origin or next(iter(channels.values())).origin
        self.annotations = annotations
        self.notes = tuple(dict.fromkeys(notes))
        others = getattr(channels, "aliases", {}) if aliases is None else aliases
        self.aliases = {name: tuple(others[name]) for name in channels if name in others}
        self._channels = {
            name: _relabel(signal, name=signal.name or name, origin=origin or signal.origin)
            for name, signal in channels.items()
        }

    @property
    def duration(self) -> float:
        """Length of the longest channel in seconds."""
        return max(signal.duration for signal in self.values())

    def crop(self, start: float = 0.0, stop: float | None = None) -> Recording:
        """Return every channel, and the annotations, from `start` to `stop` seconds."""
        marks = self.annotations
        if marks is not None:
            inside = (marks.times >= start) & (marks.times < (np.inf if stop is None else stop))
            notes = None if marks.notes is None else marks.notes[inside]
            marks = Annotations(marks.times[inside] - start, marks.labels[inside], notes)
        channels = {name: signal.crop(start, stop) for name, signal in self.items()}
        return Recording(
            channels, annotations=marks, origin=self.origin, notes=self.notes, aliases=self.aliases
        )

    def __getitem__(self, key: str) -> Signal:
        found = self._matches(key)
        if not found:
            raise _NoSuchChannel(f"No channel is called {key!r}. Choose one of {list(self)}.")
        if len(found) > 1:  # not a KeyError, which `get` would take for an absent channel
            raise ValueError(f"Any of {found} could be the {key.upper()}. Choose by name.")
        return self._channels[found[0]]

    def __contains__(self, key: object) -> bool:
        return bool(self._matches(str(key)))

    def _matches(self, key: str) -> list[str]:
        wanted, names = str(key).strip().casefold(), list(self)
        if key in names:
            return [key]
        found = [name for name in names if name.strip().casefold() == wanted]
        if found:
            return found
        if wanted not in ROLES:
            others = {name: map(str.casefold, self.aliases.get(name, ())) for name in names}
            return [name for name in names if wanted in (f"column {name}", *others[name])]
        labels = {name: label_of(name, self.aliases.get(name, ())) for name in names}
        if len(names) == 1 and role_of(labels[names[0]]) is None and wanted != "abp":
            return names
        rivals = rivals_for(wanted, list(labels.values()))
        return [name for name in names if labels[name] in rivals]

    def __iter__(self) -> Iterator[str]:
        return iter(self._channels)

    def __len__(self) -> int:
        return len(self._channels)

    def __repr__(self) -> str:
        return "\n".join([f"Recording({self._channels})", *self.notes])

    def _repr_png_(self) -> bytes:
        from ppglab.show import preview

        return preview(self).png

    def _repr_mimebundle_(self, **_options: object) -> Any:
        from ppglab.show import preview

        return preview(self)._repr_mimebundle_()


class _NoSuchChannel(KeyError, ValueError):
    """A recording has no such channel."""

    __str__ = ValueError.__str__  # KeyError would quote the sentence


@dataclass(frozen=True, eq=False, repr=False)
class Cohort:
    """PPG recordings of several people, with one entry a recording in each field.

    Parameters
    ----------
    signals : sequence of Signal
    people : ndarray
        An anonymous label for whose recording each is.
    occasions : ndarray of int
        When it was made, from 0: the cut of a long recording, or the day of a visit.
    origin : Origin
    """

    signals: Sequence[Signal]
    people: NDArray[Any]
    occasions: Indices
    _: KW_ONLY
    origin: Origin

    def __len__(self) -> int:
        return len(self.signals)

    def __getitem__(self, which: Any) -> Cohort:
        """Select recordings by a boolean mask, indices or a slice."""
        chosen = np.atleast_1d(np.arange(len(self))[which])
        signals = [self.signals[index] for index in chosen]
        return Cohort(signals, self.people[chosen], self.occasions[chosen], origin=self.origin)

    def __repr__(self) -> str:
        return f"Cohort({len(self)} recordings of {len(set(self.people))} people)"


def runs(mask: NDArray[np.bool_]) -> Indices:
    """Return the stretches where `mask` is true, a row each: start and one past the end."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def _samples(values: ArrayLike) -> Floats:
    try:
        if np.iscomplexobj(values):
            raise TypeError("complex values")
        if isinstance(values, np.ma.MaskedArray):
            values = np.ma.filled(values.astype(np.float64), np.nan)
        samples = np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"A signal's values must be real numbers ({error}).") from None
    if samples.ndim == 2 and 1 in samples.shape:
        samples = samples.ravel()
    if samples.ndim != 1 or samples.size == 0:
        raise ValueError(
            f"A signal is one non-empty row of samples, not shape {samples.shape}. "
            "Pass one channel."
        )
    if np.isinf(samples).any():
        raise ValueError("A signal cannot hold infinite values. Mark missing samples with NaN.")
    samples.flags.writeable = False
    return samples


def _relabel(signal: Signal, **labels: Any) -> Signal:
    """Change labels without copying the samples, which may be a day long."""
    if all(getattr(signal, key) == value for key, value in labels.items()):
        return signal
    twin = object.__new__(Signal)
    vars(twin).update(vars(signal), **labels)
    return twin
