"""Lesson 15."""

import numpy as np
from kit import BLUE, GREEN, GREY, INK, ORANGE, Pen, drawing, pulse


@drawing(
    "15_two_branches",
    760,
    250,
    "A wave goes to a convolutional branch and its features to a dense one; joined, they give "
    "two pressures.",
)
def two_branches(d: Pen) -> None:
    t = np.linspace(0, 1, 70)
    d.curve(25 + 110 * t, 205 - 60 * pulse(0.999 * t), BLUE)
    d.text(80, 228, "the typical wave")
    d.arrow((60, 135), (60, 100))
    d.text(68, 123, "measure", size=13, anchor="start")
    d.box(20, 45, 120, 50, GREY, "nine features")
    d.text(335, 30, "dense branch", ORANGE, bold=True)
    d.box(185, 45, 130, 50, ORANGE, "64 neurons")
    d.box(355, 45, 130, 50, ORANGE, "32 neurons")
    d.text(335, 232, "convolutional branch", BLUE, bold=True)
    for stage in range(3):
        d.box(185 + 108 * stage, 155, 84, 55, BLUE, "8 kernels,\nthen pool")
    for start, stop, y in (143, 182, 70), (318, 352, 70), (143, 182, 182), (272, 290, 182):
        d.arrow((start, y), (stop, y))
    d.arrow((380, 182), (398, 182))
    d.arrow((488, 70), (532, 112))
    d.arrow((488, 182), (532, 140))
    d.box(535, 98, 90, 56, GREEN, "weighted\nsums")
    d.text(580, 86, "the join", GREEN, bold=True)
    d.arrow((628, 126), (658, 126))
    d.text(665, 120, "systolic\ndiastolic", anchor="start", bold=True)


@drawing(
    "15_three_splits",
    760,
    215,
    "Three ways to split a diary: shuffled waves, blocks of time, and the past against the future.",
)
def three_splits(d: Pen) -> None:
    cells = np.arange(60)
    rows = {
        "shuffled waves": np.random.default_rng(3).permutation(60) % 5 == 0,
        "blocks of time": cells // 6 % 5 == 2,
        "forward in time": cells >= 30,
    }
    for row, (name, tested) in enumerate(rows.items()):
        d.text(135, 68 + 45 * row, name, anchor="end")
        for cell in cells:
            colour, rise = (ORANGE, 6) if tested[cell] else (BLUE, 0)
            x, y = 150 + 9.8 * cell, 52 + 45 * row - rise
            d.add("rect", x=x, y=y, width=8, height=22 + rise, fill=colour)
    d.text(150, 28, "training waves", BLUE, anchor="start", bold=True)
    d.text(290, 28, "test waves (taller)", ORANGE, anchor="start", bold=True)
    d.arrow((150, 182), (736, 182))
    d.text(443, 203, "time")


@drawing(
    "15_vote",
    760,
    225,
    "Three past readings each vote for their own pressure plus a change; the newest and most "
    "alike counts most.",
)
def vote(d: Pen) -> None:
    t = np.linspace(0, 0.999, 60)
    columns = [
        ("10 minutes ago", 0.9, "read 140", "140 − 10 = 130", "weight 0.1"),
        ("6 minutes ago", 0.15, "read 115", "115 + 5 = 120", "weight 0.2"),
        ("1 minute ago", 0.36, "read 122", "122 + 3 = 125", "weight 0.7"),
    ]
    for column, (when, echo, read, sum_, weight) in enumerate(columns):
        x = 95 + 170 * column
        d.text(x, 26, when, bold=True)
        d.curve(x - 50 + 100 * t, 100 - 52 * pulse(t, echo), GREY)
        d.text(x, 122, read)
        d.box(x - 72, 136, 144, 32, BLUE, sum_)
        share = float(weight.split()[1])
        d.box(x - 72, 180, 144 * share, 10, ORANGE, fill_opacity=1, rx=2)
        d.text(x - 72, 210, weight, anchor="start")
    d.text(665, 26, "now", bold=True)
    d.curve(615 + 100 * t, 100 - 52 * pulse(t, 0.42), BLUE)
    d.text(665, 122, "no reading")
    d.arrow((515, 152), (585, 152), INK)
    d.text(550, 142, "votes", size=13)
    d.box(593, 136, 144, 32, GREEN, "estimate: 124.5")
