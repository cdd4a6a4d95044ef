"""What lesson 17 says of its pictures and numbers."""

shown = intervals[(beats[1:] > 60) & (beats[1:] < 90)]
tops = np.flatnonzero((shown[1:-1] > shown[:-2]) & (shown[1:-1] > shown[2:]))
assert 3.5 < np.diff(tops).mean() < 4.5
assert 60 < np.mean([np.ptp(shown[top : top + 5]) for top in tops[:-1]]) < 110
assert len(beats) == 120 and rmssd(np.sort(intervals)) < rmssd(intervals) / 5
assert 1.8 < rmssd(1000 * np.diff(np.delete(beats, 50))) / rmssd(intervals) < 2.3
assert abs(rmssd(sound_only(spoilt)) - rmssd(intervals)) < 4

by_peak = {fs: rmssd(1000 * np.diff(find_pulses(x).peaks[1:-1] / fs)) for fs, x in clocks.items()}
by_rise = {fs: rmssd(1000 * np.diff(half_way_up(x)[1:-1])) for fs, x in clocks.items()}
assert by_peak[25] > 30 and by_rise[500] < by_peak[500] < by_peak[25] / 2, by_peak
assert max(by_rise.values()) < 6, by_rise

assert gaps["pulse, with care"] < gaps["pulse, every peak"] / 4, gaps
assert (table["pulse, every peak"] > 3 * table["ECG"]).sum() >= 4, table
steadiest = table.nsmallest(5, "ECG")
assert (steadiest["pulse, with care"] > 1.15 * steadiest["ECG"]).sum() >= 3, steadiest
assert (steadiest["pulse, with care"] - steadiest["ECG"]).max() < 20
assert package.isna().iloc[17:20].any() and variability(ppg)["rmssd_ms"] < rmssd(mine) - 3

hertz, power = spectrum(first)
assert abs(hertz[np.argmax(power * (hertz > 0.15))] - 0.28) < 0.01
hertz, power = spectrum(second)
assert abs(hertz[np.argmax(power * (hertz > 0.04))] - 0.1) < 0.025
assert measures.loc["lf", "A second person"] > 3 * measures.loc["hf", "A second person"]
assert np.isnan(measures.loc["lf", "Our person"])

counted = lesson.counted_breaths(example, [152])[0]
assert (abs(rates[votes.to_numpy().argmax(axis=0)] - counted) < 2).all()
misses = []
for n, record in patients.items():
    for begin in range(0, 201, 40):
        cast = marks[n].loc[begin : begin + 32].apply(vote)
        picks = rates[np.column_stack([cast, cast.mean(axis=1)]).argmax(axis=0)]
        misses.append(abs(picks - lesson.counted_breaths(record, [begin])[0]) > 2)
misses = np.array(misses)
assert misses[:, :3].any(axis=0).all(), misses.mean(axis=0)
assert misses[misses[:, :3].sum(axis=1) == 1, 3].mean() < 0.5

assert errors["track_breathing"].mean() < 0.75 * errors["always 17.5"].mean(), errors
assert (errors["track_breathing"] < 1.5).sum() >= 5, errors
seconds = np.arange(60.0)
hertz, power = spectrum(pd.Series(np.sin(2 * np.pi * 40 / 60 * seconds), seconds))
assert round(60 * hertz[power.argmax()]) == 20
