"""A picture as an ordinary output: sharp, described in words, and saved with the notebook."""

import re
from base64 import b64encode
from dataclasses import dataclass
from html import escape
from io import BytesIO
from typing import Any

from matplotlib.figure import Figure
from PIL import Image

from ppglab.show._raster import measuring, render, to_png

DENSITY = 2  # dots to a pixel, as on most laptops and phones


@dataclass(frozen=True)
class Still:
    """A PNG, its size on the page in pixels, and its alternative text."""

    png: bytes
    width: int
    height: int
    alt: str
    text: str = ""  # for a viewer that shows no pictures; by default `alt`

    @classmethod
    def of(cls, figure: Figure, alt: str = "") -> "Still":
        """Render a figure for a high-density screen."""
        width, height = (round(side) for side in figure.bbox.size)
        return cls(to_png(render(figure, DENSITY)), width, height, alt or describe(figure))

    @classmethod
    def of_whole(cls, figure: Figure) -> "Still":
        """Render a figure, and enlarge it if something reaches beyond its edge."""
        still = cls.of(figure)
        with measuring(figure) as renderer:
            drawn, page = figure.get_tightbbox(renderer), figure.bbox_inches.padded(0.02)
        if page.contains(*drawn.min) and page.contains(*drawn.max):
            return still
        buffer = BytesIO()
        figure.savefig(buffer, format="png", dpi=DENSITY * figure.dpi, bbox_inches="tight")
        width, height = Image.open(buffer).size
        return cls(buffer.getvalue(), width // DENSITY, height // DENSITY, still.alt)

    def _repr_mimebundle_(self, **_options: Any) -> tuple[dict[str, str], dict[str, Any]]:
        # JupyterLab drops a PNG's alternative text, so it is offered HTML; other viewers take PNG.
        png = b64encode(self.png).decode()
        html = (
            f'<img src="data:image/png;base64,{png}" alt="{escape(self.alt)}" '
            f'width="{self.width}" style="max-width:100%;height:auto">'
        )
        metadata = {"image/png": {"width": self.width, "height": self.height, "alt": self.alt}}
        return {"text/plain": self.text or self.alt, "text/html": html, "image/png": png}, metadata


def describe(figure: Figure, otherwise: str = "") -> str:
    """Return a figure's own alternative text, or `otherwise`, or its titles and labels."""
    sentences = [own] if (own := getattr(figure, "alt", "") or otherwise) else _read_labels(figure)
    if any(text.get_gid() == "stamp" for text in figure.texts):
        sentences.append("Simulated data")
    return " ".join(_sentence(text) for text in dict.fromkeys(sentences) if text) or "A plot."


def _read_labels(figure: Figure) -> list[str]:
    sentences = [figure.get_suptitle()]
    for ax in figure.axes:
        shared = (other.get_xlabel() for other in ax.get_shared_x_axes().get_siblings(ax))
        labels = ax.get_ylabel(), ax.get_xlabel() or max(shared)
        sentences += [ax.get_title(side) for side in ("left", "center", "right")]  # type: ignore
        sentences.append(" against ".join(filter(None, labels)))
        if legend := ax.get_legend():
            sentences.append("Shown: " + ", ".join(text.get_text() for text in legend.get_texts()))
    return sentences


def _sentence(text: str) -> str:
    """Drop a formula's marks, which a screen reader would spell out, and end with a stop."""
    words = " ".join(re.sub(r"\$(.+?)\$", lambda m: re.sub(r"[\\{}]", "", m[1]), text).split())
    return words if words.endswith((".", "?", "!")) else f"{words}."
