"""Lesson 04."""

import numpy as np
from kit import BLUE, GREEN, GREY, INK, ORANGE, RED, Pen, drawing, pulse


@drawing("04_nearest", 760, 280, "An unknown profile takes the name of its nearest neighbour.")
def nearest(d: Pen) -> None:
    t = np.linspace(0, 0.999, 60)
    d.curve(40 + 150 * t, 180 - 75 * pulse(t, 0.45), INK, 3)
    d.text(115, 208, "Whose is this?", bold=True)
    d.text(480, 22, "Profiles that we know", bold=True)
    for k, (name, echo, distance) in enumerate([("a", 0.05, 9), ("b", 0.42, 1), ("c", 0.8, 7)]):
        base, best = 100 + 80 * k, name == "b"
        d.curve(410 + 130 * t, base - 60 * pulse(t, echo), BLUE if best else GREY)
        d.text(550, base - 20, f"person {name}", anchor="start", bold=best)
        d.arrow((205, 125 + 25 * k), (395, base - 28), BLUE if best else GREY, 1.5 + best)
        d.text(290, (82, 141, 230)[k], f"distance {distance}")
    d.text(550, 180, "the nearest neighbour,\nso we answer b", BLUE, anchor="start")


@drawing("04_leave_one_out", 720, 150, "Six numbers, each with an arrow to its nearest neighbour.")
def leave_one_out(d: Pen) -> None:
    d.line((40, 75), (680, 75))
    for value in range(10):
        d.text(68 + 65 * value, 108, str(value), GREY)
    for value, name in zip([0, 1, 5, 4, 8, 9], "aaabbb", strict=True):
        d.dot(68 + 65 * value, 75, BLUE if name == "a" else ORANGE, 13)
        d.text(68 + 65 * value, 80, name, "white" if name == "a" else INK, bold=True)
    for value, right in (0, True), (4, False), (8, True):
        x, colour = 68 + 65 * value, GREEN if right else RED
        d.arrow((x, 50), (x + 65, 50), colour, 2, both=True)
        d.text(x + 32, 33, "both right" if right else "both wrong", colour, bold=True)
    d.text(360, 136, "Each arrow points to a nearest neighbour.")
