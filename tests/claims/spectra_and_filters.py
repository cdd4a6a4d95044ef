def peak_of(name):
    low, high = peaks[name]
    best = np.argmax(amplitudes * ((low < frequencies) & (frequencies < high)))
    return frequencies[best], amplitudes[best]


assert round(60 * peak_of("heart")[0]) == 69 and peak_of("heart")[1] == amplitudes.max()
assert round(60 * peak_of("breathing")[0]) == 18
assert abs(peak_of("mains hum")[0] - 50) < 0.1
assert 100 < peak_of("heart")[1] / peak_of("mains hum")[1] < 1000
assert ours.argmax() == 0 and 0.01 < ours[5] / ours[0] < 0.1
assert np.std(np.fft.irfft(recipe * (k > 6), len(beat))) < 0.05 * beat.std()
assert np.all(convolve(toy, kernel)[:5] == 2) and convolve(toy, kernel).max() == 8

design = butter(4, 3, fs=part.fs, output="sos")
tops = [
    y[2500:3500].argmax() for y in (sosfilt(design, part), sosfiltfilt(design, part), part.values)
]
assert tops[0] - tops[2] > 100 > 2 * abs(tops[1] - tops[2])

around = [slow.crop(time - 3, time + 3).values for time in (4, 13, 30)]
before, during, after = (np.abs(np.fft.rfft(y - y.mean(), 1024))[40:90].argmax() for y in around)
assert during > max(before, after) + 5
