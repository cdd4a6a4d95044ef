from itertools import pairwise

import numpy as np
import pytest

from ppglab import Signal, fiducials, find_pulses
from ppglab.datasets import bidmc, bundled
from ppglab.pulse.waves import pulse_waves, value_at
from ppglab.show.points import plot_fiducials
from ppglab.show.style import _to_png
from ppglab.simulate.ppg import simulate_ppg
from tests.pulse.fiducial_marks import errors_ms, load_marks

COLUMNS = ["on", "sp", "dn", "dp", "off", "u", "v", "w", "a", "b", "c", "d", "e", "f"]
PERIOD = 0.85
BOTH_METHODS = pytest.mark.parametrize("method", ["robust", "paper_c"])


def wave(t):
    """A periodic pulse with nothing above 7.1 Hz, so that its true points survive filtering."""
    grid = np.arange(850) / 1000
    bumps = [(1, 0.2, 0.045), (0.7, 0.315, 0.05), (0.5, 0.52, 0.07), (0.3, 0.5, 0.17)]
    one = sum(h * np.exp(-0.5 * ((grid - at) / width) ** 2) for h, at, width in bumps)
    harmonics = np.fft.rfft(one)[:7] / 425
    return (np.exp(2j * np.pi * np.outer(t / PERIOD, np.arange(7))) @ harmonics).real


def train(fs=125, seconds=20, start=0.0):
    return Signal(wave(start + np.arange(round(seconds * fs)) / fs), fs)


def assert_same_pulses(found, expected, start=0, stop=np.inf, atol=0.003):
    found, expected = (t[t["sp"].between(start, stop)] for t in (found, expected))
    assert len(expected) > 0
    np.testing.assert_allclose(found, expected, atol=atol)


def assert_in_order(table):
    chains = ["on a u b c d e", "u sp v e w f off", "v dn w dp off"]
    for chain in map(str.split, chains):
        for index, early in enumerate(chain):
            for late in chain[index + 1 :]:
                may_tie = (early, late) in [("on", "a"), ("c", "d")]
                wrong = table[early] > table[late] if may_tie else table[early] >= table[late]
                assert not wrong.any(), (early, late)
    spans = [(row.min(), row.max()) for _, row in table.dropna(how="all").iterrows()]
    assert all(before[1] <= after[0] for before, after in pairwise(spans))


@pytest.fixture(scope="module")
def plain():
    return fiducials(train())


@pytest.mark.parametrize("fs", [25, 31.25, 125, 2000])
def test_points_lie_on_the_true_extrema_of_the_wave_and_its_derivatives(fs):
    t = 10 * PERIOD + np.arange(10_000) / 10_000
    x = wave(t)
    slope = np.gradient(x)
    roughly = [
        (x, {"on": 0.06, "sp": 0.21, "dn": 0.42, "dp": 0.51, "off": 0.91}),
        (slope, {"u": 0.15, "v": 0.37, "w": 0.46}),
        (np.gradient(slope), {"a": 0.1, "b": 0.19, "c": 0.27, "d": 0.34, "e": 0.42, "f": 0.5}),
    ]
    truth = {}
    for curve, places in roughly:
        turns = t[1:-1][np.diff(np.sign(np.diff(curve))) != 0]
        truth |= {name: turns[abs(turns - t[0] - at).argmin()] for name, at in places.items()}
    table = fiducials(train(fs))
    assert list(table) == COLUMNS
    row = table.loc[(table["sp"] - truth["sp"]).abs().idxmin()]
    for point, time in truth.items():  # smoothing moves the lopsided foot most
        assert row[point] == pytest.approx(time, abs=0.01 if point in ("on", "off") else 0.005)


def test_without_a_true_notch_dp_is_absent_and_dn_is_conventional():
    table = fiducials(simulate_ppg(20, 125, age=80, heart_rate=70, noise=0).signal).iloc[2:-2]
    assert table["dp"].isna().all()
    np.testing.assert_allclose(table["dn"], (table["e"] + table["w"]) / 2, equal_nan=False)


