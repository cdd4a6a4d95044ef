assert len(train) == 44 and train.max() + 41 <= test.min()  # no beat is on both sides
assert 0.7 < on_test[0] / baseline < 0.8
assert 8 <= np.argmin(on_test) + 1 <= 12 and on_training[-1] < 3
assert 2.7 < on_test[-1] / baseline < 3.3
assert round(blocks.mean()) == 8 and low > 0


def against_baseline(known):
    copied = heights[known][np.abs(times[~known, None] - times[known]).argmin(axis=1)]
    truth = heights[~known]
    return np.abs(copied - truth).mean() / np.abs(heights[known].mean() - truth).mean()


assert against_baseline(at_random) < 0.5 and against_baseline(times < 53) > 0.8

by_penalty = [error(centred[test] @ ridge(10.0**n) + target[train].mean(), test) for n in range(9)]
assert np.argmin(by_penalty) in (4, 5) and min(by_penalty) < 1.15 * min(on_test)
assert abs(by_penalty[-1] - baseline) < 0.5

misses = [history[epoch].sum(axis=1) - shape for epoch in (16, 4096)]
assert np.abs(misses[0]).argmax() < len(shape) / 5  # the upstroke comes last
assert np.mean(misses[1] ** 2) < 0.03

assert round(100 * np.mean(~early[hidden])) == 98 and wrong < early[hidden].sum() / 3
assert tree.get_n_leaves() == 2 and round(tree.tree_.threshold[0], -1) == 660
assert np.sum(machine.predict(points[hidden]) != early[hidden]) == 1
assert len(machine.support_vectors_) <= 4
