"""Lesson 14."""

import numpy as np
from kit import BLUE, GREY, ORANGE, RED, Pen, bump, drawing, ecg, pulse


@drawing(
    "14_taut_artery",
    760,
    300,
    "A soft artery carries the pulse slowly, and a taut one carries it fast, so it arrives sooner.",
)
def taut_artery(d: Pen) -> None:
    rows = [
        (80, "Low pressure: a soft wall, a slow wave", BLUE, 0.35, 11, 0.42, 1.0),
        (220, "High pressure: a taut wall, a fast wave", ORANGE, 0.7, 5, 0.26, 1.25),
    ]
    for y, title, colour, place, bulge, arrival, pace in rows:
        d.text(20, y - 50, title, anchor="start", bold=True)
        s = np.linspace(0, 1, 60)
        half = 16 - bulge / 2 + bulge * bump(s, place, 0.07)
        x = 85 + 240 * s
        outline = np.r_[x, x[::-1]], np.r_[y - half, (y + half)[::-1]]
        d.curve(*outline, colour, 2, fill=colour, fill_opacity=0.15)
        d.box(20, y - 22, 65, 44, RED, "heart")
        d.box(325, y - 22, 65, 44, GREY, "finger")
        d.arrow((65 + 240 * place, y + 36), (65 + 310 * place + 20, y + 36), colour, 2)

        t = np.linspace(0, 1, 240)
        d.curve(450 + 250 * t, y - 18 - 36 * ecg(0.2 + 0.79 * t), GREY, 1.5)
        beat = 450 + 250 * 0.127
        d.curve(450 + 250 * t, y + 44 - 46 * pulse(((t - arrival) * pace).clip(0, 0.999)), colour)
        rise = 450 + 250 * (arrival + 0.07 / pace)
        d.line((beat, y - 54), (beat, y + 46), dashed=True)
        d.arrow((beat, y + 22), (rise, y + 22), both=True)
        d.text(708, y - 14, "ECG", GREY, anchor="start")
        d.text(708, y + 44, "PPG", colour, anchor="start")
        d.text(beat + 8, y - 48, "R peak", size=13, anchor="start")
        d.text(beat, y + 62, "arrives " + ("late" if pace == 1 else "sooner"), anchor="start")
