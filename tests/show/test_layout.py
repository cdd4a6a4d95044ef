import numpy as np
import pytest
from matplotlib.layout_engine import ConstrainedLayoutEngine

from ppglab.show import figure
from ppglab.show._layout import SteadyLayout


def drawn(top=5, title="", note=""):
    left, right = figure(1, 2)
    for ax in left, right:
        ax.plot([0, 1], [-top, top])
        ax.set(ylabel="Height", xlabel="Time", title=title)
    right.text(1, 0.5, note, transform=right.transAxes)
    return left.figure


def assert_tidy(canvas):
    left, right = (ax.get_tightbbox() for ax in canvas.axes)
    assert left.x0 >= 0 and left.x1 <= right.x0 and right.x1 <= canvas.bbox.x1
    assert max(left.y1, right.y1) <= canvas.bbox.y1


def test_a_redraw_skips_the_layout_and_gives_the_same_picture(monkeypatch):
    layout = SteadyLayout()
    first = layout.render(drawn())
    monkeypatch.setattr(ConstrainedLayoutEngine, "execute", lambda *_: pytest.fail("laid out"))
    assert np.array_equal(layout.render(drawn()), first)
    layout.render(longer := drawn(top=50_000))
    assert_tidy(longer)


@pytest.mark.parametrize("change", [{"title": "Two\nlines"}, {"note": "Beyond the axes"}])
def test_what_needs_more_room_gets_it(change):
    layout = SteadyLayout()
    layout.render(drawn())
    layout.render(changed := drawn(**change))
    assert_tidy(changed)
