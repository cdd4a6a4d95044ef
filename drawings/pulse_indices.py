"""Drawings for lesson 11."""

import numpy as np
from kit import BLUE, GREY, ORANGE, Pen, bump, drawing


@drawing("11_echo", 740, 260, "A pulse is a first wave plus its echo, which comes sooner with age.")
def echo(d: Pen) -> None:
    t = np.linspace(0, 1, 80)
    first = (t / 0.2 * np.exp(1 - t / 0.2)) ** 3
    for left, when, width, name, words, place in [
        (30, 0.6, 0.1, "Young, soft arteries", "a late echo makes a second hump", (290, 110)),
        (400, 0.42, 0.12, "Old, stiff arteries", "an early echo broadens the peak", (660, 130)),
    ]:
        x, late = left + 310 * t, 0.45 * bump(t, when, width)
        d.curve(x, 195 - 145 * late, ORANGE, 2, fill=ORANGE, fill_opacity=0.25)
        d.curve(x, 195 - 145 * first, GREY, 2, dashed=True)
        d.curve(x, 195 - 145 * (first + late), BLUE, 3)
        d.text(left + 58, 150, "first\nwave", GREY, 13)
        d.label(*place, "echo", at=(left + 310 * (when + 0.03), 150))
        d.label(
            left + 215,
            36,
            "the pulse: their sum",
            at=(x[22], 195 - 145 * (first + late)[22]),
            colour=BLUE,
        )
        d.text(left + 155, 224, name, bold=True)
        d.text(left + 155, 243, words)
