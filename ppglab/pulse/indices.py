"""The standard indices of a pulse's shape. They describe a wave and diagnose nothing."""

from numbers import Real

import numpy as np
import pandas as pd

from ppglab.pulse.detect import Pulses, find_pulses
from ppglab.pulse.fiducials import POINTS, _points_on
from ppglab.pulse.waves import Waves, pulse_waves, value_at
from ppglab.recording import Floats, Signal

_TYPE_A_PERCENT = 12.0
_GREATEST_RATIO = 3.0  # a wave this many times a means that the upstroke was not one
_LATEST_ECHO_S = 0.2  # after e; a later bump is noise on the pulse's flat tail
_AGEING_A_YEAR, _AGEING_AT_BIRTH = 0.023, -1.515  # Takazawa's line through 600 people


def pulse_indices(
    ppg: Signal,
    *,
    height: float | None = None,
    pulses: Pulses | None = None,
    points: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Measure the shape of every pulse.

    Parameters
    ----------
    ppg : Signal
        At 24 Hz or more.
    height : float, optional
        The person's height in metres. Without it the stiffness index is NaN.
    pulses : Pulses, optional
        From `find_pulses` on this signal, if you have them or want to set the polarity.
    points : DataFrame, optional
        From `fiducials` on those pulses, if you have them.

    Returns
    -------
    DataFrame
        The rows of `fiducials`. A rejected pulse, or an index whose points are absent, is NaN;
        so is a pulse with a wave over three times a, which no real upstroke allows.
        Heights are measured from the line through the pulse's two feet. `wave_times` defines
        p1, p2 and the diastolic wave.

        ==================== ======================================================
        augmentation_index   Height of p2 minus that of p1, in % of the peak's [1].
        curve_type           "A" if that is over 12%, "C" if below 0, else "B" [1].
        reflection_index     Height of the diastolic wave, in % of the peak's [2].
        peak_delay           Seconds from the peak to the diastolic wave.
        stiffness_index      `height` over that delay, in m/s [3].
        b/a, c/a, d/a, e/a   Ratios of the second derivative's waves [4].
        ageing_index         (b - c - d - e) / a [4].
        vascular_age         Years at which the line of [4] reaches that index.
        ==================== ======================================================

    Notes
    -----
    The ratios depend on the sensor and on smoothing, so published lines do not carry over
    exactly. Vascular age is not limited to ages that people reach.

    References
    ----------
    .. [1] Murgo et al. (1980), Circulation 62, 105-116, for aortic pressure.
    .. [2] Elgendi (2012), Current Cardiology Reviews 8, 14-25.
    .. [3] Millasseau et al. (2002), Clinical Science 103, 371-377.
    .. [4] Takazawa et al. (1998), Hypertension 32, 365-370.
    """
    _check_height(height)
    pulses = find_pulses(ppg) if pulses is None else pulses
    waves = pulse_waves(ppg, pulses)
    points = _points_on(waves, pulses) if points is None else points
    return _indices_on(waves, pulses, points, height)


def _indices_on(
    waves: Waves, pulses: Pulses, points: pd.DataFrame, height: float | None
) -> pd.DataFrame:
    _check_height(height)
    points = _accepted_points(pulses, points)
    on, off = points["on"].to_numpy(), points["off"].to_numpy()
    foot = value_at(waves.ppg, on)
    drift = np.nan_to_num((value_at(waves.ppg, off) - foot) / (off - on))

    def above_feet(times: Floats) -> Floats:
        return value_at(waves.ppg, times) - foot - drift * (times - on)

    peak = _positive(above_feet(points["sp"].to_numpy()))
    p1, p2, diastolic = wave_times(waves, points)
    augmentation = 100 * (above_feet(p2) - above_feet(p1)) / peak
    curve_type = np.select(
        [augmentation > _TYPE_A_PERCENT, augmentation >= 0, augmentation < 0], [0, 1, 2], -1
    )
    delay = _positive(diastolic - points["sp"].to_numpy())
    a = _positive(value_at(waves.curvature, points["a"]))
    a[np.isnan(on)] = np.nan  # an edge that hides the foot also distorts the waves after it
    ratios = {f"{wave}/a": value_at(waves.curvature, points[wave]) / a for wave in "bcde"}
    ageing = ratios["b/a"] - ratios["c/a"] - ratios["d/a"] - ratios["e/a"]
    columns = {
        "augmentation_index": augmentation,
        "curve_type": pd.Categorical.from_codes(curve_type, ["A", "B", "C"]),
        "reflection_index": 100 * above_feet(diastolic) / peak,
        "peak_delay": delay,
        "stiffness_index": (height or np.nan) / delay,
        **ratios,
        "ageing_index": ageing,
        "vascular_age": (ageing - _AGEING_AT_BIRTH) / _AGEING_A_YEAR,
    }
    table = pd.DataFrame(columns, index=points.index)
    no_upstroke = (np.abs(list(ratios.values())) > _GREATEST_RATIO).any(axis=0)
    if no_upstroke.any():
        table.loc[no_upstroke] = np.nan
    return table


def wave_times(waves: Waves, points: pd.DataFrame) -> tuple[Floats, Floats, Floats]:
    """Return the seconds at which each pulse's early, late and diastolic waves come, or NaN.

    The early systolic wave p1 is where the curvature rises fastest from b to c, and the late one
    p2 where it falls fastest from c to d. The diastolic wave is the peak dp or, failing that,
    the shoulder w, within 0.2 s of e.
    """

    def steepest(first: str, last: str, sign: int) -> Floats:
        grid = np.linspace(points[first].to_numpy(), points[last].to_numpy(), 33, axis=1)
        # Over less than a sample, neighbours would tie and rounding would choose between them.
        half = 0.5 / waves.curvature.fs
        change = value_at(waves.curvature, grid + half) - value_at(waves.curvature, grid - half)
        return grid[np.arange(len(grid)), np.argmax(sign * change, axis=1)]

    e, dp, w = (points[name].to_numpy() for name in ("e", "dp", "w"))
    diastolic = np.select([dp - e < _LATEST_ECHO_S, w - e < _LATEST_ECHO_S], [dp, w], np.nan)
    return steepest("b", "c", 1), steepest("c", "d", -1), diastolic


def _check_height(height: float | None) -> None:
    if height is not None and not (isinstance(height, Real) and 0.3 <= float(height) <= 2.8):
        raise ValueError(f"height is in metres, from 0.3 to 2.8, such as 1.72; not {height!r}.")


def _accepted_points(pulses: Pulses, points: pd.DataFrame) -> pd.DataFrame:
    """Blank the points of the rejected pulses."""
    if len(points) != len(pulses) or tuple(points.columns) != POINTS:
        raise ValueError("points must be the whole table of fiducials(ppg, pulses=pulses).")
    times = np.where(pulses.accepted[:, None], points.to_numpy(), np.nan)
    return pd.DataFrame(times, points.index, points.columns)


def _positive(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)
