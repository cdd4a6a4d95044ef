"""Whose pulse is this? An estimator that identifies, verifies and can answer "unknown"."""

from collections.abc import Iterable
from numbers import Real
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from ppglab._checks import check_option
from ppglab.identify._gallery import Gallery, stranger_threshold
from ppglab.identify._labels import as_labels, encode
from ppglab.identify.describe import pulse_profiles, pulse_templates
from ppglab.identify.scores import Identification
from ppglab.pulse.svd import svd_basis
from ppglab.recording import Floats, Signal

_UNKNOWN = "unknown"

_METHODS = ("learned", "paper_a", "paper_b")


class PulseIdentifier(ClassifierMixin, BaseEstimator):
    """Identify people by the shape of their PPG pulses. For teaching: it is no lock.

    Signals may differ in rate (24 Hz up), length (10 s up, and better from 20 s), unit and
    polarity. One recording a person is enough to enrol; several days' are much better.

    Parameters
    ----------
    method : {"learned", "paper_a", "paper_b"}
        "learned" cuts each recording into `pulse_templates` and learns a projection that shrinks
        the directions in which one person's templates vary. Each template then casts a soft
        vote: its distance to each person's nearest template. The result is taken relative to
        the distance to everyone. "paper_a" takes the nearest mean profile by TWED, and "paper_b"
        the nearest first singular vector.
    reject_unknown : bool
        Whether `predict` answers "unknown" when no person's score reaches the threshold.
    threshold : float, optional
        The least score that is accepted. By default each enrolled recording plays a stranger to
        the other people, and the threshold is set to refuse nine in ten of those. That
        estimate is hopeful: with a dozen people expect nearer eight in ten, and with five, six.
    polarity : {"auto", "upright", "inverted"}

    Attributes
    ----------
    classes_ : ndarray
        The people, sorted.
    projection_ : ndarray
        The matrix by which templates are multiplied; the identity for the papers' methods.
    threshold_ : float

    Examples
    --------
    Enrol the first 30 s of three simulated people, and name them from the next 30 s.

    >>> from ppglab.simulate import simulate_cohort
    >>> cohort = simulate_cohort(people=3, cuts=2, duration=30)
    >>> first, later = cohort[cohort.occasions == 0], cohort[cohort.occasions == 1]
    >>> identifier = PulseIdentifier().fit(first.signals, first.people)
    >>> identifier.predict(later.signals).tolist()
    ['sim01', 'sim02', 'sim03']
    >>> identifier.evaluate(later.signals, later.people)
    Identification(3 of 3 right)
    """

    def __init__(
        self,
        *,
        method: str = "learned",
        reject_unknown: bool = False,
        threshold: float | None = None,
        polarity: str = "auto",
    ) -> None:
        self.method = method
        self.reject_unknown = reject_unknown
        self.threshold = threshold
        self.polarity = polarity

    def fit(self, signals: Iterable[Signal], people: ArrayLike) -> Self:
        """Enrol two or more people, given PPG signals and a label (text or a number) for each."""
        check_option("method", self.method, _METHODS)
        if not (self.threshold is None or isinstance(self.threshold, Real) and self.threshold <= 0):
            raise ValueError(
                f"Scores are minus distances, so threshold must be a number up to 0, or None to "
                f"learn it, not {self.threshold!r}."
            )
        recordings = self._describe(signals)
        classes, codes = encode(people, len(recordings))
        if self.reject_unknown and _UNKNOWN in classes.tolist():
            raise ValueError(f"{_UNKNOWN!r} is the answer for strangers. Relabel that person.")
        self._gallery = Gallery(recordings, codes, self.method)
        self.classes_, self.projection_ = classes, self._gallery.projection
        self.threshold_: Any = self.threshold
        if self.threshold is None:
            self.threshold_ = stranger_threshold(recordings, codes, self.method)
        return self

    def similarity(self, signals: Iterable[Signal]) -> Floats:
        """Score each signal (rows) for each of `classes_`: minus a distance, so 0 is the best."""
        check_is_fitted(self)
        return self._gallery.scores(self._describe(signals))

    def predict(self, signals: Iterable[Signal]) -> NDArray[Any]:
        """Return the most likely person for each signal, or "unknown" if that is an option."""
        return self._decide(self.similarity(signals))

    def verify(self, signals: Iterable[Signal], claimed: ArrayLike) -> NDArray[np.bool_]:
        """Return whether each signal's score for the person it claims reaches `threshold_`."""
        scores = self.similarity(signals)
        claims = as_labels(claimed, len(scores))[:, None] == self.classes_
        if not claims.any(axis=1).all():
            raise ValueError(
                f"Recording {claims.any(axis=1).argmin()} claims a person who is not enrolled. "
                "Choose one of classes_."
            )
        return scores[claims] >= self.threshold_

    def evaluate(self, signals: Iterable[Signal], people: ArrayLike) -> Identification:
        """Test on labelled signals, for accuracy, the ROC curve and the equal error rate.

        The right answer for a person who is not enrolled is "unknown".
        """
        scores = self.similarity(signals)
        truth = as_labels(people, len(scores))
        if not len(truth):
            raise ValueError("There is nothing to evaluate. Pass at least one signal.")
        predicted = self._decide(scores)
        enrolled = (truth[:, None] == self.classes_).any(axis=1)
        correct = np.where(enrolled, predicted == truth, predicted.astype(object) == _UNKNOWN)
        return Identification(truth, predicted, correct, self.classes_, scores)

    def score(self, signals: Iterable[Signal], people: ArrayLike) -> float:
        """Return the accuracy that `evaluate` finds."""
        return self.evaluate(signals, people).accuracy

    def _describe(self, signals: Iterable[Signal]) -> list[Floats]:
        if self.method == "learned":
            return pulse_templates(signals, polarity=self.polarity)
        order = 1 if self.method == "paper_a" else 0
        found = pulse_profiles(signals, order=order, method=self.method, polarity=self.polarity)
        if self.method == "paper_a":
            return [np.mean(profiles, axis=0, keepdims=True) for profiles in found]
        return [svd_basis(profiles).vectors[:1] for profiles in found]

    def _decide(self, scores: Floats) -> NDArray[Any]:
        best = self.classes_[scores.argmax(axis=1)]
        if self.reject_unknown:
            best = best.astype(object)  # so that numbers stay numbers beside the word
            best[scores.max(axis=1) < self.threshold_] = _UNKNOWN
        return best
