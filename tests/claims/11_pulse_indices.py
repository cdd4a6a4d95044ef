assert all(fiducials(clips.signals[k])["dp"].notna().any() for k in young)
assert ours["reflection_index"] < 50 and 3 < ours["stiffness_index"] < 10
assert ours["augmentation_index"] < 0

ratios = [
    pd.concat([pulse_indices(clips.signals[k]) for k in rows])[["b/a", "d/a"]].median()
    for rows in (young, old)
]
assert ratios[0]["b/a"] < ratios[1]["b/a"] and ratios[1]["d/a"] < ratios[0]["d/a"]

assert list(with_age.index[with_age["low"] > 0]) == ["augmentation_index", "b/a", "ageing_index"]
assert list(with_age.index[with_age["high"] < 0]) == ["c/a", "d/a"]
assert with_age["effect"].abs().max() < 0.6 and with_age["effect"]["stiffness_index"] > 0

assert miss.mean() < -20 and misses.iloc[1] > 0.9 * misses.iloc[2]
years = [
    pulse_indices(smooth(elder, width), pulses=its_pulses)["vascular_age"].median()
    for width in (0, 0.25)
]
assert abs(years[1] - years[0]) > 10, years

assert people["age"].groupby(hypertensive).mean().diff().iloc[1] > 5
assert (at_equal_age / plain)["effect"][["b/a", "ageing_index"]].between(0, 0.85).all()
if not clips.origin.simulated:
    assert at_equal_age["low"]["stiffness_index"] > 0 > at_equal_age["high"]["d/a"]
assert at_equal_age["low"]["augmentation_index"] > 0

assert stable["effect"]["augmentation_index"] > stable["effect"]["e/a"] + 0.05
assert stable["effect"].between(0.7, 0.9).mean() > 0.5 and 3 < stable["within"]["vascular_age"] < 10

assert np.allclose(markers["wavelet_variation"], np.sqrt(np.pi / 2 - 1), atol=0.07)
assert clips.origin.simulated or np.all(gaps["low"] * gaps["high"] < 0)
assert (
    markers["energy_ratio"].between(215, 860).all() and quiet > 10 * markers["energy_ratio"].max()
)

index = per_person["augmentation_index"].reindex(hypertensive.index).dropna()
auc = np.mean(index[hypertensive].to_numpy()[:, None] > index[~hypertensive].to_numpy())
assert clips.origin.simulated or 0.75 < auc < 0.85, auc
over_40 = lesson.correlations(per_person[SHAPE], people["age"][people["age"] > 40])
assert over_40["effect"].abs().mean() < with_age["effect"].abs().mean()
