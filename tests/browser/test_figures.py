"""What a student does with sliders, steps and the viewer, on a small notebook made for it."""

import re

import nbformat
import pytest
from nbconvert import HTMLExporter
from playwright.sync_api import expect

from tests.browser.driver import PATIENCE_MS, SESSION, assert_sound, command

SLIDER = '''
from ppglab.show import Choice, Slider, Steps, explore, figure

@explore(top=Slider("Top", 0, 100, 0), step=Steps("Step", 0, 3), ink=Choice("Ink", "bk"))
def line(top, step, ink):
    """A black line."""
    figure(height=1.5, width=6).plot([step, top], ink)
    return f"Drawn for {top} and {step}."
'''
STILL = 'figure(height=1, width=6, alt="Two marks.").plot([0, 1], "k^");'
VIEWER = """
import numpy as np
from ppglab import Signal
from ppglab.show import view

day = np.zeros(24 * 3600 * 250)
day[len(day) // 2] = 7
view(Signal(day, 250, name="ECG", unit="mV"), [len(day) // 2])
"""


def expect_sharp(picture):
    expect(picture).to_be_visible()
    expect(picture).to_have_js_property("naturalWidth", 1200)
    expect(picture).to_have_js_property("clientWidth", 600)


def test_a_figure_follows_hand_and_keys_and_outlasts_its_kernel(lab):
    lab.write("sliders", [SLIDER, STILL])
    with lab.opened("sliders", device_scale_factor=2) as page:
        picture = page.get_by_role("img", name="A black line.")  # fails if two are in sight
        caption, handle = page.locator(".ppglab-caption"), page.get_by_role("slider", name="Top")
        expect_sharp(picture)
        expect_sharp(page.get_by_role("img", name="Two marks."))

        page.get_by_label("Ink").press("ArrowDown")
        expect(page.get_by_text("Ink = k")).to_be_attached()  # in the copy to be saved
        handle.hover()
        page.mouse.down()
        page.mouse.move(1100, handle.bounding_box()["y"], steps=20)
        expect(caption).to_have_text("Drawn for 100 and 0.")  # before the hand lets go
        page.mouse.up()
        handle.press("ArrowDown")
        expect(caption).to_have_text("Drawn for 99 and 0.")
        page.get_by_role("button", name="Play").press("Space")
        expect(caption).to_have_text("Drawn for 99 and 3.")
        page.get_by_role("button", name="Back").press("Enter")
        expect(page.get_by_text("Top = 99; Step = 2")).to_be_attached()
        expect_sharp(picture)

        command(page, "docmanager:save")
        expect(page.get_by_text("The kernel has stopped")).to_be_hidden()
        page.evaluate(f"{SESSION}.restartKernel()")
        expect(page.get_by_text("The kernel has stopped")).to_be_visible()
        expect_sharp(picture)
        assert_sound(page)

    with lab.opened("sliders", run=False) as page:
        expect(page.get_by_text("This is the saved picture")).to_be_visible()
        assert_last_picture_shows(page)
        notebook = nbformat.read(lab.folder / "sliders.ipynb", 4)
        export = lab.browser.new_page(offline=True)
        export.set_content(HTMLExporter().from_notebook_node(notebook)[0], timeout=PATIENCE_MS)
        assert_last_picture_shows(export)
        export.close()


def assert_last_picture_shows(page):
    expect_sharp(page.get_by_role("img", name="A black line."))
    expect(page.get_by_text("Drawn for 99 and 2.")).to_be_visible()
    assert_sound(page)


def test_the_viewer_shows_one_sample_of_a_day_and_zooms_and_pans(lab):
    lab.write("viewer", [VIEWER])
    with lab.opened("viewer") as page:
        plots = page.get_by_role("img", name="ECG (mV) against Time (s)")
        readout = page.locator(".ppglab-readout")
        expect(readout).to_have_text("At 43200.000 s · ECG (mV): 7, nearby 0 to 7")
        page.wait_for_function("document.querySelector('.curve path')?.getBBox().height > 150")

        for _ in range(12):
            page.get_by_role("button", name="Zoom in").press("Enter")
        expect(readout).to_have_text("At 43200.000 s · ECG (mV): 7")
        expect(plots).to_have_accessible_name(re.compile("From 43199.9"))

        box = plots.bounding_box()
        page.mouse.move(box["x"] + 100, box["y"] + 99)
        expect(readout).to_have_text(re.compile(r"At 43199\.9.*: 0$"))
        before = window(plots)
        page.mouse.wheel(0, 500)
        wider = window(plots, other_than=before)
        assert wider[0] < before[0] and wider[1] > before[1]
        page.mouse.down()
        page.mouse.move(box["x"] + 500, box["y"] + 99)
        page.mouse.up()
        earlier = window(plots, other_than=wider)
        assert earlier[0] < wider[0]
        assert earlier[1] - earlier[0] == pytest.approx(wider[1] - wider[0], rel=0.05)
        assert_sound(page)


def window(plots, other_than=None):
    """Return the seconds that the viewer says it shows, once they have changed."""
    if other_than:
        expect(plots).not_to_have_accessible_name(re.compile(f"From {other_than[0]:.3f} s"))
    said = re.search(r"From (\S+) s to (\S+) s", plots.get_attribute("aria-label"))
    return [float(time) for time in said.groups()]
