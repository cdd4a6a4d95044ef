"""Lesson 16: the way from a file to a result."""

import numpy as np
from kit import BLUE, GREEN, GREY, ORANGE, RED, Pen, drawing, ecg, pulse


@drawing(
    "16_file_to_beats",
    800,
    270,
    "A file's rows become samples on an even clock with a gap, then a pulse wave or an ECG, then "
    "a report.",
)
def file_to_beats(d: Pen) -> None:
    for x, words in [
        (90, "Your file"),
        (300, "1. When was each\nsample taken?"),
        (520, "2. What kind of\nsignal is it?"),
        (715, "3. Which beats\ncan be trusted?"),
    ]:
        d.text(x, 26, words, bold=True)
    for x in (168, 408, 612):
        d.arrow((x, 135), (x + 24, 135))

    d.box(22, 62, 136, 146, GREY, fill_opacity=0.07)
    rows = [("time", "value"), ("0.00", "512"), ("0.01", "540"), ("0.02", "597"), ("0.06", "561")]
    for row, (time, value) in enumerate([*rows, ("…", "…")]):
        d.text(58, 84 + 22 * row, time, RED if row else GREY)
        d.text(122, 84 + 22 * row, value, BLUE if row else GREY)
    d.label(70, 240, "timestamps", at=(58, 200), colour=RED)

    t = np.arange(30) / 15
    lost = (t > 1.3) & (t < 1.7)
    d.box(205 + 98 * 1.31, 85, 98 * 0.38, 95, ORANGE, stroke="none", rx=0)
    d.line((203, 180), (398, 180))
    for time, height, missing in zip(t, pulse(t), lost, strict=True):
        d.line((205 + 98 * time, 180), (205 + 98 * time, 186), width=1)
        if not missing:
            d.dot(205 + 98 * time, 170 - 75 * height, BLUE, 3)
    d.label(250, 228, "an even\nclock", at=(250, 188))
    d.label(352, 228, "a gap:\nlost rows", at=(352, 160))

    t = np.linspace(0, 2, 240)
    d.curve(442 + 80 * t, 118 - 45 * pulse(t), BLUE)
    d.text(520, 138, "round: a pulse wave")
    d.curve(442 + 80 * t, 208 - 50 * ecg(t), GREEN, 2)
    d.text(520, 240, "spiky: an ECG")

    t = np.linspace(0, 4, 240)
    spoilt = (t > 2) & (t < 3)
    wave = np.where(spoilt, 0.45 + 0.3 * np.sin(23 * t) + 0.2 * np.sin(57 * t), pulse(t))
    d.box(644 + 36 * 2, 85, 36, 95, ORANGE, stroke="none", rx=0)
    d.curve(644 + 36 * t, 170 - 65 * wave, BLUE, 2)
    for beat in (0, 1, 3):
        d.dot(644 + 36 * (beat + 0.16), 105, RED, 4)
    d.label(668, 228, "accepted", at=(668, 172))
    d.label(748, 228, "rejected", at=(736, 182))
