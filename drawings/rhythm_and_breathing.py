"""Lesson 17."""

import numpy as np
from kit import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, Pen, drawing, pulse


@drawing("17_rhythm", 720, 300, "Pulses come closer together during each breath in.")
def rhythm(d: Pen) -> None:
    t = np.linspace(0, 10, 700)
    count = t + 0.17 * np.sin(2 * np.pi * (t - 1.25) / 5) + 0.45
    x = 120 + 58 * t
    for start in 0, 5:
        d.box(120 + 58 * start, 14, 145, 272, SKY, stroke="none")
        d.text(192 + 58 * start, 34, "breathing in")
        d.text(337 + 58 * start, 34, "breathing out")
    d.curve(x, 140 - 62 * pulse(count), BLUE)
    beats = np.interp(np.arange(1, 11) + 0.16, count, x)
    d.text(105, 118, "pulse wave", BLUE, anchor="end")
    for k, words in (5, "short"), (7, "long"):
        d.arrow((beats[k], 68), (beats[k + 1], 68), RED, both=True)
        d.text(beats[k : k + 2].mean(), 58, words, RED)
    middles, heights = (beats[1:] + beats[:-1]) / 2, 2.4 * (np.diff(beats) - 30)
    for place, height in zip(middles, heights, strict=True):
        d.line((place, 276), (place, 276 - height), RED, 2)
        d.dot(place, 276 - height)
    d.line((120, 276), (700, 276))
    d.text(105, 218, "interval from\none beat\nto the next", RED, anchor="end")


@drawing("17_three_marks", 720, 330, "A breath moves a PPG's baseline, heights and timing.")
def three_marks(d: Pen) -> None:
    t = np.linspace(0, 10, 500)
    x, breath = 150 + 55 * t, np.sin(2 * np.pi * t / 5)
    d.curve(x[::8], 35 - 16 * breath[::8], GREY)
    d.text(135, 40, "two breaths", GREY, anchor="end")

    d.curve(x, 130 - 40 * pulse(1.2 * t) + 13 * breath, BLUE, 2)
    d.curve(x[::8], 116 + 13 * breath[::8], GREEN, 3, dashed=True)
    d.text(135, 115, "the baseline\nrises and falls", GREEN, anchor="end", bold=True)

    d.curve(x, 225 - 42 * pulse(1.2 * t) * (1 - 0.35 * breath), BLUE, 2)
    d.curve(x[::8], 183 + 14.7 * breath[::8], ORANGE, 3, dashed=True)
    d.text(135, 200, "the heights\nswell and shrink", ORANGE, anchor="end", bold=True)

    count = 1.2 * t - 0.33 * np.cos(2 * np.pi * t / 5) + 0.33
    d.curve(x, 305 - 40 * pulse(count), BLUE, 2)
    for place in np.interp(np.arange(12) + 0.16, count, x):
        d.line((place, 246), (place, 258), PURPLE, 3)
    d.text(135, 280, "the intervals\nshrink and grow", PURPLE, anchor="end", bold=True)
