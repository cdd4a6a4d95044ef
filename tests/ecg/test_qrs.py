import numpy as np
import pytest
from scipy.ndimage import percentile_filter
from scipy.signal import butter, find_peaks, resample_poly, sosfilt

from ppglab import Signal, find_qrs
from ppglab.datasets import mitdb
from ppglab.datasets.physionet import beats
from ppglab.ecg._humps import running
from ppglab.ecg._qrs_loops import correlate, long_runs, summits
from ppglab.ecg.matching import match_beats
from ppglab.recording import runs
from ppglab.simulate.ecg import simulate_ecg

FS = 360
METHODS = ["robust", "pan_tompkins"]


@pytest.fixture(scope="module")
def minute():
    """A minute of record 100: its samples and the cardiologists' R peaks."""
    record = mitdb.record(100).crop(0, 60)
    return record["ecg"].values, beats(record)[0]


def errors(values, truth, fs=FS, tolerance=0.02, **options):
    found = find_qrs(Signal(values, fs), **options)
    assert found.dtype == np.int64 and np.all(np.diff(found) > 0)
    match = match_beats(found / fs, truth / FS, tolerance=tolerance)
    return len(match.extra), len(match.missed)


def add_waves(values, centres, width, height):
    samples = np.arange(len(values))[:, None]
    return values + height * np.exp(-0.5 * ((samples - centres) / (width * FS)) ** 2).sum(axis=1)


@pytest.mark.parametrize("method", METHODS)
def test_finds_every_beat_of_record_100_on_its_r_wave(method):
    record = mitdb.record(100)
    assert errors(record["ecg"].values, beats(record)[0], tolerance=0.012, method=method) == (0, 0)


@pytest.mark.real_data("mitdb")
@pytest.mark.parametrize(
    ("number", "least"), [(108, 0.995), (201, 0.995), (203, 0.985), (209, 0.999), (223, 0.999)]
)
def test_hard_records(number, least):
    record = mitdb.record(number)
    assert match_beats(find_qrs(record["ecg"]) / FS, beats(record)[0] / FS).f1 >= least


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("fs", [50, 100, 128, 239, 257, 1000, 2000])
def test_any_rate(minute, fs, method):
    values, truth = minute
    resampled = resample_poly(values, fs, FS, padtype="line")
    assert errors(resampled, truth, fs, method=method) == (0, 0)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("gain", "offset"), [(-1, 0), (1e-200, 0), (1e200, 0), (1, 1e9)])
def test_unit_polarity_and_offset_change_nothing(minute, gain, offset, method):
    values = minute[0]
    expected = find_qrs(Signal(values, FS), method=method)
    assert np.array_equal(find_qrs(Signal(gain * values + offset, FS), method=method), expected)


@pytest.mark.parametrize("method", METHODS)
def test_integers_and_clipping(minute, method):
    values, truth = minute
    assert errors((values * 100 + 100).astype(np.uint8), truth, method=method) == (0, 0)
    assert errors(values.clip(max=0.2), truth, method=method) == (0, 0)


@pytest.mark.parametrize("opening", ["flat", "far off", "missing", "loose lead", "noise"])
@pytest.mark.parametrize("seconds", [10, 40])
def test_a_spoilt_opening_has_no_beats_and_loses_none(minute, opening, seconds):
    values, truth = minute
    hiss = np.random.default_rng(0).normal(size=seconds * FS)
    spoilt = {
        "flat": np.zeros(len(hiss)),
        "far off": np.full(len(hiss), 1e6),
        "missing": hiss * np.nan,
        "loose lead": values[0] + 0.005 * np.round(hiss / 6),
        "noise": 50 * hiss,
    }[opening]
    extra, missed = errors(np.r_[spoilt, values], truth + len(hiss))
    assert missed <= (opening == "noise") and extra <= (opening == "noise")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("level", [0, 0.1, -1e9, np.nan])
def test_a_flat_line_has_no_beats(level, method):
    assert errors(np.full(10 * FS, level), np.array([]), method=method) == (0, 0)


