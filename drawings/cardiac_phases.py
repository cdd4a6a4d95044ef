"""Drawings for lesson 10."""

import numpy as np
from kit import GREY, INK, ORANGE, RED, SKY, Pen, drawing

SHARES = [0.060, 0.035, 0.129, 0.152, 0.038, 0.084, 0.101, 0.287, 0.114]


def ventricle(d: Pen, x: float, depth: float, mitral: bool, aortic: bool) -> None:
    """Draw the chamber under its two valves, each open or shut."""
    blood = {"fill": RED, "fill_opacity": 0.2}
    d.path(f"M{x - 50},95 C{x - 62},{depth} {x + 62},{depth} {x + 50},95", RED, 5, **blood)
    d.path(f"M{x - 50},95 C{x - 72},35 {x + 12},35 {x - 8},95", RED, **blood)
    d.path(f"M{x + 8},95 V38 M{x + 50},95 V38", RED)
    d.box(x + 8, 38, 42, 57, RED, stroke="none", rx=0, fill_opacity=0.2)
    d.line((x - 8, 95), (x + 8, 95), RED, 5)
    for centre, is_open, way in (x - 29, mitral, 1), (x + 29, aortic, -1):
        for side in -1, 1:
            tip = (centre + 14 * side, 95 + 19 * way) if is_open else (centre, 95 + 4 * way)
            d.line((centre + 21 * side, 95), tip, INK, 3)
        if is_open:
            d.arrow((centre, 95 - 26 * way), (centre, 95 + 32 * way), INK, 2)


@drawing("10_four_stages", 780, 320, "The left ventricle tenses, ejects, relaxes and fills.")
def four_stages(d: Pen) -> None:
    stages = [
        ("Tenses", "both valves shut", 205, GREY, range(2)),
        ("Ejects", "aortic valve open", 165, ORANGE, range(2, 5)),
        ("Relaxes", "both valves shut", 165, SKY, range(5, 6)),
        ("Fills", "mitral valve open", 205, SKY, range(6, 9)),
    ]
    edges = 30 + 720 * np.cumsum([0, *SHARES])
    for k, (name, valves, depth, colour, phases) in enumerate(stages):
        x = 135 + 185 * k
        ventricle(d, x, depth, mitral=name == "Fills", aortic=name == "Ejects")
        d.text(x, 203, name, bold=True)
        d.text(x, 221, valves)
        first, last = edges[phases[0]], edges[phases[-1] + 1]
        d.curve([first + 2, first + 2, last - 2, last - 2], [262, 256, 256, 262], GREY, 1.5)
        d.line((x, 228), ((first + last) / 2, 256), GREY, 1)
        for n in phases:
            d.box(
                edges[n],
                266,
                edges[n + 1] - edges[n],
                26,
                colour,
                str(n + 1),
                rx=0,
                fill_opacity=0.4,
            )
    d.text(390, 311, "one beat, in nine phases")
    d.label(60, 35, "atrium", at=(102, 70))
    d.label(164, 24, "aorta", at=(164, 52))
    d.label(36, 100, "mitral\nvalve", at=(98, 98))
    d.label(228, 62, "aortic\nvalve", at=(174, 92))
    d.text(135, 142, "ventricle")
