"""What lesson 12 says of its pictures and numbers."""


def matched(peaks, truth=reference):
    return match_beats(peaks / 360, truth / 360)


assert len(above_line(easy, 0.4)) == len(easy_beats)
lines = [matched(above_line(ecg, level)) for level in np.arange(-0.5, 1.55, 0.1)]
assert lines[0].precision < 0.8 and lines[-1].recall < 0.8
shown = reference[(reference > 296 * 360) & (reference < 304 * 360)]
assert (ecg.values[shown] < np.median(ecg.values) - 0.3).any(), "a beat points down"
fuzz, calm = (np.median(np.abs(np.diff(ecg.crop(t, t + 2).values))) for t in (296.5, 300))
assert fuzz > 2 * calm

places = [matched(decide(staged, share=s, **bare).r_peaks) for s in (0.01, 0.1, 0.25, 0.9)]
assert len(places[0].extra) > len(places[2].extra) and len(places[3].missed) > len(places[2].missed)
assert max(m.f1 for m in lines) + 0.02 < max(m.f1 for m in places) < 1
assert easy_levels[11][0] > 1.5 * easy_levels[0][0] and easy_levels[11][1] < easy_levels[0][1]
assert easy_verdicts.peaks[11] < 5 * 360

assert {"search-back", "T wave"} <= set(decide(traps).verdicts)
assert matched(decide(traps, search_back=1.9, t_wave=0.34).r_peaks, trapped_beats).f1 == 1
assert len(matched(decide(traps, search_back=2.1).r_peaks, trapped_beats).missed) == 1
assert len(matched(decide(traps, t_wave=0.24).r_peaks, trapped_beats).extra) == 1

assert len(matched(find_qrs(jolted(5), method="pan_tompkins"), easy_beats).missed) == 1
assert find_qrs(jolted(10), method="pan_tompkins").max() < 6 * 360
assert matched(find_qrs(jolted(10)), easy_beats).recall == 1
assert marked.shape == (1, 2) and 15 < marked[0, 0] <= 20 and 30 <= marked[0, 1] < 35

assert errors.loc[100].iloc[1:].sum() == 0
if len(records) > 1:
    assert errors.loc[108, ("1985 rules", "extra")] > 50 < errors.loc[201, ("1985 rules", "missed")]
    assert errors["find_qrs"].sum(axis=1).idxmax() == 203
noise = easy.with_values(np.random.default_rng(0).normal(size=len(easy)))
assert len(find_qrs(noise)) == 0 and len(find_qrs(noise, method="pan_tompkins")) > 120