@pytest.mark.parametrize("seed", range(3))
def test_noise_and_hum_have_no_beats(seed):
    white = np.random.default_rng(seed).normal(size=60 * FS)
    smooth = sosfilt(butter(4, 15, fs=FS, output="sos"), white)
    hum = np.sin(2 * np.pi * 50 * np.arange(len(white)) / FS) + 0.01 * white
    for values in (white, white.cumsum(), smooth, hum):
        assert len(find_qrs(Signal(values, FS))) == 0


@pytest.mark.parametrize("method", METHODS)
def test_gaps_hold_no_beats_and_cost_no_others(minute, method):
    values, truth = minute[0].copy(), minute[1]
    values[truth[9] + 150 : truth[30] + 150] = np.nan
    values[truth[40] - 60 : truth[40] + 60] = np.nan
    values[truth[50:60]] = np.nan  # only the very tips
    values[::97] = np.nan
    assert errors(values, np.delete(truth, [*range(10, 31), 40]), method=method) == (0, 0)
    assert not np.isnan(values[find_qrs(Signal(values, FS), method=method)]).any()


def test_beats_on_the_first_and_last_sample(minute):
    values, truth = minute
    for first in range(1, 8):
        part = truth[first : first + 12]
        assert errors(values[part[0] : part[-1] + 1], part - part[0]) == (0, 0)


