"""What lesson 06 says of its pictures and numbers."""

from ppglab.pulse import moved_abscissas

flattest = [np.diff(pulse)[33:55].max() for pulse in (x, y, (x + y) / 2)]
assert flattest[2] < min(flattest[:2]) and min(flattest[:2]) > -0.08, flattest
places = moved_abscissas([[0, 1, 0, 0, 0], [0, 0, 0, 1, 0]], measure="dtw")
assert places[0][1] == places[1][3] == 2

assert min(map(notch_depth, copies)) > 0.3 > 5 * notch_depth(plain) and plain.max() < truth.max()
assert abs(notch_depth(plain_average(moved)) - notch_depth(truth)) < 0.03
assert (np.diff(summed) <= 0).all() and summed[0] - summed[1] > 0.9 * (summed[0] - summed[-1])


def sharpest(pulse):
    return np.abs(np.diff(pulse, 2)).max()


assert sharpest(clean["Dynamic, DTW"]) > 3 * sharpest(truth)
assert sharpest(clean["Dynamic, DTW"]) > 2 * sharpest(clean["Dynamic, TWED"])
far = {n: notch_depth(m(lesson.warped_copies(0.2), measure="twed")) for n, m in methods.items()}
assert far["Dynamic"] < far["Moved samples"] / 2 and far["DBA"] > 0.3, far

errors = known[["Error (%)", "Error with noise (%)"]]
assert (errors.filter(like="TWED", axis=0) < errors.loc["Plain"] / 2).all(axis=None)
assert (errors.filter(like="Moved", axis=0) < 6).all(axis=None)
spiky = known.loc[["Dynamic, DTW", "DBA, DTW"]]
assert (spiky["Notch depth kept (%)"] > 80).all() and (spiky["Error (%)"] > 9).all()

worst, middle = waves[most_blurred[0]], waves[most_blurred[75]]
mended, blurred = aligned_average(worst), plain_average(worst)
assert typical[most_blurred[0]] > notch_depth(mended) > notch_depth(blurred)
assert mended.max() > blurred.max()
assert lesson.gain(results["Plain, compared by TWED"], results["Plain"]).low > 0
assert np.linalg.norm(aligned_average(middle) - plain_average(middle)) < 5
if not cohort.origin.simulated:
    assert np.mean(typical < 0.01) > 0.3
    for name in clean:
        assert lesson.gain(results[name], results["Plain"]).low <= 0

hiss = lesson.every_average(np.random.default_rng(0).normal(size=(20, 100)))
size = {name: np.linalg.norm(pulse) / np.linalg.norm(hiss["Plain"]) for name, pulse in hiss.items()}
for measure in measures:
    assert size[f"Moved samples, {measure}"] < 1.4 < size[f"Dynamic, {measure}"] < 2.7, size
    assert size[f"DBA, {measure}"] > 2.4, size
