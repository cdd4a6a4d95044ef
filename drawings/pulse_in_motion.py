"""Lesson 18."""

import numpy as np
from kit import BLUE, GREEN, GREY, ORANGE, RED, Pen, drawing, pulse


@drawing("18_two_sensors", 720, 290, "The PPG holds heart and steps; the accelerometer only steps.")
def two_sensors(d: Pen) -> None:
    t = np.linspace(0, 1, 170)
    heart, steps = pulse(4 * t) - 0.4, np.sin(2 * np.pi * 6.5 * t)
    d.text(85, 28, "heart", RED, bold=True)
    d.curve(20 + 130 * t, 80 - 22 * heart, RED, 2)
    d.text(85, 180, "steps", ORANGE, bold=True)
    d.curve(20 + 130 * t, 225 - 26 * steps, ORANGE, 2)
    d.arrow((160, 80), (225, 80), RED)
    d.arrow((160, 205), (225, 110), ORANGE)
    d.arrow((160, 225), (225, 225), ORANGE)

    d.box(235, 10, 190, 125, BLUE)
    d.text(330, 30, "the PPG feels both", BLUE, bold=True)
    d.curve(250 + 160 * t, 88 - 22 * heart - 24 * np.roll(steps, 4), BLUE, 2)
    d.box(235, 155, 190, 125, GREY)
    d.text(330, 175, "the accelerometer\nfeels only steps", bold=True)
    d.curve(250 + 160 * t, 238 - 24 * steps, ORANGE, 2)

    d.arrow((435, 85), (478, 132))
    d.arrow((435, 215), (478, 163))
    d.box(470, 130, 74, 34, GREEN, "subtract")
    d.arrow((548, 147), (572, 147))
    d.text(643, 102, "the heart is left", RED, bold=True)
    d.curve(580 + 126 * t, 150 - 22 * heart, RED, 2)


@drawing("18_delays", 720, 190, "Delayed copies of an acceleration, weighted, add up to a guess.")
def delays(d: Pen) -> None:
    t = np.linspace(0, 1, 90)
    copies = [np.sin(2 * np.pi * (3 * t - 0.16 * k)) for k in range(3)]
    weights = 0.2, 0.9, 0.4
    for k, words in enumerate(["acceleration now", "a moment ago", "two moments ago"]):
        y = 40 + 55 * k
        d.text(135, y + 5, words, anchor="end")
        d.curve(150 + 150 * t, y - 17 * copies[k], ORANGE, 2)
        d.box(315, y - 15, 66, 30, GREEN, f"× {weights[k]}")
        d.arrow((386, y), (450, 95 + 10 * (k - 1)))
    d.text(348, 186, "weights", GREEN)
    d.box(456, 78, 48, 34, GREY, "add")
    d.arrow((508, 95), (534, 95))
    d.curve(545 + 150 * t, 95 - 20 * (np.array(weights) @ copies), BLUE, 2)
    d.text(620, 36, "our guess at what the\nsteps add to the PPG", BLUE)
