"""What lesson 18 says of its pictures and numbers."""

from itertools import product


def along(picture, line):
    return picture[np.arange(len(picture)), np.rint(line).astype(int) - rates[0]]


assert np.isnan(pulses.heart_rate) and "motion" in pulses.doubt.lower()
assert abs(np.median(rates[pictures["PPG"].argmax(axis=1)]) - step_rate) <= 2
assert step_rate - np.median(truth) > 10
assert np.median(along(pictures["PPG"], truth)) < 0.35
usual = pictures["Accelerometer"].mean(axis=0)
row = round(step_rate / 2) - rates[0]
assert usual[row] > 1.5 * max(usual[row - 18], usual[row + 18])

stepping = np.full(len(truth), step_rate)
assert np.mean(along(cleaned[0.001], stepping) > along(cleaned[0.001], truth)) > 0.5
assert np.median(along(scores, stepping)[10:]) < 0.5 < 0.7 < np.median(along(scores, truth))
assert 0.2 < np.mean(abs(strongest - truth) < 5) < 0.8

totals = {
    p: tiny[range(4), p].sum() - 2 * sum(np.diff(p) ** 2) for p in product(range(3), repeat=4)
}
assert [max(v for p, v in totals.items() if p[-1] == row) for row in range(3)] == [15, 14, 12]
assert totals[1, 2, 1, 0] == 14

assert (rates[best_path(scores, 0)] == strongest).all()
assert np.ptp(best_path(scores, 30)) == 0 < np.ptp(mine) - 5 and abs(np.diff(mine)).max() < 10
assert max(error(package), error(mine)) < 1.5
assert min(error(strongest), error(rates[best_path(pictures["PPG"], 0.03)])) > 10
assert errors.to_numpy().max() < 5, errors

t = np.arange(960) / 16
both = np.column_stack([np.sin(4 * np.pi * t), np.cos(4 * np.pi * t)])
kept = [cancel(np.sin(2 * np.pi * heart / 60 * t), both, 0.05)[480:].std() for heart in (100, 120)]
assert kept[0] > 0.6 and kept[1] < 0.01
