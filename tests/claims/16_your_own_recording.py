from ppglab.datasets import physionet

# The clock: ticks of about 16 ms, a rate a third too low, and dots that stay near the line.
assert 0.014 < usual_step < 0.017 and abs(from_span - 100) < 1 and 10.5 < seconds[-1] / 60 < 11.5
assert np.abs(seconds[:12] - np.arange(12) / from_span).max() < 0.025
slowed = find_pulses(Signal(stretch.values, 1 / usual_step))
assert 0.6 < slowed.heart_rate / true_rate < 0.7 and 55 < slowed.heart_rate < 75
assert slowed.accepted.sum() >= find_pulses(stretch).accepted.sum() - 3
assert find_pulses(whole.crop(510, 520)).accepted.mean() > 0.8
assert (~find_pulses(whole).accepted).sum() > 20
assert "1 gap" in broken.notes[-1] and 1.6 < (len(ppg) - len(x)) / 100 < 2.5
closed_up = np.diff(find_pulses(Signal(x, 100)).onsets)
assert closed_up.min() < 0.7 * np.median(closed_up) < np.diff(find_pulses(ppg).onsets).min()

# Sharpness tells the kinds apart, and the clean channel is chosen.
assert sharpness(ppg, pulse_peaks) < 0.2 and sharpness(ecg, r_peaks) > 0.7
assert analyze_recording(camera).main.signal.name == "G"

# The faults.
own_rate = find_pulses(ppg).heart_rate
counts, heart_rates = verdicts["accepted"], verdicts["heart_rate_bpm"]
assert counts["as recorded"] == counts["upside down"] == counts["huge offset"]
for fault, seconds_lost in ("noisy opening", 10), ("flat opening", 10), ("gap", 4):
    assert 0 < counts["as recorded"] - counts[fault] <= seconds_lost * own_rate / 60 + 3
assert counts["clipped"] < 0.5 * counts["as recorded"]
assert heart_rates.index[heart_rates.isna()].tolist() == ["flat line", "pure noise"]
assert (heart_rates.dropna() - own_rate).abs().max() < 2

# One early beat in each minute: an A beat of the usual shape, and a V beat like no other.
marked, symbols = physionet.beats(mitdb.record(100))
for report, begins, group, symbol in zip(reports.values(), (0, 1490), (1, 0), "AV", strict=True):
    [(at, early_beat)] = report.table.query("early").iterrows()
    assert early_beat["group"] == group
    assert symbols[np.abs(marked / 360 - begins - early_beat["peak_s"]).argmin()] == symbol
    beat_rates = report.table["heart_rate_bpm"]
    assert (beat_rates.idxmax(), beat_rates.idxmin()) == (at, at + 1)

assert abs(both.ppg.heart_rate - both.ecg.heart_rate) < 1 and 0.45 < both.arrival_time < 0.55
assert any("delays one signal" in warning for warning in both.warnings)

example = analyze_recording(bundled.ppg("movement")).ppg
assert example.table.query("accepted")["dp"].isna().sum() >= 3
assert "No confident heart rate" in results["pure noise"].warnings[0]
assert not example.pulses.inverted and example.profile.argmax() < 40
assert not example.pulses.accepted.all() and len(chosen.table.query("accepted")) >= 5
assert study["kind"].tolist()[:2] == ["ppg", "ecg"] and study["error"].astype(bool).tolist() == [
    False,
    False,
    True,
]
assert (
    abs(
        analyze_recording(
            Signal(ppg.values.reshape(-1, 4).mean(axis=1), ppg.fs / 4)
        ).main.heart_rate
        - own_rate
    )
    < 1
)
