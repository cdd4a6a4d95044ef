"""Whether the "pulses" are steps, which repeat as faithfully as a heart does."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from ppglab._filters import running
from ppglab._jit import jit
from ppglab.pulse._detect.trace import Trace
from ppglab.recording import Floats, Indices

# The limits lie between resting recordings on one side, and on the other the exercise records
# and resting pulses with steps added. A "swing" is the share of a pulse's slope in one sine.
_AROUND = 21  # pulses that make a stretch
# Footfalls give several jolts to a "beat", so little swing. So does a sensor that rings, but that
# repeats more exactly. Footfalls stay under one of these pairs of swing and likeness.
_JOLTING = ((0.03, 0.97), (0.07, 0.92), (0.2, 0.87))
_JOLTS_LOPSIDED = 1.7  # and a lopsidedness
_SWAYING = (0.6, 2.0)  # more swing and less lopsidedness than this: a sway may hide the pulse
_BLOCK_S, _SHORTEST_S = 20.0, 7.0  # a hidden pulse is sought in blocks; in fewer seconds, all fits
_HIDDEN_HZ = np.arange(0.7, 3.2, 0.01)  # its possible rates
_LEAST_LEFT = 0.004  # of the power; a pulse a sixth of the sway's height leaves this much
_IN_LINES = (0.38, 0.25)  # share of that in the hidden pulse's lines; less beneath an even wave
_UNSTEADY = 0.012  # relative width of a line, beyond the blur of a short block
# An arm swings once in two steps. Least pace in hertz, most lopsidedness, and the share of what is
# left that must then lie half way between the overtones.
_STRIDING = (1.4, 1.45, 0.2)
_BREATH_HZ = 0.45  # the fastest usual breathing
_EVEN = (0.7, 1.3)  # least swing and most lopsidedness of an even wave, as few pulses are
_ROUND = 0.8  # swing of a wave that is nearly a sine
_SKEWED = 0.4  # skewness of what is left; a pulse's slope has about 1
_OVERTONE = 0.06  # and in the second strongest of them, which breathing's side lines lack


def in_motion(trace: Trace, anchors: Indices, lopsided: Floats, alike: Floats) -> NDArray[np.bool_]:
    """Mark the pulses of stretches that ring like footfalls, or that have a second rhythm beneath.

    `anchors` are the upstrokes, `lopsided` is each pulse's steepest rise over its steepest fall,
    and `alike` the usual likeness around it.
    """
    if len(anchors) < 3 or (anchors[-1] - anchors[0]) / trace.fs < _SHORTEST_S / 2:
        return np.zeros(len(anchors), bool)
    swing, lopsided = running(_swings(trace.slope, anchors), _AROUND), running(lopsided, _AROUND)
    moving = np.any([(swing < most) & (alike < likeness) for most, likeness in _JOLTING], axis=0)
    moving &= lopsided < _JOLTS_LOPSIDED

    count = max(round(len(trace.slope) / trace.fs / _BLOCK_S), 1)
    blocks = anchors * count // len(trace.slope)
    swaying = (swing > _SWAYING[0]) & (lopsided < _SWAYING[1])
    edges, hidden = np.searchsorted(blocks, np.arange(count + 1)), np.zeros(count)
    for block in np.flatnonzero(np.bincount(blocks, swaying - 0.5, count) > 0):
        inside = slice(edges[block], edges[block + 1])
        hidden[block] = _second_rhythm(
            trace, anchors[inside], swing[inside].mean(), lopsided[inside].mean()
        )
    # A walk goes on, so two blocks speak for those between and beside them, and one alone for none.
    if count > 2:
        hidden[:] = np.convolve(hidden, np.ones(5), "full")[2:-2] >= 2
    else:
        hidden[:] = hidden.max()
    return moving | (hidden[blocks] > 0)


@jit()
def _swings(slope: Floats, anchors: Indices) -> Floats:
    """Return the share of each pulse's power that lies in one sine as long as the pulse."""
    swings = np.zeros(len(anchors))
    for k in range(len(anchors) - 1):
        length = max(anchors[k + 1] - anchors[k], 1)
        turn, phase, shared, total = np.exp(2j * np.pi / length), 1 + 0j, 0j, 1e-300
        for value in slope[anchors[k] : anchors[k + 1]]:
            phase, shared, total = phase * turn, shared + value * phase, total + value * value
        swings[k] = 2 * abs(shared) ** 2 / (length * total)
    swings[-1] = swings[-2]
    return swings


def _second_rhythm(trace: Trace, anchors: Indices, swing: float, lopsided: float) -> bool:
    """Subtract all that keeps time with the upstrokes, and look for a pulse or a stride."""
    seconds = (anchors[-1] - anchors[0]) / trace.fs
    if seconds < _SHORTEST_S:
        return False
    places, fs = np.arange(anchors[0], anchors[-1], 2), trace.fs / 2
    slope, across = trace.slope[places], np.linspace(-1, 1, len(places))
    # The hidden pulse nudges each upstroke, so only their pace over a second or so is kept.
    steady = (across + 1) / 2 * (len(anchors) - 1)
    ahead = np.interp(places, anchors, np.arange(len(anchors))) - steady
    turns = np.exp(2j * np.pi * (steady + gaussian_filter1d(ahead, fs, mode="nearest")))
    waves = np.cumprod([turns] * 4, axis=0)
    waves = np.vstack([waves, waves * across, turns * across**2])  # their sizes may drift
    basis = np.vstack([waves.real, waves.imag])
    gram = basis @ basis.T + 1e-6 * np.eye(len(basis))
    left = slope - np.linalg.solve(gram, basis @ slope) @ basis
    if left @ left <= _LEAST_LEFT * (slope @ slope):
        return False
    # An uneven heart makes no lines, but it is lopsided, as noise and breathing are not.
    capped = np.clip(left / left.std(), -3, 3)
    if swing > _ROUND and abs(np.mean((capped - capped.mean()) ** 3)) > _SKEWED:
        return True

    hertz = np.fft.rfftfreq(2048, 1 / fs)
    power = np.abs(np.fft.rfft(left * (1 - across**8), 2048)) ** 2
    power[hertz < _HIDDEN_HZ[0] - 0.1] = 0
    # Breathing puts lines on both sides of each overtone, and a second rhythm on one.
    pace = (len(anchors) - 1) / seconds
    offsets = hertz - pace * np.rint(hertz / pace)
    mirrored = np.interp(hertz - 2 * offsets, hertz, power) * (np.abs(offsets) < _BREATH_HZ)
    below = np.cumsum(np.maximum(power - mirrored, 0)) / power.sum()

    def share_at(lines: Floats) -> Floats:
        widths = 0.8 / seconds + _UNSTEADY * lines
        return np.interp(lines + widths, hertz, below) - np.interp(lines - widths, hertz, below)

    strides = share_at(pace * np.array([0.5, 1.5])).sum()
    if pace > _STRIDING[0] and lopsided < _STRIDING[1] and strides > _STRIDING[2]:
        return True
    shares = share_at(np.outer([1, 2, 3], _HIDDEN_HZ))
    needed = _IN_LINES[int(swing > _EVEN[0] and lopsided < _EVEN[1])]
    fits = (shares.sum(axis=0) > needed) & (np.median(shares, axis=0) > _OVERTONE)
    return bool(np.any(fits & (shares[0] > _OVERTONE / 2)))
