"""One page about one recording."""

import warnings
from textwrap import fill
from typing import Any

import numpy as np

from ppglab.analysis import EcgAnalysis, Findings
from ppglab.pulse.analysis import Analysis
from ppglab.show import _report_panels as panels
from ppglab.show.style import _to_png, figure, plain

# Each row's panel height, and the room under it for its labels and the next title, in inches.
_ROWS = {"whole": (1.3, 0.36), "rate": (1.08, 0.86), "close": (1.6, 0.8), "arrival": (0.9, 0.8)}
_HEADING, _FOOTING, _LINE = 0.72, 0.35, 0.13  # inches
_INDICES = {
    "augmentation_index": "Augmentation {:.0f}%",
    "reflection_index": "Reflection {:.0f}%",
    "peak_delay": "Peak delay {:.2f} s",
    "stiffness_index": "Stiffness {:.1f} m/s",
    "b/a": "b/a {:.2f}",
    "ageing_index": "Ageing index {:.2f}",
}


def plot_report(
    analysis: Analysis | EcgAnalysis | Findings, start: float | None = None, *, title: str = ""
) -> Any:
    """Draw the whole signal, its heart rate and quality, six seconds close up, and its shape.

    With both a pulse wave and an ECG, the other's close-up and the arrival times follow.

    Parameters
    ----------
    analysis : Findings, Analysis or EcgAnalysis
        From `analyze_recording`, `analyze` or `analyze_ecg`.
    start : float, optional
        Of the close-up, in seconds. By default, as `best_start` says.
    title : str, optional
        Such as the file's name.

    Returns
    -------
    ndarray of Axes
    """
    return _page(analysis, start, title, footnote="")


def report_png(analysis: Analysis | EcgAnalysis | Findings, *, title: str = "") -> bytes:
    """Render `plot_report`, with the analysis's warnings, as the content of a PNG file."""
    cautions = " ".join([*analysis.warnings, "For teaching, not a medical device."])
    canvas = _page(analysis, None, title, fill(cautions, 165))[0].figure
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        return _to_png(canvas)


def best_start(analysis: Analysis | EcgAnalysis | Findings) -> float:
    """Return the second at which the best six beats start; in an ECG, around an early one."""
    main = analysis.main if isinstance(analysis, Findings) else analysis
    table = main.table
    if len(table) < 6:
        return 0.0
    worth = np.convolve(table["quality"] * table["accepted"], np.ones(6), "valid")
    if isinstance(main, EcgAnalysis):
        starts = table["peak_s"] - 0.4
        worth += table["early"].to_numpy()[3:-2]
    else:
        starts = table["onset_s"] - 0.2
    latest = max(main.signal.duration - panels.WINDOW_S, 0)
    return round(float(np.clip(starts.iloc[worth.argmax()], 0, latest)), 1)


def _page(
    analysis: Analysis | EcgAnalysis | Findings, start: float | None, title: str, footnote: str
) -> Any:
    main = analysis.main if isinstance(analysis, Findings) else analysis
    both = analysis if isinstance(analysis, Findings) and analysis.ppg and analysis.ecg else None
    rows = ["whole", "rate", "close", *(["close", "arrival"] if both else [])]
    under = _LINE * footnote.count("\n")
    height = _HEADING + sum(sum(_ROWS[row]) for row in rows) + _FOOTING + under
    places, top = [], height - _HEADING
    for row in rows:
        tall, below = _ROWS[row]
        spans = [(0.1, 0.6), (0.78, 0.19)] if row == "close" else [(0.1, 0.87)]
        places += [(left, (top - tall) / height, wide, tall / height) for left, wide in spans]
        top -= tall + below
    alt = "A recording, its heart rate, six seconds close up, and the shape of its beats."
    axes = figure(len(places), height=height, origin=main.signal.origin, alt=alt)
    canvas = axes[0].figure
    canvas.set_layout_engine("none")  # fixed places make a redraw twice as fast
    for ax, place in zip(axes, places, strict=True):
        ax.set_position(place)

    start = best_start(main) if start is None else start
    panels.whole(main, start, axes[0])
    panels.rate(main, axes[1])
    panels.close_up(main, start, axes[2])
    panels.shape(main, axes[3])
    if both and (other := both.ecg if both.kind == "ppg" else both.ppg):
        panels.close_up(other, start, axes[4])
        panels.shape(other, axes[5])
        panels.arrival(both.arrivals, main.signal.duration, axes[6])

    heading = f"{panels.cut(title, 32)}  {main!r}".strip()
    canvas.text(0.01, 1 - 0.25 / height, plain(heading), size=10, weight="bold")
    canvas.text(0.01, (under + 0.3) / height, _medians(analysis), size=8.5)
    canvas.text(0.01, 0.04 / height, plain(footnote), size=7, va="bottom")
    return axes


def _medians(analysis: Analysis | EcgAnalysis | Findings) -> str:
    ppg = analysis.ppg if isinstance(analysis, Findings) else analysis
    known = ppg.indices.dropna() if isinstance(ppg, Analysis) else {}
    parts = [form.format(known[name]) for name, form in _INDICES.items() if name in known]
    if isinstance(analysis, Findings) and analysis.arrivals is not None:
        parts.insert(0, f"Arrival {analysis.arrival_time:.3f} s")
    return "Medians:  " + " · ".join(parts) if parts else ""
