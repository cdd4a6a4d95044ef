"""One person's blood pressure from their pulse. For teaching, not a medical device."""

import warnings
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, MultiOutputMixin, RegressorMixin
from sklearn.metrics import r2_score
from sklearn.utils.validation import check_is_fitted

from ppglab._checks import check_option, check_signal
from ppglab.pressure import _storage
from ppglab.pressure._clues import read_rows
from ppglab.pressure._tracker import Verdict, blank_tracker, start_tracker
from ppglab.pressure.features import FEATURES, PAPER_FEATURES
from ppglab.pressure.model import fit_model
from ppglab.pressure.networks import cannot_train
from ppglab.pressure.table import WaveTable, calibrate, tabulate
from ppglab.pressure.waves import WAVE_TIMES, WINDOW
from ppglab.recording import Floats, Recording, Signal

_METHODS = {
    "blend": ("kernel", "forest", "ensemble"),
    "light": ("kernel", "forest"),
    "paper": ("ensemble",),
    "dense": ("dense",),
    "convolutional": ("convolutional",),
}
_BLENDS = ("blend", "light")
_BLEND_FLOOR = 0.7  # the least correlation that a blend accepts of a cycle


class PressureEstimator(MultiOutputMixin, RegressorMixin, BaseEstimator):
    """Estimate systolic and diastolic pressure for the one person whom it was trained on.

    It reads each recording's PPG, and its ECG if there is one, at any rate; never a pressure
    channel. A recording counts as the median of its 15 s windows.

    The link between pulse and pressure drifts within minutes, so give it new readings through
    `recalibrate`, and ask `predict_interval` how far an estimate can be trusted.

    Parameters
    ----------
    method : {"blend", "light", "paper", "dense", "convolutional"}
        "paper" is paper E: cycles located by R peaks, nine features and the two-branch
        network. "dense" and "convolutional" are its branches alone. "blend" uses twenty
        features, pulse arrival time among them, and averages that network with kernel ridge
        regression and randomised trees. It then starts from the readings whose waves were most
        like this one, and adds the change since. "light" is the blend without the network: it
        trains in a moment, and is what "blend" falls back to without Keras and JAX. Once
        recalibrated, every method starts from the readings.
    threshold : float
        The correlation with its neighbours that a cycle needs. Where fewer than half reach it,
        "blend" lowers it as far as 0.7.
    mains : {50, 60, None}
        The mains frequency in hertz, or None for no notch.
    random_state : int
        The same seed and data give the same model.
    verbose : bool
        Show progress bars.

    Attributes
    ----------
    sensor_ : Sensor
        The delay, polarity and usual wave learnt from the training recordings.
    model_ : Model
        The learners, as training left them.

    Examples
    --------
    A simulated person, with a cuff reading after each recording:

    >>> from ppglab.simulate import simulate_diary
    >>> diary = simulate_diary(12, duration=15, fs=125, motion=0)
    >>> model = PressureEstimator(method="light").fit(diary[:8], diary.cuff[:8])
    >>> model = model.recalibrate(diary[8:9], diary.cuff[8:9])
    >>> model.predict(diary[9:]).shape  # systolic and diastolic, for three recordings
    (3, 2)
    >>> low, high = model.predict_interval(diary[9:])[0, 0]
    >>> bool(low < diary.pressures[9, 0] < high)
    True
    """

    def __init__(
        self,
        *,
        method: str = "blend",
        threshold: float = 0.95,
        mains: float | None = 50.0,
        random_state: int = 0,
        verbose: bool = False,
    ) -> None:
        self.method = method
        self.threshold = threshold
        self.mains = mains
        self.random_state = random_state
        self.verbose = verbose

    def fit(self, recordings: Iterable[Recording | Signal], pressures: ArrayLike) -> Self:
        """Train on one person. Recordings with no usable cycle are left out, with a warning.

        Parameters
        ----------
        recordings : iterable of Recording or Signal
            Of 15 s or more each, in time order. A bare `Signal` is a PPG.
        pressures : array_like, shape (n, 2)
            Systolic and diastolic pressure in mmHg.
        """
        self._check_settings()
        given = _Checked(recordings)
        readings = _check_pressures(pressures, len(given), "Training", fewest=2)
        learners = _METHODS[self.method]
        if self.method == "blend" and (obstacle := cannot_train()):
            learners = _METHODS["light"]
            warnings.warn(
                f'The blend goes without its network, as method="light" does. {obstacle}',
                stacklevel=2,
            )
        sensor = calibrate(given, mains=self.mains)
        table = tabulate(given, sensor=sensor, **self._front_end())
        if len(given) - len(table.faults) < 2:
            raise ValueError(f"Training needs at least two usable recordings. {_explain(table)}")
        if table.faults:
            warnings.warn(f"{_explain(table)} Training goes on without.", stacklevel=2)
        model = fit_model(
            table,
            readings,
            *learners,
            features=FEATURES if self.method in _BLENDS else PAPER_FEATURES,
            seed=self.random_state,
            progress=self.verbose,
        )
        rows = *read_rows(model, table, len(given)), readings, given.minutes()
        tracker = start_tracker(*(each[np.unique(table.recordings)] for each in rows))
        self.sensor_, self.model_, self._tracker = sensor, model, tracker
        return self

    def recalibrate(
        self,
        recordings: Iterable[Recording | Signal],
        pressures: ArrayLike,
        *,
        minutes: ArrayLike = 5.0,
    ) -> Self:
        """Take in later readings. Estimates then start from them, and older ones fade.

        Parameters
        ----------
        recordings : iterable of Recording or Signal
            The one taken with each reading, in time order. One is enough. If it has no usable
            cycle, a warning says so and the reading counts without it.
        pressures : array_like, shape (n, 2)
            Systolic and diastolic pressure in mmHg.
        minutes : float or array_like of shape (n,)
            The time from the reading before to each of these.
        """
        check_is_fitted(self)
        given = _Checked(recordings)
        readings = _check_pressures(np.atleast_2d(pressures), len(given), "Recalibrating", fewest=1)
        if not np.all((readings[:, 0] > readings[:, 1]) & (readings[:, 1] > 0)):
            raise ValueError("Each reading is a systolic and then a lower diastolic pressure.")
        waits = _check_minutes(minutes, len(given))
        tracker = self._tracker
        for row in zip(
            *self._measure(given, "The reading counts alone."), readings, waits, strict=True
        ):
            tracker = tracker.told(*row)
        self._tracker = tracker
        return self

    def predict(self, recordings: Iterable[Recording | Signal]) -> Floats:
        """Return systolic and diastolic pressure in mmHg, shape (n, 2).

        Each estimate rests on its own recording and on the readings so far, not on the other
        recordings. One with no usable cycle gets NaN, and a warning says why.
        """
        check_is_fitted(self)
        rows = self._measure(_Checked(recordings), "The estimate there is NaN.")
        return self._estimate(*rows)[0]

    def predict_interval(
        self,
        recordings: Iterable[Recording | Signal],
        level: float = 0.9,
        *,
        minutes: ArrayLike | None = None,
    ) -> Floats:
        """Return the range in which each pressure should lie.

        It widens with the time since the last reading, with how unlike the known waves this one
        is, and with the size of past surprises. Its scale was set on patients in intensive care
        and surgery, and holds on average over people, not for each of them.

        Parameters
        ----------
        recordings : iterable of Recording or Signal
        level : float
            The share of true pressures that should fall inside, between 0 and 1.
        minutes : float or array_like of shape (n,), optional
            The time from the last reading to each recording. By default they are taken to follow
            it, and each other, without a pause.

        Returns
        -------
        ndarray, shape (n, 2, 2)
            Recording; systolic or diastolic; low and high, in mmHg. NaN where `predict` is.
        """
        check_is_fitted(self)
        if not (isinstance(level, Real) and 0 < level < 1):
            raise ValueError(f"level is a share between 0 and 1, such as 0.9, not {level!r}.")
        given = _Checked(recordings)
        waits = None if minutes is None else _check_minutes(minutes, len(given))
        estimates, verdicts = self._estimate(*self._measure(given, "The interval there is NaN."))
        waits = given.minutes() if waits is None else waits
        reaches = np.full_like(estimates, np.nan)
        for row, verdict in verdicts.items():
            # A network's own estimate may stand apart from the vote that the reach is about.
            apart = np.abs(estimates[row] - verdict.estimate)
            reaches[row] = self._tracker.reach(verdict, waits[row], level) + apart
        return np.stack([(estimates - reaches).clip(0), estimates + reaches], axis=-1)

    def score(
        self, X: Iterable[Recording | Signal], y: ArrayLike, sample_weight: ArrayLike | None = None
    ) -> float:
        """Return R², averaged over both pressures `y`, on the recordings `X` that are usable."""
        estimates = self.predict(X)
        readings = _check_pressures(y, len(estimates), "Scoring", fewest=2)
        usable = ~np.isnan(estimates[:, 0])
        if usable.sum() < 2:
            raise ValueError(f"Scoring needs two usable recordings, and {usable.sum()} were.")
        weights = None if sample_weight is None else np.asarray(sample_weight)[usable]
        return float(r2_score(readings[usable], estimates[usable], sample_weight=weights))

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write the trained model and its later readings to one file, whole or not at all.

        Raises
        ------
        FileExistsError
            If `path` exists and `overwrite` is false.
        """
        check_is_fitted(self)
        file = Path(path).expanduser()
        _storage.write(file, self.get_params(), self.sensor_, self.model_, self._tracker, overwrite)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """Read a model that `save` wrote. The file holds only numbers and text: no code is run.

        Raises
        ------
        ValueError
            If the file is damaged, is no model, or needs a newer ppglab.
        """
        file = Path(path).expanduser()
        settings, sensor, model, tracker = _storage.read(file)
        try:
            estimator = cls(**settings)
            estimator._check_settings()
            # Arrays that do not fit together should fail here, and not at the first estimate.
            ones = pd.DataFrame(1.0, [0], list(FEATURES))
            table = WaveTable(ones, np.ones((1, 100)), np.zeros(1, np.int64), {})
            (clues,), (modelled,) = read_rows(model, table, 1)
            later = tracker.told(clues, modelled, modelled, 1.0)
            trial = later.reach(later.vote(clues, modelled), 1.0, 0.9) + modelled
            likeness = float(sensor.template @ np.ones(len(WAVE_TIMES)))
            if trial.shape != (2,) or not np.isfinite(trial + likeness).all() or sensor.delay < 0:
                raise ValueError("its numbers give no estimate")
        except _storage.DAMAGE as error:
            raise _storage.damaged(file, error) from None
        estimator.sensor_, estimator.model_, estimator._tracker = sensor, model, tracker
        return estimator

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An estimator that was pickled without readings estimates from its model alone."""
        super().__setstate__(state)
        if "model_" in state and "_tracker" not in state:
            self._tracker = blank_tracker(self.model_.scaling.pressure_spread)

    def _measure(self, given: "_Checked", if_unusable: str) -> tuple[Floats, Floats]:
        if not given:
            return np.empty((0, 0)), np.empty((0, 2))
        table = tabulate(given, sensor=self.sensor_, **self._front_end())
        if table.faults:
            warnings.warn(f"{_explain(table)} {if_unusable}", stacklevel=3)
        return read_rows(self.model_, table, len(given))

    def _estimate(self, clues: Floats, modelled: Floats) -> tuple[Floats, dict[int, Verdict]]:
        usable = np.flatnonzero(~np.isnan(modelled[:, 0])).tolist()
        verdicts = {row: self._tracker.vote(clues[row], modelled[row]) for row in usable}
        estimates = modelled.copy()
        if self.method in _BLENDS or self._tracker.recalibrated:
            for row, verdict in verdicts.items():
                estimates[row] = verdict.estimate
        return estimates, verdicts

    def _check_settings(self) -> None:
        check_option("method", self.method, _METHODS)
        if not (isinstance(self.threshold, Real) and 0 < self.threshold <= 1):
            raise ValueError(f"threshold is a correlation from 0 to 1, not {self.threshold!r}.")
        if self.mains not in (50, 60, None):
            raise ValueError(f"mains must be 50 or 60 (hertz) or None, not {self.mains!r}.")
        if not isinstance(self.random_state, Integral) or not 0 <= self.random_state < 2**32:
            raise ValueError(f"random_state must be a whole number, not {self.random_state!r}.")

    def _front_end(self) -> dict[str, Any]:
        lenient = {"guide": "ppg", "floor": _BLEND_FLOOR} if self.method in _BLENDS else {}
        return {
            "threshold": self.threshold,
            "mains": self.mains,
            "progress": self.verbose,
        } | lenient


