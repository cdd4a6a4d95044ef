assert np.isnan(found[4]) and worst_miss < 0.1 and abs(phases.period[example] - 0.9) < 0.08

spoilt = cardiac_phases(ppg.with_values(ppg.values + 0.1 * hiss), pulses=pulses)
assert spoilt.found.count(axis=1).mean() > phases.found.count(axis=1).mean()
assert spoilt.departure.median() < phases.departure.median()

scores = [
    np.median([(fit.departure.median(), fit.found.count(axis=1).mean()) for fit in fits], axis=0)
    for fits in (real, shuffled)
]
assert np.allclose(*scores, rtol=0.25), scores

assert 0.015 < (tangent_onsets(waves, marks) - marks["on"])[example] < 0.06
late = shares.iloc[:2] - shares.loc["the model"]
assert (late > 0).all(axis=None) and np.all(late.loc["tangent"] < 0.7 * late.loc["lowest"]), late
each = landmarks.query("onset == 'tangent'")
assert (each[["peak", "notch"]] > shares.loc["the model"]).mean().min() > 0.6
assert each["rate"].corr(each["notch"]) > 0.4

tight = cardiac_phases(ppg, pulses=pulses, reach=0.01)
assert tight.departure.max() <= 0.01 and tight.found.count().sum() < phases.found.count().sum()
