from ppglab import fiducials, find_qrs

gaps, when = np.diff(pulses.peaks) / fs, pulses.peaks[1:] / fs
assert np.allclose(gaps[(when > 19.5) & (when < 21.5)], 0.8, atol=0.06)
assert np.allclose(gaps[(when > 22) & (when < 24)], 1.1, atol=0.06)
assert (60 / gaps).min() < 55 and (60 / gaps).max() > 75
assert fiducials(ppg)["dp"].between(3.5, 4.2).any()
assert len(higher) > 5 * len(pulses)

counts = {r: len(find_peaks(x[400::8], fs / 8, r)) for r in (0.06, 0.2, 0.7, 1.2)}
assert counts[0.06] > counts[0.2] == counts[0.7] == len(pulses) > counts[1.2], counts

# Each pulse starts nearly half a second after its R peak, and peaks before the next one.
spikes, found = find_qrs(ecg)[1:6], find_pulses(finger)
own = np.searchsorted(found.onsets, spikes[:-1])
assert np.allclose((found.onsets[own] - spikes[:-1]) / finger.fs, 0.45, atol=0.06)
assert np.all(spikes[1:] - found.peaks[own] > 0.2 * finger.fs)

for rate, too_many in (30, True), (220, False):
    made = simulate_ppg(10, 125, person=2, heart_rate=rate, noise=0.03)
    truth = heart_rate(made.peaks, 125)
    ratio = heart_rate(find_peaks(made.signal.values, 125, 0.3), 125) / truth
    assert ratio > 1.3 if too_many else ratio < 0.7, (rate, ratio)
    assert abs(find_pulses(made.signal).heart_rate / truth - 1) < 0.05
