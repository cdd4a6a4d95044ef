"""Lesson 05."""

import numpy as np
from kit import BLUE, GREEN, GREY, INK, ORANGE, RED, Pen, bump, drawing, pulse

T = np.linspace(0, 0.999, 50)


@drawing("05_vote", 760, 290, "Averaging four pulses and asking once, or letting each one vote.")
def vote(d: Pen) -> None:
    wild = 1.5 * bump(T, 0.7, 0.1) + 0.3 * bump(T, 0.25, 0.08)
    pulses = [pulse(T), pulse(T, 0.38), wild, pulse(T, 0.46)]
    for base, title in (105, "Average,\nthen ask"), (225, "Ask each,\nthen count"):
        d.text(20, base - 28, title, anchor="start", bold=True)
        for k, heights in enumerate(pulses):
            d.curve(115 + 82 * k + 70 * T, base - 45 * heights, ORANGE if k == 2 else BLUE)
    d.text(328, 26, "a spoilt pulse")
    d.arrow((445, 85), (480, 85))
    d.curve(492 + 85 * T, 105 - 60 * np.mean(pulses, axis=0), INK)
    d.text(535, 127, "their average")
    d.arrow((590, 85), (625, 85))
    d.box(635, 62, 105, 46, RED, "person b\nwrong")
    d.line((20, 143), (740, 143), width=0.7)
    for k, name in enumerate("aaba"):
        d.box(118 + 82 * k, 243, 64, 28, ORANGE if k == 2 else BLUE, f"votes {name}")
    d.arrow((445, 257), (625, 257))
    d.text(535, 247, "three votes to one")
    d.box(635, 232, 105, 46, GREEN, "person a\nright")


@drawing("05_leak", 760, 270, "Hiding only the voting pulse, or its whole segment.")
def leak(d: Pen) -> None:
    for top, honest in (45, False), (175, True):
        title = "Hide the whole segment: a fair test" if honest else "Hide only the voter: a leak"
        d.text(20, top - 22, title, GREEN if honest else RED, anchor="start", bold=True)
        for left, name in (20, "the segment under test"), (400, "another segment"):
            d.box(left, top, 340, 55, GREY, fill_opacity=0)
            d.text(left + 170, top + 73, name, size=13)
            for k in range(5):
                colour = INK if (left, k) == (20, 3) else BLUE
                d.curve(left + 12 + 64 * k + 60 * T, top + 48 - 38 * pulse(T), colour)
        hidden = (20, 340) if honest else (220, 66)
        d.box(hidden[0], top, hidden[1], 55, GREY, fill_opacity=0.4)
        d.text(262, top + 16, "voter", size=13)
        d.arrow((255, top - 8), (490 if honest else 170, top - 8), GREEN if honest else RED, 2)
