import numpy as np
import pytest

from ppglab.show import Checks, Exercise

check = Checks(doubled=Exercise(lambda x: (2 * x, len(x)), [(np.array([1.0, np.nan]),)]))


def verdict(function):
    function.__name__ = "doubled"
    return check(function)


def test_an_answer_may_use_lists_and_change_its_input():
    def in_place(x):
        x *= 2
        return [list(x), 2]

    assert verdict(in_place) and verdict(in_place)


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda x: ..., "Your turn"),
        (lambda x: (..., ...), "Your turn"),
        (lambda x: None, "`return` missing"),
        (lambda x: x[5], "raised IndexError"),
        (lambda x: 2 * x, "should give"),
        (lambda x: (2 * x[None], 2), "should give"),
        (lambda x: ([[1], [1, 2]], "<b>"), "should give"),
    ],
)
def test_anything_else_gets_words_and_no_exception(attempt, words):
    found = verdict(attempt)
    assert not found and words in repr(found) and "'<b>'" not in found._repr_html_()


def test_a_result_in_place_of_the_function_is_explained():
    with pytest.raises(ValueError, match="without brackets.*doubled"):
        check(4)
