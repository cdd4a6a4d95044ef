"""Every profile method by every measure, the claims of papers A and B, and PulseIdentifier."""

from collections.abc import Sequence
from functools import partial
from itertools import product

import numpy as np
from _report import table

from ppglab import PulseIdentifier, pairwise
from ppglab.datasets import bidmc, wrist
from ppglab.identify.describe import pulse_profiles
from ppglab.identify.neighbours import leave_one_out
from ppglab.identify.scores import Identification, interval_over_people
from ppglab.identify.voting import evenly_spaced, vote
from ppglab.pulse.averaging import aligned_average, dba, dynamic_average
from ppglab.pulse.svd import svd_basis, svd_similarities
from ppglab.recording import Cohort, Floats

F = 20
MEASURES = {"cosine": {}, "dtw": {"band": 2}, "twed": {"penalty": 15}}
ALIGNED = {"Aligned average": aligned_average, "Dynamic average": dynamic_average, "DBA": dba}
DEVELOPMENT = ["A1", "A3", "B1", "B3", "C2", "C4"]  # the wrist people PulseIdentifier was tuned on


def with_interval(values: Floats, people: Floats, sign: str = "") -> str:
    low, high = interval_over_people(values, people)
    return f"{np.mean(values):{sign}.3f} ({low:{sign}.2f} to {high:{sign}.2f})"


def gain(result: Identification, baseline: Identification) -> str:
    return with_interval(result.correct * 1.0 - baseline.correct, result.people, "+")


def mean_profiles(cohort: Cohort, **options: float) -> list[Floats]:
    found = pulse_profiles(cohort.signals, method="paper_a", **options)
    return [np.mean(each, axis=0) for each in found]


def methods_by_measures(title: str, cohort: Cohort, allowed: Floats | None) -> None:
    own, equal = (
        [
            evenly_spaced(each, F)
            for each in pulse_profiles(cohort.signals, method="paper_a", **kind)
        ]
        for kind in ({"length": None}, {})
    )
    shapes = {
        "Plain average": [np.mean(each, axis=0) for each in equal],
        "First singular vector": [svd_basis(each).profile for each in equal],
    }
    for (name, average), measure in product(ALIGNED.items(), ["dtw", "twed"]):
        align = partial(average, measure=measure, **MEASURES[measure])
        shapes[f"{name} by {measure.upper()}"] = [align(each) for each in own]
    results = {
        name: [
            leave_one_out(pairwise(found, measure=m, **params), cohort.people, allowed=allowed)
            for m, params in MEASURES.items()
        ]
        for name, found in shapes.items()
    }
    results["Voting"] = [
        vote(equal if m == "cosine" else own, cohort.people, measure=m, allowed=allowed, **params)
        for m, params in MEASURES.items()
    ]
    plain = results["Plain average"]
    table(
        f"{title}: accuracy from {F} pulses a recording (95% interval over people); mean AUC",
        ["Profile", "Cosine", "DTW, band 2", "TWED, penalty 15"],
        (
            [name, *(f"{with_interval(r.correct, r.people)}; {r.auc:.3f}" for r in row)]
            for name, row in results.items()
        ),
    )
    table(
        f"{title}: gain in accuracy over the plain average with cosine, person by person",
        ["Profile", "Cosine", "DTW, band 2", "TWED, penalty 15"],
        ([name, *(gain(result, plain[0]) for result in row)] for name, row in results.items()),
    )


def sweeps(cohort: Cohort) -> None:
    def cell(shapes: Sequence[Floats], measure: str, k: int = 1, **params: float) -> str:
        result = leave_one_out(pairwise(shapes, measure=measure, **params), cohort.people, k=k)
        return f"{result.accuracy:.3f}; {result.auc:.4f}"

    widths = [10, 25, 50, 100, 200]
    table(
        "BIDMC, all pulses, cosine: accuracy; mean AUC by derivative order and smoothing width",
        ["Order", *(f"{width} ms" for width in widths)],
        (
            [
                n,
                *(
                    cell(mean_profiles(cohort, order=n, smoothing=w / 1e3), "cosine")
                    for w in widths
                ),
            ]
            for n in range(3)
        ),
    )
    means = mean_profiles(cohort)
    for measure, name, values in [
        ("dtw", "band", [0, 1, 2, 3, 5, 10, 20]),
        ("twed", "penalty", [0, 1, 5, 10, 15, 20, 40]),
        ("twed", "k", [1, 3, 5, 7]),
    ]:
        row = [measure.upper(), *(cell(means, measure, **{name: value}) for value in values)]
        table(f"BIDMC, all pulses: accuracy; mean AUC by {name}", [name, *map(str, values)], [row])


