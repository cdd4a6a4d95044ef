"""Few enough points to draw, from any stretch of a long signal, with no spike lost."""

import numpy as np

from ppglab.recording import Floats

_FAN = 32  # samples, or blocks, to a block of the next level


class Envelope:
    """The lowest and highest sample of ever longer blocks, so that any view costs the same."""

    def __init__(self, values: Floats) -> None:
        self._levels = [(values, values)]
        while len(self._levels[-1][0]) > _FAN:
            self._levels.append(_extremes(*self._levels[-1], _FAN))

    def between(self, first: int, last: int, columns: int) -> tuple[Floats, Floats]:
        """Return places, in samples, and values that look like samples `first` to `last`.

        They are the samples themselves if few; else the extremes of up to twice `columns` blocks.
        """
        values = self._levels[0][0]
        # Blocks are a power of two long and start at its multiples, so a pan does not shimmer.
        block = 1 << max(((last - first) // columns).bit_length() - 1, 0)
        first, last = max(first, 0), min(max(last, 0), len(values))
        if block <= 2 or first >= last:
            return np.arange(first, last, dtype=float), values[first:last]
        level = max(k for k in range(len(self._levels)) if _FAN**k <= block)
        start, stop, fold = first // block, -(-last // block), block // _FAN**level
        lows, highs = (side[start * fold : stop * fold] for side in self._levels[level])
        middles = np.minimum((np.arange(start, stop) + 0.5) * block, len(values) - 1)
        pairs = np.column_stack(_extremes(lows, highs, fold))
        # Where the signal falls the highest comes first, or a smooth slope would look like a saw.
        heights = np.pad(pairs.sum(axis=1), 1, mode="edge")
        falling = heights[2:] < heights[:-2]
        pairs[falling] = pairs[falling, ::-1]
        return np.repeat(middles, 2), pairs.ravel()


def _extremes(lows: Floats, highs: Floats, block: int) -> tuple[Floats, Floats]:
    starts = np.arange(0, len(lows), block)
    return np.fmin.reduceat(lows, starts), np.fmax.reduceat(highs, starts)
