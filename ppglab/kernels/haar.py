"""The continuous Haar wavelet transform, from one running sum."""

import numpy as np
from numpy.typing import ArrayLike

from ppglab._checks import check_matrix
from ppglab._inputs import as_finite_series, length_of
from ppglab._jit import jit
from ppglab.recording import Floats

_BLOCK = 8192  # samples that share a running sum: few enough to stay in cache and to round little
_CELLS_A_CALL = 30_000_000  # about a tenth of a second, after which Ctrl-C is heard


def haar_cwt(x: ArrayLike, scales: ArrayLike, *, centred: bool = False) -> Floats:
    """Return the continuous Haar wavelet transform of `x`, in O(n) a scale.

    Sample ``k`` is a bar from ``k`` to ``k + 1``. ``W(a, b)`` is the area of the bars from
    ``b - a/2`` to ``b``, minus their area from ``b`` to ``b + a/2``, over ``sqrt(a)``. So it is
    negative where `x` rises, and zero at its extrema.

    Beyond each end the signal holds its end value. Columns within ``a/2`` of an end feel that;
    a constant added to `x` changes no column.

    Parameters
    ----------
    x : array_like, shape (n,)
        Finite samples.
    scales : array_like, shape (m,)
        Window widths ``a`` in samples: odd, even or fractional, above 0 and at most ``n``.
    centred : bool
        By default column ``k`` is ``W(a, k)``, centred between samples ``k - 1`` and ``k``.
        If true it is ``W(a, k + 1/2)``, centred on sample ``k``; scales up to 1 then give zeros.

    Returns
    -------
    ndarray, shape (m, n)

    Examples
    --------
    >>> haar_cwt([0, 0, 4, 4], [4])
    array([[ 0., -2., -4., -2.]])
    """
    shape = length_of(scales), length_of(x)
    check_matrix(*shape, "wavelet transform", "Use fewer scales or a shorter stretch.")
    samples, widths = as_finite_series(x, "x"), as_finite_series(np.ma.atleast_1d(scales), "scales")
    if widths.min() <= 0:
        raise ValueError(f"Scales are widths in samples and must exceed 0, not {widths.min():g}.")
    if widths.max() > len(samples):
        raise ValueError(
            f"A scale of {widths.max():g} samples is longer than the signal, which has "
            f"{len(samples)}. Use smaller scales or a longer signal."
        )
    coefficients = np.empty((len(widths), len(samples)))
    step = max(1, _CELLS_A_CALL // len(samples))
    for rows in (slice(start, start + step) for start in range(0, len(widths), step)):
        _transform(samples, widths[rows], 0.5 if centred else 0.0, coefficients[rows])
    return coefficients


@jit()
def _transform(x: Floats, scales: Floats, shift: float, out: Floats) -> None:
    margin = int(scales.max() / 2) + 2
    block = max(_BLOCK, 2 * margin)
    area = np.zeros(block + 2 * margin + 1)
    for start in range(0, len(x), block):
        count = min(block, len(x) - start)
        # Each block sums afresh from its own level, so neither offset nor length costs digits.
        for k in range(count + 2 * margin):
            held = min(max(start - margin + k, 0), len(x) - 1)
            area[k + 1] = area[k] + (x[held] - x[start])
        for row, scale in enumerate(scales):
            left, left_part = divmod(shift - scale / 2, 1.0)
            right, right_part = divmod(shift + scale / 2, 1.0)
            before, after = area[margin + int(left) :], area[margin + int(right) :]
            middle, target = area[margin:], out[row, start:]
            weight = 1 / np.sqrt(scale)
            for b in range(count):
                target[b] = weight * (
                    2 * (middle[b] + shift * (middle[b + 1] - middle[b]))
                    - (before[b] + left_part * (before[b + 1] - before[b]))
                    - (after[b] + right_part * (after[b + 1] - after[b]))
                )
