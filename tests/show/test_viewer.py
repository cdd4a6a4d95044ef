import numpy as np
import pytest

from ppglab.recording import Annotations, Recording, Signal
from ppglab.show import view, viewer
from ppglab.show._envelope import Envelope


@pytest.fixture
def opened(monkeypatch):
    shown = []
    monkeypatch.setattr(viewer, "display", shown.append)
    return lambda *arguments, **options: view(*arguments, **options) or shown[-1]


def test_no_window_loses_a_spike_or_sends_many_points():
    random = np.random.default_rng(0)
    values = random.normal(size=1_000_003)
    values[5000:9000] = np.nan
    spikes = np.r_[0, random.integers(10_000, len(values), 20), len(values) - 1]
    values[spikes] = random.choice([-1, 1], len(spikes)) * (100 + np.arange(len(spikes)))
    envelope = Envelope(values)
    for spike in spikes:
        for before, after in (10 ** random.uniform(0, 6.5, (10, 2))).astype(int).tolist():
            first, last = int(spike) - before, int(spike) + after
            places, shown = envelope.between(first, last, 100)
            inside = values[max(first, 0) : last]
            assert np.nanmax(shown) >= np.nanmax(inside) and np.nanmin(shown) <= np.nanmin(inside)
            assert len(shown) <= 404
            # Two spikes may share a column; the one that shows is within a column of its place.
            for place in places[shown == values[spike]]:
                assert abs(place - spike) <= (last - first) / 100


def test_a_falling_line_stays_smooth():
    _, shown = Envelope(-np.arange(10_000.0)).between(0, 10_000, 100)
    assert len(shown) < 500 and np.all(np.diff(shown) < 0)


def test_zooming_brings_the_samples_their_beats_and_their_values(opened):
    values = np.arange(100_000.0) % 997
    panel = opened(Signal(values, 100, name="Saw", unit="mV"), np.arange(50, 100_000, 100))
    (trace,) = panel.traces
    assert len(trace.marks.x) == 0 and "Zoom in" in panel.status.value
    assert trace.line.y.max() == 996 and len(trace.line.y) < 7000

    panel.time.set_state({"min": 20.0, "max": 24.0})  # as the browser does
    assert np.array_equal(trace.line.y, values[np.round(trace.line.x * 100).astype(int)])
    assert {20.5, 21.5, 22.5, 23.5} <= set(trace.marks.x)
    assert trace.scale.min < 6 and 406 < trace.scale.max < 500
    panel.readout.share = 0.25
    assert panel.readout.text == "At 21.000 s · Saw (mV): 106"
    panel.time.set_state({"min": 20.5, "max": 24.5})
    assert trace.line.x[0] == 18  # what was sent before still serves
    panel.time.set_state({"min": 23.0, "max": 27.0})
    assert trace.line.x[0] < 23 and trace.line.x[-1] > 27 and trace.scale.max > 706
    assert "From 23.000 s to 27.000 s" in panel._repr_mimebundle_()["text/html"]


def test_the_buttons_stay_within_the_recording(opened):
    panel = opened(Signal(np.zeros(900), 10), start=30, stop=60)
    buttons = {button.description: button for button in panel.buttons}
    moves = [("Zoom in", (40, 50)), ("Later", (45, 55)), ("All", (0, 90)), ("Earlier", (0, 90))]
    for name, window in moves:
        buttons[name].click()
        assert (panel.time.min, panel.time.max) == pytest.approx(window)


@pytest.mark.parametrize("window", [(-50.0, -10.0), (1.2, 1.8), (500.0, 600.0), (-1e9, 1e9)])
def test_a_gap_or_a_pan_past_the_end_is_no_error(opened, window):
    panel = opened(Signal(np.r_[np.ones(100), np.full(100, np.nan), np.ones(99)], 100), [150])
    panel.time.set_state({"min": window[0], "max": window[1]})
    assert panel.readout.text.endswith("nearby 1 to 1" if window[1] == 1e9 else "missing")


def test_marks_follow_each_channels_rate(opened):
    channels = {"II": Signal(np.zeros(1000), 250), "PLETH": Signal(np.zeros(400), 100)}
    annotated = Recording(channels, annotations=Annotations(np.array([2.0]), np.array(["N"])))
    assert [trace.beats.tolist() for trace in opened(annotated).traces] == [[500], [200]]
    assert [trace.beats.tolist() for trace in opened(annotated, {"ppg": [7]}).traces] == [[], [7]]
    with pytest.raises(ValueError, match="differ in rate"):
        opened(annotated, [7])


@pytest.mark.parametrize("beats", [[0.5], [-1], [100], [[1, 2]], [True], ["a"], [np.nan]])
def test_beats_that_are_not_indices_are_refused(opened, beats):
    with pytest.raises(ValueError, match="sample indices"):
        opened(Signal(np.zeros(100), 10), beats)


def test_bare_samples_and_an_empty_window_are_refused(opened):
    with pytest.raises(ValueError, match="fs=125"):
        opened(np.zeros(100))
    with pytest.raises(ValueError, match="from 0 to 10 s"):
        opened(Signal(np.zeros(100), 10), start=10)
