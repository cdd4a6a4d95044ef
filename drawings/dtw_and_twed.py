"""Lesson 03."""

import numpy as np
from kit import BLUE, GREY, INK, ORANGE, RED, SKY, Pen, drawing, pulse


@drawing("03_warping", 760, 270, "Two pulses tied at equal positions, and feature to feature.")
def warping(d: Pen) -> None:
    t = np.linspace(0, 0.999, 80)
    later = t + 0.13 * np.sin(np.pi * t)  # where each point of the upper pulse is in the lower
    for left, title, warped in (30, "Sample by sample", False), (410, "With warping", True):
        for k in range(0, 80, 4):
            place = later[k] if warped else t[k]
            height = np.interp(place, later, pulse(t))
            top = left + 320 * t[k], 125 - 75 * pulse(t[k])
            d.line(top, (left + 320 * place, 230 - 75 * height), GREY, 1)
        d.curve(left + 320 * t, 125 - 75 * pulse(t), BLUE)
        d.curve(left + 320 * later, 230 - 75 * pulse(t), ORANGE)
        for k in 13, 31:  # the peak and the notch
            place = later[k] if warped else t[k]
            ends = (left + 320 * t[k], 125 - 75 * pulse(t[k]))
            other = left + 320 * place, 230 - 75 * np.interp(place, later, pulse(t))
            d.line(ends, other, INK, 2)
            d.dot(*ends, INK, 4)
            d.dot(*other, INK, 4)
        d.text(left + 160, 26, title, bold=True)
    d.text(190, 257, "the peak is compared with a slope")
    d.text(570, 257, "peak meets peak, and notch meets notch")


@drawing("03_three_ways", 620, 220, "A path enters a cell from one of three neighbours.")
def three_ways(d: Pen) -> None:
    d.box(130, 20, 120, 55, SKY, "upper left")
    d.box(370, 20, 120, 55, SKY, "above")
    d.box(130, 145, 120, 55, SKY, "left")
    d.box(370, 145, 120, 55, ORANGE, "this cell, (i, j)")
    d.arrow((254, 78), (366, 142), GREY, 2.5)
    d.arrow((430, 80), (430, 140), RED, 2.5)
    d.arrow((255, 172), (365, 172), RED, 2.5)
    d.text(290, 120, "both move", anchor="end")
    d.text(442, 114, "x moves, y waits", anchor="start")
    d.text(310, 194, "y moves,\nx waits", size=13)


@drawing("03_twed_steps", 720, 230, "What TWED pays for a match and for a skip.")
def twed_steps(d: Pen) -> None:
    d.text(180, 26, "A match: both fingers move", bold=True)
    for x, top, bottom, words in (120, 100, 160, "gap\nbefore"), (240, 60, 140, "gap\nnow"):
        d.arrow((x, top + 8), (x, bottom - 8), INK, both=True)
        d.text(x + (-36 if x < 200 else 32), (top + bottom) / 2 - 4, words)
    for points, colour, name in ((100, 60), BLUE, "x"), ((160, 140), ORANGE, "y"):
        d.curve([120, 240], points, colour)
        for x, y in zip([120, 240], points, strict=True):
            d.dot(x, y, colour)
        d.text(180, np.mean(points) - 10, name, colour, bold=True)
    d.text(180, 205, "price = gap now + gap before")
    d.text(530, 26, "A skip: one finger moves alone", bold=True)
    d.curve([450, 570], [110, 60], BLUE)
    d.line((450, 110), (590, 110), dashed=True)
    d.arrow((590, 62), (590, 108), INK, both=True)
    d.text(600, 82, "height of\nthe step", anchor="start")
    for x, y, colour in (450, 110, BLUE), (570, 60, BLUE), (450, 160, ORANGE):
        d.dot(x, y, colour)
    d.text(505, 75, "x", BLUE, bold=True)
    d.text(462, 165, "y waits", anchor="start")
    d.text(530, 205, "price = height of the step + penalty λ")
