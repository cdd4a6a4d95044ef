import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pytest

from ppglab.recording import Origin
from ppglab.show import Choice, Slider, explore, figure, sliders


@pytest.fixture(autouse=True)
def shown(monkeypatch):
    monkeypatch.setattr(sliders, "_shown", [])
    plt.close("all")
    return sliders._shown


def test_a_sweep_visits_both_ends_and_every_option(shown):
    seen = []

    @explore(
        width=Slider("Width", 1, 9, 5, unit="ms"), kind=Choice("Kind", {"A": 1, "B": 2, "C": 3})
    )
    def draw(width, kind):
        seen.append((width, kind))
        figure(height=1).plot([0, width])

    sliders._sweep_all()
    assert set(seen) == {(5, 1), (1, 1), (9, 1), (5, 2), (5, 3)}
    assert seen[-1] == (5, 1)
    assert plt.get_fignums() == []  # nothing left for the notebook to show twice
    slider = shown[0].controls["width"]
    assert slider.description == "Width (ms)" and slider.continuous_update


def test_moving_a_slider_swaps_the_picture_and_the_caption_stays_text(shown):
    @explore(top=Slider("Top", 0.5, 2, 1, step=0.5))
    def draw(top):
        figure(height=1).set_ylim(0, top)
        return f"<{top}>"

    panel = shown[0]
    before = panel.image.value
    assert "image/png" in panel._repr_mimebundle_()
    panel.controls["top"].value = 2
    assert panel.image.value != before and panel.caption.value == "&lt;2.0&gt;"


def test_slow_work_waits_for_its_button_and_a_sweep_presses_it(shown):
    runs = []

    @explore(button="Train", size=Choice("Size", [1, 2]))
    def train(size):
        runs.append(size)
        figure(height=1)
        assert size == 1, "too big"

    assert runs == []
    shown[0].button.click()
    assert runs == [1]
    with pytest.raises(AssertionError):
        sliders._sweep_all()
    assert "too big" in shown[0].caption.value and plt.get_fignums() == []


def test_a_callback_must_draw_one_figure():
    with pytest.raises(ValueError, match="one figure"):
        explore()(lambda: None)


def test_simulated_data_is_stamped_on_the_figure():
    assert len(figure(origin=Origin("", simulated=True)).figure.texts) == 1
    assert len(figure(origin=Origin("")).figure.texts) == 0


def test_a_broken_callback_fails_its_notebook(tmp_path):
    """The same cell is sound from 1 and divides by zero from 0, but only once a slider moves."""
    shutil.copy(Path(__file__).parents[2] / "conftest.py", tmp_path)
    for name, low in [("sound", 1), ("broken", 0)]:
        cell = nbformat.v4.new_code_cell(
            "from ppglab.show import Slider, explore, figure\n"
            f"@explore(n=Slider('n', {low}, 5, 3))\n"
            "def draw(n):\n"
            "    figure().plot([1 / n])"
        )
        nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / f"{name}.ipynb")
    command = [sys.executable, "-m", "pytest", "--nbval-lax", "--nbval-current-env", "-q"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "1 failed, 3 passed" in result.stdout
    assert "FAILED broken.ipynb::every control" in result.stdout
    assert "ZeroDivisionError" in result.stdout
