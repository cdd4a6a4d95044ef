"""What lesson 03 says of its pictures and numbers."""

from ppglab.kernels import dtw_matrix, dtw_path
from ppglab.lessons._callouts import shoulder

assert shoulder(x) - shoulder(y) >= 5
assert dtw(early, late, 0) == 14 and dtw(early, np.zeros(4), 0) == 10
assert dtw_matrix(early, late).tolist() == [
    [0, 0, 9, 10],
    [9, 9, 0, 4],
    [10, 10, 4, 0],
    [10, 10, 13, 1],
]
assert (dtw_path(early, late) + 1).tolist() == [[1, 1], [1, 2], [2, 3], [3, 4], [4, 4]]
assert dtw(x, y) < dtw(x, y, 0) / 10

assert stranger.argmax() < 35 and stranger[35:70].min() < 0  # a pulse, with a very deep notch
assert dtw(x, y, 7) == dtw(x, y) < dtw(x, y, 6)
assert max(np.bincount(side).max() for side in dtw_path(x, y).T) == 10
assert dtw(x, stranger, 10) > 1.2 * dtw(x, stranger, 40)
assert max(np.bincount(side).max() for side in dtw_path(x, stranger, 40).T) >= 20


def skips(pair):
    return np.array([len(twed_path(*pairs[pair], penalty)) - 100 for penalty in range(61)])


one, two = skips("One person"), skips("Two people")
assert (np.diff(one) <= 0).all() and (np.diff(two) <= 0).all()
assert one[30] == two[30] == 0 < one[15] < one[0] / 5 and 0 < two[15] < two[0] / 5, (one, two)

assert max(mistakes.values()) < 0.05, mistakes
assert short_cuts["DTW"] > 0.5 and short_cuts["TWED"] == 0, short_cuts
assert (dtw([0], [1, 1, 1]), dtw([0], [1]), dtw([1], [1, 1, 1])) == (3, 1, 0)
assert len(twed_path(x / 100, stranger / 100, 15)) == 100 < len(twed_path(x, stranger, 15))
