"""Turn figures into pixels, and pixels into files, reusing the lettering of earlier figures."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from functools import lru_cache
from io import BytesIO
from math import floor
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image

from ppglab.show._look import course_look

Pixels = NDArray[np.uint8]  # rows, columns, RGBA

_HALF = 0.5 + 1e-6  # rounds a tie the same way whatever the order of the sums before it
_MOST_LETTERINGS = 1000  # per size of figure; each is a few kilobytes
_GROUPS = "font", "text", "mathtext", "xtick", "ytick", "grid", "lines", "path"
_SETTINGS = [name for name in mpl.rcParams if name.startswith(_GROUPS)]


class Renderer(RendererAgg):
    """Draws each piece of text once, and from then on stamps it at the nearest whole pixel."""

    def __init__(self, width: int, height: int, dpi: float, settings: str = "") -> None:
        super().__init__(width, height, dpi)
        self.settings = settings  # the rcParams that what it remembers was drawn under
        self._lettered: dict[object, tuple[Pixels, int, int]] = {}

    def draw_text(
        self, gc: Any, x: float, y: float, s: str, prop: Any, angle: float, *more: Any, **named: Any
    ) -> None:
        """Draw text that starts at `x`, `y`, counted in pixels from the top left."""
        ismath = more[0] if more else named.get("ismath", False)
        *colour, alpha = gc.get_rgb()
        ink = (*colour, gc.get_alpha() if gc.get_forced_alpha() else alpha)
        key = s, hash(prop), angle, ismath, ink  # a font may be changed later, its hash not
        if key not in self._lettered:
            if len(self._lettered) >= _MOST_LETTERINGS:
                self._lettered.clear()
            self._lettered[key] = self._letter(s, prop, angle, ismath, ink)
        pixels, left, below = self._lettered[key]
        if gc.get_alpha() < 1:  # the pixels hold the transparency already
            gc = copy(gc)
            gc.set_alpha(1)
        if pixels.size:
            x, y = floor(x + _HALF) + left, self.height - floor(y + _HALF) - below
            self.draw_image(gc, x, y, pixels)

    def _letter(
        self, text: str, font: Any, angle: float, ismath: bool, ink: tuple[float, ...]
    ) -> tuple[Pixels, int, int]:
        """Return the text's pixels, and how far right of its start and below it they begin."""
        width, height, _ = self.get_text_width_height_descent(text, font, ismath)
        spare = int(2 * height) + 4  # for descenders, accents and slanted letters
        run, rise = int(width * np.cos(np.radians(angle))), int(width * np.sin(np.radians(angle)))
        x, y = spare + max(-run, 0), spare + max(rise, 0)
        sheet = RendererAgg(abs(run) + 2 * spare, abs(rise) + 2 * spare, self.dpi)
        gc = sheet.new_gc()
        gc.set_foreground(ink, isRGBA=True)  # type: ignore[arg-type]
        sheet.draw_text(gc, x, y, text, font, angle, ismath)
        pixels = np.asarray(sheet.buffer_rgba())
        rows, columns = np.nonzero(pixels[..., 3])
        if not len(rows):
            return pixels[:0].copy(), 0, 0
        inked = pixels[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
        return inked[::-1].copy(), int(columns.min()) - x, int(rows.max()) + 1 - y


# matplotlib remembers the sizes of text and formulas for as long as their renderer lives.
_renderer = lru_cache(maxsize=6)(Renderer)


@contextmanager
def measuring(figure: Figure, density: int = 1) -> Iterator[Renderer]:
    """Lend the renderer for a figure with `density` dots to each of its pixels."""
    dpi, canvas = figure.dpi, figure.canvas
    with course_look():
        try:
            figure.dpi = dpi * density
            settings = repr([mpl.rcParams._get(name) for name in _SETTINGS])
            renderer = _renderer(*(round(side) for side in figure.bbox.size), figure.dpi, settings)
            # Layout asks the canvas for a renderer, and would be given a new one.
            vars(canvas)["get_renderer"] = lambda: renderer
            yield renderer
        finally:
            vars(canvas).pop("get_renderer", None)
            figure.dpi = dpi


def render(figure: Figure, density: int = 1) -> Pixels:
    """Draw a figure with `density` dots to each of its pixels."""
    with measuring(figure, density) as renderer:
        renderer.clear()
        figure.draw(renderer)
        return np.array(renderer.buffer_rgba())


def to_png(pixels: Pixels) -> bytes:
    """Encode a picture that is to be kept."""
    return _encode(Image.fromarray(pixels), "png", compress_level=3)


def to_jpeg(pixels: Pixels) -> bytes:
    """Encode a picture that is seen for an instant, several times faster than a PNG."""
    image = Image.frombuffer("RGBX", pixels.shape[1::-1], pixels, "raw", "RGBX", 0, 1)
    return _encode(image, "jpeg", quality=92, subsampling=0)  # thin coloured lines stay crisp


def _encode(image: Image.Image, kind: str, **options: Any) -> bytes:
    buffer = BytesIO()
    image.save(buffer, kind, **options)
    return buffer.getvalue()
