"""Lesson 02."""

import numpy as np
from kit import BLUE, GREY, INK, ORANGE, Pen, drawing, pulse


@drawing("02_profile", 760, 300, "Pulses differ in level, tilt, duration and height.")
def profile(d: Pen) -> None:
    t = np.linspace(0, 0.999, 60)
    wave = pulse(t)
    changed = {
        "level": (t, wave + 0.4),
        "tilt": (t, wave + 0.5 * t),
        "duration": (1.35 * t, wave),
        "height": (t, 1.45 * wave),
    }
    for k, (name, (times, heights)) in enumerate(changed.items()):
        left = 35 + 182 * k
        d.curve(left + 115 * t, 130 - 58 * wave, BLUE)
        d.curve(left + 115 * times, 130 - 58 * heights, ORANGE)
        d.text(left + 60, 28, name, bold=True)
        d.arrow((left + 65, 145), (320 + 36 * k, 185), GREY)
    d.curve(310 + 150 * t, 282 - 80 * wave, INK, 3)
    d.text(285, 250, "remove all four …", anchor="end")
    d.text(470, 242, "… and one shape is left:", anchor="start")
    d.text(470, 262, "the profile", anchor="start", bold=True)


@drawing("02_cosine", 760, 240, "Two profiles as arrows, and the angle between them.")
def cosine(d: Pen) -> None:
    x, y, unit = 70, 200, 42
    d.arrow((x, y), (x + 220, y), GREY)
    d.arrow((x, y), (x, 15), GREY)
    d.text(x + 110, y + 24, "first sample", GREY)
    d.text(x - 8, 100, "second\nsample", GREY, anchor="end")
    for (a, b), colour in ((3, 4), BLUE), ((4, 3), ORANGE):
        d.arrow((x, y), (x + unit * a, y - unit * b), colour, 3)
        d.text(x + unit * a + 8, y - unit * b - 4, f"({a}, {b})", anchor="start")
    angles = np.linspace(np.arctan2(3, 4), np.arctan2(4, 3), 8)
    d.curve(x + 120 * np.cos(angles), y - 120 * np.sin(angles), INK, 1.5)
    d.label(250, 150, "small angle:\ncosine 0.96", at=(x + 88, y - 83))
    d.text(x + 8, 45, "length 5:\nthe norm", BLUE, anchor="start")
    for left, end, words in [
        (400, (48, -48), "same shape\ncosine 1"),
        (535, (-45, -45), "unrelated\ncosine 0"),
        (670, (-42, 42), "upside down\ncosine −1"),
    ]:
        d.arrow((left, 120), (left + 62, 58), BLUE, 3)
        d.arrow((left, 120), (left + end[0], 120 + end[1]), ORANGE, 3)
        d.text(left + 12, 195, words)
