import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt

from ppglab import Recording, Signal, find_pulses
from ppglab.datasets import bundled
from ppglab.ecg.matching import match_beats
from ppglab.simulate.ppg import simulate_ppg

METHODS = ["robust", "paper_a", "paper_b"]
FS = 100
BEATS = np.arange(0.5, 39.5, 0.8)


def train(peaks=BEATS, *, fs=FS, seconds=40, dicrotic=0.3, heights=1.0):
    """Pulses with a steep rise and a dicrotic wave, peaking at known times."""
    lag = np.arange(round(seconds * fs))[:, None] / fs - peaks
    systolic = np.exp(-0.5 * (lag / np.where(lag < 0, 0.05, 0.09)) ** 2)
    return (heights * (systolic + dicrotic * np.exp(-0.5 * ((lag - 0.33) / 0.08) ** 2))).sum(axis=1)


def assert_finds(pulses, peaks, start=0.0, stop=np.inf, tolerance=0.021):
    found = pulses.peaks / pulses.fs
    inside = [times[(times > start) & (times < stop)] for times in (found, peaks)]
    assert match_beats(*inside, tolerance=tolerance).f1 == 1


@pytest.mark.parametrize("fs", [25, 64, 125, 2000])
@pytest.mark.parametrize("rate", [30, 60, 120, 220])
def test_every_rate_at_every_sampling_rate(rate, fs):
    truth = simulate_ppg(30, fs, person=rate, heart_rate=rate)
    pulses = find_pulses(truth.signal)
    assert_finds(pulses, truth.peaks / fs, 0.5, 29.5, tolerance=0.041)
    assert np.median(np.abs(pulses.onsets[:, None] - truth.onsets).min(axis=1)) / fs < 0.02
    assert pulses.heart_rate == pytest.approx(60 * fs / np.diff(truth.peaks).mean(), rel=0.01)
    assert pulses.accepted[pulses.complete].all()
    assert not pulses.inverted


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "change",
    [
        lambda x: x,
        lambda x: x + 1e12,
        lambda x: x * 1e-300,
        lambda x: x * 1e300,
        lambda x: (x * 30000).astype(np.int16),
        lambda x: (x * 120 + 60).astype(np.uint8),
        lambda x: 80 + 40 * x,
        lambda x: x + np.arange(len(x)) / 200,
    ],
    ids=["plain", "offset", "tiny", "huge", "int16", "8-bit", "mmHg", "drift"],
)
def test_level_and_unit_do_not_matter(method, change):
    values = train()
    pulses = find_pulses(Signal(change(values), FS), method=method)
    assert_finds(pulses, BEATS, 2.5, 37.8)
    assert pulses.heart_rate == pytest.approx(75, abs=0.2)


@pytest.mark.parametrize("method", METHODS)
def test_an_upside_down_ppg_gives_the_same_pulses(method):
    ppg = simulate_ppg(20, FS).signal
    upright, turned = find_pulses(ppg, method=method), ppg.with_values(-ppg.values)
    for polarity in "auto", "inverted":
        pulses = find_pulses(turned, method=method, polarity=polarity)
        assert pulses.inverted
        assert pulses.onsets.tolist() == upright.onsets.tolist()
        assert pulses.peaks.tolist() == upright.peaks.tolist()
    assert not find_pulses(turned, method=method, polarity="upright").inverted


def test_a_symmetric_wave_is_left_upright():
    pulses = find_pulses(Signal(np.cos(2 * np.pi * np.arange(2000) / 80), FS))
    assert pulses.peaks.tolist() == list(range(80, 2000, 80))
    assert pulses.heart_rate == pytest.approx(75)


@pytest.mark.parametrize("period", [0.65, 1.0, 2.0])
def test_a_strong_dicrotic_wave_is_not_a_pulse(period):
    peaks = np.arange(0.5, 39, period)
    assert_finds(find_pulses(Signal(train(peaks, dicrotic=0.7), FS)), peaks)


