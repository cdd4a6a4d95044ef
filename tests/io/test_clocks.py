import numpy as np
import pandas as pd
import pytest

from ppglab import read
from tests.io.samples import FS, PPG, TIMES, save

RANDOM = np.random.default_rng(0)
MOMENTS = pd.Timestamp("2024-02-01 23:59:55") + pd.to_timedelta(TIMES, "s").round("ms")


def read_timed(folder, times, values=PPG, name="time", **options):
    table = pd.DataFrame({name: times, "ppg": values})
    return read(save(folder, table.to_csv(index=False, sep=";")), **options)["ppg"]


@pytest.mark.parametrize(
    "name, times",
    [
        ("Time [s]", TIMES + 7),
        ("t", TIMES * 1000),
        ("timer", TIMES * 1e6),
        ("timestamp", TIMES + 1.7e9),
        ("timestamp", TIMES * 1000 + 1.7e12),
        ("ts", np.arange(1000) * 10**7 + 17 * 10**17),
        ("Время (мс)", TIMES * 1000),
        ("elapsedMilliSeconds", TIMES * 1000),
        ("time (min)", TIMES / 60),
        ("Excel time", 45000 + TIMES / 86400),
        ("millis", (np.arange(1000) * 10 + 60000) % 2**16),
        ("micros", (np.arange(1000) * 10_000 + 2**32 - 10**6) % 2**32),
        *[
            ("when", MOMENTS.strftime(form))
            for form in [
                "%Y-%m-%d %H:%M:%S.%f",
                "%Y-%m-%dT%H:%M:%S.%f+03:00",
                "%Y/%m/%d %H:%M:%S.%f",
                "%d.%m.%Y %H:%M:%S,%f",
                "%m/%d/%Y %I:%M:%S.%f %p",
                "%d-%b-%Y %H:%M:%S.%f",
                "[%H:%M:%S.%f %d/%m/%Y]",
                "%H:%M:%S.%f",
                "%H:%M:%S",
                "%M:%S.%f",
            ]
        ],
    ],
    ids=lambda value: str(value if isinstance(value, str) else value[0]),
)
def test_every_kind_of_time_gives_the_rate(tmp_path, name, times):
    ppg = read_timed(tmp_path, times, name=name)
    assert ppg.fs == FS
    np.testing.assert_array_equal(ppg.values, PPG)


