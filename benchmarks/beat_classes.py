"""Beat classification on MIT-BIH: train on the first half of a record, test on the second.

Scores cover N, A and V beats (with L and R, the normal beats of bundle-branch block), in classes
that have a training beat and ten or more test beats. Other beats give rhythm context only.

`beat_classes.py paper` runs only the tests of paper D, and `beat_classes.py classifier` the rest.
"""

import sys
from functools import partial

import numpy as np
import pandas as pd
from _report import best_time, table

from ppglab import BeatClassifier, Signal, find_qrs
from ppglab.datasets import mitdb
from ppglab.datasets.physionet import beats
from ppglab.ecg.matching import match_beats
from ppglab.ecg.scores import class_scores
from ppglab.ecg.selection import eliminate_samples, search_window
from ppglab.ecg.templates import Templates, learn_templates, stabilise

HEADLINE = [223, 209, 100, 201, 219]
OTHERS = [106, 109, 114, 116, 118, 119, 124, 203, 205, 207, 208, 215, 220]


def halves(number: int) -> tuple[Signal, np.ndarray, np.ndarray, np.ndarray]:
    """Return the ECG, its beats, and their labels blanked outside the first and second half."""
    record = mitdb.record(number)
    peaks, labels = beats(record)
    labels = np.where(np.isin(labels, list("NAVLR")), labels, "")
    early = peaks < len(record["ecg"]) // 2
    return record["ecg"], peaks, np.where(early, labels, ""), np.where(early, "", labels)


def scored(train: np.ndarray, test: np.ndarray, predicted: np.ndarray) -> pd.DataFrame:
    scores = class_scores(test, predicted)
    return scores[(scores.beats >= 10) & scores.index.isin(train)]


def joined(values: pd.Series, digits: int = 2) -> str:
    return " / ".join(f"{value:.{digits}f}" for value in values)


def classify(number: int) -> list[object]:
    ecg, peaks, train, test = halves(number)
    early, late = (peaks < len(ecg) // 2), (peaks >= len(ecg) // 2)

    def run(model: BeatClassifier, ecg_later: Signal = ecg) -> pd.DataFrame:
        model.fit(ecg, peaks[early], train[early])
        return scored(train, test[late], model.predict(ecg_later, peaks[late]))

    ours = run(BeatClassifier())
    others = [
        run(BeatClassifier(), Signal(ecg.values, ecg.fs * 1.25)),
        run(BeatClassifier(timing=0)),
        run(BeatClassifier(method="paper_d")),
    ]
    found = find_qrs(ecg)
    ours_at, theirs_at = match_beats(found / ecg.fs, peaks / ecg.fs).pairs.T
    names = np.full(len(found), "", train.dtype)
    names[ours_at] = train[theirs_at]
    given = np.full(len(peaks), "", train.dtype)  # a beat that was not detected counts as wrong
    given[theirs_at] = BeatClassifier().fit(ecg, found, names).predict(ecg, found)[ours_at]
    counts = [f"{name} {np.sum(train == name)}, {n}" for name, n in ours.beats.items()]
    means = [f"{s.recall.mean():.3f}" for s in (ours, scored(train, test, given), *others)]
    return [number, " / ".join(counts), joined(ours.recall), joined(ours.precision), *means]


def paper_d(number: int) -> dict[str, object]:
    """Score paper D's templates on one record, over classes with ten beats to score."""
    raw, peaks, train, test = halves(number)
    train, test = (np.where(np.isin(half, ["L", "R"]), "N", half) for half in (train, test))
    ecg, both = stabilise(raw), np.char.add(train, test)

    def common(labels: np.ndarray, among: np.ndarray) -> np.ndarray:
        names, counts = np.unique(among, return_counts=True)
        return np.where(np.isin(labels, names[counts >= 10]), labels, "")

    def recalls(templates: Templates, labels: np.ndarray, signal: Signal = ecg) -> pd.Series:
        return 100 * class_scores(labels, templates.classify(signal, peaks)).recall

    both = common(both, both)
    own = recalls(learn_templates(ecg, peaks, both), both)
    row = {"N/A/V, all beats": "/".join(f"{own[k]:.0f}" if k in own else "-" for k in "NAV")}
    row |= {"Mean": own.mean(), "Raw": recalls(learn_templates(raw, peaks, both), both, raw).mean()}
    train, test = (common(common(half, train), test) for half in (train, test))
    if len(set(train) - {""}) > 1:
        whole = learn_templates(ecg, peaks, train)
        elimination = eliminate_samples(whole, ecg, peaks, train)
        later = 100 * elimination.rescore(ecg, peaks, test)
        window = search_window(whole, ecg, peaks, train).best
        row |= {
            "Training": 100 * elimination.scores[0],
            "Training, top": 100 * elimination.scores.max(),
            "Later": later[0],
            "Later, best window": recalls(window, test).mean(),
            "Later, at the top": recalls(elimination.best, test).mean(),
            "Later, middle steps": later[len(later) // 4 : -len(later) // 4].mean(),
            "Later, 3 samples": later[-1],
        }
    return row


def paper() -> None:
    """The paper's protocol (templates scored on the beats that made them), then later beats."""
    rows = pd.DataFrame({n: paper_d(n) for n in sorted(HEADLINE + OTHERS)}).T.infer_objects()
    rows.loc["mean"] = rows.mean(numeric_only=True)
    cells = rows.round(1).astype(object).fillna("")
    table("Paper D: mean recall (%)", ["Record", *rows], cells.itertuples())

    raw, peaks, train, test = halves(223)
    ecg = stabilise(raw)
    whole = learn_templates(ecg, peaks, train)
    everything = (whole, ecg, peaks, np.char.add(train, test))
    rows = [
        [work.__name__, f"{best_time(partial(work, *everything)):.2f}"]
        for work in (search_window, eliminate_samples)
    ]
    table(f"The whole of record 223, {len(whole.times)} samples", ["Search", "Seconds"], rows)


def classifier() -> None:
    header = ["Record", "Training, test beats", "Recall", "Precision", "Mean recall"]
    header += ["On find_qrs beats", "Played 25% faster", "timing=0", "paper_d"]
    table("BeatClassifier", header, map(classify, HEADLINE))
    table("BeatClassifier, other records", header, map(classify, OTHERS))


if __name__ == "__main__":
    for part in (classifier, paper):
        if sys.argv[1:] in ([], [part.__name__]):
            part()
