assert len(naive) > 200
w = haar_cwt(x, [100])[0]
assert np.all(w[(points["u"].dropna() * 1000).astype(int)] < 0)

# The notch and the diastolic peak are found at 120 ms, and are gone at 300 ms.
fine, usual, wide = (wavelet_points(clip, scale) for scale in (0.01, 0.12, 0.3))
pulse = points[pulses.accepted].iloc[1]
assert abs(usual.maxima - pulse["dp"]).min() < 0.03 < abs(wide.maxima - pulse["dp"]).min()
assert abs(usual.minima - pulse["dn"]).min() < 0.03 < abs(wide.minima - pulse["dn"]).min()
assert 0 < min(wide.maxima - pulse["sp"], key=abs) < 0.06
assert len(fine.maxima) > 50 and abs(fine.maxima - pulse["u"]).min() > 0.02
assert one.notna().all(axis=None)

many, few = (wavelet_points(smooth_clip, scale) for scale in (0.05, 0.15))
assert len(many.rises) > 2 * len(few.rises)
for steepest in fiducials(smooth_clip)["u"].dropna():
    assert max(abs(found.rises - steepest).min() for found in (many, few)) < 0.03

assert notched[young].all() and not notched[old].any()
assert all(fiducials(clips.signals[k])["e"].notna().any() for k in old)
assert by_age.is_monotonic_decreasing and by_age.iloc[0] < 75 and by_age.iloc[-1] < 15

misses = {
    name: max(abs(np.concatenate(zero_crossings(row)) / 1000 - t).min() for t in truth.values())
    for name, (_, row) in wavelets.items()
}
assert max(misses["Haar"], misses["Gaussian slope"]) < 0.004
assert min(misses["Mexican hat"], misses["Morlet"]) > 0.01

best = np.array([scales[curves[n].argmin()] for n in (0.001, 0.01, 0.1)])
assert np.all((best[1:] / best[:-1] > 1.4) & (best[1:] / best[:-1] < 2.6)), best
assert np.isclose(peak_error_ms(4, False) - peak_error_ms(4, True), 2.5, atol=0.2)
behind = mean_ms.loc["Haar"] - mean_ms.drop("Haar").min()
assert behind.min() > 0 and behind.max() < 2
assert np.allclose(mean_ms.loc["Spline"], mean_ms.loc["Tikhonov"], rtol=0.15)
assert mean_ms.idxmin(axis=1).eq("peak").all() and mean_ms.idxmax(axis=1).eq("low wave").all()

tilted = [wavelet_points(model.with_values(model.values + k * model.times), 0.05) for k in (0, 0.5)]
low_wave, peak = (tilted[1].maxima - tilted[0].maxima[: len(tilted[1].maxima)])[:2]
assert 7 < low_wave / peak < 14 and np.allclose(tilted[0].rises, tilted[1].rises, atol=1e-6)