@pytest.mark.parametrize("seed", range(5))
def test_an_irregular_rhythm_with_weak_early_beats(seed):
    intervals = np.random.default_rng(seed).uniform(0.5, 1.2, 42)
    peaks = np.cumsum(intervals)
    values = train(peaks, seconds=peaks[-1] + 0.6, heights=intervals)
    pulses = find_pulses(Signal(values, FS))
    assert_finds(pulses, peaks)
    assert pulses.heart_rate == pytest.approx(60 / intervals.mean(), rel=0.05)


def test_beats_that_alternate_in_height_and_timing_are_all_found():
    peaks = np.cumsum(np.tile([1.1, 0.6], 23))
    pulses = find_pulses(Signal(train(peaks, heights=np.tile([1, 0.5], 23)), FS))
    assert_finds(pulses, peaks)
    assert pulses.heart_rate == pytest.approx(60 / 0.85, rel=0.05)


@pytest.mark.parametrize("deviation", [0.01, 0.05])
def test_no_beat_is_invented_in_a_pause(deviation):
    peaks = np.delete(BEATS, [20, 30, 31, 32])
    noise = np.random.default_rng(0).normal(0, deviation, 4000)
    pulses = find_pulses(Signal(train(peaks) + noise, FS))
    assert_finds(pulses, peaks, tolerance=0.05)
    assert pulses.reasons[[19, 28]].tolist() == ["odd length"] * 2


def test_a_change_of_rate_and_of_gain_is_followed():
    peaks = np.cumsum(np.linspace(1.2, 0.45, 47))
    assert_finds(find_pulses(Signal(train(peaks, heights=np.where(peaks < 22, 1, 0.1)), FS)), peaks)


@pytest.mark.parametrize("hum", [50, 60])
def test_mains_hum_as_large_as_the_pulse(hum):
    values = train(fs=500) + 0.5 * np.sin(2 * np.pi * hum * np.arange(20000) / 500)
    assert_finds(find_pulses(Signal(values, 500)), BEATS)


