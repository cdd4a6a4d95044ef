"""What lesson 05 says of its pictures and numbers."""

assert 1 < ppg.crop(13, 25).values.argmax() / ppg.fs < 2  # the tall spike

single = np.mean(choice == people[home])
assert 0.5 < single < 0.85 and single < np.mean(winners == people), single
ballots = choice[home == split]
assert np.sum(ballots == people[split]) == 5 and len(set(ballots)) >= 4
assert found["only the voter"] > 0.12 and found["its whole segment"] < 0.07, found

wild, noise = (accuracies for *_, accuracies in trials.values())
assert (wild.Voting - wild.Averaging).iloc[2:].min() > 0.2, wild
assert (noise.Averaging - noise.Voting).iloc[3:].min() > 0.05, noise

for name, tried in counts.items():
    assert voted[name, 1].accuracy == averaged[name, 1].accuracy
    for method in voted, averaged:
        assert method[name, tried[-1]].accuracy > method[name, 1].accuracy
if cohort.origin.simulated:
    assert "better" not in set(gains["Voting is"]), gains
    calm = pulse_profiles(cohort.signals, method="paper_a", smoothing=0.15)
    table = pairwise([np.mean(evenly_spaced(each, 15), axis=0) for each in calm], measure="cosine")
    assert (
        vote(calm, people, f=15, measure="cosine").accuracy > leave_one_out(table, people).accuracy
    )
else:
    assert (gains["Interval from"] > 0).all(), gains
    assert gains.Gain["dtw, f = 7"] > gains.Gain["twed, f = 7"] - 0.02

assert unstretched["twed"].accuracy >= voted["twed", 7].accuracy
assert unstretched["dtw"].accuracy < voted["dtw", 7].accuracy
assert by_k[20] < by_k[10] < by_k[1]
assert voted["cosine", 1].accuracy < single
