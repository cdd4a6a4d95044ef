"""Drawings for lesson 08."""

import numpy as np
from kit import BLUE, INK, ORANGE, Pen, bump, drawing


@drawing("08_two_halves", 750, 240, "The two halves of a window balance at the top of a hill.")
def two_halves(d: Pen) -> None:
    cases = [
        (-42, "Rising", "the right half holds more"),
        (0, "At the peak", "the halves balance"),
        (42, "Falling", "the left half holds more"),
    ]
    u = np.linspace(-112, 112, 57)
    for k, (centre, name, words) in enumerate(cases):
        middle = 125 + 250 * k
        for side, colour, half in (-1, ORANGE, "left"), (1, BLUE, "right"):
            v = centre + side * np.linspace(0, 36, 10)
            x, y = middle + np.r_[v[0], v, v[-1]], np.r_[160, 145 - 120 * bump(v, 0, 42), 160]
            d.curve(x, y, colour, 0, fill=colour, fill_opacity=0.6)
            d.text(middle + centre + 19 * side, 177, half, size=13)
        d.curve(middle + u, 145 - 120 * bump(u, 0, 42), INK, 2)
        d.text(middle, 205, name, bold=True)
        d.text(middle, 224, words)
