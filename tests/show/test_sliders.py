import gc
import shutil
import subprocess
import sys
from io import BytesIO
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pytest
from PIL import Image

from ppglab.recording import Origin
from ppglab.show import Choice, Slider, Steps, _live, explore, figure, sliders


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
    panel.controls["top"].value = 2
    assert panel.image.value != before and panel.caption.value == "&lt;2.0&gt;"


def rest(panel):
    """Send what the browser sends once a picture has been seen."""
    panel.image._handle_custom_msg("rested", [])


def test_at_rest_the_picture_is_sharp_and_saved_and_owes_nothing_to_earlier_ones(
    shown, monkeypatch
):
    saved = []
    monkeypatch.setattr(_live, "update_display", lambda data, **_: saved.append(data))

    def draw(top):
        """A line that rises."""
        ax = figure(height=1.5, width=3)
        ax.plot([0, top])
        ax.set_ylim(0, 9)
        if top == 9:
            ax.set_facecolor("red")
            ax.tick_params(colors="red")

    explore(top=Slider("Top", 1, 9, 4))(draw)
    panel = shown[0]
    panel._ipython_display_()
    first = panel._repr_mimebundle_()
    for top in 9, 2:
        panel.controls["top"].value = top
    assert saved == [] and Image.open(BytesIO(panel.image.value)).size == (300, 150)
    rest(panel), rest(panel)
    assert len(saved) == 1 and saved[0]["text/plain"] == "Top = 2"
    assert Image.open(BytesIO(panel.image.value)).size == (600, 300)
    assert panel.image.alt == "A line that rises." and "A line that rises." in saved[0]["text/html"]
    assert saved[0]["image/png"] != first["image/png"]
    panel.controls["top"].value = 4
    rest(panel)
    assert saved[1] == first


def test_steps_play_to_the_end_start_over_and_go_one_at_a_time(shown):
    seen = []

    @explore(step=Steps("Step", 0.0, 0.3, step=0.1))
    def draw(step):
        seen.append(step)
        figure(height=1, width=2)

    player = shown[0].players["step"]
    player.play.value = True
    for _ in range(5):
        rest(shown[0])
    assert seen == [0, 0.1, 0.2, 0.3] and player.play.description == "Play"
    player.play.value = True
    rest(shown[0])
    for button in player.next, player.back, player.back, player.back:
        button.click()
    assert seen[4:] == [0, 0.1, 0.2, 0.1, 0] and not player.play.value


def test_the_garbage_collector_and_rcparams_are_left_alone(shown):
    before = gc.get_freeze_count(), gc.get_threshold(), dict(plt.rcParams.copy())
    explore(n=Slider("n", 0, 1, 0))(lambda n: plt.plot([n]))
    sliders._sweep_all()
    assert (gc.get_freeze_count(), gc.get_threshold(), dict(plt.rcParams.copy())) == before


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
