"""Zoom and pan through a recording of any length, and read its values."""

from collections.abc import Mapping
from typing import Any

import anywidget
import bqplot
import ipywidgets as widgets
import matplotlib.pyplot as plt
import numpy as np
from IPython.display import display
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike
from traitlets import Float, List, Unicode

from ppglab.recording import Floats, Indices, Recording, Signal
from ppglab.show._controls import button, row
from ppglab.show._envelope import Envelope
from ppglab.show._live import REST_SECONDS, LiveOutput, browser_file
from ppglab.show._still import Still
from ppglab.show.style import BLUE, ORANGE, _stamp, figure, plain

_COLUMNS = 500  # the fewest across a plot; there may be twice as many
_STALEST_ZOOM = 1.3  # by which the view may close in before finer detail is sent
_WIDEST_PLAIN_COLUMN_S = 0.05  # a wider one can hold most of a QRS complex
_MOST_MARKS = 300  # more would hide the signal
_MOST_CHANNELS = 12  # a full ECG
_FEWEST_SAMPLES = 10  # in the closest view that the buttons give
_LEFT, _RIGHT = 76, 20  # pixels beside the plots


def view(
    data: Signal | Recording,
    beats: ArrayLike | Mapping[str, ArrayLike] | None = None,
    *,
    start: float = 0.0,
    stop: float | None = None,
) -> None:
    """Show a signal or recording in a notebook: scroll to zoom, drag to pan, point to read.

    Buttons do the same from the keyboard. Zoomed out, each column of pixels spans its lowest and
    highest sample, so even a spike of one sample stays in sight.

    Parameters
    ----------
    data : Signal or Recording
    beats : array_like of int, or mapping of channel name to such, optional
        Sample indices to mark. By default, a recording's annotations. They show when up to 300
        are in view.
    start, stop : float, optional
        The stretch to open on, in seconds. By default, all of it.
    """
    display(_Viewer(data, beats, start, stop))


class _Readout(anywidget.AnyWidget):
    """A line of text that knows how far across the plots the pointer is."""

    _esm = browser_file("readout.js")

    margins = List([_LEFT, _RIGHT]).tag(sync=True)
    share = Float(0.5).tag(sync=True)
    text = Unicode().tag(sync=True)
    alt = Unicode().tag(sync=True)  # of the plots


