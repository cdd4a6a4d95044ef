"""Drawings for lesson 00."""

import numpy as np
from kit import BLUE, GREY, INK, ORANGE, RED, Pen, bump, drawing, pulse


@drawing("00_heart_to_numbers", 760, 230, "A heartbeat swells a finger, and a sensor draws it.")
def heart_to_numbers(d: Pen) -> None:
    heart = (
        "M75,150 C15,105 30,55 62,66 C70,69 73,75 75,81 C77,75 80,69 88,66 C120,55 135,105 75,150"
    )
    x = np.linspace(116, 400, 70)
    half = 6 + 10 * bump(x, 205, 18)
    d.curve(
        np.r_[x, x[::-1]], np.r_[105 - half, 105 + half[::-1]], RED, 1.5, fill=RED, fill_opacity=0.3
    )
    d.path(heart, RED, fill=RED)
    d.arrow((180, 72), (235, 72), RED)
    d.text(205, 142, "artery", GREY)
    d.path("M300,80 H410 A25,25 0 0 1 410,130 H300", INK, fill=ORANGE, fill_opacity=0.12)
    d.path("M398,81 V90 H428", INK, 1)
    d.text(325, 148, "finger", GREY)
    d.box(352, 26, 56, 26, ORANGE, "light")
    d.box(352, 150, 56, 24, BLUE, "sensor")
    for ray in 368, 380, 392:
        d.arrow((ray, 55), (ray, 147), ORANGE)
    d.arrow((415, 162), (490, 140))
    t = np.linspace(0, 3, 200)
    d.curve(505 + 78 * t, 150 - 85 * pulse(t), BLUE)
    d.arrow((583, 52), (661, 52), both=True)
    d.text(622, 42, "one heartbeat")
    d.text(85, 205, "1. The heart beats.", bold=True)
    d.text(330, 205, "2. The finger swells and dims the light.", bold=True)
    d.text(622, 205, "3. The sensor draws a pulse.", bold=True)
