"""A small pen for the lessons' drawings.

A module beside this one has a function for each drawing, marked with the file's name::

    @drawing("03_warping", 720, 240, "Two pulses, with lines that join their matching points.")
    def warping(d: Pen) -> None:
        t = np.linspace(0, 1, 80)
        d.curve(40 + 300 * t, 200 - 120 * pulse(t), BLUE)
        d.label(250, 50, "peak", at=(92, 78))

Lengths are in pixels, with y downward. Each drawing has its own white ground, for dark themes.
"""

from collections.abc import Callable
from html import escape
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

# The colours of ppglab.show.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, GREY, INK = "#CC79A7", "#56B4E9", "#8C8C8C", "#222222"

Point = tuple[float, float]
DRAWINGS: dict[str, Callable[[], str]] = {}


class Pen:
    """Collects SVG elements. Extra keywords are SVG attributes: `opacity=0.5`."""

    def __init__(self) -> None:
        self.parts: list[str] = []

    def add(self, tag: str, content: str = "", **attributes: Any) -> None:
        """Add any element."""
        pairs = "".join(
            f' {name.replace("_", "-")}="{value if isinstance(value, str) else _number(value)}"'
            for name, value in attributes.items()
            if value is not None
        )
        self.parts.append(f"<{tag}{pairs}>{content}</{tag}>" if content else f"<{tag}{pairs}/>")

    def path(
        self, d: str, colour: str = INK, width: float = 2, fill: str = "none", **more: Any
    ) -> None:
        """Draw SVG path data. `dashed=True` dashes it, here and in every line below."""
        dashes = "5 5" if more.pop("dashed", False) else None
        self.add(
            "path",
            d=d,
            stroke=colour,
            stroke_width=width,
            fill=fill,
            stroke_dasharray=dashes,
            **more,
        )

    def curve(
        self, x: ArrayLike, y: ArrayLike, colour: str = BLUE, width: float = 2.5, **more: Any
    ) -> None:
        """Join points. `fill=colour, fill_opacity=0.2` shades the inside."""
        points = zip(*np.broadcast_arrays(x, y), strict=True)
        self.path(
            "M" + " ".join(f"{_number(a)},{_number(b)}" for a, b in points), colour, width, **more
        )

    def line(self, a: Point, b: Point, colour: str = GREY, width: float = 1.5, **more: Any) -> None:
        """Draw a straight line."""
        self.curve([a[0], b[0]], [a[1], b[1]], colour, width, **more)

    def arrow(
        self, a: Point, b: Point, colour: str = INK, width: float = 1.5, both: bool = False
    ) -> None:
        """Draw an arrow from `a` to `b`, or with a head at both ends."""
        self.line(a, b, colour, width)
        for tail, tip in [(a, b), (b, a)][: 1 + both]:
            back = complex(*tail) - complex(*tip)
            head = complex(*tip) + (5 + 2 * width) * back / abs(back) * np.array(
                [0.9 + 0.42j, 0, 0.9 - 0.42j]
            )
            self.curve(head.real, head.imag, colour, width)

    def box(
        self,
        x: float,
        y: float,
        width: float,
        height: float,
        colour: str = GREY,
        text: str = "",
        **more: Any,
    ) -> None:
        """Draw a tinted box from its top left corner, with `text` in its middle."""
        style = {"rx": 5, "fill": colour, "fill_opacity": 0.15, "stroke": colour} | more
        self.add("rect", x=x, y=y, width=width, height=height, **style)
        if text:
            self.text(x + width / 2, y + height / 2 + 5 - 9 * text.count("\n"), text)

    def dot(self, x: float, y: float, colour: str = RED, radius: float = 4.5, **more: Any) -> None:
        """Draw a disc."""
        self.add("circle", cx=x, cy=y, r=radius, **{"fill": colour} | more)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        colour: str = INK,
        size: float = 14,
        anchor: str = "middle",
        bold: bool = False,
    ) -> None:
        """Write lines of text, the first on the baseline `y`. `anchor` is start, middle or end."""
        style = {"fill": colour, "font_size": size, "text_anchor": anchor}
        for row, words in enumerate(text.split("\n")):
            self.add(
                "text",
                escape(words),
                x=x,
                y=y + 1.3 * size * row,
                font_weight="bold" if bold else None,
                **style,
            )

    def label(self, x: float, y: float, text: str, at: Point, colour: str = INK) -> None:
        """Write text centred on `x`, with a thin line from its nearest edge to the point `at`."""
        self.text(x, y, text, colour)
        rows = text.split("\n")
        reach = 3.8 * max(map(len, rows)) + 4
        edge = np.clip(at[0], x - reach, x + reach), np.clip(at[1], y - 15, y + 18 * len(rows) - 12)
        self.line(edge, at, colour, 1)


def drawing(name: str, width: int, height: int, title: str) -> Callable[[Any], Any]:
    """Register a function that draws notebooks/images/`name`.svg."""

    def register(draw: Callable[[Pen], None]) -> Callable[[Pen], None]:
        def svg() -> str:
            draw(pen := Pen())
            return (
                f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
                f'viewBox="0 0 {width} {height}" role="img" stroke-linecap="round" '
                'stroke-linejoin="round" font-family="Helvetica, Arial, sans-serif">\n'
                f"<title>{escape(title)}</title>\n"
                f'<rect width="{width}" height="{height}" rx="8" fill="white"/>\n'
                + "\n".join(pen.parts)
                + "\n</svg>\n"
            )

        DRAWINGS[name] = svg
        return draw

    return register


def bump(t: ArrayLike, centre: float, width: float) -> NDArray[np.float64]:
    """A bell of height 1."""
    return np.exp(-0.5 * ((np.asarray(t) - centre) / width) ** 2)


def pulse(t: ArrayLike, echo: float = 0.42) -> NDArray[np.float64]:
    """A pulse a second: onset at 0, a peak of 1 at 0.16, notch at 0.39, second peak at 0.48."""
    t = np.asarray(t) % 1
    first = (t / 0.16) ** 3 * np.exp(3 - 3 * t / 0.16)
    late = np.clip(t - 0.33, 0, None) / 0.19
    return first + echo * late**2 * np.exp(2 - 2 * late) * (1 - t**6)


def ecg(t: ArrayLike) -> NDArray[np.float64]:
    """A beat a second: P at 0.14, Q at 0.275, an R of about 1 at 0.3, S at 0.325, T at 0.55."""
    waves = [
        (0.14, 0.14, 0.025),
        (-0.14, 0.275, 0.009),
        (1, 0.3, 0.01),
        (-0.25, 0.325, 0.009),
        (0.28, 0.55, 0.045),
    ]
    return sum(height * bump(np.asarray(t) % 1, centre, width) for height, centre, width in waves)


def _number(value: float) -> str:
    return f"{round(float(value), 1 if abs(value) >= 10 else 2) + 0.0:g}"
