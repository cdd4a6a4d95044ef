from scipy.signal import find_peaks, peak_widths

from ppglab.datasets import physionet

# Each label stands on the turning point that it names.
for time, name in names.items():
    near = ppg.crop(time - 0.04, time + 0.04).values
    turn = near.argmax() if "peak" in name else near.argmin()
    assert abs(turn - 40) <= 15, (name, turn)

peaks, labels = physionet.beats(mitdb.record(100))
a, v = (np.abs(peaks / ecg.fs - time).argmin() for time in (5.678, 1518.867))
assert (labels[a], labels[v]) == ("A", "V")
for beat in (a, v):
    usual, before, after = np.diff(peaks[beat - 2 : beat + 2])
    assert before < 0.85 * usual and after > 1.1 * usual
height = np.abs(ecg.values - np.median(ecg.values))
tips = [peak - 5 + height[peak - 5 : peak + 6].argmax() for peak in peaks[[a - 1, a, v]]]
normal, atrial, ventricular = peak_widths(height, tips, wlen=90)[0]
assert atrial < 1.2 * normal and ventricular > 1.8 * normal

assert 60 < 60 / np.diff(beat_times).mean() < 100
intervals = np.diff(beat_times)
assert beat_times[1:][intervals < 0.85 * np.median(intervals)].round(1).tolist() == [5.7]

humps = [
    len(find_peaks(wave(0.18, 0.06) + 0.5 * wave(0.18 + 1.5 / s, 0.09))[0]) for s in (5, 10, 14)
]
assert humps == [2, 1, 1]
