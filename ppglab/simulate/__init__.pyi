from .ecg import SimulatedECG as SimulatedECG, simulate_ecg as simulate_ecg
from .ppg import (
    SimulatedPPG as SimulatedPPG,
    simulate_cohort as simulate_cohort,
    simulate_ppg as simulate_ppg,
)
from .pressure import (
    Diary as Diary,
    SimulatedDiary as SimulatedDiary,
    simulate_bedside as simulate_bedside,
    simulate_diary as simulate_diary,
    simulate_line as simulate_line,
)
from .slopes import known_slope as known_slope
from .walk import SimulatedWalk as SimulatedWalk, simulate_walk as simulate_walk