def stamps(kind, fs, seconds=60):
    true = np.arange(seconds * fs) / fs
    packets = (np.arange(len(true)) // 20 + 1) * 20 / fs
    delays = np.repeat(RANDOM.uniform(0, 0.03 * 100 / fs, len(true) // 20 + 1), 20)[: len(true)]
    return {
        "exact": true,
        "to 1 ms": true.round(3),
        "to 10 ms": true.round(2),
        "to 1 s": np.floor(true + 0.4),
        "windows ticks": (true // 0.015625 * 0.015625).round(3),
        "slight jitter": true + RANDOM.normal(0, 0.05 / fs, len(true)),
        "heavy jitter": true + RANDOM.uniform(-0.7, 0.7, len(true)) / fs,
        "packets": packets + delays,
        "bursts": packets + delays + np.arange(len(true)) % 20 * 1e-5,
        "a stall that catches up": np.where((true > 9) & (true < 11), 11, true),
    }[kind]


KINDS = ["exact", "to 1 ms", "to 10 ms", "to 1 s", "windows ticks", "slight jitter"]
KINDS += ["heavy jitter", "packets", "bursts", "a stall that catches up"]


@pytest.mark.parametrize("fs", [25, 64, 80, 125, 360])
@pytest.mark.parametrize("kind", KINDS)
def test_imperfect_stamps_invent_no_gap_and_hide_none(tmp_path, kind, fs):
    times = stamps(kind, fs)
    values = np.arange(len(times)) % 97
    whole = read_timed(tmp_path, times, values, "time (s)")
    assert whole.fs == pytest.approx(fs, rel=1e-3)
    np.testing.assert_array_equal(whole.values, values)

    first, count = 20 * fs, 20 * round(0.15 * fs)
    lost = slice(first, first + count)
    broken = read_timed(tmp_path, np.delete(times, lost), np.delete(values, lost), "time (s)")
    assert broken.fs == pytest.approx(fs, rel=2e-3)
    np.testing.assert_allclose(broken.gaps, [[first, first + count]], atol=max(2, 0.02 * fs))


@pytest.mark.parametrize("seed", range(5))
def test_any_rows_dropped_from_an_exact_clock_become_gaps(tmp_path, seed):
    kept = np.random.default_rng(seed).random(1000) > 0.04 * seed
    kept[[0, -1]], kept[[1, 500]] = True, False
    ppg = read_timed(tmp_path, TIMES[kept], PPG[kept])
    assert ppg.fs == FS
    np.testing.assert_array_equal(ppg.values, np.where(kept, PPG, np.nan))


def test_lost_packets_become_gaps(tmp_path):
    times = stamps("packets", 100)
    kept = ~np.isin(np.arange(6000) // 20, [11, 30, 31, 77, 90, 140, 170, 200, 222, 260])
    ppg = read_timed(tmp_path, times[kept], np.arange(6000)[kept] % 97)
    assert ppg.fs == pytest.approx(100, rel=3e-3)
    assert (ppg.gaps[:, 0] / 20).round().tolist() == [11, 30, 77, 90, 140, 170, 200, 222, 260]


def test_one_stamp_a_packet(tmp_path):
    ppg = read_timed(tmp_path, np.where(np.arange(1000) % 25, np.nan, TIMES))
    assert ppg.fs == FS
    np.testing.assert_array_equal(ppg.values, PPG)


def test_a_counter_shows_dropped_samples_even_as_it_wraps(tmp_path):
    kept = np.delete(np.arange(1000), [300, 301])
    ppg = read_timed(tmp_path, kept % 256, PPG[kept], "Sample Index", fs=FS)
    assert len(ppg) == 1000 and ppg.gaps.tolist() == [[300, 302]]


def test_a_camera_that_slows_down_is_resampled(tmp_path):
    times = np.cumsum(np.r_[np.full(600, 1 / 30), np.full(500, 1 / 22)])
    ppg = read_timed(tmp_path, times, np.sin(6 * (times - times[0])))
    np.testing.assert_allclose(ppg.values, np.sin(6 * ppg.times), atol=0.03)


@pytest.mark.parametrize("step, unit, fs", [(1, "ms", 1000), (1, "s", 1), (500, "us", 2000)])
def test_an_ambiguous_unit_is_not_guessed(tmp_path, step, unit, fs):
    times = step * np.arange(1000)
    with pytest.raises(ValueError, match=r"ambiguous.*time_unit= \(--time-unit\)"):
        read_timed(tmp_path, times)
    assert read_timed(tmp_path, times, time_unit=unit).fs == fs
    assert read_timed(tmp_path, times, fs=50).fs == 50


@pytest.mark.parametrize(
    "times, message",
    [
        (TIMES % 6.5 + (TIMES > 6.49), "backwards at data row 651"),
        (np.r_[TIMES[:-1], 1e9], "leaps ahead at data row 1,000"),
        (np.zeros(1000), "hardly advances"),
    ],
    ids=["restart", "leap", "stuck"],
)
def test_a_broken_clock_is_named_and_can_be_ignored(tmp_path, times, message):
    with pytest.raises(ValueError, match=f"{message}.*time=False"):
        read_timed(tmp_path, times)
    np.testing.assert_array_equal(read_timed(tmp_path, times, time=False, fs=FS).values, PPG)


def test_clocks_that_disagree_are_not_guessed(tmp_path):
    table = pd.DataFrame({"time (s)": TIMES, "clock (s)": 2 * TIMES, "ppg": PPG})
    path = save(tmp_path, table.to_csv(index=False))
    with pytest.raises(ValueError, match=r"disagree.*time= \(--time\)"):
        read(path)
    assert read(path, time="clock (s)")["ppg"].fs == 50


def test_a_given_rate_wins_and_the_conflict_is_noted(tmp_path):
    path = save(tmp_path, pd.DataFrame({"time": TIMES, "ppg": PPG}).to_csv(index=False))
    recording = read(path, fs=125)
    assert recording["ppg"].fs == 125 and "gives 100 Hz, not 125 Hz" in recording.notes[0]


@pytest.mark.parametrize("names", ["ECG_Time,ECG_Value,LED_Time,LED_Value", "t,ecg,t,led"])
def test_each_channel_may_have_a_clock_of_its_own(tmp_path, names):
    slow = [f"{0.4 + i / 25:.2f},{p}" for i, p in enumerate(PPG[:200])] + [","] * 800
    lines = [f"{t},{p},{rest}" for t, p, rest in zip(TIMES, PPG, slow, strict=True)]
    fast, late = read(save(tmp_path, "\n".join([names, *lines]))).values()
    assert (fast.fs, late.fs) == (100, 25)
    np.testing.assert_array_equal(fast.values, PPG)
    np.testing.assert_array_equal(late.values, np.r_[np.full(10, np.nan), PPG[:200]])


def test_a_clock_that_starts_afresh_in_each_block_is_joined_with_a_note(tmp_path):
    table = pd.DataFrame({"time": np.r_[TIMES[:650], TIMES[:350]], "ppg": PPG})
    recording = read(save(tmp_path, table.to_csv(index=False)))
    assert recording["ppg"].fs == FS and "each of 2 blocks" in " ".join(recording.notes)
    np.testing.assert_array_equal(recording["ppg"].values, PPG)


def read_counted(folder, counter, times, values=PPG):
    table = pd.DataFrame({"time (s)": times, "sample": counter, "ppg": values})
    return read(save(folder, table.to_csv(index=False)))["ppg"]


def test_a_counter_overrules_stamps_that_start_late_and_catch_up(tmp_path):
    late = np.interp(np.arange(1000), [0, 4, 150], [0, 0.4, 0])
    ppg = read_counted(tmp_path, np.arange(1000), TIMES + late)
    assert ppg.fs == FS
    np.testing.assert_array_equal(ppg.values, PPG)


def test_a_short_counter_shows_single_losses_that_jitter_hides(tmp_path):
    kept = np.delete(np.arange(1000), [96, 500])
    jitter = np.random.default_rng(1).uniform(0, 0.015, 998)
    ppg = read_counted(tmp_path, kept % 16, np.sort(TIMES[kept] + jitter), PPG[kept])
    assert ppg.gaps.tolist() == [[96, 97], [500, 501]] and ppg.fs == pytest.approx(FS, rel=0.003)


@pytest.mark.parametrize("seed", range(6))
def test_an_unbroken_counter_hides_no_true_gap(tmp_path, seed):
    random = np.random.default_rng(seed)
    steps = np.ones(1000, int)
    steps[random.choice(np.arange(1, 1000), 1 + seed % 3)] += random.integers(4, 14)
    ppg = read_counted(tmp_path, np.arange(1000), np.cumsum(steps) / FS)
    assert len(ppg) == steps.sum() and len(ppg.gaps) == np.sum(steps > 1)
