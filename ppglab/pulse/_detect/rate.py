"""The heart rate that the pulses give, or the reason why they give none."""

import numpy as np
from numpy.typing import NDArray

from ppglab.pulse._detect.quality import patterned
from ppglab.pulse._detect.trace import Trace
from ppglab.recording import Floats

_RATES = (24, 250)  # beats per minute: the supported range, with a margin
# Noise has the odd sound-looking pulse, so a rate needs half of them, or 8 and a twentieth.
_HALF, _ENOUGH, _LEAST_SHARE = 0.5, 8, 0.05
_UNEVEN = 0.12  # change from one interval to the next
# Deep clipping levels a pulse with its dicrotic wave, which then passes for an uneven beat.
_MOSTLY_CLIPPED, _OFTEN_UNEVEN = 0.4, 0.3  # shares of the pulses
# So does the dicrotic wave of a pulse that is too slow, as when the sampling rate is too low.
_SLOW_BPM, _SLOW_RISE_S = 45, 0.55  # no heart takes this long from foot to peak
_TOO_CLOSE = 0.25  # share of the intervals beyond the range; the others are then skipped beats
# Hum or a tremor may buzz on a true pulse. That rises within this share of its length, this often.
_PLAIN = (0.33, 0.8)
_AMID_STEPS = 1 / 3  # share of the pulses that must be sound where there is rhythmic motion
_AMID_NOISE = 0.15  # and anywhere, since a runner's steps can look sound for a few seconds
_REST_PULSES = 30  # or so many plain ones: half a minute of rest
_BUZZING = 0.6  # share of the slope's power in waves too fast for a heart


def heart_rate(
    trace: Trace, intervals: Floats, faults: NDArray[np.str_], rises: Floats
) -> tuple[float, str]:
    """Return beats per minute and "", or NaN and why. `intervals` and `rises` are in seconds."""
    out_of_range = "The wave repeats too {} for a heart. Check the sampling rate."
    clipped, moving = faults == "clipped", faults == "rhythmic motion"
    sound = (faults == "") | clipped
    quick = rises < _PLAIN[0] * intervals
    plain = len(sound) > 0 and np.mean(sound & quick) > _PLAIN[1]
    if trace.buzz > _BUZZING and not plain:
        return np.nan, out_of_range.format("fast")
    # Amid steps, the few stretches that pass are more likely steps too, unless they look like rest.
    rested = sound.sum() > _REST_PULSES and np.mean(quick[sound]) > _PLAIN[1]
    if moving.any() and sound.mean() < _AMID_STEPS and not rested:
        return np.nan, (
            "Rhythmic motion, such as steps, cannot be told from the pulse. Record at rest, or "
            "give track_heart_rate an accelerometer."
        )
    too_few = sound.sum() < max(min(_HALF * len(sound), _ENOUGH), _LEAST_SHARE * len(sound), 1)
    if too_few or (sound.mean() < _AMID_NOISE and not rested):
        return np.nan, "Noise or motion spoils too many pulses. Keep still, and record for longer."
    uneven = np.sum(np.abs(np.diff(intervals)) > _UNEVEN * intervals[1:]) / len(intervals)
    if clipped[~moving].mean() > _MOSTLY_CLIPPED and uneven > _OFTEN_UNEVEN:
        return np.nan, "The pulses are clipped too deeply to count. Lower the sensor's gain."
    if (odd := (faults == "odd shape") | (faults == "odd height")).any():
        sound |= odd & patterned(intervals)  # or the pause after each weak beat would go uncounted
    rate = float(60 / intervals[sound].mean())
    stretched = rate < _SLOW_BPM and uneven > _OFTEN_UNEVEN and rises[sound].mean() > _SLOW_RISE_S
    if rate < _RATES[0] or stretched:
        return np.nan, out_of_range.format("slowly")
    if rate > _RATES[1] or np.mean(intervals < 60 / _RATES[1]) > _TOO_CLOSE:
        return np.nan, out_of_range.format("fast")
    return rate, ""
