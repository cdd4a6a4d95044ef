"""Drive the lessons in a real JupyterLab. Each leaves a screenshot in build/screenshots."""

import io
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

from ppglab.simulate.ppg import simulate_ppg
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


@pytest.mark.parametrize("page", ["16_your_own_recording"], indirect=True)
def test_an_upload_gives_a_sentence_then_a_table(page):
    def upload(name, text):
        with page.expect_file_chooser() as chooser:
            page.locator("button.widget-upload").click()
        chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})

    made = simulate_ppg(30, 100, heart_rate=66)
    upload("<i>mine.csv", "ppg\n" + "\n".join(f"{value:.4f}" for value in made.signal.values))
    chooser = page.locator(PANEL).filter(has=page.locator("button.widget-upload"))
    expect(chooser).to_contain_text("sampling rate")
    chooser.get_by_label("Rate (Hz)").fill("100")
    chooser.get_by_label("Rate (Hz)").press("Enter")
    expect(chooser).to_contain_text("<i>mine.csv, channel ppg")
    expect(chooser.locator("img.widget-image")).to_be_visible()

    with page.expect_download() as download:
        chooser.get_by_text("Download the table").click()
    table = pd.read_csv(io.BytesIO(download.value.path().read_bytes()))
    assert len(table) == pytest.approx(len(made.peaks), abs=1)
    assert_sound(page)
