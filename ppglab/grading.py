"""The checks behind the assignments' tests."""

import os
import sys
from collections.abc import Callable
from types import FrameType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_READY_ANSWERS: tuple[str, ...] = ("ppglab.", "pywt.", "aeon.", "dtaidistance.", "tslearn.")
_READY_ANSWERS += ("sklearn.metrics._classification.",)  # its recalls; its models are allowed


def hidden_cases(task: int) -> np.random.Generator:
    """Return the generator of a task's hidden cases.

    Any text in the environment variable ``PPGLAB_GRADING_SEED`` changes them all.
    """
    return np.random.default_rng([task, *os.environ.get("PPGLAB_GRADING_SEED", "").encode()])


def own(function: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap a student's function so that it fails if it hands its work to ppglab or a peer."""

    def watched(*args: Any, **kwargs: Any) -> Any:
        borrowed = []

        def watch(frame: FrameType, event: str, _: object) -> None:
            module = frame.f_globals.get("__name__", "")
            answers = f"{module}.".startswith(_READY_ANSWERS)
            if event == "call" and answers and module not in (__name__, "ppglab.recording"):
                borrowed.append(f"{module}.{frame.f_code.co_name}")

        previous = sys.getprofile()
        sys.setprofile(watch)
        try:
            result = function(*args, **kwargs)
        finally:
            sys.setprofile(previous)
        if borrowed:
            raise AssertionError(f"Your answer calls {borrowed[0]}. Write this step yourself.")
        return result

    return watched


def expect(got: Any, wanted: ArrayLike, hint: str = "", *, tolerance: float = 1e-8) -> None:
    """Raise an AssertionError with both values and a hint unless they agree.

    Parameters
    ----------
    got, wanted : array_like
        Numbers agree within `tolerance`, and NaN agrees with NaN. Labels must be equal.
    hint : str
        The likely cause of a difference.
    tolerance : float
        In the values' own unit.
    """
    if got is None:
        raise AssertionError("Your function returned None. Is its `return` missing?")
    got, wanted = np.asarray(got), np.asarray(wanted)
    if got.shape != wanted.shape:
        raise AssertionError(f"Expected shape {wanted.shape}, got {got.shape}. {hint}")
    if got.dtype.kind in "iuf" and wanted.dtype.kind in "iuf":
        agree = np.allclose(got, wanted, rtol=0, atol=tolerance, equal_nan=True)
    else:
        agree = np.array_equal(got, wanted)
    if not agree:
        with np.printoptions(precision=4, threshold=30, suppress=True):
            raise AssertionError(f"{hint}\nExpected:\n{wanted}\nGot:\n{got}".strip())
