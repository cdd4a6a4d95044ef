"""What lesson 04 says of its pictures and numbers."""

from ppglab.pulse import mean_profile

start, end = (mean_profile(ppg.crop(t, t + 5), order=0, method="paper_b") for t in (40, 435))
assert pairwise([start], [end], measure="cosine")[0, 0] < 0.02
assert 60 < np.median([len(each) for each in each_pulse]) < 100

accuracies = [result.accuracy for result in results.values()]
assert min(accuracies) > 0.85 and max(accuracies) < 1, accuracies
assert all(np.ptp(result.interval) > np.ptp(accuracies) for result in results.values())
assert 0.99 < results["cosine"].auc < min(results["DTW"].auc, results["TWED"].auc)

best = [max(r.auc for (order, _), r in by_smoothing.items() if order == n) for n in range(3)]
assert best[0] < max(best[1:]), best
assert best[1] - by_smoothing[1, 10].auc < 0.002 and best[2] > by_smoothing[2, 10].auc

for sweep, free, rigid_end, papers in (by_band, 15, 0, 2), (by_penalty, 0, 60, 15):
    scores = {setting: result.auc for setting, result in sweep.items()}
    assert scores[free] == min(scores.values()) < results["cosine"].auc, scores
    assert max(scores.values()) > scores[rigid_end], scores
    assert max(scores.values()) - scores[papers] < 0.002, scores

offsets = np.abs(np.subtract.outer(range(100), range(100)))
visits = [lesson.path_visits(means[cohort.occasions == 0], cost) for cost in (0, 15, 60)]
straying = [np.average(offsets, weights=each) for each in visits]
assert straying[0] > 5 > straying[1] > straying[2], straying

assert by_band[0].auc != results["cosine"].auc
if not cohort.origin.simulated:
    assert share["DTW"] > 0.5 and 0.85 < share["TWED"] < 0.95, share
    kept = (sizeless["TWED"] - results["cosine"].auc) / (rigid["TWED"].auc - results["cosine"].auc)
    assert 0.4 < kept < 0.6, kept
    assert lesson.compare_settings(by_smoothing, by_band, by_penalty)["Difference"].max() < 0.0005
    fraying = {person: means[people == person].std(axis=0).mean() for person in names}
    assert max(fraying, key=fraying.get) == "06", fraying
    assert np.ptp(means[people == "06"].argmax(axis=1)) >= 5  # the rise slides sideways

assert np.isclose(sizeless["DTW"], results["cosine"].auc)
assert next_door > 0.4, next_door
far = np.abs(cohort.occasions[:, None] - cohort.occasions) >= 3
assert leave_one_out(cosine, people, allowed=far).accuracy < results["cosine"].accuracy
