from .describe import pulse_profiles as pulse_profiles, pulse_templates as pulse_templates
from .identifier import PulseIdentifier as PulseIdentifier
from .neighbours import leave_one_out as leave_one_out
from .scores import (
    Identification as Identification,
    Verification as Verification,
    interval_over_people as interval_over_people,
    verification as verification,
)
from .voting import Election as Election, evenly_spaced as evenly_spaced, vote as vote
