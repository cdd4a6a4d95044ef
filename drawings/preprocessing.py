"""Drawings for lesson 01."""

import numpy as np
from kit import BLUE, GREEN, GREY, INK, ORANGE, RED, Pen, bump, drawing, pulse


@drawing("01_clean_split_judge", 760, 330, "A raw PPG is cleaned, split into pulses and judged.")
def clean_split_judge(d: Pen) -> None:
    t = np.linspace(0, 5.99, 300)
    x = 170 + 95 * t
    spoilt = (t >= 3) & (t < 4)
    wave = np.where(spoilt, np.sin(np.pi * t) ** 2 * (0.7 + 0.5 * np.sin(19 * t)), pulse(t))
    noise = np.random.default_rng(0).normal(0, 0.06, len(t))
    d.curve(x, 72 - 36 * (wave + noise + 0.5 * np.sin(t)), GREY, 1.3)
    for base in 150, 225, 300:
        d.curve(x[::2], base - 42 * wave[::2], BLUE, 2)
    for k in range(7):
        d.line((170 + 95 * k, 178), (170 + 95 * k, 232), INK, dashed=True)
    d.box(455, 250, 95, 58, RED)
    for k in range(6):
        d.text(217 + 95 * k, 323, "reject" if k == 3 else "keep", RED if k == 3 else GREEN)
    rows = [("Raw", "drifts, and is noisy"), ("1. Clean", "level and smooth")]
    rows += [("2. Split", "at each onset"), ("3. Judge", "each pulse")]
    for k, (name, words) in enumerate(rows):
        d.text(18, 52 + 76 * k, name, anchor="start", bold=True)
        d.text(18, 70 + 76 * k, words, anchor="start")


@drawing("01_kernels", 640, 180, "A triangular and a Gaussian kernel, with their widths.")
def kernels(d: Pen) -> None:
    u = np.linspace(-1, 1, 21)
    for centre, name, weights in (
        (165, "triangular", 1 - abs(u)),
        (475, "Gaussian", bump(u, 0, 1 / 3)),
    ):
        for x, weight in zip(centre + 120 * u, weights, strict=True):
            d.line((x, 130), (x, 130 - 90 * weight), ORANGE, 2)
            d.dot(x, 130 - 90 * weight, ORANGE, 3)
        d.text(centre, 24, name, bold=True)
        d.arrow((centre - 120, 146), (centre + 120, 146), both=True)
        d.text(centre, 167, "width")
    d.label(300, 60, "one weight\nper sample", at=(215, 77))
