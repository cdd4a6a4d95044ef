"""What the kernels accept, and what they say about the rest."""

import math
from numbers import Real
from typing import Any

import numpy as np

from ppglab.recording import Floats

NO_BAND = 2**40  # wider than any series, yet safe to add a length to
NOT_FINITE = "holds NaN or infinite values. Cut out or fill the missing samples first."
OVERFLOW = "A distance is too large for a float. Scale the series, or the penalty, down."

_PARAMETERS = {"cosine": (), "dtw": ("band",), "twed": ("penalty", "stiffness", "band")}
_ARRAY, _FLOAT = np.ndarray, np.dtype(np.float64)


def length_of(values: Any) -> int:
    """Count the rows without converting them, so that a size limit can come before a copy."""
    try:
        return len(values)
    except TypeError:  # conversion will say what is wrong
        return 1


def as_series(values: Any, name: str) -> Floats:
    """Return `values` as one contiguous, non-empty row of float64, with NaN where masked."""
    # Conversion would cost as much as a narrow band's whole recursion.
    if type(values) is _ARRAY and values.dtype is _FLOAT and values.strides == (8,) and len(values):
        return values
    values = as_floats(values, name)
    if values.ndim != 1 or values.size == 0:
        raise ValueError(f"{name} must be one non-empty row of samples, not shape {values.shape}.")
    return values


def as_floats(values: Any, name: str) -> Floats:
    """Return `values` as a contiguous float64 array, with NaN where masked."""
    try:
        if isinstance(values, np.ma.MaskedArray):
            values = np.where(values.mask, np.nan, values.data)
        array = np.asarray(values)
        if array.dtype.kind not in "biufO":
            raise TypeError(f"its type is {array.dtype}")
        return np.asarray(array, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must hold real numbers ({error}).") from None


def as_finite_series(values: Any, name: str) -> Floats:
    """Do as `as_series` does, and refuse NaN and infinite samples."""
    series = as_series(values, name)
    if not np.isfinite(series).all():
        raise ValueError(f"{name} {NOT_FINITE}")
    return series


def check_parameters(measure: Any, params: dict[str, Any]) -> None:
    """Refuse an unknown measure, or a parameter that it would ignore."""
    if not isinstance(measure, str) or measure not in _PARAMETERS:
        raise ValueError(f'measure must be "cosine", "dtw" or "twed", not {measure!r}.')
    if unknown := sorted(params.keys() - _PARAMETERS[measure]):
        known = ", ".join(_PARAMETERS[measure]) or "none"
        raise ValueError(f"{measure} has no parameter {unknown[0]!r}. It takes: {known}.")


def as_band(band: Any) -> int:
    """Return the band as a whole number of samples."""
    if band is None:
        return NO_BAND
    if type(band) is int and 0 <= band < NO_BAND:
        return band
    is_number = isinstance(band, Real) and not isinstance(band, bool)
    if is_number and band >= NO_BAND:
        return NO_BAND
    if is_number and band >= 0 and band % 1 == 0:
        return int(band)
    raise ValueError(f"band must be a whole number of samples, 0 or more, or None, not {band!r}.")


def as_edits(penalty: Any, stiffness: Any) -> tuple[float, float]:
    """Return TWED's two costs as floats."""
    for name, cost in ("penalty", penalty), ("stiffness", stiffness):
        if not (isinstance(cost, (float, Real)) and 0 <= float(cost) < math.inf):
            raise ValueError(f"{name} must be a finite number, 0 or more, not {cost!r}.")
    return float(penalty), float(stiffness)
