"""Learn one person's kinds of beat from labelled examples."""

from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.dummy import DummyClassifier
from sklearn.svm import SVC
from sklearn.utils.validation import check_is_fitted

from ppglab._checks import check_option, check_signal
from ppglab._filters import bridged, span
from ppglab.ecg._features import COLUMNS, ORDER, describe, weigh
from ppglab.ecg._windows import around, check_labels, check_peaks
from ppglab.ecg.scores import class_scores
from ppglab.ecg.templates import Templates, learn_templates, shapes, stabilise
from ppglab.recording import Floats, Indices, Signal

_MOST_EXAMPLES = 3000  # of a class, evenly spread, so that training time stays bounded
_PENALTY, _GAMMA = 200, 0.15  # the machine's C and kernel, chosen within first halves of records
_FALSE_ALARMS = 0.02  # share of the commonest class that a rare one may claim in training
_MOST_FITS = 6  # each halves the weight of a class that claims more
_ODDNESS = 1.4  # extra weight on being unlike the neighbours, which outlasts a change of shape
_SEEN_DISORDER = 0.1  # share of training beats in a disorderly rhythm, enough to learn from
_ORDER_LEFT = 0.6  # how much timing then still counts in such a rhythm
_BATCH = 2000  # beats a call, so that Ctrl-C need not wait for a day's recording
_TABLE_TIMES = np.arange(-50, 80) / 200  # seconds: paper D's window, as `beat_table` samples it


def beat_table(ecg: Signal, r_peaks: ArrayLike) -> Floats:
    """Describe consecutive beats by a row each, which `BeatClassifier` takes in place of both.

    A row already holds what the classifier needs from the beat's neighbours, so rows can be
    split, and tables of one person stacked. That is what scikit-learn's searches need.

    Parameters
    ----------
    ecg : Signal
    r_peaks : array_like of int
        Sample indices of consecutive beats.

    Returns
    -------
    ndarray, shape (beats, columns)
        The columns are private to `BeatClassifier`: do not scale, select or store them.
    """
    peaks = _checked(ecg, r_peaks)
    if not len(peaks):
        return np.empty((0, COLUMNS + len(_TABLE_TIMES)))
    windows = around(bridged(stabilise(ecg).values), peaks, _TABLE_TIMES * ecg.fs)
    return np.hstack([describe(ecg, peaks), shapes(windows)])


