"""Count the pictures that Chromium shows while each slider is dragged for two seconds.

Usage: python benchmarks/drag.py [NUMBER or PRIMER ...] [viewer]. Run it on a quiet machine. It
exits with 1 if a slider shows under ten pictures, unless the drag passed too few values for that.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

from _report import table

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from tests.browser.driver import SESSION, open_lab  # noqa: E402
from tests.course import LESSONS, PRIMERS  # noqa: E402

SECONDS, FEWEST = 2.0, 10
LIVE_PANEL = ".ppglab-panel:not(:has(.ppglab-slow))"
WATCH_SLIDER = """handle => {
    const counts = (window.counts = { values: 0, pictures: 0 });
    const image = handle.closest(".ppglab-panel").querySelector("img.widget-image");
    image.onload = () => counts.pictures++;
    let last = handle.ariaValueNow;
    new MutationObserver(() => {
        counts.values += last !== handle.ariaValueNow;
        last = handle.ariaValueNow;
    }).observe(handle, { attributeFilter: ["aria-valuenow"] });
}"""
WATCH_VIEWER = """plots => {
    const counts = (window.counts = { values: 0, pictures: 0 });
    plots.onpointermove = () => counts.values++;
    new MutationObserver(() => counts.pictures++).observe(
        plots.querySelector(".curve path"), { attributeFilter: ["d"] });
}"""
A_DAY = """
import numpy as np
from ppglab.show import view
from ppglab.simulate.ecg import simulate_ecg

made = simulate_ecg(600, 250)
day = made.signal.with_values(np.tile(made.signal.values, 144))
beats = (made.r_peaks + len(made.signal) * np.arange(144)[:, None]).ravel()
"""
WINDOWS = {"24 h": (0, 86_400), "1 h": (40_000, 43_600), "10 s": (40_000, 40_010)}


def drag(page: Any, grip: Any, track: Any) -> list[int]:
    """Drag to the far end of the track and back to the other, as a hand would."""
    grip.hover()
    start, bar = grip.bounding_box(), track.bounding_box()
    x, y = start["x"] + start["width"] / 2, start["y"] + start["height"] / 2
    near, far = sorted([bar["x"], bar["x"] + bar["width"]], key=lambda end: abs(end - x))
    page.mouse.down()
    began = perf_counter()
    while (halves := 2 * (perf_counter() - began) / SECONDS) < 2:
        out, back = min(halves, 1), max(halves - 1, 0)
        page.mouse.move(x + out * (far - x) + back * (near - far), y)
    counts = page.evaluate("[counts.values, counts.pictures]")
    page.mouse.move(x, y)
    page.mouse.up()
    page.wait_for_timeout(700)  # for the sharp picture
    page.wait_for_function(f"{SESSION}.session.kernel.status === 'idle'")
    return counts


def drag_sliders(lab: Any, lesson: str) -> list[list[Any]]:
    rows = []
    with lab.opened(lesson) as page:
        page.wait_for_timeout(1000)
        for slider in page.locator(f"{LIVE_PANEL} .widget-slider:visible").all():
            handle = slider.locator(".noUi-handle")
            handle.evaluate(WATCH_SLIDER)
            name = (
                f"{Path(lesson).name.split('_')[0]} {slider.locator('.widget-label').inner_text()}"
            )
            rows.append([name, *drag(page, handle, slider.locator(".noUi-base"))])
    return rows


def drag_viewer(lab: Any) -> list[list[Any]]:
    views = [f"view(day, beats, start={start}, stop={stop})" for start, stop in WINDOWS.values()]
    lab.write("a_day", [A_DAY, *views])
    rows = []
    with lab.opened("a_day") as page:
        for index, name in enumerate(WINDOWS):
            plots = page.locator(".ppglab-plots:has(.curve path)").nth(index)
            plots.evaluate(WATCH_VIEWER)
            rows.append([f"Viewer, {name} of a day at 250 Hz", *drag(page, plots, plots)])
    return rows


if __name__ == "__main__":
    wanted, rows = sys.argv[1:], []
    with TemporaryDirectory() as home, open_lab(Path(home)) as lab:
        for path in LESSONS + PRIMERS:
            if path.name.startswith(tuple(wanted) or ""):
                name = path.relative_to(ROOT / "notebooks").with_suffix("").as_posix()
                rows += drag_sliders(lab, name)
        if not wanted or "viewer" in wanted:
            rows += drag_viewer(lab)
    # The last value may still be on its way when time is up.
    met = [pictures >= min(FEWEST, max(values - 1, 1)) for _, values, pictures in rows]
    rows = [[*row, "met" if good else "MISSED"] for row, good in zip(rows, met, strict=True)]
    table("A two-second drag", ["Control", "Values passed", "Pictures shown", "Target"], rows)
    sys.exit(not all(met))
