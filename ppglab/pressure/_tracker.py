"""Follow one person's pressure from reading to reading.

Every past reading votes for its own pressure, plus the change that the change in the wave
suggests. A vote weighs more the more its wave is like the present one, and the newer it is.

The constants were chosen for the least error forward in time on fourteen patients, and rounded.
That error is flat around them: halving or doubling a penalty or a weight moves it by a few %.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ppglab.pressure._clues import (
    NAMES,
    OTHER_SENSOR,
    USUAL_SLOPES,
    change_moments,
    fit_slopes,
    tamed,
)
from ppglab.recording import Floats

_LAGS = (1, 2, 4, 8, 16)  # recordings; up to about the time between two readings of a cuff
_PENALTY = 0.35  # steps²; a clue that moved less than this keeps nearly its usual slope
_READING_WORTH = 0.05  # what a later reading teaches about the slopes, where all training is 1
_SLOPE_TRUST = 0.75  # the share of the slopes' change that a vote takes
_MODEL_TRUST = 0.3  # and of the model's, whose levels drift
_LEAST_JITTER = 0.4  # steps; keeps a clue that never moved from ruling the distance
_SAME_WAVE = 0.3  # a distance that two windows of an unchanged pulse can have
_LIKENESS_POWER = 4.5  # a wave twice as far away gets a twenty-third of the weight
_AGE_POWER = 1.3
_FRESH_MINUTES = 4.0  # readings younger than this count about the same
_LATER_WEIGHT = 3.0  # a lone later reading stands for more time than a training recording does
_DOUBT = 2.0  # how firmly the last reading is held, against a wave that explains nothing
_ORDERED = 0.7  # neighbouring readings that correlate this well count as one unbroken record

# The 90% interval, fitted by quantile regression to the same patients' errors.
_LEAST_REACH = np.array([5.0, 3.0])  # mmHg; even a quiet past does not rule out a change
_MISS_SHARE = 0.75  # how much of the person's usual miss is added to that
_NEWS = 0.2  # the newest surprise's share in the usual miss
_SPREADING = 0.25  # the power of time; under a random walk's 0.5, as the body steers pressure back
_HEAD_START, _USUAL_WAIT = 2.0, 2.5  # minutes; the error does not start from zero
_UNTESTED_MINUTES = 10.0  # until a later reading has tested it, training counts as this much older
_UNTESTED_PACE = 0.25  # and ages this slowly, since no one reading carries the estimate
_TAILS = 5  # degrees of freedom of the Student's t that the errors follow


class Verdict(NamedTuple):
    """The result of a vote. Pressures are systolic and diastolic, in mmHg."""

    estimate: Floats
    disagreement: Floats  # the votes' mean distance from their mean
    strangeness: float  # the wave's mean distance from the voters' waves


@dataclass(frozen=True, eq=False, repr=False)
class Tracker:
    """All the readings so far, a row each in time order, and what they have taught.

    Attributes
    ----------
    clues : ndarray, shape (n, k)
        Of the recording taken with each reading; NaN where it was unusable.
    modelled : ndarray, shape (n, 2)
        What the trained model makes of that recording.
    pressures : ndarray, shape (n, 2)
        The readings, the old ones shifted by the drift that later ones showed.
    minutes : ndarray, shape (n,)
    trained : int
        How many of the rows are from training.
    jitter : ndarray, shape (k,)
        How far each clue moves from one training recording to the next.
    moments : ndarray, shape (k + 2, k + 2)
        As `change_moments` gives them.
    persistence : float
        From 0 to 1: how much a training reading said about the next one.
    usual_miss : ndarray, shape (2,)
        The size of recent surprises, in mmHg.
    """

    clues: Floats
    modelled: Floats
    pressures: Floats
    minutes: Floats
    trained: int
    jitter: Floats
    moments: Floats
    persistence: float
    usual_miss: Floats

    @property
    def recalibrated(self) -> bool:
        """Whether a reading has come since training."""
        return len(self.minutes) > self.trained

    def vote(self, clues: Floats, modelled: Floats) -> Verdict:
        """Estimate the pressure of one recording, from its clues and the model's estimate."""
        if not len(self.minutes):
            return Verdict(modelled, self.usual_miss, 1.0)
        distances = self._distances(clues)
        verdict = self._poll(clues, modelled, distances)
        if not self.recalibrated:
            return verdict
        # Leave the last reading only as far as the wave has moved, and has earned trust.
        moved = (distances[-1] + _SAME_WAVE) ** 2
        trust = moved / (moved + _DOUBT * self.persistence * self._unexplained())
        last = self.pressures[-1]
        return verdict._replace(estimate=last + trust * (verdict.estimate - last))

    def reach(self, verdict: Verdict, minutes: float, level: float) -> Floats:
        """Return half the width of both intervals (mmHg), `minutes` after the last reading."""
        if not self.recalibrated:
            minutes = _UNTESTED_MINUTES + _UNTESTED_PACE * minutes
        reach = _LEAST_REACH + _MISS_SHARE * self.usual_miss + verdict.disagreement
        reach *= np.sqrt(verdict.strangeness + _SAME_WAVE)
        reach *= ((_HEAD_START + minutes) / (_HEAD_START + _USUAL_WAIT)) ** _SPREADING
        return reach * stdtrit(_TAILS, (1 + level) / 2) / stdtrit(_TAILS, 0.95)

    def told(self, clues: Floats, modelled: Floats, reading: Floats, minutes: float) -> "Tracker":
        """Return the tracker after one more reading, taken `minutes` after the one before."""
        pressures, moments, usual_miss = self.pressures, self.moments, self.usual_miss
        if len(self.minutes):
            verdict = self._poll(clues, modelled, self._distances(clues))
            surprise = reading - verdict.estimate
            # A familiar wave at a new pressure shows that the old readings are out of date.
            drift = (1 + self.persistence) / 2 * surprise / (1 + verdict.strangeness / _SAME_WAVE)
            pair = np.array([self.clues[-1], clues]), np.array([pressures[-1], reading])
            moments = moments + _READING_WORTH * change_moments(*pair, [1])
            usual_miss = usual_miss + _NEWS * (np.abs(surprise) - usual_miss)
            pressures, minutes = pressures + drift, self.minutes[-1] + minutes
        return replace(
            self,
            clues=np.vstack([self.clues, clues]),
            modelled=np.vstack([self.modelled, modelled]),
            pressures=np.vstack([pressures, reading]),
            minutes=np.append(self.minutes, minutes),
            moments=moments,
            usual_miss=usual_miss,
        )

    def _distances(self, clues: Floats) -> Floats:
        """From every reading's wave: about 1 between neighbours, and 1 where nothing is known."""
        apart = np.abs(clues - self.clues).clip(max=OTHER_SENSOR) / self.jitter
        shared = np.sum(~np.isnan(apart), axis=1)
        return np.where(shared, np.nansum(apart, axis=1) / shared.clip(1), 1.0)

    def _poll(self, clues: Floats, modelled: Floats, distances: Floats) -> Verdict:
        # Where one reading said nothing about the next, or none is known, levels are all we have.
        order = self.persistence if self.trained else 0.0
        slopes = fit_slopes(self.moments, USUAL_SLOPES, _PENALTY)
        votes = self.pressures + order * _SLOPE_TRUST * tamed(clues - self.clues) @ slopes
        votes += (1 - order * (1 - _MODEL_TRUST)) * np.nan_to_num(modelled - self.modelled)

        ages = self.minutes[-1] - self.minutes + _FRESH_MINUTES
        weights = (distances + _SAME_WAVE) ** -_LIKENESS_POWER
        if self.trained:  # the order within training counts only as far as it showed
            youngest = ages[self.trained - 1]
            ages[: self.trained] = youngest * (ages[: self.trained] / youngest) ** order
        weights *= ages**-_AGE_POWER
        weights[self.trained :] *= _LATER_WEIGHT
        weights /= weights.sum()
        estimate = weights @ votes
        return Verdict(estimate, weights @ np.abs(votes - estimate), float(weights @ distances))

    def _unexplained(self) -> float:
        """The share of the changes in systolic pressure that the clues have not accounted for."""
        total = self.moments[-2, -2]
        best = fit_slopes(self.moments, np.zeros_like(USUAL_SLOPES), _PENALTY / 10)[:, 0]
        return 1 - best @ self.moments[:-2, -2] / total if self.trained and total else 0.5


