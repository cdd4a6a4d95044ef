"""Drawings for lesson 12."""

import numpy as np
from kit import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, Pen, bump, drawing, ecg


@drawing("12_humps", 720, 300, "An ECG with unlike beats, and under it one hump for each beat.")
def humps(d: Pen) -> None:
    t = np.linspace(0, 4, 640)
    x = 110 + 148 * t
    odd = -0.75 * bump(t, 2.2, 0.028) + 0.3 * bump(t, 2.47, 0.06)
    wave = np.where((t > 2) & (t < 3), odd, ecg(t) * np.where(t > 3, 0.55, 1))
    d.curve(x, 120 - 75 * wave - 12 * np.sin(1.7 * t), INK, 1.8)
    d.text(12, 118, "ECG", anchor="start", bold=True)
    d.label(112, 78, "P", at=(130, 104))
    d.label(160, 22, "QRS complex", at=(154, 38))
    d.label(212, 68, "T", at=(193, 86))
    d.label(440, 60, "an odd beat, upside down", at=(435, 118))
    d.label(610, 40, "a small beat", at=(598, 82))
    centres, heights = (0.3, 1.3, 2.2, 3.3), (62, 62, 54, 38)
    d.curve(x, 275 - sum(h * bump(t, c, 0.06) for c, h in zip(centres, heights, strict=True)))
    d.text(12, 262, "Steepness", BLUE, anchor="start", bold=True)
    d.line((110, 254), (702, 254), ORANGE, 2, dashed=True)
    d.text(702, 246, "threshold", ORANGE, anchor="end")
    for centre, height in zip(centres, heights, strict=True):
        d.dot(110 + 148 * centre, 275 - height, GREEN)
    d.text(228, 212, "one hump\nfor each beat", BLUE)


@drawing("12_scoring", 720, 170, "True beats and a detector's marks: found, missed and extra.")
def scoring(d: Pen) -> None:
    true, marks = (190, 300, 410, 520, 650), (194, 295, 524, 580, 647)
    for y, name in ((45, "True beats"), (105, "Detector's marks")):
        d.line((150, y), (700, y))
        d.text(12, y + 5, name, anchor="start")
    for x in true:
        d.box(x - 20, 25, 40, 100, GREY, stroke="none")
        d.dot(x, 45, PURPLE if x == 410 else INK, 6)
    for x in marks:
        d.dot(x, 105, RED if x == 580 else GREEN, 6)
        d.text(x, 148, "extra" if x == 580 else "found", RED if x == 580 else GREEN, bold=True)
    d.text(410, 148, "missed", PURPLE, bold=True)
    d.text(190, 18, "±150 ms", size=12)