def test_a_sine_gets_no_notch_and_no_later_waves():
    table = fiducials(Signal(np.sin(2 * np.pi * 1.2 * np.arange(2500) / 125), 125)).iloc[3:-3]
    assert table[["sp", "u", "v", "b"]].notna().all(axis=None)
    assert table[["dn", "dp", "w", "c", "d", "e", "f"]].isna().all(axis=None)


@BOTH_METHODS
@pytest.mark.parametrize(
    "change",
    [
        lambda x: x + 1e9,
        lambda x: x * 1e-15,
        lambda x: x * 1e15,
        lambda x: (x * 1e6).astype(np.int32),
        lambda x: -x,
    ],
    ids=["offset", "tiny", "huge", "integers", "upside down"],
)
def test_units_and_polarity_change_nothing(change, method):
    changed = fiducials(Signal(change(train().values), 125), method=method)
    assert_same_pulses(changed, fiducials(train(), method=method), atol=1e-4)


@pytest.mark.parametrize("opening", ["ruined", "flat"])
def test_a_bad_opening_does_not_reach_later_pulses(opening):
    values = train(seconds=60).values.copy()
    values[:1250] = np.random.default_rng(0).normal(0, 1000, 1250) if opening == "ruined" else -500
    assert_same_pulses(fiducials(Signal(values, 125)), fiducials(train(seconds=60)), start=12.8)


def test_pure_noise_leaves_almost_no_accepted_rows_to_measure():
    noise = Signal(np.random.default_rng(0).normal(size=7500), 125)
    table = fiducials(noise)
    assert_in_order(table)
    assert len(table[find_pulses(noise).accepted]) <= 0.05 * len(table)


def test_a_clipped_peak_is_placed_on_its_plateau():
    values = train().values
    ceiling = np.quantile(values, 0.88)
    peaks = fiducials(Signal(np.minimum(values, ceiling), 125))["sp"].dropna()
    assert len(peaks) >= 23
    assert (wave(peaks) > ceiling).all()


@pytest.mark.parametrize("values", [np.full(1000, 3.3), np.full(1000, np.nan)])
def test_a_signal_without_pulses_gives_an_empty_table(values):
    table = fiducials(Signal(values, 125))
    assert table.empty
    assert list(table) == COLUMNS


@pytest.mark.parametrize("start", np.arange(12) * PERIOD / 12)
def test_a_two_second_clip_is_right_to_its_ends_wherever_it_starts(plain, start):
    start += 10 * PERIOD
    table = fiducials(train(seconds=2, start=start)) + start
    for point in COLUMNS:
        for time in table[point].dropna():
            assert (plain[point] - time).abs().min() < 0.02, point
    whole_upstrokes = plain[(plain["on"] > start + 0.06) & (plain["sp"] < start + 1.88)]
    for point in ("on", "u", "sp"):
        assert all((table[point] - time).abs().min() < 0.01 for time in whole_upstrokes[point])


@BOTH_METHODS
@pytest.mark.parametrize("seed", range(8))
def test_no_pulse_reaches_into_or_across_a_gap_and_order_holds(seed, method):
    rng = np.random.default_rng(seed)
    fs, rate = rng.choice([25, 60, 250]), rng.uniform(35, 200)
    ppg = simulate_ppg(60, fs, person=seed, heart_rate=rate, noise=0.03, motion=4).signal
    values = ppg.values.copy()
    for first in rng.integers(0, len(values), 15):
        values[first : first + rng.choice([1, 3, int(fs)])] = np.nan
    table = fiducials(ppg.with_values(values), method=method)
    assert table["sp"].count() > rate / 3
    assert_in_order(table)
    for _, row in table.dropna(how="all").iterrows():
        assert not np.isnan(values[int(row.min() * fs) : int(row.max() * fs) + 2]).any()


