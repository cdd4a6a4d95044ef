assert 0.4 < cycles.delay < 0.6 and np.diff(cycles.r_peaks).std() < 0.04  # regular, and delayed


def hum_in(signal, hertz):
    x = signal.crop(1, 5)
    return 2 * abs(np.mean((x.values - x.values.mean()) * np.exp(2j * np.pi * hertz * x.times)))


assert 27 < 0.1 / hum_in(bp.low_pass(humming), 50) < 36
blunt = bp.low_pass(humming, cutoff=10)
assert hum_in(blunt, 50) < 0.001 and np.ptp(blunt.crop(1, 5).values) < 0.75 * np.ptp(ecg.values)
assert hum_in(slow, 250 / 3 - 50) > 0.09
for hertz in 50, 250 / 3 - 50:  # the notch takes the aliased hum, and a true 33 Hz wave as well
    tone = slow.with_values(ecg.values[::3] + 0.1 * np.sin(2 * np.pi * hertz * slow.times))
    assert hum_in(tone.with_values(notch(tone.values, tone.fs)), hertz) < 0.015

left = {s: abs(bp.cancel_mains(humming, settling=s).values - ecg.values) for s in (0.05, 1)}
worst = 1000 + left[0.05][1000:].argmax()
assert left[0.05][1000:].max() > left[1][1250:].max()
assert abs(cycles.r_peaks - worst / 250).min() < 0.08
assert hum_in(bp.cancel_mains(humming, mains=60), 50) > 0.09

assert wobble[1] < wobble[[0, 2]].min() / 2 and 0.15 < np.median(lags[0]) < 0.27
assert abs(found.delay - 1) < 0.06 and abs(np.diff(found.r_peaks).mean() - 0.8) < 0.05
for extra, each in delayed.items():
    assert abs(each.delay - delayed[0].delay - extra) < 0.02
    assert (each.delay > np.diff(each.r_peaks).mean()) == (extra >= 0.75)

assert (~kept).sum() == 3 and np.nanmedian(correlations, axis=1).min() > 0.5 and len(waves) == 3
assert abs(bp.WAVE_TIMES[(stack.mean(axis=0) - wave).argmax()] - 0.4) < 0.06
assert not bp.typical_waves(knocked, threshold=1)
assert abs(np.sum(wave > wave.max() / 2) - 250 * measured["width_50"].iloc[0]) <= 2

assert survival[0.85] > 0.7 and (survival[0.95] < 0.5) != diary.origin.simulated
assert np.ptp(systolic[test]) < np.ptp(systolic[training])
assert -0.95 < table.features["arrival_time"].corr(table.features.assign(p=pressure)["p"]) < -0.25
assert mutual.loc["amplitude", "deviation"] > 0.9
few = []
for name in relevance.index:
    few += [name] * bool((mutual.loc[name, few] <= 0.5).all())
assert len(few) <= 7
assert (relevance[nine] > 0.3).sum() >= 5 and np.sum(pairs > 0.8) >= 5