def paper_b(finger: Cohort, arm: Cohort) -> None:
    """Compare ways of matching. Lesson 07 measures the effect of time, at equal enrolment."""
    adjacent = abs(finger.occasions[:, None] - finger.occasions) == 1
    cases = {
        "BIDMC, an adjacent segment": (finger, adjacent),
        "Wrist, other weeks": (arm, arm.occasions[:, None] != arm.occasions),
    }
    grid = list(product([0, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1], repeat=2))
    rows = []
    for order, (name, (cohort, allowed)) in product([0, 1], cases.items()):
        found = pulse_profiles(cohort.signals, method="paper_b", order=order)
        bases = [svd_basis(each) for each in found]
        test = partial(leave_one_out, people=cohort.people, allowed=allowed)
        similarities = svd_similarities(bases, components=3)
        weighted = {w: test(-np.tensordot([1, *w], similarities, 1)) for w in grid}
        best = max(grid, key=lambda w: weighted[w].auc)
        first, twed = weighted[0, 0], test(pairwise([b.profile for b in bases], measure="twed"))
        cells = (with_interval(result.correct, result.people) for result in (first, twed))
        rows.append([name, order, *cells, best, gain(weighted[best], first)])
    table(
        "Paper B's SVD profiles by the way of matching (weights chosen on the same data)",
        ["Protocol", "Order", "First vector", "By TWED", "Best weights 2, 3", "Their gain"],
        rows,
    )


def identifier(finger: Cohort, arm: Cohort) -> None:
    opening = bidmc.cohort(duration=160)
    opening, late = opening[opening.occasions == 0], finger[finger.occasions >= 4]
    short = bidmc.cohort(duration=20)
    weeks = [(arm[arm.occasions != week], arm[arm.occasions == week]) for week in range(4)]
    protocols = {
        "BIDMC, first 160 s against the last two 80 s": [(opening, late)],
        "BIDMC, 20 s against 20 s, five minutes or more later": [
            (short[short.occasions == 2], short[np.isin(short.occasions, [18, 20, 22])])
        ],
        "Wrist, each week left out": weeks,
    }
    rows = []
    for (name, folds), method in product(protocols.items(), ["learned", "paper_a", "paper_b"]):
        model = PulseIdentifier(method=method)
        results = [model.fit(a.signals, a.people).evaluate(b.signals, b.people) for a, b in folds]
        correct, people = (
            np.hstack([r.correct for r in results]),
            np.hstack([r.people for r in results]),
        )
        error = np.mean([result.verification.equal_error_rate for result in results])
        rows.append([name, method, with_interval(correct, people), f"{error:.3f}"])
        if folds is weeks and method == "learned":
            fresh = ~np.isin(people, DEVELOPMENT)
            accuracy = with_interval(correct[fresh], people[fresh])
            rows.append([f"{name}: the five people not tuned on", method, accuracy, ""])
    table("PulseIdentifier", ["Protocol", "Method", "Accuracy", "Equal error rate"], rows)

    rows = []
    for name, (enrol, test), groups in [
        ("BIDMC", (opening, late), 2),
        ("BIDMC", (opening, late), 5),
        ("Wrist, last week left out", weeks[-1], 2),
    ]:
        everyone, answers = np.unique(enrol.people), []
        for group in range(groups):
            known = enrol[np.isin(enrol.people, everyone[group::groups])]
            model = PulseIdentifier(reject_unknown=True).fit(known.signals, known.people)
            correct = model.evaluate(test.signals, test.people).correct
            answers.append([correct, np.isin(test.people, known.people)])
        correct, enrolled = np.hstack(answers)
        shares = (f"{correct[which].mean():.2f}" for which in (enrolled, ~enrolled))
        rows.append([name, f"{len(everyone) / groups:g}", *shares])
    table(
        "PulseIdentifier(reject_unknown=True), each group of people enrolled in turn",
        ["Set", "People enrolled", "Enrolled and named", 'Strangers called "unknown"'],
        rows,
    )


if __name__ == "__main__":
    finger, arm = bidmc.cohort(), wrist.cohort()
    methods_by_measures("BIDMC, leave one out", finger, None)
    methods_by_measures("Wrist, other weeks", arm, arm.occasions[:, None] != arm.occasions)
    sweeps(finger)
    paper_b(finger, arm)
    identifier(finger, arm)
