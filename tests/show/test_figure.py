"""The course's figures against plain matplotlib's, and how they appear in a notebook."""

from base64 import b64decode
from io import BytesIO

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.patheffects import Normal
from PIL import Image

from ppglab.recording import Origin
from ppglab.show import figure
from ppglab.show._look import course_look
from ppglab.show._raster import Renderer, render, to_jpeg
from ppglab.show._still import Still, describe


@pytest.fixture(autouse=True)
def _close():
    yield
    plt.close("all")


def pair():
    """Our axes and matplotlib's own. Without a layout engine, as in a slider's redraw."""
    ours = figure(width=4, height=2)
    with course_look():
        _, theirs = plt.subplots(figsize=(4, 2), layout="constrained")
    for ax in ours, theirs:
        ax.figure.set_layout_engine("none")
        ax.set_position((0.22, 0.25, 0.55, 0.55))
    return ours, theirs


STAMPED = {
    "plain": lambda ax: None,
    "grid": lambda ax: ax.grid(linestyle=":"),
    "named": lambda ax: ax.set_xticks([1, 2, 3], ["$x_1$", "two\nlines", ""]),
    "none": lambda ax: ax.set(yticks=[]),
    "offset": lambda ax: ax.set(xlim=(86_000, 86_000.5), ylim=(0, 3e-9)),
    "reversed": lambda ax: ax.set(xlim=(9, -1), ylim=(5, 0)),
    "turned": lambda ax: ax.tick_params(rotation=40, colors="red", direction="inout", length=9),
    "far side": lambda ax: (ax.yaxis.tick_right(), ax.yaxis.set_label_position("right")),
    "unlabelled": lambda ax: ax.tick_params(labelbottom=False, labelleft=False),
    "categories": lambda ax: ax.bar(["a", "b"], [1, 2]),
    "twin": lambda ax: ax.twinx().plot([5, 900], "C1"),
    "colour bar": lambda ax: ax.figure.colorbar(ax.imshow(np.eye(3)), label="Share"),
}
BUILT = {
    "logarithmic": lambda ax: ax.set_yscale("log"),
    "one label red": lambda ax: ax.get_xticklabels()[2].set_color("red"),
    "returned tick": lambda ax: ax.set_xticks([0, 1, 2])[1].label1.set_color("red"),
    "moved spine": lambda ax: ax.spines["left"].set_position(("outward", 9)),
    "minor": lambda ax: ax.minorticks_on(),
    "listed colour": lambda ax: ax.tick_params(color=[0, 0, 1]),
    "cleared": lambda ax: (ax.clear(), ax.plot([1, 2]), ax.xaxis.get_ticks_position()),
}


@pytest.mark.parametrize("name", [*STAMPED, *BUILT])
def test_stamped_ticks_are_matplotlibs_to_the_pixel(name):
    ours, theirs = pair()
    for ax in ours, theirs:
        with course_look():
            ax.plot([1, 3, 2, 40])
            ax.set(xlabel="Time (s)", ylabel="Height")
            (STAMPED | BUILT)[name](ax)
    assert np.array_equal(render(ours.figure), render(theirs.figure))
    assert bool(ours.xaxis.majorTicks or ours.yaxis.majorTicks) == (name in BUILT)


def test_any_limits_font_and_density_give_matplotlibs_ticks():
    random = np.random.default_rng(0)
    styles = [{}, {"font.size": 13}, {"xtick.major.pad": 9}, {"path.effects": [Normal()]}]
    for style, density in zip(styles, [2, 1, 1, 1], strict=True):
        with mpl.rc_context(style):
            ours, theirs = pair()
            for low, width in random.normal(size=(3, 2)) * 10.0 ** random.integers(-3, 4, (3, 1)):
                for ax in ours, theirs:
                    ax.set(xlim=(low, low + width), ylim=(width, low), ylabel="Height")
                assert np.array_equal(*(render(ax.figure, density) for ax in (ours, theirs)))


@pytest.mark.parametrize("text", ["Jagged (Å, µV)", r"$\sum_i x_i^2$", " "])
@pytest.mark.parametrize("angle", [0, 90, 215])
def test_remembered_lettering_is_matplotlibs(text, angle):
    pictures = []
    for renderer in Renderer(300, 300, 100), RendererAgg(300, 300, 100):
        for colour, alpha in ("black", 1), ("red", 0.5):
            renderer.clear()
            np.asarray(renderer.buffer_rgba())[:] = 255
            gc = renderer.new_gc()
            gc.set_foreground(colour)
            gc.set_alpha(alpha)
            renderer.draw_text(gc, 150, 150, text, FontProperties(), angle, "$" in text)
            pictures.append(np.array(renderer.buffer_rgba(), dtype=int))
    assert np.abs(np.subtract(pictures[:2], pictures[2:])).max() <= 3  # of 255, from blending twice


def busy_figure():
    ax = figure(height=2, width=4)
    ax.plot([0, 1], "k^", label="marks")
    ax.plot([1, 0], "C1")
    ax.axhline(0.5)
    ax.annotate("here", (0.5, 0.5))
    ax.set(title="Title", xlabel="x")
    ax.legend()
    ax.figure.suptitle("Above")
    ax.figure.colorbar(ax.scatter([0, 1], [1, 1], c=[0, 1]), label="Share")
    return ax.figure


def test_a_dark_style_changes_no_pixel_and_rcparams_stay_the_students():
    light = render(busy_figure())
    with plt.style.context("dark_background"):
        theirs = dict(mpl.rcParams.copy())
        assert np.array_equal(render(busy_figure()), light)
        with pytest.raises(ValueError):
            figure().plot([1], [1, 2])
        assert dict(mpl.rcParams.copy()) == theirs
    assert light[0, 0].tolist() == [255] * 4


def test_a_saved_file_has_the_look_too():
    with plt.style.context("dark_background"):
        busy_figure().savefig(buffer := BytesIO(), format="svg")
    assert b"#e69f00" in buffer.getvalue()  # "C1"


def test_a_draft_is_close_to_its_picture():
    pixels = render(busy_figure())
    draft = np.array(Image.open(BytesIO(to_jpeg(pixels))), dtype=int)
    assert np.abs(draft - pixels[..., :3]).mean() < 1.5


def test_a_still_has_two_dots_a_pixel_and_says_what_it_shows():
    ax = figure(height=1, width=3, alt='A "rise" <fast>', origin=Origin("", simulated=True))
    data, metadata = Still.of_whole(ax.figure)._repr_mimebundle_()
    assert Image.open(BytesIO(b64decode(data["image/png"]))).size == (600, 200)
    assert metadata["image/png"]["width"] == 300 and 'width="300"' in data["text/html"]
    assert 'alt="A &quot;rise&quot; &lt;fast&gt;. Simulated data."' in data["text/html"]


def test_a_still_grows_to_hold_a_long_title():
    figure(height=1, width=3).set_title("A long title " * 6)
    assert Still.of_whole(plt.gcf()).width > 400


def test_the_default_description_reads_the_labels():
    top, bottom = figure(2, sharex=True)
    top.plot([0], label=r"$\lambda$ = 2")
    top.set(title="Does it rise?", ylabel="PPG")
    top.legend()
    bottom.set(xlabel="Time (s)", ylabel="Slope")
    assert describe(top.figure) == (
        "Does it rise? PPG against Time (s). Shown: lambda = 2. Slope against Time (s)."
    )
