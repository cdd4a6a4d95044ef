"""Exercises inside a lesson: a check that says "right", or gives a hint."""

from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from html import escape
from typing import Any

import numpy as np

from ppglab.show.style import GREEN, GREY, ORANGE


@dataclass(frozen=True)
class Exercise:
    """What a student's function has to do.

    Parameters
    ----------
    answer : callable
        A right solution. It returns a number, a label, an array, or a tuple of these.
    cases : sequence of tuple
        The arguments to try. Put one that can be worked by hand first: the first miss is shown.
    mistakes : mapping of str to callable
        A hint for each usual mistake, with a function that makes that mistake.
    tolerance : float
        The difference allowed, in the answer's own unit.

    Examples
    --------
    >>> check = Checks(
    ...     per_minute=Exercise(
    ...         lambda seconds: 60 / seconds,
    ...         cases=[(0.5,), (0.8,)],
    ...         mistakes={"That is per second.": lambda seconds: 1 / seconds},
    ...     )
    ... )
    >>> def per_minute(seconds):
    ...     return 1 / seconds
    >>> check(per_minute)
    Not yet. That is per second.
    per_minute(0.5) gave 2.0, and should give 120.0
    """

    answer: Callable[..., Any]
    cases: Sequence[tuple[Any, ...]]
    mistakes: Mapping[str, Callable[..., Any]] = field(default_factory=dict)
    tolerance: float = 1e-6

    def _judge(self, attempt: Callable[..., Any], name: str) -> "_Verdict":
        got, wanted = self._results(attempt), self._results(self.answer)
        if any(part is ... for part in (got[0] if isinstance(got[0], tuple) else got[:1])):
            return _Verdict("Your turn.", "Replace each ... and run this cell again.")
        for case, mine, right in zip(self.cases, got, wanted, strict=True):
            if not self._same(mine, right):
                call = f"{name}({', '.join(map(_short, case))})"
                if isinstance(mine, Exception):
                    return _Verdict("Not yet.", self._hint(got), f"{call} raised {mine!r}")
                example = f"{call} gave {_short(mine)}, and should give {_short(right)}"
                return _Verdict("Not yet.", self._hint(got), example)
        return _Verdict("Right.", "It passes every case.")

    def _hint(self, got: list[Any]) -> str:
        if got[0] is None:
            return "Is its `return` missing?"
        for hint, mistake in self.mistakes.items():
            if all(map(self._same, got, self._results(mistake))):
                return hint
        return "Work this case by hand, and compare each step."

    def _results(self, function: Callable[..., Any]) -> list[Any]:
        results = []
        for case in self.cases:
            try:
                results.append(function(*deepcopy(case)))  # an attempt may change its input
            except Exception as error:
                results.append(error)
        return results

    def _same(self, got: Any, wanted: Any) -> bool:
        if isinstance(wanted, Exception):
            return type(got) is type(wanted)
        if isinstance(wanted, tuple):
            alike = isinstance(got, tuple | list | np.ndarray) and len(got) == len(wanted)
            return alike and all(map(self._same, got, wanted))
        try:
            got, wanted = np.asarray(got), np.asarray(wanted)
        except ValueError:  # rows of unequal length
            return False
        if got.shape == wanted.shape and {got.dtype.kind, wanted.dtype.kind} <= set("biuf"):
            return np.allclose(got, wanted, rtol=0, atol=self.tolerance, equal_nan=True)
        return np.array_equal(got, wanted)


class Checks:
    """A lesson's exercises, by the name of the function that each asks for.

    Call it on a student's function for a verdict. It never raises for a wrong answer, so
    Run All passes with the blanks unfilled.
    """

    def __init__(self, **exercises: Exercise) -> None:
        self._exercises = exercises

    def __call__(self, attempt: Callable[..., Any]) -> "_Verdict":
        """Try a function on its exercise's cases."""
        name = getattr(attempt, "__name__", "")
        if name not in self._exercises:
            raise ValueError(
                f"Give check the function itself, without brackets, and keep its name: "
                f"{' or '.join(self._exercises)}."
            )
        return self._exercises[name]._judge(attempt, name)


@dataclass(frozen=True, repr=False)
class _Verdict:
    heading: str
    advice: str
    example: str = ""

    def __bool__(self) -> bool:
        return self.heading == "Right."

    def __repr__(self) -> str:
        return f"{self.heading} {self.advice}\n{self.example}".strip()

    def _repr_html_(self) -> str:
        colour = GREEN if self else ORANGE if self.example else GREY
        example = f"<pre>{escape(self.example)}</pre>" if self.example else ""
        return (
            f'<div style="border-left:5px solid {colour};background:{colour}22;padding:.5em .8em">'
            f"<b>{self.heading}</b> {escape(self.advice)}{example}</div>"
        )


def _short(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_short, value))})"
    if isinstance(value, np.ndarray):
        return np.array2string(
            value, precision=3, threshold=16, separator=", ", suppress_small=True
        )
    if isinstance(value, float):
        return str(round(float(value), 6))
    return str(value) if isinstance(value, np.generic) else repr(value)