class _Checked(Sequence[Recording]):
    """The user's recordings, checked as they are read: a lazy sequence stays lazy."""

    def __init__(self, recordings: Iterable[Recording | Signal]) -> None:
        if isinstance(recordings, Recording | Signal | str) or not isinstance(recordings, Iterable):
            raise ValueError("Pass a list of recordings, even for one: [recording].")
        self._items = recordings if isinstance(recordings, Sequence) else list(recordings)
        self._seconds = np.zeros(len(self._items))

    def minutes(self) -> Floats:
        """When each ends if they follow without a pause. Known once they have all been read."""
        return np.cumsum(self._seconds) / 60

    def __len__(self) -> int:
        return len(self._items)

    def __getitem__(self, index: Any) -> Any:
        item = self._items[index]
        ppg = item["ppg"] if isinstance(item, Recording) else item
        task = f"Estimating pressure from recording {index}"
        self._seconds[index] = check_signal(ppg, task, min_fs=20, min_seconds=WINDOW).duration
        return item if isinstance(item, Recording) else Recording({"ppg": ppg})


def _check_minutes(minutes: ArrayLike, count: int) -> Floats:
    waits = np.asarray(minutes, dtype=np.float64)
    if waits.shape not in ((), (count,)) or not np.all(np.isfinite(waits) & (waits >= 0)):
        raise ValueError(f"minutes is one number, or one for each of the {count}, none negative.")
    return np.broadcast_to(waits, count)


def _check_pressures(pressures: ArrayLike, count: int, task: str, fewest: int) -> Floats:
    readings = np.asarray(pressures, dtype=np.float64)
    if readings.shape != (count, 2) or count < fewest:
        raise ValueError(
            f"{task} needs {fewest} or more recordings and a systolic and a diastolic pressure for "
            f"each, not {count} recordings and pressures of shape {readings.shape}."
        )
    if not np.isfinite(readings).all():
        raise ValueError("Some pressures are missing or infinite. Leave those recordings out.")
    if np.median(readings[:, 0] - readings[:, 1]) <= 0:
        raise ValueError("Systolic pressure, the higher one, goes first: swap the two columns.")
    return readings


def _explain(table: WaveTable) -> str:
    """Name the unusable recordings, grouped by reason."""
    sentences = []
    for reason in dict.fromkeys(table.faults.values()):
        which = [str(index) for index, fault in table.faults.items() if fault == reason]
        more = f" and {len(which) - 5} more" if len(which) > 5 else ""
        sentences.append(f"No usable cycle in recording {', '.join(which[:5])}{more}: {reason}.")
    return " ".join(sentences)
