"""Drawings for lesson 13."""

import numpy as np
from kit import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, Pen, bump, drawing, ecg

T = np.linspace(0.03, 0.72, 150)
BEATS = {
    "N": ecg(T),
    "A": ecg(T) - 0.14 * bump(T, 0.14, 0.025) - 0.09 * bump(T, 0.17, 0.02),
    "V": 0.85 * bump(T, 0.3, 0.032) - 0.35 * bump(T, 0.38, 0.03) - 0.35 * bump(T, 0.55, 0.06),
}


@drawing("13_templates", 720, 300, "A new beat is compared with three templates, and matches V.")
def templates(d: Pen) -> None:
    new = BEATS["V"] + 0.15 * bump(T, 0.25, 0.02) + np.random.default_rng(0).normal(0, 0.02, len(T))
    d.curve(20 + 240 * T, 170 - 75 * new, INK, 1.8)
    d.text(110, 70, "A new beat", bold=True)
    d.text(395, 20, "Templates: the average beat of each kind", bold=True)
    kinds = (("N", BLUE, "normal"), ("A", ORANGE, "an odd P wave"), ("V", PURPLE, "a wide complex"))
    for row, (name, colour, words) in enumerate(kinds):
        y = 90 + 85 * row
        d.arrow((210, 165), (290, y - 5), GREY)
        d.curve(300 + 220 * T, y - 55 * BEATS[name], colour)
        d.text(475, y - 8, f"{name}: {words}", colour, anchor="start")
        d.text(655, y - 8, f"{np.corrcoef(new, BEATS[name])[0, 1]:.2f}", bold=name == "V")
    d.text(655, 50, "correlation")
    d.box(622, 232, 66, 30, GREEN)
    d.text(655, 282, "best: call it V", GREEN)


@drawing("13_shape", 720, 190, "Two beats lose their offset, then their scale, and then coincide.")
def shape(d: Pen) -> None:
    wave = BEATS["N"] - BEATS["N"].mean()
    panels = (
        ("As recorded", ((50, 75), (-15, 35))),
        ("Offset removed", ((0, 75), (0, 35))),
        ("Scale removed: the shape", ((0, 55), (0, 55))),
    )
    for column, (title, beats) in enumerate(panels):
        left = 30 + 240 * column
        d.text(left + 90, 182, title, bold=True)
        d.line((left, 135), (left + 185, 135), dashed=True)
        d.text(left - 10, 140, "0", GREY)
        for (offset, scale), colour, width in zip(beats, (BLUE, ORANGE), (3.5, 1.8), strict=True):
            d.curve(left + 250 * T, 135 - offset - scale * wave, colour, width)
        if column:
            d.arrow((left - 45, 100), (left - 15, 100))
    d.arrow((120, 135), (120, 92), both=True)
    d.text(128, 116, "offset", anchor="start")
    d.text(356, 84, "larger scale", BLUE, anchor="start")
    d.text(356, 106, "smaller scale", ORANGE, anchor="start")
