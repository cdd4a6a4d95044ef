"""What lesson 02 says of its pictures and numbers."""

from ppglab.lessons._callouts import shoulder


def peak_spread(stage):
    peaks = [np.max(pulse) for pulse in stages[stage]]
    return np.std(peaks) / np.mean(peaks)


assert peak_spread("3. Scaled") < peak_spread("2. Resampled") / 3

triangle = [cosine(my_profile(real, n), my_profile(fake, n)) for n in range(3)]
assert triangle[0] > 0.97 and triangle[0] > triangle[1] > triangle[2]


def agreement_at(n, w):
    rows = np.array([my_profile(pulse, n) for pulse in smoothed[w]])
    return np.median(cosine(rows, rows.mean(axis=0))), rows.mean(axis=0)


def turns(curve):
    return np.count_nonzero(np.diff(np.sign(np.diff(curve[15:60]))))


assert agreement_at(0, 0)[0] > 0.99 and agreement_at(2, 0)[0] < 0.6
assert 0.95 < agreement_at(2, 100)[0] < agreement_at(2, 300)[0]
assert turns(agreement_at(2, 300)[1]) < turns(agreement_at(2, 100)[1])
assert np.allclose(apart, apart[0] / np.sqrt(sizes), rtol=0.1)

margins = [own[n] - other[n] for n in range(3)]
assert 0 < margins[0] < margins[1] < margins[2], margins
assert min(hits.values()) > 100, hits

assert abs(shoulder(short) - shoulder(long)) / ppg.fs < 0.015
assert shoulder(short) / len(short) - shoulder(long) / len(long) > 0.05
assert np.linalg.norm(slopes.mean(axis=0)) < np.linalg.norm(shapes.mean(axis=0))