class _Trace:
    """One channel's plot."""

    def __init__(
        self, name: str, signal: Signal, beats: Indices, time: Any, height: int, last: bool
    ) -> None:
        self.signal, self.beats, self._envelope = signal, beats, Envelope(signal.values)
        self.label = f"{name or 'Signal'} ({signal.unit or 'a.u.'})"
        self._sent = 0.0, 0.0
        self.scale = bqplot.LinearScale(min=0, max=0, allow_padding=False)
        scales = {"x": time, "y": self.scale}
        self.line = bqplot.Lines(scales=scales, colors=[BLUE], stroke_width=1)  # quickest
        self.marks = bqplot.Scatter(scales=scales, colors=[ORANGE], default_size=30)
        side = {"side": "left", "label_offset": "56px", "tick_format": ".6~g"}
        self.axis = bqplot.Axis(scale=self.scale, label=self.label, grid_lines="none", **side)
        self.plot = bqplot.Figure(
            marks=[self.line, self.marks],
            axes=[
                bqplot.Axis(scale=time, label="Time (s)" * last, grid_lines="none"),
                self.axis,
            ],
            interaction=bqplot.PanZoom(scales={"x": [time]}),
            fig_margin={"top": 8, "bottom": 24 + 20 * last, "left": _LEFT, "right": _RIGHT},
            padding_y=0,
            min_aspect_ratio=0,
            display_toolbar=False,
            layout={"width": "100%", "height": f"{height + 20 * last}px", "margin": "0"},
        )

    def points(self, start: float, stop: float, columns: int = _COLUMNS) -> tuple[Floats, Floats]:
        fs = self.signal.fs
        samples, values = self._envelope.between(int(start * fs), int(stop * fs) + 2, columns)
        return samples / fs, values

    def beats_in(self, start: float, stop: float) -> Indices:
        first, last = np.searchsorted(self.beats, [start * self.signal.fs, stop * self.signal.fs])
        return self.beats[first:last]

    def show(self, start: float, stop: float) -> None:
        """Send only what the browser lacks, since it redraws the line at each change."""
        first, last = self._sent
        length = stop - start
        covered = first <= start - length / 8 and stop + length / 8 <= last
        if not (covered and last - first < _STALEST_ZOOM * 2 * length):
            self._send(start - length / 2, stop + length / 2)  # a drag uncovers the margins
        self.marks.visible = len(self.beats_in(start, stop)) <= _MOST_MARKS
        if extremes := self._extremes(start, stop):
            self._fit(*extremes)

    def _send(self, start: float, stop: float) -> None:
        self._sent = start, stop
        beats = self.beats_in(start, stop)
        beats = beats[:0] if len(beats) > 3 * _MOST_MARKS else beats
        beats = beats[~np.isnan(self.signal.values[beats])]
        with self.line.hold_sync(), self.marks.hold_sync():
            self.line.x, self.line.y = self.points(start, stop, 2 * _COLUMNS)
            self.marks.x, self.marks.y = beats / self.signal.fs, self.signal.values[beats]

    def _fit(self, low: float, high: float) -> None:
        """Rescale if the signal leaves the plot or shrinks to half of it; else hold still."""
        bottom, top = self.scale.min, self.scale.max
        room = 0.08 * (high - low) or 1.0
        if bottom < low and high < top and top - bottom < 2 * (high - low + 2 * room):
            return
        bottom, top = low - room, high + room
        with self.scale.hold_sync():
            self.scale.min, self.scale.max = bottom, top
        # bqplot would crowd ten labels onto any height.
        ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(bottom, top)
        self.axis.tick_values = [tick for tick in ticks if bottom <= tick <= top]

    def read(self, time: float, column: float) -> str:
        """Say the value at a time and, if a `column` of so many seconds hides some, their range."""
        nearest = round(time * self.signal.fs)
        value = self.signal.values[nearest] if 0 <= nearest < len(self.signal) else np.nan
        said = f"{self.label}: {'missing' if np.isnan(value) else f'{value:.6g}'}"
        hides = column > max(_WIDEST_PLAIN_COLUMN_S, 4 / self.signal.fs)
        if hides and (span := self._extremes(time - column, time + column)):
            said += f", nearby {span[0]:.5g} to {span[1]:.5g}"
        return said

    def _extremes(self, start: float, stop: float) -> tuple[float, float] | None:
        values = self.points(start, stop)[1]
        values = values[~np.isnan(values)]
        return (float(values.min()), float(values.max())) if len(values) else None


