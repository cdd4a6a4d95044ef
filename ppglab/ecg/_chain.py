"""Choose the sequence of humps that is most like a heart's."""

import numpy as np
from numpy.typing import NDArray

from ppglab.ecg import _qrs_loops as loops
from ppglab.ecg._humps import Humps, likeness, running, shapes_of
from ppglab.recording import Floats, Indices, runs

# A hump's evidence is the log of its height over a threshold. All were tuned on every other
# MIT-BIH record, for the fewest missed and extra beats.
_SHARES = (0.22, 0.16, 0.16)  # the threshold of each pass, over the beats' height; first, stricter
_NOISE_MARGIN = 3.2  # times the noise: its crests seldom reach this
_HIGHEST_THRESHOLD = 0.7  # of the beats' height, so that beats can pass in any noise
_TALLEST = 1.2  # of the beats' height: a jolt earns no more than a beat
_HOPELESS = -1.0  # evidence so low that neither shape nor rhythm can make up for it

_FEWEST_BEATS = 4  # to learn a rhythm from
_SHAPE_S = 0.11  # each side of a hump: holds even a wide complex
_SHAPE_BLUR_S = 0.006  # takes hum and hiss off the shapes
_NEIGHBOURS = 3  # beats on each side: enough to meet its own kind in trigeminy
_ALIKE = 0.8  # a cosine with a neighbour above this adds evidence, and one below takes it away
_MOST_DOUBT = 0.2  # the most evidence that an odd shape loses, since V beats are odd too

_REFRACTORY_S = 0.22  # the ventricles cannot fire again sooner, except in a racing run
_USUAL_S = (0.25, 2.0)  # limits on the usual interval keep one bad pass from running away
_LEVEL_BEATS = 9  # in a running median; size changes with each breath
_BEFORE_AFTER = (-3, 2)  # beats from the next: the medians there lie mostly on one side
_USUAL_BEATS = 17  # rate changes more slowly
_REGULARITY_BEATS = 31  # and the kind of rhythm more slowly still
_IRREGULAR = 0.12  # change between intervals, as a share, at which rhythm counts half
_LEAST_TRUST = 0.6  # the weight of rhythm in a clean ECG, where heights can be believed
_TRUST_IN_NOISE = 10  # more weight, for each unit of noise over the beats' height
_WORST_NOISE = 0.3  # of the beats' height; beyond it rhythm alone would invent beats

_SURELY_RACING = 16  # beats; flutter, which has no complexes, does not keep its shape for so long
_SHORTEST_S = 0.19  # a quicker run is more likely interference than a heart
_RACING_CONTRAST = 6.0  # assumed in such a run, where what passes for noise is the beats
_CONTRAST_BEATS = 15  # a verdict on a stretch needs this many
_SUSPECT, _CREST = 3.0, 2.25  # times the noise; the crests of plain noise reach about 2


def choose_beats(humps: Humps, allowed: NDArray[np.bool_], racing: list[Indices]) -> Indices:
    """Return which of the `allowed` humps are beats. `racing` runs have no refractory period."""
    rate, floor, noise = humps.rate, humps.floor, humps.noise.copy()
    refractory = np.full(len(noise), _REFRACTORY_S * rate)
    for run in racing:
        refractory[run] = 0
        if len(run) >= _SURELY_RACING and np.diff(humps.places[run]).mean() > _SHORTEST_S * rate:
            noise[run] = np.minimum(noise[run], humps.heights[run] / _RACING_CONTRAST)
    places, heights, level = humps.places[allowed], humps.heights[allowed], humps.level[allowed]
    noise, refractory = noise[allowed], refractory[allowed]
    shapes = shapes_of(humps, _SHAPE_BLUR_S, _SHAPE_S)

    # The first pass knows only heights. Each later one learns from the beats of the one before.
    beats = np.empty(0, np.int64)
    for share in _SHARES:
        if len(beats):
            level = _beat_level(heights, beats)
        threshold = np.sqrt((share * level) ** 2 + (_NOISE_MARGIN * noise) ** 2)
        threshold = np.maximum(np.minimum(threshold, _HIGHEST_THRESHOLD * level), floor)
        odds = np.minimum(heights, _TALLEST * np.maximum(level, floor)) / threshold
        hopeful = np.flatnonzero(odds > np.exp(_HOPELESS))
        at, evidence = places[hopeful], np.log(odds[hopeful])
        usual, trust = np.full(len(at), 0.8 * rate), np.zeros(len(at))  # no trust, so any will do
        if len(beats):
            cosines = likeness(shapes, at, places[beats], _NEIGHBOURS)
            cosines[cosines >= loops.SAME] = 1
            evidence += np.maximum(cosines - _ALIKE, -_MOST_DOUBT)
            usual, regularity = _rhythm(at, places[beats], rate)
            noisiness = np.minimum(noise[hopeful] / level[hopeful], _WORST_NOISE)
            trust = _LEAST_TRUST + _TRUST_IN_NOISE * regularity * noisiness
        columns = (at, heights[hopeful], evidence, usual, trust, refractory[hopeful])
        before, beats = beats, hopeful[loops.best_chain(*columns, rate)]
        if len(beats) < _FEWEST_BEATS or np.array_equal(before, beats):  # nothing more to learn
            break
    contrast = heights[beats] / np.maximum(noise[beats], floor / 100)
    return np.flatnonzero(allowed)[beats[_stand_out(contrast)]]


def _beat_level(heights: Floats, beats: Indices) -> Floats:
    """Take the lower of the typical heights before and after, so a change of size loses no beat."""
    typical = running(heights[beats], _LEVEL_BEATS)
    following = np.arange(len(beats) + 1)
    level = np.minimum(*(typical.take(following + shift, mode="clip") for shift in _BEFORE_AFTER))
    return np.repeat(level, np.diff(np.concatenate([[-1], beats, [len(heights) - 1]])))


def _rhythm(places: Indices, beats: Indices, rate: float) -> tuple[Floats, Floats]:
    """Return the usual interval at each place, and how regular the rhythm is, from 0 to 1."""
    intervals = np.diff(beats)
    usual = np.interp(places, beats[1:], running(intervals, _USUAL_BEATS))
    changes = running(np.abs(np.diff(np.log(intervals))), _REGULARITY_BEATS)
    regularity = 1 / (1 + (np.interp(places, beats[2:], changes) / _IRREGULAR) ** 2)
    return usual.clip(_USUAL_S[0] * rate, _USUAL_S[1] * rate), regularity


def _stand_out(contrast: Floats) -> NDArray[np.bool_]:
    """Disown stretches whose beats are no taller than the crests of noise."""
    keep = np.ones(len(contrast), bool)
    for start, stop in runs(running(contrast, _CONTRAST_BEATS) < _SUSPECT):
        keep[start:stop] = np.median(contrast[start:stop]) > _CREST
    return keep