@pytest.mark.parametrize("rate", [30, 60, 120, 200])
def test_peaks_and_onsets_match_the_simulator(rate):
    simulated = simulate_ppg(40, 250, heart_rate=rate)
    table = fiducials(simulated.signal)
    for point, truth, tolerance in [("sp", simulated.peaks, 0.01), ("on", simulated.onsets, 0.03)]:
        errors = [(table[point] - time).abs().min() for time in truth[1:-1] / 250]
        assert np.quantile(errors, 0.95) < tolerance


def test_rows_are_the_detectors_pulses_on_a_real_recording():
    ppg = bundled.ppg("short")
    pulses = find_pulses(ppg)
    table = fiducials(ppg, pulses=pulses)
    assert len(table) == len(pulses)
    assert (table["sp"] - pulses.peaks / ppg.fs)[pulses.accepted].abs().max() < 0.1
    assert_in_order(table)


def test_the_early_deep_notch_of_a_hobby_sensor_is_found():
    ppg = bundled.ppg("short").crop(50)
    table = fiducials(ppg)[find_pulses(ppg).accepted]
    assert ((table["dn"] - table["sp"]).between(0.1, 0.2) & table["dp"].notna()).mean() > 0.9


def test_waves_carry_amplitudes_in_the_signals_units():
    ppg = train(25)
    pulses = find_pulses(ppg)
    waves, row = pulse_waves(ppg, pulses), fiducials(ppg).iloc[10]
    fine = wave(np.arange(850) / 1000)
    height = np.diff(value_at(waves.curve("sp"), [row["on"], row["sp"]]))[0]
    assert height == pytest.approx(np.ptp(fine), rel=0.06)
    assert value_at(waves.curve("u"), row["u"]) == pytest.approx(
        1000 * np.diff(fine).max(), rel=0.15
    )


def test_value_at_interpolates_and_knows_its_limits():
    found = value_at(Signal([0, 4, np.nan, 2], 2), [0.125, 0.5, 0.75, 1.5, 1.6, -1, np.nan])
    np.testing.assert_array_equal(found, [1, 4, np.nan, 2, np.nan, np.nan, np.nan])


def test_the_plot_names_every_point(plain):
    ppg = train()
    axes = plot_fiducials(pulse_waves(ppg, find_pulses(ppg)), plain.iloc[[5]], 3, 7)
    names = [sorted(text.get_text() for text in ax.texts) for ax in axes]
    assert names == [sorted(COLUMNS[:5]), COLUMNS[5:8], COLUMNS[8:]]
    assert _to_png(axes[0].figure).startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("ppg", "options", "message"),
    [
        (train().values, {}, "sampling rate"),
        (train(15), {}, "at least 24 Hz"),
        (Signal(70 + np.sin(np.arange(600)), 1), {}, "heart rates"),
        (train(), {"method": "best"}, "method must be"),
        (train(), {"polarity": "sideways"}, "polarity"),
        (train(), {"scale": 0.05}, "paper_c"),
        (train(seconds=3), {"method": "paper_c", "scale": 4}, "no longer than the signal"),
        (train(25), {"method": "paper_c", "scale": 0.03}, "at least 66.6"),
    ],
)
def test_bad_input_is_refused(ppg, options, message):
    with pytest.raises(ValueError, match=message):
        fiducials(ppg, **options)


def test_pulses_of_another_signal_are_refused():
    with pytest.raises(ValueError, match="same signal"):
        fiducials(train(seconds=5), pulses=find_pulses(train()))


@pytest.mark.real_data("bidmc")
@pytest.mark.parametrize("number", [1, 5, 19, 25])
def test_order_holds_in_intensive_care(number):
    table = fiducials(bidmc.record(number)["ppg"])
    assert table[["on", "sp", "u", "a", "b"]].notna().mean().min() > 0.95
    assert_in_order(table)


@pytest.mark.real_data("ppg-bp", "ppg-bp-fiducials")
@pytest.mark.parametrize(("method", "limit_ms"), [("robust", 5.5), ("paper_c", 10)])
def test_agreement_with_the_annotators_on_held_out_people(method, limit_ms):
    marks = load_marks().query("half == 'held out'")
    assert np.nanmean(errors_ms(marks, method=method)) < limit_ms
