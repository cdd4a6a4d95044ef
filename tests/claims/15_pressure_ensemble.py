assert np.all(np.diff(np.abs(np.diff(path))) < 0) and -0.95 < path[-1] < -0.2
if models:
    assert origin.simulated or ours.min(axis=None) - scores.loc["last reading", "ours"] > 1.5
    assert scores.loc[list(kinds), "ours"].min() < scores.loc["training mean", "ours"] - 0.3
    assert all(curve[-1, 0] < curve[0, 0] for pair in curves.values() for curve in pair)
assert scores.loc["last reading", "ours"] < 1.15 * scores["ours"].min()  # hard to beat
assert 0.1 < np.polyfit(systolic[test.recordings], list(guesses.values())[-1][:, 0], 1)[0] < 0.95

assert splits.loc["blend", "shuffled waves"] < 0.85 * splits.loc["blend", "blocks of time"]
assert origin.simulated or np.ptp(splits["blocks of time"]) < 0.7
assert splits["shuffled waves"].idxmin() == "last reading"
assert graded["shuffled waves"].loc["last reading", "IEEE 1708"] == "A"

assert origin.simulated or graded["blocks of time"].loc["training mean", "AAMI"] == "within"

drawn, plot_sizes = {}, lesson.plot_sizes
lesson.plot_sizes = lambda misses, origin: drawn.update(misses)
by_size("ridge")
lesson.plot_sizes = plot_sizes
assert abs(np.mean(drawn[200]) - np.mean(drawn[50])) < np.ptp(drawn[50]) / 2

assert np.sign(miss.dropna()).rolling(20).mean().abs().max() == 1  # long stretches on one side
assert by_trust[0] < 0.7 * miss.abs().mean() and by_trust[0] - min(by_trust.values()) < 1
assert origin.simulated or by_trust[0] - min(by_trust.values()) < 0.1

gains, widths = [], []
for run in runs.values():
    run = run.dropna()
    off = run.sub(run["reference"], axis=0).abs().mean()
    gains.append(off["last reading"] - off["estimate"])
    widths.append((run["high"] - run["low"]).mean())
    assert run["reference"].between(run["low"], run["high"]).mean() > 0.9
assert np.mean(np.array(gains) > 0) > 0.6 and np.median(gains) < 2.5, gains
assert widths[0] < widths[3] < widths[-1]
