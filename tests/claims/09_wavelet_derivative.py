assert obvious.std() > 4 * ours.std()

for ranking in contest.values():
    error = ranking["sigma"]
    assert set(error.index[:2]) == {"morlet", "fourier low-pass"}
    assert error.iloc[1] < error["haar"] / 2
    bells = error[["gaussian window", "gaussian derivative", "fourier-gauss"]]
    assert np.allclose(bells, error["haar"], rtol=0.1)
    assert list(error.index[error > 1.2 * error["haar"]]) == ["rectangular window"]
assert errors.diff().iloc[1:].lt(0).all(axis=None)

assert abs(contest["pulses"]["scale"]["haar"] - 0.05) < 0.008
louder = lesson.derivative_errors(*known_slope("pulses", noise=0.1), scales, methods=["haar"])
assert louder["haar"].idxmin() > 1.2 * contest["pulses"]["scale"]["haar"]

power = abs(np.fft.rfft(examples["pulses"][1][500:3200])) ** 2  # three whole pulses
assert power[np.fft.rfftfreq(2700, 0.001) < 12].sum() > 0.99 * power.sum()

for method in "fourier low-pass", "morlet":
    assert derivative(ramp, 0.1, method=method).values.min() < -0.03
for method in "haar", "gaussian derivative":
    assert derivative(ramp, 0.1, method=method).values.min() > -1e-9

for level, least in (0.005, 0.025), (0.1, 0.14):
    tried = lesson.derivative_errors(
        *known_slope("sinusoids", noise=level), scales, methods=["haar"]
    )
    assert np.isclose(tried["haar"].min(), least, rtol=0.2)
