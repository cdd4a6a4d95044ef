means = np.convolve(toy, [0.25, 0.5, 0.25], "same")
assert means[2] == 2 and means[8] == 4

distance = {w: np.std(smooth(noisy, w / 1000).values - clean.values) for w in range(0, 601, 20)}
assert min(distance, key=distance.get) in (40, 60, 80)
swing = {w: detrend(raw, w).crop(18, 30).values.std() for w in (0.5, 5)}
assert swing[0.5] < 0.5 * swing[5]

# The crosses in the picture are notches: each lies well inside a pulse.
at_rest = find_pulses(ppg)
shown = dips < 7 * fs
from_onset = abs(dips[:, None] - at_rest.onsets).min(axis=1) / fs
assert (shown & ~deep).sum() == 1
assert np.all(from_onset[shown & ~deep] > 0.15) and np.all(from_onset[shown & deep] < 0.05)
assert abs(deep.sum() - len(onsets)) == 1
all_dips, all_deep = dips_below_zero(whole.values)
assert np.sum(~all_deep & (all_dips > 11 * fs) & (all_dips < 17 * fs)) > 3

# Beats and diastolic rises alternate, and no threshold parts them.
assert len(times) == 12 and np.isclose(period, 0.8) and abs(times[6] - 2.8) < 0.1
assert np.isclose(scores[6], 0.3, atol=0.05) and np.isclose(scores[1], 0.4, atol=0.05)
assert np.isclose(times[1] - times[0], 0.3, atol=0.05)
assert all(chains[i] == list(range(0, i + 1, 2)) for i in range(0, 12, 2))
assert np.argmax(totals) == 10

assert likeness(good, neighbour) > 0.95 and likeness(good, spoilt) < 0.5


def accepts(method, second):
    by = found_by[method]
    return by.accepted[np.searchsorted(by.onsets, second * raw.fs) - 1]


for jolt in 4.38, 14.58:
    assert accepts("paper_b", jolt) and accepts("paper_a", jolt) and not accepts("robust", jolt)
assert all(accepts("robust", second) for second in range(20, 29))
assert not accepts("paper_a", 26.2)

wrong, left, kept = (results[column] for column in results)
assert left["paper_b"] == wrong["paper_b"] and left["paper_a"] < 0.1 * wrong["paper_a"]
assert left.idxmin() == "paper_a" and found_by["robust"].reasons[1] == "noisy stretch"
assert 70 < kept["paper_a"] < 80 and kept["robust"] > kept["paper_a"]
assert wrong.idxmin() == "robust"

clipped = find_pulses(ppg.with_values(np.minimum(ppg.values, np.percentile(ppg.values, 80))))
assert abs(clipped.heart_rate - at_rest.heart_rate) < 2
assert np.mean(clipped.reasons == "clipped") > 0.3
