"""Widgets that leave a picture behind.

A saved widget is nothing without its kernel, so each is followed by an ordinary output that holds
its last picture. A working widget hides that output. When the widget is gone, the output shows,
and replaces JupyterLab's error with advice.
"""

from html import escape
from importlib.resources import files
from typing import Any
from uuid import uuid4

import anywidget
import ipywidgets as widgets
from IPython.display import display, update_display
from traitlets import Bytes, Float, Int, Unicode

from ppglab.show._still import Still

REST_SECONDS = 0.3  # longer than the gap between a held key's repeats, or between quick taps


def browser_file(name: str) -> str:
    """Return a script or style sheet that runs in the browser."""
    return (files("ppglab.show") / "_browser" / name).read_text(encoding="utf-8")


class Picture(anywidget.AnyWidget):
    """An image that is swapped in place, and that sends a message once it has been seen."""

    _esm, _css = browser_file("picture.js"), browser_file("live.css")

    value = Bytes().tag(sync=True)
    alt = Unicode().tag(sync=True)
    width = Int().tag(sync=True)
    key = Unicode().tag(sync=True)  # the class of the saved picture, which this one hides
    frame = Int().tag(sync=True)
    pause = Float().tag(sync=True)

    def wait(self, seconds: float) -> None:
        """Ask for a message when nothing has changed for this long, and nothing is dragged."""
        with self.hold_sync():
            self.pause, self.frame = seconds, self.frame + 1


class LiveOutput:
    """A box of widgets, and the lasting picture of it. A subclass puts `image` in the box."""

    def __init__(self) -> None:
        self.image = Picture(key=f"ppglab-{uuid4().hex}", layout={"max_width": "100%"})
        self.image.on_msg(lambda *_message: self._rested())
        self.box = widgets.VBox().add_class("ppglab-panel")
        self._kept: object = None

    def _still(self) -> Still | None:
        """Return the picture to keep."""
        raise NotImplementedError

    def _words(self) -> str:
        """Return what to say with the kept picture."""
        raise NotImplementedError

    def _rested(self) -> None:
        data, metadata = self._bundle()
        if self._kept not in (None, data):
            self._kept = data
            update_display(data, raw=True, metadata=metadata, display_id=self.image.key)

    def _repr_mimebundle_(self, **_options: Any) -> dict[str, str]:
        return self._bundle()[0]

    def _bundle(self) -> tuple[dict[str, str], dict[str, Any]]:
        still, words = self._still(), self._words()
        data, metadata = still._repr_mimebundle_() if still else ({}, {})
        lines = escape(words).replace("\n", "<br>")
        data["text/html"] = (
            f'<div class="{self.image.key}">{data.get("text/html", "")}<p>{lines}</p></div>'
            f"<script>{browser_file('saved.js')}</script>"
        )
        return data | {"text/plain": words}, metadata

    def _ipython_display_(self) -> None:
        self._kept, metadata = self._bundle()
        without_kernel = {"text/plain": "Run this cell in Jupyter to use its controls."}
        display(self.box._repr_mimebundle_() | without_kernel, raw=True)
        display(self._kept, raw=True, metadata=metadata, display_id=self.image.key)
