"""The three primers' drawings."""

import numpy as np
from kit import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, Pen, bump, drawing, pulse

SKIN = "#F2D5BD"


@drawing(
    "primer_heart", 760, 330, "The heart's four chambers, its wiring, and the artery to a finger."
)
def heart(d: Pen) -> None:
    wall = "M290 95C255 48 170 55 168 130C166 215 245 280 295 308C350 275 418 210 414 128"
    wall += "C410 55 325 48 290 95Z"
    d.path(wall, RED, 3, RED, fill_opacity=0.1)
    d.path("M290 95V160M170 158H215M245 158H335M365 158H412M291 160L294 306", RED, 3)
    d.path("M215 158l8 12M245 158l-8 12M335 158l8 12M365 158l-8 12", RED, 2)
    for x in (236, 350):
        d.text(x, 100, "atrium")
    d.text(238, 205, "ventricle")
    d.text(345, 205, "ventricle")
    d.path("M200 112Q235 140 280 146M200 112Q280 112 370 128", GREEN, 2, dashed=True)
    d.path("M280 146L291 175V265Q270 272 232 232M291 265Q320 272 356 232", GREEN, 3.5)
    d.dot(200, 112, GREEN, 8)
    d.dot(280, 146, GREEN, 6)
    d.label(85, 50, "1. The sinus node\nstarts each beat", (194, 106), GREEN)
    d.label(80, 150, "2. The AV node\nholds it back\nfor a moment", (274, 147), GREEN)
    d.label(95, 275, "3. Fast fibres fire\nboth ventricles at once", (240, 242), GREEN)
    d.box(628, 92, 110, 44, SKIN, rx=22, fill_opacity=1)
    d.path("M388 192C480 200 440 114 520 114H700", RED, 12, opacity=0.55)
    d.line((404, 182), (406, 206), INK, 2.5)
    d.label(490, 262, "4. A ventricle squeezes blood\nthrough the aortic valve", (408, 206))
    d.text(470, 108, "aorta", anchor="end")
    d.text(555, 142, "artery")
    d.text(685, 156, "finger")
    t = np.linspace(0, 1, 60, endpoint=False)
    d.curve(520 + 90 * t, 98 - 42 * pulse(t), BLUE)
    d.arrow((615, 72), (660, 72), BLUE)
    d.text(590, 34, "5. A pulse runs along the arteries", BLUE)


@drawing(
    "primer_sensors", 760, 270, "Electrodes on the chest, and a light shining through a finger."
)
def sensors(d: Pen) -> None:
    d.text(170, 26, "ECG: a voltage", size=16, bold=True)
    d.path("M125 55Q170 75 215 55L275 78L262 130L245 125V245H95V125L78 130L65 78Z", GREY, 1, SKIN)
    d.path(
        "M178 118c-14-20-36 0-20 20l26 24l18-28c10-24-16-32-24-16Z", RED, 2, RED, fill_opacity=0.3
    )
    d.path("M112 92Q35 150 38 175M220 205Q60 235 38 205", INK, 1.5)
    d.box(14, 175, 48, 30, BLUE, "mV")
    d.dot(112, 92, BLUE, 8)
    d.dot(220, 205, BLUE, 8)
    d.label(305, 200, "electrode", (229, 204), BLUE)
    d.arrow((158, 112), (196, 160), GREEN, 3)
    d.label(315, 145, "the wave\nof firing", (190, 142), GREEN)
    d.text(570, 26, "PPG: an amount of light", size=16, bold=True)
    for x, blood, light, words in [
        (410, 5, 9, "Between beats:\nmore light passes"),
        (590, 16, 3, "A pulse arrives:\nless light passes"),
    ]:
        d.box(x, 100, 140, 64, SKIN, rx=32, fill_opacity=1)
        d.line((x + 18, 132), (x + 122, 132), RED, blood)
        d.box(x + 40, 44, 60, 24, ORANGE, "lamp")
        d.line((x + 70, 74), (x + 70, 118), ORANGE, 12)
        d.line((x + 70, 146), (x + 70, 184), ORANGE, light)
        d.box(x + 35, 190, 70, 24, BLUE, "detector")
        d.text(x + 70, 236, words)
    d.label(565, 88, "blood", (612, 126), RED)


@drawing(
    "primer_reflection", 760, 200, "A pressure wave runs down an artery, and part of it comes back."
)
def reflection(d: Pen) -> None:
    d.box(20, 70, 80, 60, RED, "heart", rx=24)
    d.path("M100 100H600", RED, 22, opacity=0.35)
    d.path("M600 100L680 62M600 100H690M600 100L680 138", RED, 7, opacity=0.35)
    d.path("M130 100V40", RED, 10, opacity=0.35)
    d.text(130, 24, "both waves also go to the finger")
    d.text(660, 166, "branches and\nnarrow vessels")
    u = np.linspace(0, 1, 40)
    d.curve(170 + 130 * u, 80 - 52 * bump(u, 0.5, 0.15), BLUE)
    d.arrow((290, 52), (370, 52), BLUE)
    d.text(378, 57, "forward wave", BLUE, anchor="start")
    d.curve(440 + 130 * u, 156 - 26 * bump(u, 0.5, 0.15), ORANGE)
    d.arrow((440, 144), (360, 144), ORANGE)
    d.text(352, 149, "reflected wave", ORANGE, anchor="end")


