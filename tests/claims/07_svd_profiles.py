"""What lesson 07 says of its pictures and numbers."""

from ppglab.lessons._callouts import shoulder
from ppglab.pulse import cut_pulses

assert B.size > 10_000 and basis.singular_values[0] > 10 * basis.singular_values[1]
mean = B.mean(axis=1) / np.linalg.norm(B.mean(axis=1))
assert guesses[0] @ mean < 0.3 and guesses[1] @ mean > 0.99 and guesses[2] @ mean > 0.9999
assert all(vector.min() < -0.1 < 0.1 < vector.max() for vector in basis.vectors[1:3])

typical = 100 * basis.vectors[0]
assert (typical + 12 * basis.vectors[1]).argmax() < (typical - 12 * basis.vectors[1]).argmax()
lengths = [len(pulse) for pulse in cut_pulses(ppg, method="paper_b")]
assert np.corrcoef(B.T @ basis.vectors[1], lengths)[0, 1] > 0.6
errors = [np.linalg.norm(oddest - rebuild(oddest, rank)) for rank in range(1, 8)]
assert errors[0] > 15 and errors[5] < 1, errors
assert basis.shares[:8].sum() > 0.999

accuracy = {name: result.accuracy for name, result in compared.items()}
assert abs(accuracy["u1"] - accuracy["The mean profile"]) < 0.04, accuracy
assert accuracy["u2"] < accuracy["u1"] - 0.15, accuracy
alone, tuned, equal = weighted.iloc[:, -1]
assert abs(tuned - alone) <= 4 and equal < alone - 5, weighted

distance, day = 1 - np.abs(arm_u1 @ arm_u1.T), arm.occasions[:, None] == arm.occasions
closer = []
for person in np.unique(arm.people):
    theirs = np.outer(*[arm.people == person] * 2) & ~np.eye(len(day), dtype=bool)
    closer.append(np.median(distance[theirs & day]) < np.median(distance[theirs & ~day]))
assert np.mean(closer) > 0.7

assert np.ptp(on_finger.mean()) < 0.15 and on_wrist.mean().min() > 2 / 11, falls
assert on_wrist[0].mean() - on_wrist[1].mean() > 0.2, on_wrist.mean()
assert falls["A clear fall?"]["Wrist"] == "yes", falls
if not finger.origin.simulated:
    assert falls["A clear fall?"]["Finger"] == "no", falls

assert across_weeks > np.mean(simple_by_week) > on_wrist.iloc[:, 1:].mean(axis=None)
assert np.mean(claims.scores[genuine] <= claims.scores[~genuine].max()) > 0.25
assert roc.equal_error_rate > 0.02
enrolled, strangers = outcomes.to_numpy()
assert enrolled[0] > enrolled.sum() / 2 and strangers[2] > strangers.sum() / 2, outcomes
if not finger.origin.simulated:
    assert 0.15 < strangers[1] / strangers.sum() < 0.35, outcomes
assert np.isclose(np.mean([right, back]), on_finger[5].mean())
assert on_wrist[0].mean() - on_wrist[1].mean() > falls["Fall"]["Wrist"] / 2, on_wrist.mean()
assert 24 < arm.signals[0].fs < 36

by_length = sorted(cut_pulses(ppg, method="paper_a", smoothing=0.05), key=len)
stretched_at, lined_up_at = [], []
for group in by_length[1:6], by_length[-5:]:
    stretched_at.append(np.mean([shoulder(pulse) / len(pulse) for pulse in group]))
    lined_up_at.append(np.mean([shoulder(pulse) - np.diff(pulse).argmax() for pulse in group]))
assert stretched_at[0] - stretched_at[1] > 0.03, stretched_at
assert np.ptp(lined_up_at) / ppg.fs < 0.015, lined_up_at