class BeatClassifier(ClassifierMixin, BaseEstimator):
    """Label the beats of one person's ECG, given labelled beats from the same lead.

    Parameters
    ----------
    method : {"shape_and_timing", "paper_d"}
        The default describes a beat by its waves and by how early it comes, and keeps many
        examples of each class (a support vector machine with a Gaussian kernel). Rare classes
        count as much as common ones, unless a few examples that look ordinary would then claim
        many ordinary beats. "paper_d" is one mean shape a class, and no timing.
    timing : float
        How much timing counts beside shape in the default method. 0 ignores the intervals.

    Attributes
    ----------
    classes_ : ndarray
        The labels seen in training, sorted. No other label is ever predicted.

    Examples
    --------
    Learn from five simulated minutes, and label five others.

    >>> from ppglab import BeatClassifier
    >>> from ppglab.simulate import simulate_ecg
    >>> seen, new = (simulate_ecg(300, 250, seed=s, atrial=0.05, ventricular=0.1) for s in (0, 1))
    >>> model = BeatClassifier().fit(seen.signal, seen.r_peaks, seen.labels)
    >>> model.classes_.tolist()
    ['A', 'N', 'V']
    >>> float((model.predict(new.signal, new.r_peaks) == new.labels).mean()) > 0.98
    True

    scikit-learn's searches and scorers need a row a beat, which `beat_table` gives. Split the
    rows by time, since neighbouring beats are alike.

    >>> from sklearn.model_selection import GridSearchCV, TimeSeriesSplit
    >>> from ppglab.ecg import beat_table
    >>> search = GridSearchCV(BeatClassifier(), {"timing": [0, 1]}, cv=TimeSeriesSplit(3))
    >>> search.fit(beat_table(seen.signal, seen.r_peaks), seen.labels).best_params_
    {'timing': 1}
    """

    # What a model pickled before these were fitted has to use.
    _least_order, _oddness = 0.0, 1.0

    def __init__(
        self,
        *,
        method: Literal["shape_and_timing", "paper_d"] = "shape_and_timing",
        timing: float = 1.0,
    ) -> None:
        self.method = method
        self.timing = timing

    def fit(self, ecg: Any, r_peaks: ArrayLike, labels: ArrayLike | None = None) -> Self:
        """Learn from labelled beats: ``fit(ecg, r_peaks, labels)`` or ``fit(table, labels)``.

        Parameters
        ----------
        ecg : Signal, or rows of `beat_table`
            At least 1 s at 50 Hz or more. Its rate and unit need not be those of later ECGs.
        r_peaks : array_like of int
            Sample indices of consecutive beats. Leave none out, or the intervals will be wrong.
        labels : array_like of str
            One a beat. A beat labelled "" gives rhythm context only.
        """
        check_option("method", self.method, ("shape_and_timing", "paper_d"))
        if not 0 <= self.timing < np.inf:
            raise ValueError(f"The weight of timing must be 0 or more, not {self.timing!r}.")
        self._model: Any
        if labels is None:
            rows, labels = _checked_table(ecg, "r_peaks and labels"), r_peaks
            names, labelled = check_labels(labels, len(rows))
        else:
            peaks = _checked(ecg, r_peaks)
            names, labelled = check_labels(labels, len(peaks))
        classes = np.unique(names[labelled])
        if self.method != "paper_d":
            self._fit_machine(
                describe(ecg, peaks) if isinstance(ecg, Signal) else rows, names, classes
            )
        elif isinstance(ecg, Signal):
            self._model = learn_templates(stabilise(ecg), peaks, names)
        else:
            means = [rows[names == name, COLUMNS:].mean(axis=0) for name in classes]
            self._model = Templates(classes, shapes(means), _TABLE_TIMES)
        self.classes_ = classes
        return self

    def predict(self, ecg: Any, r_peaks: ArrayLike | None = None) -> NDArray[Any]:
        """Return a label for each of these consecutive beats, or for each row of a `beat_table`.

        A beat is judged against its neighbours, so pass a minute or more of beats if you can.
        """
        check_is_fitted(self)
        if r_peaks is None:
            rows = _checked_table(ecg, "r_peaks")
        elif not len(peaks := _checked(ecg, r_peaks)):
            return self.classes_[:0]
        elif self.method == "paper_d":
            return self._model.classify(stabilise(ecg), peaks)
        else:
            rows = describe(ecg, peaks)
        if self.method == "paper_d":
            means = [np.interp(_TABLE_TIMES, self._model.times, s) for s in self._model.shapes]
            return self.classes_[(rows[:, COLUMNS:] @ shapes(means).T).argmax(axis=1)]
        points = weigh(rows, self.timing, self._least_order, self._oddness)
        batches = [self._model.predict(points[k : k + _BATCH]) for k in range(0, len(rows), _BATCH)]
        return np.concatenate([self.classes_[:0], *batches])

    def score(self, ecg: Any, r_peaks: ArrayLike, labels: ArrayLike | None = None) -> float:
        """Return the mean of the classes' recalls, over the beats not labelled "".

        The arguments are those of `fit`.
        """
        truth, peaks = (r_peaks, None) if labels is None else (labels, r_peaks)
        return float(class_scores(truth, self.predict(ecg, peaks))["recall"].mean())

    def _fit_machine(self, rows: Floats, names: NDArray[Any], classes: NDArray[Any]) -> None:
        groups = [np.flatnonzero(names == name) for name in classes]
        counts = np.array([len(group) for group in groups])
        groups = [group[:: -(-len(group) // _MOST_EXAMPLES)] for group in groups]
        chosen, sizes = np.concatenate(groups), np.array([len(group) for group in groups])
        # Only a model that has seen ordinary beats come early can be trusted with timing there.
        disorder = np.mean(rows[chosen, ORDER] < 0.5)
        self._least_order = _ORDER_LEFT if disorder > _SEEN_DISORDER else 0.0
        self._oddness = _ODDNESS
        points = weigh(rows, self.timing, self._least_order, self._oddness)
        self._model = SVC(C=_PENALTY, gamma=_GAMMA) if len(classes) > 1 else DummyClassifier()

        # A few examples that look ordinary, weighted up, would claim every ordinary beat of a
        # rhythm that training seldom showed. They give themselves away by their false alarms.
        weights, commonest = 1 / sizes, counts.argmax()
        allowed = np.maximum(_FALSE_ALARMS, counts / counts[commonest])
        for _ in range(_MOST_FITS):
            self._model.fit(points[chosen], names[chosen], np.repeat(weights, sizes))
            given = self._model.predict(points[groups[commonest]])
            greedy = np.mean(given == classes[:, None], axis=1) > allowed
            if not greedy.any():
                break
            weights[greedy] /= 2


def _checked_table(table: Any, missing: str) -> Floats:
    if isinstance(table, Signal) or np.shape(table)[1:] != (COLUMNS + len(_TABLE_TIMES),):
        raise ValueError(f"Pass an ECG with its {missing}, or rows of beat_table(ecg, r_peaks).")
    return np.asarray(table, dtype=np.float64)


def _checked(ecg: Signal, r_peaks: ArrayLike) -> Indices:
    peaks = check_peaks(r_peaks, check_signal(ecg, "Beat classification", min_fs=50, min_seconds=1))
    if len(peaks) and not span(ecg.values) > 0:
        raise ValueError("The ECG is flat or missing throughout. Check the channel.")
    return peaks
