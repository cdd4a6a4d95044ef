"""Drawings for lesson 09."""

import numpy as np
from kit import BLUE, GREY, INK, ORANGE, RED, Pen, drawing


@drawing("09_two_means", 720, 250, "A slope from two samples, and from the means of two halves.")
def two_means(d: Pen) -> None:
    x = 18.0 * np.arange(16)
    y = 160 - 0.42 * x + np.array([5, -12, 9, -6, 13, -9, 7, -11, 9, -8, 12, -4, -12, 10, -7, 4])
    d.box(396, 18, 144, 170, ORANGE, stroke="none", rx=0)
    d.box(540, 18, 144, 170, BLUE, stroke="none", rx=0)
    for left, size in (45, 1), (405, 8):
        for place, height in zip(x, y, strict=True):
            d.dot(left + place, height, GREY, 3.5)
        halves = slice(8 - size, 8), slice(8, 8 + size)
        a, b = (np.array([left + x[half].mean(), y[half].mean()]) for half in halves)
        beyond = 62 * (b - a) / np.hypot(*(b - a))
        d.line(tuple(a - beyond), tuple(b + beyond), RED, 2.5)
        for point in a, b:
            d.dot(*point, INK, 5.5)
    d.label(455, 60, "left mean", at=(467, 126))
    d.label(625, 155, "right mean", at=(613, 78))
    for centre, name, words in [
        (180, "Two neighbours", "the noise decides the slope"),
        (540, "Two means", "the noise cancels, and the rise shows"),
    ]:
        d.text(centre, 214, name, bold=True)
        d.text(centre, 233, words)
