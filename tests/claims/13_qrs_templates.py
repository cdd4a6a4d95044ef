"""What lesson 13 says of its pictures and numbers."""

k = "".join(label or "?" for label in labels).index("NNVNNAN")
arrows = np.diff(peaks[k : k + 7])
assert max(arrows[1], arrows[4]) < 0.9 * arrows[0], "the V and the A beat are early"
assert np.allclose(shape(np.array([5, 7, 7, 5])), shape(np.array([0, 10, 10, 0])))
assert twenty.std(axis=0).mean() / twenty.std(axis=1).mean() > 1.3 * (
    shape(twenty).std(axis=0).mean() / shape(twenty).std(axis=1).mean()
)
a_template, n_template, v_template = templates
assert a_template @ n_template > 0.97 and v_template @ n_template < 0.85
p_wave = (whole.times > -0.2) & (whole.times < -0.1)
assert n_template[p_wave].max() > a_template[p_wave].max()

mean = {key: found.mean() for key, found in fitted.items()}
assert mean[2, "off"] < mean[0, "off"] - 15 and mean[2, "on"] > mean[2, "off"] + 5
assert abs(mean[0, "on"] - mean[0, "off"]) < 4
qrs, everything, p_only = (
    recalls_between(*span)[["N", "A"]] for span in ((-50, 100), (-250, 400), (-250, -50))
)
assert (qrs < everything).all() and (everything < p_only).all()
assert len(whole.times) == 234 and first < -150 and -100 < last < 10

assert later_curve[100:200].min() > later_curve[0]
assert np.abs(np.diff(later_curve[-20:])).mean() > 3 * np.abs(np.diff(later_curve[100:200])).mean()
kept = elimination.after(120).times
assert np.abs(kept).min() > 0.005 and np.sum(np.abs(kept + 0.15) < 0.03) > 10
assert (gains["later half"] < gains["training half"]).all()
assert np.mean(means >= 84) > 0.5
if not record.origin.simulated:
    assert confusion.loc["V", "N"] > 50
    harm = on_later["off"] - on_later["on"]
    assert harm.mean() > 5 and harm.idxmax() == "A", harm
    assert abs(tuned["later half"].max() - on_later["off"].mean()) < 3
    assert gains.loc["best window", "later half"] < 0.5
    apart = whole.shapes.std(axis=0)[elimination.order]
    assert means.idxmin() == 223 and 1.6 < apart[:58].mean() / apart[58:].mean() < 2.5

before = {kind: relative[:-1][labels[1:-1] == kind] for kind in kinds}
assert max(np.median(before["A"]), np.median(before["V"])) < np.percentile(before["N"], 10)
f1 = [2 / (1 / s.loc["A", "recall"] + 1 / s.loc["A", "precision"]) for s in steps.values()]
assert f1[1] - f1[0] > f1[2] - f1[1] > 0
assert results.loc[(100, "A"), "recall"] > results.loc[(100, "A"), "recall, no timing"] + 0.3

shuffled = (ecg, peaks[taught], np.random.default_rng(0).permutation(labels[taught]))
fooled = eliminate_samples(learn_templates(*shuffled), *shuffled)
fresh = np.random.default_rng(1).permutation(labels[tested])
assert fooled.scores.max() > 0.43
assert abs(fooled.rescore(ecg, peaks[tested], fresh)[fooled.scores.argmax()] - 1 / 3) < 0.07
