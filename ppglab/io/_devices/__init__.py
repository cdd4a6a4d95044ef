"""One short reader a device. Each has `recognises`, which looks for its signature, and `read`."""

from ppglab.io._devices import (
    acqknowledge,
    apple_watch,
    bids,
    emotibit,
    empatica,
    labchart,
    opensignals,
    serial_log,
    siemens,
)

# The serial log comes last: its signature, lines of "label: number", is the loosest.
TEXT_READERS = (
    opensignals,
    labchart,
    acqknowledge,
    apple_watch,
    emotibit,
    empatica,
    siemens,
    bids,
    serial_log,
)
