"""The controls of a figure: what a lesson asks for, and the widgets that it gets."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from math import ceil
from typing import Any

import ipywidgets as widgets

_PLAY_SECONDS = 8.0  # of pauses in a whole play, which drawing lengthens
_LONGEST_PAUSE_S = 0.8  # enough to see what one step did
_MOST_PLAYED_STEPS = 250  # a longer algorithm plays several steps a picture


@dataclass(frozen=True)
class Slider:
    """A number chosen from a range. It is whole if `low`, `high` and `step` all are.

    Parameters
    ----------
    label : str
    low, high, value : float
        The ends and the starting position.
    step : float
    unit : str
        Shown after the label.
    """

    label: str
    low: float
    high: float
    value: float
    step: float = 1
    unit: str = ""

    def _widget(self) -> Any:
        if not self.low <= self.value <= self.high:
            raise ValueError(f"Slider {self.label!r} must start from {self.low} to {self.high}.")
        whole = all(isinstance(number, int) for number in (self.low, self.high, self.step))
        decimals = max(len(f"{n:f}".rstrip("0").split(".")[1]) for n in (self.low, self.step))
        kind = widgets.IntSlider if whole else widgets.FloatSlider
        return kind(
            value=self.value,
            min=self.low,
            max=self.high,
            step=self.step,
            readout_format=f".{decimals}f",
            continuous_update=True,  # the browser sends the newest value when the last is drawn
            **_labelled(self),
        )


@dataclass(frozen=True)
class Steps(Slider):
    """A slider with buttons that play an algorithm through, or take one step of it.

    Parameters
    ----------
    label : str
    low, high : float
        The first and last step.
    value : float, optional
        The starting position; by default `low`.
    step : float
    unit : str
        Shown after the label.
    """

    value: float = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        if self.value is None:
            object.__setattr__(self, "value", self.low)


@dataclass(frozen=True)
class Choice:
    """One of a few options.

    Parameters
    ----------
    label : str
    options : iterable, or mapping of label to value
    value : optional
        The starting option; by default the first.
    unit : str
        Shown after the label.
    """

    label: str
    options: Iterable[Any] | Mapping[str, Any]
    value: Any = None
    unit: str = ""

    def _widget(self) -> Any:
        options = self.options.items() if isinstance(self.options, Mapping) else self.options
        start = {} if self.value is None else {"value": self.value}
        return widgets.Dropdown(options=list(options), **start, **_labelled(self))


class Player:
    """The buttons of a `Steps` slider. Its panel calls `advance` after each picture is seen."""

    def __init__(self, slider: Any) -> None:
        self.slider = slider
        steps = max((slider.max - slider.min) / slider.step, 1)
        self.pause = min(_PLAY_SECONDS / steps, _LONGEST_PAUSE_S)
        self._stride = ceil(steps / _MOST_PLAYED_STEPS)
        self.play = widgets.ToggleButton(description="Play", icon="play", layout={"width": "84px"})
        self.play.observe(self._toggled, names="value")
        self.back = button("Back", "step-backward", lambda: self._step(-1))
        self.next = button("Next", "step-forward", lambda: self._step(1))
        self.box = row(self.play, self.back, self.next, slider)

    def advance(self) -> None:
        """Take the next step, and stop at the last."""
        self._move(self._stride)
        if self.slider.value >= self.slider.max:
            self.play.value = False

    def _step(self, direction: int) -> None:
        self.play.value = False
        self._move(direction)

    def _move(self, steps: int) -> None:
        self.slider.value = round(self.slider.value + steps * self.slider.step, 10)  # 0.1 + 0.2

    def _toggled(self, _change: object) -> None:
        self.play.description = "Pause" if self.play.value else "Play"
        self.play.icon = self.play.description.lower()
        if self.play.value and self.slider.value >= self.slider.max:
            self.slider.value = self.slider.min


def button(text: str, icon: str, act: Callable[[], object]) -> Any:
    """Return a button as wide as its words."""
    made = widgets.Button(description=text, icon=icon, layout={"width": "auto"})
    made.on_click(lambda _button: act())
    return made


def row(*children: Any) -> Any:
    """Return widgets side by side, wrapping on a narrow screen."""
    return widgets.HBox(children, layout={"flex_flow": "row wrap"}).add_class("ppglab-controls")


def _labelled(control: Slider | Choice) -> dict[str, Any]:
    return {
        "description": f"{control.label} ({control.unit})" if control.unit else control.label,
        "style": {"description_width": "initial"},
        "layout": {"width": "430px", "max_width": "100%", "margin": "2px 20px 2px 2px"},
    }