class _Viewer(LiveOutput):
    """Plots on one time axis. The browser moves it, and the kernel sends the detail that fits."""

    def __init__(self, data: Signal | Recording, beats: Any, start: float, stop: Any) -> None:
        super().__init__()
        channels = _channels(data)
        self.duration = data.duration
        stop = self.duration if stop is None else min(stop, self.duration)
        if not 0 <= start < stop:
            raise ValueError(
                f"Choose start and stop, in that order, from 0 to {self.duration:g} s."
            )
        self.time = bqplot.LinearScale(min=start, max=stop, allow_padding=False)
        marked, height = _marks(data, channels, beats), max(110, 260 // len(channels) + 20)
        self.traces = [
            _Trace(name, signal, marked[name], self.time, height, name == list(channels)[-1])
            for name, signal in channels.items()
        ]
        self.readout, self.status = _Readout(), widgets.Label()
        self.buttons = [
            button("Zoom in", "search-plus", lambda: self.move(0, 1 / 3)),
            button("Zoom out", "search-minus", lambda: self.move(0, 3)),
            button("Earlier", "arrow-left", lambda: self.move(-0.5, 1)),
            button("Later", "arrow-right", lambda: self.move(0.5, 1)),
            button("All", "arrows-h", lambda: self.move(0, np.inf)),
        ]
        plots = widgets.VBox([trace.plot for trace in self.traces]).add_class("ppglab-plots")
        self.box.children = [row(*self.buttons, self.status), plots, self.readout, self.image]
        self.box.layout.max_width = "900px"
        self._window = 0.0, 0.0
        self._follow()
        self.time.observe(self._follow, names=["min", "max"])
        self.readout.observe(self._read, names="share")

    def move(self, shift: float, zoom: float) -> None:
        """Shift the window by a share of its length and stretch it, within the recording."""
        start, stop = self._window
        closest = _FEWEST_SAMPLES / max(trace.signal.fs for trace in self.traces)
        length = min(max((stop - start) * zoom, closest), self.duration)
        middle = (start + stop) / 2 + shift * (stop - start)
        start = min(max(middle - length / 2, 0), self.duration - length)
        with self.time.hold_sync(), self.time.hold_trait_notifications():
            self.time.min, self.time.max = start, start + length

    def _follow(self, _change: object = None) -> None:
        window = self.time.min, self.time.max
        if window == self._window or None in window or window[0] >= window[1]:
            return
        self._window = window
        for trace in self.traces:
            trace.show(*window)
        crowded = any(len(trace.beats_in(*window)) > _MOST_MARKS for trace in self.traces)
        advice = "Zoom in to see the beats." if crowded else "Scroll to zoom, drag to pan."
        self.status.value = "SIMULATED data. " * self._simulated() + advice
        self._read()
        self.image.wait(REST_SECONDS)

    def _simulated(self) -> bool:
        return any(t.signal.origin and t.signal.origin.simulated for t in self.traces)

    def _read(self, _change: object = None) -> None:
        start, stop = self._window
        time = start + self.readout.share * (stop - start)
        values = [trace.read(time, (stop - start) / _COLUMNS) for trace in self.traces]
        self.readout.text = " · ".join([f"At {time:.3f} s", *values])

    def _still(self) -> Still:
        count = len(self.traces)
        axes = figure(count, height=1.6 + 1.2 * count, sharex=True, squeeze=False)[:, 0]
        plt.close(canvas := axes[0].figure)
        for ax, trace in zip(axes, self.traces, strict=True):
            _stamp(canvas, trace.signal.origin)
            ax.plot(*trace.points(*self._window))
            if len(beats := trace.beats_in(*self._window)) <= _MOST_MARKS:
                ax.plot(beats / trace.signal.fs, trace.signal.values[beats], ".", color=ORANGE)
            ax.set_ylabel(plain(trace.label))
        axes[-1].set(xlabel="Time (s)", xlim=self._window)
        still = Still.of(canvas)
        self.readout.alt = f"{still.alt} {self._words()}"
        return still

    def _words(self) -> str:
        return "From {:.3f} s to {:.3f} s.".format(*self._window)


def _channels(data: Signal | Recording) -> Mapping[str, Signal]:
    if isinstance(data, Signal):
        return {data.name: data}
    if not isinstance(data, Recording):
        raise ValueError(
            f"view shows a Signal or a Recording, not a {type(data).__name__}. "
            "Give samples their rate first: view(Signal(values, fs=125))."
        )
    if len(data) > _MOST_CHANNELS:
        raise ValueError(
            f"{len(data)} channels are too many to see at once. "
            f"Choose one, as in view(recording[{next(iter(data))!r}])."
        )
    return data


def _marks(data: Any, channels: Mapping[str, Signal], beats: Any) -> dict[str, Indices]:
    """Return each channel's marks as sorted sample indices."""
    marks = {name: np.zeros(0, int) for name in channels}
    if beats is None and (annotations := getattr(data, "annotations", None)):
        for name, signal in channels.items():
            samples = np.sort(np.round(annotations.times * signal.fs).astype(int))
            marks[name] = samples[(samples >= 0) & (samples < len(signal))]
    elif isinstance(beats, Mapping):
        if not isinstance(data, Recording):
            raise ValueError("A signal has one channel: give its beats as an array.")
        for key, samples in beats.items():
            name = next(name for name in data if data[name] is data[key])
            marks[name] = _indices(samples, data[key])
    elif beats is not None:
        if len({signal.fs for signal in channels.values()}) > 1:
            raise ValueError(
                "The channels differ in rate, so say whose samples the beats count: "
                f"beats={{{next(iter(channels))!r}: indices}}."
            )
        longest = _indices(beats, max(channels.values(), key=len))
        marks = {name: longest[longest < len(signal)] for name, signal in channels.items()}
    return marks


def _indices(beats: Any, signal: Signal) -> Indices:
    samples = np.asarray(beats)
    whole = samples.ndim == 1 and samples.dtype.kind in "iuf" and np.all(samples % 1 == 0)
    if not whole or np.any((samples < 0) | (samples >= len(signal))):
        raise ValueError(
            f"Beats are sample indices, whole numbers from 0 to {len(signal) - 1}, such as "
            "pulses.peaks. Multiply seconds by the rate, and round."
        )
    return np.sort(samples.astype(np.int64))
