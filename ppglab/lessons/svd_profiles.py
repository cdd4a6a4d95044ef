"""Lesson 07: the errors of a lock."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ppglab.identify.scores import Identification
from ppglab.show.style import BLUE, GREY, ORANGE


def plot_verification(result: Identification, threshold: float, *, axes: Sequence[Axes]) -> None:
    """Draw the genuine and impostor scores, and the ROC curve, each marked at a threshold."""
    own = result.people[:, None] == result.classes
    edges = np.histogram_bin_edges(result.scores, 40)
    for name, scores, colour in (
        ("Genuine", result.scores[own], BLUE),
        ("Impostor", result.scores[~own], ORANGE),
    ):
        shares = np.histogram(scores, edges)[0] / len(scores)
        axes[0].stairs(100 * shares, edges, fill=True, alpha=0.6, color=colour, label=name)
    axes[0].axvline(threshold, color="black", label="Threshold")
    axes[0].set(xlabel="Score (a.u.)", ylabel="Claims of each kind (%)")
    axes[0].legend()
    roc = result.verification
    here = np.flatnonzero(roc.thresholds >= threshold)[-1]
    axes[1].plot([0, 100], [100, 0], ":", color=GREY, label="Equal errors")
    axes[1].plot(100 * roc.false_accepts, 100 * (1 - roc.false_rejects), color=BLUE)
    axes[1].plot(100 * roc.false_accepts[here], 100 * (1 - roc.false_rejects[here]), "ko")
    axes[1].set(xlabel="Impostors accepted (%)", ylabel="Genuine claims accepted (%)")
    axes[1].legend(loc="center right")