def start_tracker(clues: Floats, modelled: Floats, pressures: Floats, minutes: Floats) -> Tracker:
    """Learn from two or more training recordings in time order, a row each."""
    steps = np.abs(np.diff(clues, axis=0)).clip(max=OTHER_SENSOR)
    jitter = np.nansum(steps, axis=0) / np.sum(~np.isnan(steps), axis=0).clip(1)
    systolic = pressures[:, 0]
    unrelated = 2 * systolic.var()  # the mean squared change between readings in random order
    persistence = 1 - np.mean(np.diff(systolic) ** 2) / unrelated if unrelated else 0.0
    changes = np.vstack([pressures[lag:] - pressures[:-lag] for lag in _LAGS])
    return Tracker(
        clues,
        modelled,
        pressures,
        minutes,
        trained=len(minutes),
        jitter=np.hypot(jitter, _LEAST_JITTER),
        moments=change_moments(clues, pressures, _LAGS),
        persistence=float(np.clip(persistence / _ORDERED, 0, 1)),
        usual_miss=np.abs(changes).mean(axis=0),
    )


def blank_tracker(spread: float) -> Tracker:
    """Return a tracker without readings, for a person whose systolic SD is `spread` mmHg."""
    k = len(NAMES)
    nothing = np.empty((0, k)), np.empty((0, 2)), np.empty((0, 2)), np.empty(0)
    miss = spread * np.array([1, 0.5])  # diastolic pressure moves about half as far
    return Tracker(*nothing, 0, np.full(k, 1.5 * _LEAST_JITTER), np.zeros((k + 2,) * 2), 1.0, miss)