@pytest.mark.parametrize("seconds", [20, 40])
@pytest.mark.parametrize("size", [3, 1e3, 1e6])
@pytest.mark.parametrize("colour", [np.asarray, np.cumsum], ids=["white", "brown"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_ruined_first_ten_seconds(seconds, size, colour, sign):
    values = train(seconds=seconds)
    values[:1000] = size * colour(np.random.default_rng(0).normal(size=1000))[::-1]
    pulses = find_pulses(Signal(sign * values, FS))
    assert_finds(pulses, BEATS, 12, seconds - 0.5)
    assert not pulses.accepted[pulses.onsets < 9.5 * FS].any()
    assert pulses.heart_rate == pytest.approx(75, abs=0.5)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("value", [0, 72, 1e9 + 0.1, np.nan])
def test_a_flat_line_has_no_pulses(method, value):
    pulses = find_pulses(Signal(np.full(1000, value), FS), method=method)
    assert len(pulses) == 0
    assert np.isnan(pulses.heart_rate)
    assert pulses.onsets.dtype == pulses.peaks.dtype == pulses.ends.dtype == np.int64


def test_a_straight_slope_has_no_pulses():
    assert len(find_pulses(Signal(np.linspace(-1, 7.3, 3000), FS))) == 0


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("filler", [0, np.nan])
def test_no_pulse_lies_in_a_flat_or_missing_stretch(method, filler):
    values = 2000 + train()
    values[:1000] = values[2030:2500] = filler
    pulses = find_pulses(Signal(values, FS), method=method)
    for start, stop in (11, 20), (26, 37.8):
        assert_finds(pulses, BEATS, start, stop)
    assert all(
        (values[a : b + 1] > 1000).all() for a, b in zip(pulses.onsets, pulses.ends, strict=True)
    )
    assert pulses.reasons[pulses.ends == 2029].tolist() == ["incomplete"]
    assert pulses.heart_rate == pytest.approx(75, abs=0.3)


@pytest.mark.parametrize("limits", [(-9, 0.7), (0.25, 9)], ids=["top", "bottom"])
def test_clipped_pulses_are_named_and_still_give_the_rate(limits):
    truth = simulate_ppg(30, FS, heart_rate=70, wander=0, variability=0.3)
    values = truth.signal.values - truth.signal.values.min()
    pulses = find_pulses(Signal(np.clip(values, *limits), FS))
    assert_finds(pulses, truth.peaks / FS, 0.5, 29.5, tolerance=0.06)
    assert set(pulses.reasons[pulses.complete]) == {"clipped"}
    assert pulses.heart_rate == pytest.approx(70, abs=0.5)


def test_a_flickering_limit_is_clipping_too():
    flicker = np.random.default_rng(0).integers(3, size=4000)
    pulses = find_pulses(Signal(np.minimum(np.round(1000 * train()), 700 - flicker), FS))
    assert set(pulses.reasons[pulses.complete]) == {"clipped"}


def test_clipping_does_not_upset_the_polarity():
    for ppg, sign in (bundled.ppg().crop(0, 60), 1), (simulate_ppg(30, FS).signal, -1):
        clipped = np.minimum(ppg.values, np.nanquantile(ppg.values, 0.7))
        assert find_pulses(ppg.with_values(sign * clipped)).inverted == (sign < 0)


def test_clipping_does_not_promote_the_dicrotic_wave():
    ppg = bundled.ppg().crop(190, 270)
    clipped = ppg.with_values(np.minimum(ppg.values, np.quantile(ppg.values, 0.8)))
    assert find_pulses(clipped).heart_rate == pytest.approx(find_pulses(ppg).heart_rate, abs=1)


def test_clipping_that_reaches_the_dicrotic_wave_gives_no_rate():
    ppg = bundled.ppg().crop(510, 570)
    clipped = ppg.with_values(np.minimum(ppg.values, np.quantile(ppg.values, 0.7)))
    assert np.isnan(find_pulses(clipped).heart_rate)


def test_coarse_rounding_is_not_clipping():
    pulses = find_pulses(Signal(np.round(15 * simulate_ppg(30, 250).signal.values), 250))
    assert pulses.accepted[pulses.complete].all()


@pytest.mark.parametrize("shift", range(0, 80, 5))
def test_a_beat_at_either_edge(shift):
    """At shift 0 a peak is on the first and the last sample; then every phase gets a turn."""
    peaks = np.arange(-1, 14) * 0.8 + shift / FS
    pulses = find_pulses(Signal(train(peaks, seconds=9.61), FS))
    assert match_beats(pulses.peaks / FS, peaks, tolerance=0.021).precision == 1
    assert_finds(pulses, peaks, 0.07, 9.52)
    assert pulses.onsets[0] >= 0
    assert pulses.ends[-1] <= 960
    assert not pulses.accepted[(pulses.onsets == 0) | (pulses.ends == 960)].any()
    assert pulses.heart_rate == pytest.approx(75, abs=0.5)


@pytest.mark.parametrize("fs", [25, 1000])
@pytest.mark.parametrize("seed", range(8))
def test_a_two_second_clip(fs, seed):
    truth = simulate_ppg(2, fs, person=seed, heart_rate=80, variability=0)
    pulses = find_pulses(truth.signal)
    assert_finds(pulses, truth.peaks / fs, 0.15, 1.9, tolerance=0.041)
    assert pulses.heart_rate == pytest.approx(80, rel=0.06)


@pytest.mark.parametrize("fs", [25, 250])
@pytest.mark.parametrize("seconds", [10, 120])
@pytest.mark.parametrize("colour", ["white", "brown", "pulse band"])
def test_noise_has_no_heart_rate(fs, seconds, colour):
    for noise in np.random.default_rng(0).normal(size=(10, seconds * fs)):
        if colour == "brown":
            noise = np.cumsum(noise)
        elif colour == "pulse band":
            noise = sosfiltfilt(butter(2, [0.5, 8], "bandpass", fs=fs, output="sos"), noise)
        pulses = find_pulses(Signal(noise, fs))
        assert np.isnan(pulses.heart_rate)
        assert pulses.accepted.mean() < 0.05


def test_motion_lowers_quality_where_it_happens():
    truth = simulate_ppg(300, FS, motion=2)
    pulses = find_pulses(truth.signal)
    moving = np.array(
        [truth.moving[a:b].mean() for a, b in zip(pulses.onsets, pulses.ends, strict=True)]
    )
    assert pulses.accepted[moving == 0].mean() > 0.98
    assert pulses.quality[moving == 1].mean() < pulses.quality[moving == 0].mean() - 0.2


def test_a_lone_misshapen_pulse_is_the_only_one_rejected():
    values = train(heights=np.where(np.arange(len(BEATS)) == 20, 3, 1))
    pulses = find_pulses(Signal(values, FS))
    assert np.flatnonzero(pulses.complete & ~pulses.accepted).tolist() == [20]
    assert pulses.quality[20] < 0.5 < 0.95 < np.delete(pulses.quality, 20).min()


@pytest.mark.parametrize("fs", [1, 4, 25, 125])
@pytest.mark.parametrize("held", [1, 125])
def test_a_series_of_heart_rates_is_named(fs, held):
    rates = np.round(72 + np.cumsum(np.random.default_rng(0).normal(0, 0.6, 600)))
    with pytest.raises(ValueError, match="series of heart rates"):
        find_pulses(Signal(np.repeat(rates, held), fs))


@pytest.mark.parametrize(
    ("ppg", "options", "message"),
    [
        (train(), {}, r"Signal\(values, fs\)"),
        (Recording({"ppg": Signal(train(), FS)}), {}, "one channel"),
        (Signal(train(), 12), {}, "at least 20 Hz"),
        (Signal(train()[:90], FS), {}, "at least 1.5 s"),
        (Signal(train()[:200], FS), {"method": "paper_a"}, "at least 3 s"),
        (Signal(train(), FS), {"method": "best"}, "paper_b"),
        (Signal(train(), FS), {"polarity": -1}, "inverted"),
    ],
)
def test_bad_input_is_named(ppg, options, message):
    with pytest.raises(ValueError, match=message):
        find_pulses(ppg, **options)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", METHODS)
def test_whatever_the_damage_pulses_are_ordered_and_unbroken(method):
    rng = np.random.default_rng(0)
    for _ in range(150 if method == "robust" else 50):
        fs, seconds = rng.choice([20, 31.25, 59, 100, 333]), rng.uniform(3.1, 15)
        values = train(BEATS * rng.uniform(0.3, 2.5), fs=fs, seconds=seconds) * rng.integers(-1, 2)
        values += rng.choice([0, 0.01, 1]) * rng.normal(size=len(values))
        for start in rng.integers(len(values), size=rng.choice([0, 2, 30])):
            values[start : start + rng.choice([1, 10, 200])] = rng.choice([np.nan, 0, -1e4])
        pulses = find_pulses(Signal(values, fs), method=method)
        onsets, peaks, ends = pulses.onsets, pulses.peaks, pulses.ends
        assert np.all((onsets >= 0) & (onsets < peaks) & (peaks < ends) & (ends < len(values)))
        assert np.all(ends[:-1] <= onsets[1:])
        assert not any(np.isnan(values[a : b + 1]).any() for a, b in zip(onsets, ends, strict=True))
        assert np.all((pulses.quality >= 0) & (pulses.quality <= 1))
        assert len(pulses.quality) == len(pulses.reasons) == len(pulses)
