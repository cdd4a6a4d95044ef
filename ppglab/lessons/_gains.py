"""Whether one method beats another on the same segments, for lessons 05 and 06."""

from typing import NamedTuple

from ppglab.identify import Identification, interval_over_people


class Gain(NamedTuple):
    """A difference in accuracy, with its 95% interval over people."""

    mean: float
    low: float
    high: float

    @property
    def verdict(self) -> str:
        return "better" if self.low > 0 else "worse" if self.high < 0 else "no clear difference"


def gain(result: Identification, rival: Identification) -> Gain:
    """Return how much more accurate `result` is than `rival`."""
    differences = result.correct * 1.0 - rival.correct
    return Gain(differences.mean(), *interval_over_people(differences, result.people))
