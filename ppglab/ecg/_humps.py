"""Turn an ECG into humps, one for each steep wave, and measure the beats and noise around them."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from ppglab._filters import bridged
from ppglab.ecg import _qrs_loops as loops
from ppglab.ecg._qrs_loops import Singles
from ppglab.recording import Floats, Indices, Signal, runs

_WORKING_HZ = 120  # at least: ample for a QRS complex, and faster than the recorded rate
_HAT_S = 0.0145  # a Mexican hat this wide passes 12 to 28 Hz of the slope, above most P and T waves
_MERGE_S = 0.031  # a blur this wide joins the strokes of one complex into one hump
_APART_S = 0.08  # nearer humps are one complex
LONG_GAP_S = 0.05  # a longer gap could hide a complex, so its edges are not to be trusted
_LONG_FLAT_S = 1.5  # longer than the quiet between two beats: the lead is off
_RETURN_S = 0.1  # a complex is back on its baseline within this time; a step is not
_LANES = 64  # pieces of a series that `running` works on side by side

_BLOCK_S = 0.05  # noise is measured in blocks shorter than a complex
_NOISE_BLOCKS = 31  # 1.5 s: follows a burst, yet always holds some time between beats
_NOISE_PERCENTILE = 40  # complexes fill under half of the blocks, except at a racing rate
_BLANK_BLOCKS = 21  # a second of nothing at all is left out, or it would drag the levels down
_SLOT_BLOCKS = 10  # the height of beats is measured in slots of half a second
_BEAT_SLOTS = 4  # nearly any 2 s hold a beat
_LEVEL_SLOTS = 21  # a median over 10 s shrugs off pauses and jolts
_CLEAR = 6  # times the noise: humps this tall are surely beats
_FAINTEST = 0.02  # of the clear beats' height; anything fainter is a loose lead


@dataclass(frozen=True, eq=False)
class Humps:
    """The candidates for QRS complexes. The last four fields hold one value for each."""

    coarse: Floats  # the ECG, averaged over blocks of `step` samples
    step: int
    rate: float  # of `coarse`, in hertz
    slope: Singles  # of `coarse`
    floor: float  # the least credible height
    places: Indices  # in `coarse`
    heights: Floats
    level: Floats  # a first guess at the height of the beats nearby
    noise: Floats


def find_humps(ecg: Signal) -> Humps:
    """Differentiate, band-pass, square and average, and take the summits of the result."""
    step = max(1, int(ecg.fs // _WORKING_HZ))
    coarse, rate = loops.block_means(ecg.values, step), ecg.fs / step
    slope = _slope(coarse, rate)
    power = blur(slope, _HAT_S * rate, hat=True)
    power *= power
    envelope = blur(power, _MERGE_S * rate, mirror=1)
    np.sqrt(envelope, out=envelope)
    places = loops.summits(envelope, round(_APART_S * rate))
    level, noise, floor = _levels(power, envelope, places, rate)
    heights = envelope[places].astype(np.float64)
    return Humps(coarse, step, rate, slope, floor, places, heights, level, noise)


def shapes_of(humps: Humps, blur_s: float, reach_s: float) -> tuple[Singles, int]:
    """Smooth and pad the slope for `likeness`, which compares `reach_s` each side of a place."""
    reach = round(reach_s * humps.rate)
    return blur(humps.slope, blur_s * humps.rate, margin=reach + 1), reach


def likeness(shapes: tuple[Singles, int], places: Indices, beats: Indices, count: int) -> Floats:
    """Give each place its best cosine with the `count` beats on each side, itself aside."""
    return loops.likeness(shapes[0], places, beats, count, shapes[1])


def blur(
    values: Singles, deviation: float, *, hat: bool = False, mirror: int = -1, margin: int = 0
) -> Singles:
    """Filter with a Gaussian, or with `hat` its negated second derivative. Add `margin` zeros.

    The ECG is mirrored at its ends, which makes whole a complex that is cut in half. Its slope
    then changes sign, and its power (`mirror` = 1) does not.
    """
    reach = int(np.ceil(4 * deviation))
    x = np.arange(-reach, reach + 1) / deviation
    taps = np.exp(-(x**2) / 2) / np.exp(-(x**2) / 2).sum()
    if hat:
        taps *= taps @ x**2 - x**2
    taps, padded = taps.astype(np.float32), np.empty(len(values) + 2 * margin, np.float32)
    padded[:margin] = padded[len(padded) - margin :] = 0
    result = padded[margin : margin + len(values)]
    # The ends are filtered apart, which spares a copy of the whole.
    head = np.concatenate([mirror * values[:reach][::-1], values[: 2 * reach]])
    tail = np.concatenate([values[-2 * reach :], mirror * values[::-1][:reach]])
    loops.correlate(head, taps, result[:reach])
    loops.correlate(values, taps, result[reach:-reach])
    loops.correlate(tail, taps, result[-reach:])
    return padded


def _slope(values: Floats, rate: float) -> Singles:
    """Differentiate and scale to 1. Long gaps and flat lines become zero, with no edge."""
    filled = bridged(values)
    slope = loops.scaled_steps(filled)
    flats = loops.long_runs(slope == 0, _LONG_FLAT_S * rate)
    if filled is not values:
        gaps = runs(np.isnan(values))
        for start, stop in gaps[np.diff(gaps)[:, 0] > LONG_GAP_S * rate]:
            slope[max(0, start - 2) : stop + 2] = 0
    reach = round(_RETURN_S * rate)
    for start, stop in flats:
        # A step away from the line is no beat, but a spike that returns to it is.
        if filled[start] not in filled[max(0, start - reach) : max(0, start - 1)]:
            slope[max(0, start - 2) : start] = 0
        if filled[start] not in filled[stop : stop + reach]:
            slope[stop : stop + 2] = 0
    if len(flats) or filled is not values:  # the steepest step may have gone
        slope /= np.abs(slope).max() or 1
    return slope


def _levels(
    power: Singles, envelope: Singles, places: Indices, rate: float
) -> tuple[Floats, Floats, float]:
    """Estimate the height of beats and of noise at each place, and the least credible height."""
    size = round(_BLOCK_S * rate)
    background = np.sqrt(loops.block_means(power, size))
    live = np.arange(len(background))
    block = places // size
    if not background.all():
        live = np.flatnonzero(maximum_filter1d(background, _BLANK_BLOCKS))
        block = np.searchsorted(live, block)
    if not len(live) or not len(places):
        return np.ones(len(places)), np.ones(len(places)), 1.0
    block = np.minimum(block, len(live) - 1)
    noise = running(background[live], _NOISE_BLOCKS, _NOISE_PERCENTILE)[block]
    starts = np.arange(0, len(live), _SLOT_BLOCKS)
    slots = np.maximum.reduceat(loops.block_means(envelope, size)[live], starts)
    level = running(maximum_filter1d(slots, _BEAT_SLOTS), _LEVEL_SLOTS)[block // _SLOT_BLOCKS]
    clear = level[level > _CLEAR * noise]
    return level, noise, _FAINTEST * float(np.median(clear if len(clear) else level))


def running(values: Floats | Indices, count: int, percentile: float = 50) -> Floats:
    """Return a percentile of the odd `count` of finite values around each, mirrored at the ends.

    For windows this short it is several times as fast as SciPy's filter, in single precision.
    """
    half = count // 2
    if len(values) <= half:
        return np.full(len(values), np.percentile(values, percentile) if len(values) else 0.0)
    length = -(-len(values) // _LANES)
    padded = np.zeros(length * _LANES + count, np.float32)
    mirrored = [values[half:0:-1], values, values[-2 : -half - 2 : -1]]
    np.concatenate(mirrored, out=padded[: len(values) + 2 * half], casting="unsafe")
    lanes = padded[np.arange(length + count)[:, None] + length * np.arange(_LANES)]
    ranked = loops.running_rank(
        lanes, np.sort(lanes[:count], axis=0), int(count * percentile / 100)
    )
    return ranked.T.astype(np.float64, order="C").ravel()[: len(values)]
