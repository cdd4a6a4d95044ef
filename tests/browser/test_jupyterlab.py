"""Drive the lessons in a real JupyterLab. Each leaves a screenshot in build/screenshots."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.driver import assert_sound

ROOT = Path(__file__).parents[2]
LESSONS = sorted(path.stem for path in ROOT.glob("notebooks/[0-9][0-9]_*.ipynb"))
PANEL = ".ppglab-panel"


@pytest.fixture
def page(lab, request):
    """A lesson, opened and run from top to bottom."""
    with lab.opened(request.param) as page:
        yield page


def screenshot(page, name):
    scroller = page.locator(".jp-Notebook .jp-WindowedPanel-outer")
    height = scroller.evaluate("element => (element.scrollTop = 0, element.scrollHeight)")
    page.set_viewport_size({"width": 1150, "height": height + 200})
    page.wait_for_timeout(1000)
    page.screenshot(path=ROOT / f"build/screenshots/{name}.png")


@pytest.mark.parametrize("page", LESSONS, indirect=True)
def test_a_lesson_runs_and_a_slider_swaps_its_one_picture(page, request):
    panel = page.locator(PANEL).filter(has=page.locator(".noUi-handle")).first
    picture = panel.locator("img.widget-image")
    expect(picture).to_be_visible()
    screenshot(page, request.node.callspec.id)
    assert_sound(page)
    page.set_viewport_size({"width": 1150, "height": 900})
    pictures = page.locator(".jp-OutputArea img").count()
    before = pixels(picture)

    handle, track = panel.locator(".noUi-handle").first, panel.locator(".noUi-base").first
    handle.scroll_into_view_if_needed()
    bar = track.bounding_box()
    end = 0 if handle.bounding_box()["x"] > bar["x"] + bar["width"] / 2 else bar["width"] - 1
    source = picture.get_attribute("src")
    handle.drag_to(track, target_position={"x": end, "y": 1}, force=True)

    expect(picture).not_to_have_attribute("src", source)
    assert pixels(picture) != before
    assert page.locator(".jp-OutputArea img").count() == pictures
    assert_sound(page)


def pixels(picture):
    return picture.evaluate(
        """async image => {
            await image.decode();
            const canvas = document.createElement("canvas");
            canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
            return canvas.toDataURL();
        }"""
    )
