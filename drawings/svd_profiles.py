"""Lesson 07."""

import numpy as np
from kit import BLUE, GREEN, GREY, INK, ORANGE, RED, Pen, bump, drawing, pulse


@drawing("07_mixture", 760, 200, "A pulse as a mixture of one main shape and two corrections.")
def mixture(d: Pen) -> None:
    t = np.linspace(0, 0.999, 70)
    second = 0.6 * (bump(t, 0.2, 0.07) - bump(t, 0.55, 0.1))
    third = 0.5 * np.sin(4 * np.pi * t) * np.sin(np.pi * t)
    parts = [
        (pulse(t) + 0.2 * second + 0.1 * third, INK, "any one pulse", ""),
        (pulse(t), BLUE, "the shape that\nall pulses share", "= a lot of"),
        (second, ORANGE, "the main way\nin which they differ", "+ a little"),
        (third, GREEN, "the next way", "+ a little"),
    ]
    for k, (heights, colour, words, sign) in enumerate(parts):
        left = 20 + 200 * k
        d.line((left, 105), (left + 120, 105), width=0.7)
        d.curve(left + 120 * t, 105 - 72 * heights, colour)
        d.text(left + 60, 168, words)
        if sign:
            d.text(left - 40, 85, sign, bold=True)


@drawing("07_directions", 620, 270, "Two points, split into a shared part and a difference.")
def directions(d: Pen) -> None:
    def at(a: float, b: float) -> tuple[float, float]:
        return 130 + 62 * a, 235 - 62 * b

    d.arrow(at(0, 0), at(3.8, 0), GREY)
    d.arrow(at(0, 0), at(0, 3.6), GREY)
    d.text(250, 258, "first sample", GREY)
    d.text(120, 120, "second\nsample", GREY, anchor="end")
    d.arrow(at(0, 0), at(2, 2), BLUE, 3)
    for a, b in (3, 1), (1, 3):
        d.arrow(at(0, 0), at(a, b), INK, 1)
        d.arrow(at(2, 2), at(a, b), ORANGE, 3)
        d.text(
            at(a, b)[0] + 10,
            at(a, b)[1] + (12 if a > b else -6),
            f"pulse ({a}, {b})",
            anchor="start",
        )
    d.text(*at(2.35, 2.1), "(2, 2)")
    d.text(400, 95, "along u₁:\nwhat they share", BLUE, anchor="start", bold=True)
    d.text(400, 145, "along u₂:\nhow they differ", ORANGE, anchor="start", bold=True)


@drawing("07_shrink", 760, 260, "Shrinking the direction in which each person's templates vary.")
def shrink(d: Pen) -> None:
    along = np.array([-110, -85, -55, -30, -5, 25, 50])
    across = np.array([4, -7, 6, -3, 8, -6, 2])
    for centre, scale, title in (185, 1, "As measured"), (590, 0.15, "With that direction shrunk"):
        d.text(centre, 26, title, bold=True)
        own = np.column_stack([centre + scale * along, 95 + across])
        other = np.column_stack([centre + scale * (along + 75), 150 + across[::-1]])
        new = np.array([centre + scale * 125, 104])
        points = np.vstack([own, other])
        best = np.linalg.norm(points - new, axis=1).argmin()
        right = best < len(own)
        d.line(tuple(new), tuple(points[best]), GREEN if right else RED, 2.5)
        for k, point in enumerate(points):
            d.dot(*point, BLUE if k < len(own) else ORANGE)
        d.dot(*new, INK, 6)
        d.label(new[0] + 15, 55, "a new template of a", at=(new[0], 97))
        d.text(own[0, 0] - 12, 100, "a", BLUE, anchor="end", bold=True)
        d.text(other[0, 0] - 12, 156, "b", ORANGE, anchor="end", bold=True)
        verdict = "nearest to a: right" if right else "nearest to b: wrong"
        d.text(centre, 242, verdict, GREEN if right else RED, bold=True)
    d.arrow((70, 185), (310, 185), GREY, both=True)
    d.text(190, 206, "each person varies a lot this way")
    d.arrow((400, 125), (470, 125), INK, 2)
