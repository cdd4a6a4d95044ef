"""Lesson 06."""

import numpy as np
from kit import BLUE, GREEN, GREY, INK, ORANGE, RED, Pen, bump, drawing


@drawing("06_two_spikes", 760, 220, "Two spikes, their plain average and their aligned average.")
def two_spikes(d: Pen) -> None:
    t = np.linspace(0, 1, 90)
    early, late = bump(t, 0.27, 0.06), bump(t, 0.73, 0.06)
    panels = [
        ("Two pulses", "one spike each,\nat different times", [(early, BLUE), (late, ORANGE)]),
        ("Plain average", "two spikes of\nhalf the height", [((early + late) / 2, RED)]),
        ("Aligned average", "one full spike,\nat the average time", [(bump(t, 0.5, 0.06), GREEN)]),
    ]
    for k, (title, words, curves) in enumerate(panels):
        left = 25 + 250 * k
        d.text(left + 105, 28, title, bold=True)
        d.line((left, 50), (left + 210, 50), width=0.7, dashed=True)
        for heights, colour in curves:
            d.curve(left + 210 * t, 155 - 105 * heights, colour)
        d.text(left + 105, 182, words)


@drawing("06_refine", 680, 250, "A point of the average becomes the mean of its tied samples.")
def refine(d: Pen) -> None:
    x = 170 + 60 * np.arange(5)
    rows = [
        ("one pulse", 70, [1, 4, 2, 1, 0], BLUE),
        ("the average", 140, [0, 2, 3, 2, 0], INK),
        ("another pulse", 235, [0, 1, 5, 9, 2], ORANGE),
    ]
    point = x[2], 140 - 7 * 3
    for (name, base, heights, colour), tied in zip(rows, [[1], [], [2, 3]], strict=True):
        y = base - 7 * np.array(heights)
        d.text(150, base - 5, name, anchor="end")
        d.curve(x, y, colour)
        for k in tied:
            d.line(point, (x[k], y[k]), GREY, 2, dashed=True)
            d.text(x[k] + (-14 if k == 2 else 14), y[k] - 6, str(heights[k]), size=16, bold=True)
        for place in zip(x, y, strict=True):
            d.dot(*place, colour, 3.5)
    d.dot(*point, RED, 7)
    d.label(
        550,
        90,
        "three samples are tied to this\npoint, so its new height is\n(4 + 5 + 9) / 3 = 6",
        at=(point[0] + 9, point[1] - 2),
    )
