"""Paper D's two ways to choose the samples that templates use: a window, or one at a time."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ppglab._checks import check_option
from ppglab.ecg._template_loops import _elimination_order, _growing_scores
from ppglab.ecg._windows import check_labels
from ppglab.ecg.templates import Templates
from ppglab.recording import Floats, Indices, Signal

Criterion = Literal["mean", "weighted"]
_MOST_SAMPLES = 2000  # both searches take time in proportion to the square of this


@dataclass(frozen=True, eq=False)
class WindowSearch:
    """The score of every window inside the templates.

    Parameters
    ----------
    templates : Templates
        The whole templates.
    scores : ndarray, shape (samples, samples)
        ``scores[i, j]`` is for the window from sample i to sample i + j inclusive. It is NaN
        where the window runs off the end or holds under three samples.
    """

    templates: Templates
    scores: Floats

    @property
    def best(self) -> Templates:
        """The templates cut to the best window, or to the widest of several that tie."""
        starts, lasts = np.nonzero(self.scores >= np.nanmax(self.scores) - 1e-12)
        return self.templates.keep(starts[lasts.argmax()] + np.arange(lasts.max() + 1))


@dataclass(frozen=True, eq=False)
class Elimination:
    """The order in which samples were dropped.

    Parameters
    ----------
    templates : Templates
        The whole templates.
    order : ndarray of int
        Every sample, from the first dropped to the last kept.
    scores : ndarray
        ``scores[i]`` is the score after i samples have gone, down to three left.
    criterion : {"mean", "weighted"}
    """

    templates: Templates
    order: Indices
    scores: Floats
    criterion: Criterion

    @property
    def best(self) -> Templates:
        """The templates at the first top of the curve."""
        return self.after(int(self.scores.round(12).argmax()))

    def after(self, dropped: int) -> Templates:
        """Return the templates once this many samples have gone."""
        if not 0 <= dropped < len(self.scores):
            raise ValueError(f"From 0 to {len(self.scores) - 1} samples can go, not {dropped}.")
        return self.templates.keep(self.order[dropped:])

    def rescore(self, ecg: Signal, r_peaks: ArrayLike, labels: ArrayLike) -> Floats:
        """Return the curve of `scores` for other beats, dropping samples in the same order."""
        table, truth, weights = _examples(self.templates, ecg, r_peaks, labels, self.criterion)
        return _growing_scores(table[self.order[::-1]], truth, weights)[::-1]


def search_window(
    templates: Templates,
    ecg: Signal,
    r_peaks: ArrayLike,
    labels: ArrayLike,
    *,
    criterion: Criterion = "mean",
) -> WindowSearch:
    """Classify the beats through every window, of any start and width, inside the templates.

    Parameters
    ----------
    templates : Templates
        Of at most 2,000 samples.
    ecg : Signal
    r_peaks, labels : array_like
        The beats to score on. Those labelled "", or of a class with no template, are left out.
    criterion : {"mean", "weighted"}
        The plain mean of the classes' recalls, or the mean weighted by their numbers of beats,
        which is the share of all beats that are right.
    """
    table, truth, weights = _examples(templates, ecg, r_peaks, labels, criterion)
    scores = np.full((len(table), len(table)), np.nan)
    for start in range(len(table) - 2):
        scores[start, 2 : len(table) - start] = _growing_scores(table[start:], truth, weights)
    return WindowSearch(templates, scores)


def eliminate_samples(
    templates: Templates,
    ecg: Signal,
    r_peaks: ArrayLike,
    labels: ArrayLike,
    *,
    criterion: Criterion = "mean",
) -> Elimination:
    """Drop the sample whose removal helps most, and repeat until three are left.

    The arguments are those of `search_window`.
    """
    table, truth, weights = _examples(templates, ecg, r_peaks, labels, criterion)
    order = _elimination_order(table, truth, weights)
    scores = _growing_scores(table[order[::-1]], truth, weights)[::-1]
    return Elimination(templates, order, scores, criterion)


def _examples(
    templates: Templates, ecg: Signal, r_peaks: ArrayLike, labels: ArrayLike, criterion: str
) -> tuple[Floats, Indices, Floats]:
    """Return the kernels' table, the number of each beat's class, and its share of the score."""
    check_option("criterion", criterion, ("mean", "weighted"))
    if len(templates.times) > _MOST_SAMPLES:
        raise ValueError(
            f"These templates have {len(templates.times):,} samples, over the limit of "
            f"{_MOST_SAMPLES:,}. Thin them first, with templates.keep(slice(None, None, 4))."
        )
    beats = templates.cut(ecg, r_peaks)
    names = check_labels(labels, len(beats))[0]
    known = np.isin(names, templates.classes)
    if not known.any():
        raise ValueError(f"No beat has one of the templates' labels, {templates.classes.tolist()}.")
    truth = np.searchsorted(templates.classes, names[known])
    weights = 1 / np.bincount(truth)[truth] if criterion == "mean" else np.ones(len(truth))
    table = np.ascontiguousarray(np.vstack([beats[known], templates.shapes]).T)
    return table, truth, weights / weights.sum()
