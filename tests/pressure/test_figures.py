import matplotlib.pyplot as plt
import numpy as np
import pytest

from ppglab.lessons import pressure_features as show
from ppglab.lessons.pressure_ensemble import plot_agreement
from ppglab.pressure.cycles import find_cycles
from ppglab.simulate.pressure import simulate_line
from tests.pressure import toy


@pytest.fixture(autouse=True)
def off_screen():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def test_the_bland_altman_lines_are_the_bias_and_its_limits():
    plot_agreement(np.array([101.0, 113, 125]), np.array([100.0, 110, 120]), origin=None)
    dots, *lines = plt.gcf().axes[1].lines
    assert dots.get_xydata().tolist() == [[100.5, 1], [111.5, 3], [122.5, 5]]
    assert [line.get_ydata()[0] for line in lines] == pytest.approx([3 - 3.92, 3, 3 + 3.92])


def test_each_line_says_what_it_reads_or_why_not():
    show.plot_lines([simulate_line(15, 125, fault=fault) for fault in ("", "flush")])
    titles = [ax.get_title("left") for ax in plt.gcf().axes]
    assert titles == ["Reads 120/70 mmHg", "Rejected: flush"]


def test_pairing_lines_span_the_whole_delay():
    late = toy.recording(delay=0.7)
    show.plot_pairing(late["ecg"], find_cycles(late), 2, 8)
    spans = [np.ptp(line.get_xdata()) for line in plt.gca().lines[2:]]
    assert len(spans) >= 5 and spans == pytest.approx([1.0] * len(spans), abs=0.01)


def test_the_four_histograms_count_their_own_recordings():
    systolic = np.array([100, 104, 110, 111, 120, np.nan])
    show.plot_balance(systolic, np.array([0, 4]), np.array([2]), width=5, origin=None)
    assert [sum(bar.get_height() for bar in ax.patches) for ax in plt.gcf().axes] == [5, 2, 3, 1]