@drawing(
    "primer_pressure",
    760,
    260,
    "A cuff gives two numbers, and an arterial line the whole pressure wave.",
)
def pressure(d: Pen) -> None:
    d.box(20, 95, 310, 56, SKIN, rx=28, fill_opacity=1)
    d.line((34, 123), (316, 123), RED, 7)
    d.box(70, 85, 80, 76, BLUE, fill_opacity=0.35)
    d.text(110, 74, "cuff", BLUE, bold=True)
    d.line((110, 161), (110, 190), BLUE, 2)
    d.box(55, 190, 110, 30, BLUE, "120 / 80")
    d.text(110, 242, "two numbers, now and then")
    d.path("M262 123L290 78H372", GREEN, 3)
    d.text(275, 48, "arterial line:\na tube in the artery", GREEN, bold=True)
    t = np.linspace(0, 3, 150, endpoint=False)
    d.curve(420 + 65 * t, 190 - 115 * pulse(t, 0.36), GREEN)
    for y, value, name in [
        (75, "120", "systolic pressure:\nthe highest"),
        (190, "80", "diastolic pressure:\nthe lowest"),
    ]:
        d.line((415, y), (620, y), GREY, 1, dashed=True)
        d.text(410, y + 5, value, anchor="end")
        d.text(628, y, name, anchor="start")
    d.text(402, 50, "mmHg")
    d.text(518, 242, "the whole wave, beat after beat")


@drawing(
    "primer_spectra",
    760,
    270,
    "A pulse as a sum of sines, and the spectrum of their sizes.",
)
def spectra(d: Pen) -> None:
    t = np.linspace(0, 2, 140, endpoint=False)
    for x, title in [
        (110, "A signal"),
        (355, "is a sum of sines."),
        (625, "Its spectrum lists their sizes."),
    ]:
        d.text(x, 28, title, size=16, bold=True)
    d.curve(20 + 90 * t, 185 - 100 * pulse(t) + 5 * np.sin(2 * np.pi * 9 * t), INK, 2)
    d.text(232, 147, "=", size=26)
    d.box(505, 52, 150, 163, GREY, stroke="none")
    d.text(600, 70, "a filter can\nkeep these")
    for y, cycles, size, colour in [
        (78, 1, 28, BLUE),
        (138, 2, 16, ORANGE),
        (184, 3, 10, GREEN),
        (226, 9, 5, PURPLE),
    ]:
        d.curve(265 + 90 * t, y - size * np.sin(2 * np.pi * cycles * t), colour, 2)
        d.line((505 + 24 * cycles, 211), (505 + 24 * cycles, 215 - 4.5 * size), colour, 8)
        d.text(505 + 24 * cycles, 233, str(cycles), colour)
    for y in (118, 170, 212):
        d.text(258, y, "+", size=18)
    d.text(708, 150, "and remove\nthis", PURPLE)
    d.arrow((505, 215), (748, 215), GREY)
    d.text(625, 255, "cycles per second")


@drawing(
    "primer_learning",
    760,
    250,
    "A rule is fitted to some examples, and judged on others.",
)
def learning(d: Pen) -> None:
    d.box(20, 46, 200, 70, BLUE, "training examples\n(answers shown)")
    d.box(20, 156, 200, 70, ORANGE, "test examples\n(answers hidden)")
    d.text(120, 28, "1. Split the examples", bold=True)
    misses = np.array([8, -12, 13, -5, -11, 10, -7, 12])
    for top, colour, offsets in [(46, BLUE, misses), (156, ORANGE, -1.3 * misses[::-1])]:
        d.arrow((226, top + 35), (284, top + 35), colour)
        x = np.linspace(305, 465, 8)
        on_line = top + 66 - 0.36 * (x - 295)
        for a, b, miss in zip(x, on_line, offsets, strict=True):
            if colour == ORANGE:
                d.line((a, b), (a, b + miss), RED, 2)
            d.dot(a, b + miss, colour)
        d.line((295, top + 66), (478, top), INK, 2)
    d.text(385, 28, "2. Fit a rule", bold=True)
    d.arrow((440, 96), (440, 146))
    d.text(448, 128, "the same rule", anchor="start")
    d.arrow((490, 191), (548, 191), RED)
    d.box(555, 156, 185, 70, RED, "How far off is it?\nDoes it beat a plain guess?")
    d.text(660, 142, "3. Measure its misses", bold=True)


@drawing(
    "primer_neuron",
    760,
    230,
    "One neuron weighs its inputs, adds them and bends the sum. A network adds up several.",
)
def neuron(d: Pen) -> None:
    d.text(215, 26, "One neuron", size=16, bold=True)
    for y, name in [(75, "1"), (165, "2")]:
        d.box(15, y - 15, 66, 30, BLUE, f"input {name}")
        d.arrow((84, y), (184, 120 + (y - 120) / 4))
        d.text(135, y + (y - 105) / 4, f"× weight {name}")
    d.box(188, 95, 74, 50, GREY, "add, plus\na bias")
    d.arrow((264, 120), (288, 120))
    d.box(290, 95, 60, 50, ORANGE)
    u = np.linspace(-3, 3, 30)
    d.curve(320 + 8 * u, 120 - 17 * np.tanh(u), ORANGE)
    d.text(320, 166, "activation:\na bend", ORANGE)
    d.arrow((352, 120), (376, 120))
    d.text(380, 125, "output", anchor="start")
    d.text(610, 26, "A network", size=16, bold=True)
    for y in (58, 99, 140, 181):
        d.curve([510, 610, 710], [120, y, 120], GREY, 1.5)
        d.dot(610, y, ORANGE, 13)
    d.dot(510, 120, BLUE, 13)
    d.dot(710, 120, SKY, 13)
    d.text(505, 155, "input")
    d.text(715, 155, "weighted\nsum")
    d.text(610, 216, "a layer of neurons", ORANGE)
