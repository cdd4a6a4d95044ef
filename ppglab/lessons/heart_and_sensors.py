"""The first primer: labelled beats, and a model of one heartbeat."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from ppglab.recording import Floats, Origin, Signal
from ppglab.show import BLUE, GREEN, GREY, ORANGE, RED, Checks, Exercise, figure, plot_signal

MODEL = Origin("Smooth curves with the usual timing of a resting adult.", simulated=True)

# When each event of the model beat starts, in milliseconds.
_EVENTS = {
    0: "All is quiet. The heart fills with blood.",
    60: "P wave: the atria fire, and top up the ventricles.",
    160: "The AV node holds the signal back. The ECG is flat.",
    220: "QRS complex: the ventricles fire, and start to squeeze.",
    300: "The aortic valve is open and blood rushes out. The pulse is on its way to the arm.",
    400: "The pulse has reached the wrist: the pressure there shoots up.",
    450: "The pulse has reached the finger, which swells. T wave: the ventricles reset.",
    600: "The aortic valve has closed. The pressure falls as blood drains away.",
}
_R_MS, _WRIST_MS, _FINGER_MS = 250, 400, 450
_SYSTOLE_MS = 250, 600


def plot_named(signal: Signal, start: float, stop: float, names: Mapping[float, str]) -> Axes:
    """Draw a signal from `start` to `stop` seconds, with a name at each time in `names`."""
    ax = plot_signal(
        signal, start, stop, ax=figure(alt=f"A signal with {', '.join(names.values())} marked")
    )
    ax.margins(y=0.25)
    for time, name in names.items():
        point = time, signal.values[round(time * signal.fs)]
        below = point[1] < signal.crop(time - 0.04, time + 0.04).values.mean()
        ax.plot(*point, "o", color=RED, markersize=4)
        offset = (0, -17) if below else (0, 8)
        ax.annotate(name, point, offset, textcoords="offset points", ha="center", weight="bold")
    return ax


def plot_one_beat(now: float) -> str:
    """Draw a model beat as ECG, pressure and PPG up to `now` milliseconds; say what happens."""
    ms = np.arange(0, 1001, 4.0)
    waves = [(0.14, 110, 22), (-0.1, 226, 8), (1, _R_MS, 9), (-0.2, 274, 8), (0.25, 520, 40)]
    curves = {
        "ECG (mV)": (sum(h * _bell(ms, at, width) for h, at, width in waves), BLUE),
        "Wrist (mmHg)": (80 + 40 * _pulse(ms - _WRIST_MS, 110), GREEN),
        "Finger PPG (a.u.)": (_pulse(ms - _FINGER_MS, 140), ORANGE),
    }
    axes = figure(3, height=4.6, sharex=True, origin=MODEL)
    for ax, (label, (values, colour)) in zip(axes, curves.items(), strict=True):
        ax.axvspan(*_SYSTOLE_MS, color=GREY, alpha=0.15, linewidth=0)
        ax.plot(ms, values, color=colour, alpha=0.45)
        ax.plot(ms[ms <= now], np.asarray(values)[ms <= now], color=colour, linewidth=2.2)
        ax.axvline(now, color=RED)
        ax.set_ylabel(label)
    for x, name in [(425, "systole"), (800, "diastole")]:
        axes[0].text(x, 0.8, name, ha="center")
    axes[2].annotate("", (_R_MS, 0.5), (_FINGER_MS, 0.5), arrowprops={"arrowstyle": "<->"})
    axes[2].text(350, 0.62, "pulse arrival time", ha="center")
    axes[2].set(xlabel="Time (ms)", xlim=(0, 1000))
    return _EVENTS[max(start for start in _EVENTS if start <= now)]


def _bell(t: Floats, centre: float, width: float) -> Floats:
    return np.exp(-0.5 * ((t - centre) / width) ** 2)


def _pulse(ms: Floats, rise_ms: float) -> Floats:
    """A pulse from 0 to 1 that starts at time 0, and again every second."""
    age = ms % 1000
    first, late = age / rise_ms, np.clip(age - 310, 0, None) / 130
    wave = first**2 * np.exp(2 - 2 * first) + 0.25 * late**2 * np.exp(2 - 2 * late)
    return wave / wave.max()


def _early_beats(times: Floats, share: float = 0.85) -> Floats:
    intervals = np.diff(times)
    return times[1:][intervals < share * np.median(intervals)]


check = Checks(
    heart_rate=Exercise(
        lambda times: 60 / np.diff(times).mean(),
        [(np.array([0.0, 0.5, 1.0, 1.5]),), (np.array([10.0, 10.8, 11.8, 12.4]),)],
        {
            "That is beats per second.": lambda times: 1 / np.diff(times).mean(),
            "Four beats have only three intervals between them.": (
                lambda times: 60 * len(times) / (times[-1] - times[0])
            ),
            "Average the intervals first, and then divide.": (
                lambda times: np.mean(60 / np.diff(times))
            ),
        },
    ),
    early_beats=Exercise(
        _early_beats,
        [
            (np.array([0.0, 1.0, 2.0, 2.6, 4.0, 5.0]),),
            (np.cumsum([0.5, 0.5, 0.3, 0.5, 0.45, 0.4]),),
        ],
        {
            "That is the beat before. An interval belongs to the beat that ends it.": (
                lambda times: times[:-1][np.diff(times) < 0.85 * np.median(np.diff(times))]
            ),
            "Compare with 85% of the median interval, not with 0.85 s.": (
                lambda times: times[1:][np.diff(times) < 0.85]
            ),
        },
    ),
)
