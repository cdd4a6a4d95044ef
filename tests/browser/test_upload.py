"""Upload a file to the chooser of lesson 16, and download its table."""

import io

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from ppglab.simulate.ppg import simulate_ppg
from tests.browser.driver import assert_sound


@pytest.fixture
def page(lab):
    example = simulate_ppg(20, 100, heart_rate=90).signal
    table = np.column_stack([example.times, example.values])
    np.savetxt(lab.folder / "example.csv", table, "%.4f", ",", header="time,ppg", comments="")
    lab.write("chooser", ['import ppglab.show\nppglab.show.RecordingChooser("example.csv")'])
    with lab.opened("chooser") as page:
        yield page


def test_an_upload_gives_a_sentence_then_a_table(page):
    def upload(name, text):
        with page.expect_file_chooser() as chooser:
            page.locator("button.widget-upload").click()
        chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})

    made = simulate_ppg(30, 100, heart_rate=66)
    upload("<i>mine.csv", "ppg\n" + "\n".join(f"{value:.4f}" for value in made.signal.values))
    chooser = page.locator(".ppglab-panel")
    expect(chooser).to_contain_text("sampling rate")
    chooser.get_by_label("Rate (Hz)").fill("100")
    chooser.get_by_label("Rate (Hz)").press("Enter")
    expect(chooser.get_by_text("Download the table")).to_be_visible()
    expect(chooser).to_contain_text("<i>mine.csv")
    expect(chooser.locator("img.widget-image")).to_be_visible()

    with page.expect_download() as download:
        chooser.get_by_text("Download the table").click()
    table = pd.read_csv(io.BytesIO(download.value.path().read_bytes()))
    assert len(table) == pytest.approx(len(made.peaks), abs=1)
    assert_sound(page)