@pytest.mark.parametrize("interval", [98, 120, 360, 719])
@pytest.mark.parametrize("count", [2, 12])
def test_half_complexes_at_both_ends_at_any_heart_rate(interval, count):
    truth = interval * np.arange(max(count, FS // interval + 2))
    values = add_waves(np.zeros(truth[-1] + 1), truth, 0.012, 1)
    assert errors(values, truth, tolerance=0.003) == (0, 0)


@pytest.mark.parametrize("form", ["one a sample", "held", "interpolated"])
def test_heart_rates_at_a_waveforms_rate_are_named(form):
    rates = 72 + np.cumsum(np.random.default_rng(0).normal(0, 0.5, 600))
    values = {
        "one a sample": rates,
        "held": np.repeat(rates.round(), 125),
        "interpolated": np.interp(np.arange(75_000) / 125, np.arange(600), rates),
    }[form]
    with pytest.raises(ValueError, match="series of heart rates"):
        find_qrs(Signal(values, 125))


def test_an_ecg_or_noise_in_the_range_of_heart_rates_is_not_refused(minute):
    values, truth = minute
    assert errors(values + 70 + 5 * np.sin(np.arange(len(values)) / FS), truth) == (0, 0)
    assert errors(np.random.default_rng(0).normal(100, 5, 60 * FS), np.array([])) == (0, 0)


def test_two_second_clips(minute):
    values, truth = minute
    for start in truth[:40] + 100:
        inside = truth[(truth >= start) & (truth < start + 2 * FS)] - start
        assert errors(values[start : start + 2 * FS], inside) == (0, 0)


@pytest.mark.parametrize("heart_rate", [25, 40, 120, 180, 220])
def test_slow_and_fast_hearts(heart_rate):
    made = simulate_ecg(60, FS, heart_rate=heart_rate)
    assert errors(made.signal.values, made.r_peaks) == (0, 0)


@pytest.mark.parametrize("interval", [0.3, 0.4, 0.6])
def test_a_long_run_of_wide_beats(interval):
    times = 0.5 + np.cumsum(np.repeat([0.8, interval, 0.8], [20, 60, 20]))
    labels = np.repeat(["N", "V", "N"], [20, 60, 20])
    made = simulate_ecg(times[-1] + 0.5, FS, beat_times=times, labels=labels)
    assert errors(made.signal.values, made.r_peaks, tolerance=0.1) == (0, 0)


@pytest.mark.parametrize("interval", [110, 300, 500, 720])
@pytest.mark.parametrize("width", [1e-4, 0.01])
def test_spikes_on_a_perfectly_clean_baseline(interval, width):
    truth = np.arange(200, 10_000, interval)
    assert errors(add_waves(np.zeros(10_200), truth, width, 1), truth) == (0, 0)


@pytest.mark.parametrize("seconds", [3, 5, 7, 9, 12, 30])
def test_a_heart_that_stops_for_a_while(minute, seconds):
    values, truth = minute
    cut = truth[30] + 190
    values = np.insert(values, cut, np.full(seconds * FS, values[cut]))
    values += np.random.default_rng(0).normal(0, 0.04, len(values))
    assert errors(values, truth + seconds * FS * (truth > cut)) == (0, 0)


def test_pauses_stay_empty_and_a_beat_between_beats_is_kept():
    times = np.cumsum([0.8] * 15 + [6.0] + [0.8] * 9 + [1.6] + [0.8] * 9 + [0.4] * 2 + [0.8] * 9)
    made = simulate_ecg(times[-1] + 0.5, FS, beat_times=times)
    assert errors(made.signal.values, made.r_peaks) == (0, 0)


@pytest.mark.parametrize(
    ("delay", "width", "height"),
    [(0.3, 0.04, 1.8), (-0.2, 0.02, 0.6), (-0.05, 0.002, 2.5)],
    ids=["tall T waves", "tall P waves", "pacing spikes"],
)
def test_other_tall_waves_are_not_beats(minute, delay, width, height):
    values, truth = minute
    values = add_waves(values, truth + round(delay * FS), width, height)
    assert errors(values, truth, tolerance=0.06) == (0, 0)


def test_small_beats_among_giants_and_after_a_drop_in_gain(minute):
    values, truth = minute[0] - np.median(minute[0]), minute[1]
    giants = add_waves(np.ones(len(values)), truth[::2], 0.05, 3)
    assert errors(values * giants, truth) == (0, 0)
    drop = np.where(np.arange(len(values)) < truth[36] + 170, 1, 0.1)
    assert errors(values * drop, truth) == (0, 0)


def test_the_mark_stays_on_one_wave_when_r_and_s_are_alike():
    truth = np.arange(1, 70) * 300
    values = np.random.default_rng(0).normal(0, 0.03, 21000)
    values = add_waves(add_waves(values, truth, 0.01, 1), truth + 14, 0.01, -1)
    assert errors(values, truth) == errors(-values, truth) == (0, 0)


def test_a_day_at_250_hz():
    made = simulate_ecg(600, 250, wander=0, beat_times=np.arange(0.4, 600, 0.8))
    found = find_qrs(Signal(np.tile(made.signal.values, 144), 250))
    assert np.abs(found - (100 + 200 * np.arange(108_000))).max() <= 2


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.filterwarnings("ignore:This ECG")
def test_odd_signals_give_valid_indices(method):
    rng = np.random.default_rng(0)
    for _ in range(80):
        fs = rng.choice([50, 125, 360, 1000])
        values = rng.standard_cauchy(round(fs * rng.uniform(1, 4)))
        values *= rng.random(len(values)) < rng.choice([0.002, 0.05, 1])
        values[rng.random(len(values)) < rng.choice([0, 0.5, 0.99])] = np.nan
        found = find_qrs(Signal(values, fs), method=method)
        assert np.all(np.diff(found, prepend=-1) > 0) and np.isfinite(values[found]).all()


@pytest.mark.parametrize(
    ("ecg", "options", "message"),
    [
        (np.zeros(1000), {}, "sampling rate"),
        (Signal(np.zeros(1000), 25), {}, "at least 50 Hz"),
        (Signal(np.zeros(100), 360), {}, "at least 1 s"),
        (Signal(70 + np.arange(100) % 9, 1), {}, "heart rates"),
        (Signal(np.zeros(1000), 360), {"method": "best"}, "pan_tompkins"),
    ],
)
def test_refusals(ecg, options, message):
    with pytest.raises(ValueError, match=message):
        find_qrs(ecg, **options)


def test_kernels_agree_with_numpy_and_scipy():
    values = np.random.default_rng(0).random(5000).astype(np.float32)
    taps = values[:9].copy()
    correlate(values, taps, result := np.empty(4992, np.float32))
    assert np.allclose(result, np.correlate(values, taps), atol=1e-5)
    assert np.array_equal(summits(values, 1), find_peaks(np.pad(values, 1))[0] - 1)
    highest = [i for i, v in enumerate(values) if v == values[max(0, i - 7) : i + 8].max()]
    assert summits(values, 7).tolist() == highest


@pytest.mark.parametrize(("delay", "width", "height"), [(0.28, 0.03, 2.4), (0.36, 0.035, -4)])
def test_peaked_t_waves_higher_than_r_are_not_beats(minute, delay, width, height):
    values, truth = minute
    assert errors(add_waves(values, truth + round(delay * FS), width, height), truth) == (0, 0)


@pytest.mark.parametrize("coupling", [0.36, 0.4, 0.5])
@pytest.mark.parametrize("kind", "VA")
def test_early_beats_in_bigeminy_are_not_t_waves(kind, coupling):
    times = np.cumsum([0.75, coupling] * 25)
    made = simulate_ecg(times[-1] + 0.5, FS, beat_times=times, labels=["N", kind] * 25)
    assert errors(made.signal.values, made.r_peaks, tolerance=0.05) == (0, 0)


def paced(values, truth, fs, lead, height):
    values = resample_poly(values, fs, FS, padtype="line")
    spikes = np.round((truth[1:] / FS - lead) * fs).astype(int)
    values[spikes[:, None] + np.arange(max(1, fs // 500))] += height
    return values


@pytest.mark.parametrize("fs", [250, 360, 1000])
@pytest.mark.parametrize(("lead", "height"), [(0.05, 10), (0.16, -20), (0.26, 4)])
def test_pacing_spikes_neither_count_nor_take_the_mark(minute, fs, lead, height):
    assert errors(paced(*minute, fs, lead, height), minute[1], fs) == (0, 0)


def test_a_pacemaker_that_the_heart_ignores_gives_no_beats(minute):
    quiet = np.random.default_rng(0).normal(0, 0.01, 60 * FS)
    with pytest.warns(UserWarning, match="pacemaker"):
        assert len(find_qrs(Signal(paced(quiet, minute[1], FS, 0, 5), FS))) == 0


def racing(per_minute, fs=FS):
    return simulate_ecg(20, fs, beat_times=np.arange(0.5, 19.5, 60 / per_minute))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("per_minute", [250, 280, 300])
def test_a_racing_heart_is_counted(per_minute):
    made = racing(per_minute)
    assert errors(made.signal.values, made.r_peaks) == (0, 0)


def test_a_short_racing_run_in_a_normal_rhythm():
    times = np.cumsum(np.repeat([0.8, 60 / 285, 0.8], [20, 12, 20]))
    made = simulate_ecg(times[-1] + 0.5, FS, beat_times=times)
    assert errors(made.signal.values, made.r_peaks) == (0, 0)


@pytest.mark.parametrize("per_minute", [330, 450, 600])
def test_a_rate_above_the_range_is_named(per_minute):
    with pytest.warns(UserWarning, match=f"about {per_minute} times per minute"):
        find_qrs(racing(per_minute).signal)


def test_running_percentiles_and_long_runs_agree_with_plain_ones():
    rng = np.random.default_rng(0)
    for size, count, percentile in [(5, 9, 50), (200, 31, 40), (40, 17, 50), (99, 15, 50)]:
        values = rng.integers(-5, 9, size).astype(float)
        expected = percentile_filter(values, percentile, count, mode="mirror")
        assert np.array_equal(running(values, count, percentile), expected)
    for length in (0, 1.5, 4):
        mask = rng.random(300) < 0.75
        assert np.array_equal(
            long_runs(mask, length), runs(mask)[np.diff(runs(mask))[:, 0] > length]
        )
