"""The slider helper that every lesson uses."""

from collections.abc import Callable, Mapping
from html import escape, unescape
from inspect import getdoc
from time import perf_counter
from typing import Any

import ipywidgets as widgets
import matplotlib.pyplot as plt
from IPython.display import display
from matplotlib.figure import Figure

from ppglab.show._controls import Choice, Player, Slider, Steps, row
from ppglab.show._layout import SteadyLayout
from ppglab.show._live import REST_SECONDS, LiveOutput
from ppglab.show._look import course_look
from ppglab.show._raster import to_jpeg
from ppglab.show._still import Still, describe

__all__ = ["Choice", "Slider", "Steps", "explore"]

_shown: list["_Panel"] = []


def explore(
    *, button: str = "", **controls: Slider | Choice
) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Decorate a function that draws one figure, and show that figure under its controls.

    The figure follows a drag, and its last picture is saved with the notebook. The function's
    docstring is the picture's alternative text.

    Parameters
    ----------
    button : str, optional
        For slow work: the function then runs only when a button with this text is pressed.
    **controls : Slider, Steps or Choice
        One for each argument of the function. If the function returns a string, that is
        shown as a caption.

    Examples
    --------
    >>> from ppglab.show import plot_signal
    >>> from ppglab.simulate import simulate_ppg
    >>> ppg = simulate_ppg(70, 125).signal
    >>> @explore(start=Slider("Start", 0, 60, 0, unit="s"))
    ... def window(start):
    ...     plot_signal(ppg, start, start + 10)
    <...>
    """

    def show(draw: Callable[..., Any]) -> Callable[..., Any]:
        panel = _Panel(draw, controls, button)
        _shown[:] = [other for other in _shown if other.name != panel.name] + [panel]
        display(panel)
        return draw

    return show


class _Panel(LiveOutput):
    """Controls over one picture: a quick draft at each move, made sharp when the hand rests."""

    static = False  # set for the book, where nobody can press a button

    def __init__(
        self, draw: Callable[..., Any], controls: Mapping[str, Slider | Choice], button: str
    ) -> None:
        super().__init__()
        self.draw, self.name = draw, draw.__name__
        self.layout = SteadyLayout()
        self._draft: Figure | None = None
        self._sharp: Still | None = None
        self.controls = {name: control._widget() for name, control in controls.items()}
        self.players = {
            name: Player(self.controls[name])
            for name, control in controls.items()
            if isinstance(control, Steps) and not button
        }
        rows = [self.players[n].box if n in self.players else c for n, c in self.controls.items()]
        self.caption = widgets.HTML().add_class("ppglab-caption")
        self.button = None
        if button:
            self.button = widgets.Button(description=button, layout={"width": "auto"})
            self.button.on_click(self._pressed)
            rows.append(self.button.add_class("ppglab-slow"))
            if self.static:
                self.redraw()
        else:
            self.redraw()
            for control in self.controls.values():
                control.observe(self.redraw, names="value")
            for player in self.players.values():
                player.play.observe(lambda _change: self.image.wait(REST_SECONDS), names="value")
        self.box.children = [row(*rows), self.image, self.caption]

    def redraw(self, _event: object = None) -> None:
        self._draft = None  # let it die young: old garbage makes Python pause to search everything
        try:
            with course_look():
                figure, caption = self._run()
                pixels = self.layout.render(figure)
        except Exception as error:
            # JupyterLab sends a callback's traceback to a log that nobody has open.
            self.caption.value = f"<b>This setting could not be drawn:</b> {escape(str(error))}"
            for player in self.players.values():
                player.play.value = False
            raise
        self._draft = figure
        self.caption.value = escape(caption) if isinstance(caption, str) else ""
        with self.image.hold_sync():
            self.image.value, self.image.width = to_jpeg(pixels), pixels.shape[1]
            self.image.wait(min((p.pause for p in self._playing()), default=REST_SECONDS))

    def _run(self) -> tuple[Figure, object]:
        """Call the lesson's function, and take its figure away from pyplot."""
        before = set(plt.get_fignums())
        try:
            caption = self.draw(**{name: control.value for name, control in self.controls.items()})
            drawn = set(plt.get_fignums()) - before
            if len(drawn) != 1:
                raise ValueError(f"{self.name} must draw one figure, and it drew {len(drawn)}.")
            return plt.figure(drawn.pop()), caption
        finally:
            for number in set(plt.get_fignums()) - before:
                plt.close(number)

    def _pressed(self, button: Any) -> None:
        button.disabled = True  # or impatient clicks would queue up
        self.caption.value = "Working ..."
        try:
            self.redraw()
        finally:
            button.disabled = False

    def _playing(self) -> list[Player]:
        return [player for player in self.players.values() if player.play.value]

    def _rested(self) -> None:
        for player in (playing := self._playing()):
            player.advance()
        if not playing:
            super()._rested()

    def _still(self) -> Still | None:
        if not self.image.value:
            self._draft = self._sharp = None
        elif self._draft:
            alt = describe(self._draft, getdoc(self.draw) or "")
            self._sharp = Still.of(self._draft, alt)
            self._draft = None
            with self.image.hold_sync():
                self.image.value, self.image.alt = self._sharp.png, alt
        return self._sharp

    def _words(self) -> str:
        settings = [
            f"{control.description} = {getattr(control, 'label', None) or control.value}"
            for control in self.controls.values()
        ]
        return f"{'; '.join(settings)}\n{unescape(self.caption.value)}".strip()

    def sweep(self) -> list[float]:
        """Move each control to both ends or through every option; return each redraw's seconds."""
        seconds = []
        for control in self.controls.values():
            if hasattr(control, "options"):
                trait, stops = "index", list(range(len(control.options)))
            else:
                trait, stops = "value", [control.min, control.max]
            start = getattr(control, trait)
            for stop in [stop for stop in stops if stop != start] + [start]:
                began = perf_counter()
                setattr(control, trait, stop)
                seconds.append(perf_counter() - began)
                if self.button and stop != start:
                    self.press()
        if self.button and not self.controls:
            self.press()
        return [] if self.button else seconds

    def press(self) -> None:
        # Button.click() would swallow an exception.
        for handler in self.button._click_handlers.callbacks if self.button else []:
            handler(self.button)


def _sweep_all() -> dict[str, list[float]]:
    """Sweep every panel shown so far. The tests and the lesson benchmark call this."""
    return {panel.name: panel.sweep() for panel in _shown}
