from .cleaning import (
    RATE as RATE,
    can_carry as can_carry,
    cancel_mains as cancel_mains,
    clean as clean,
    low_pass as low_pass,
    resample as resample,
)
from .cycles import Cycles as Cycles, find_cycles as find_cycles
from .estimator import PressureEstimator as PressureEstimator
from .evaluation import baselines as baselines, grade as grade, last_reading as last_reading
from .features import (
    FEATURES as FEATURES,
    PAPER_FEATURES as PAPER_FEATURES,
    derivatives as derivatives,
    wave_features as wave_features,
)
from .forward import follow as follow
from .model import LEARNERS as LEARNERS, Model as Model, fit_model as fit_model
from .networks import (
    KINDS as KINDS,
    Network as Network,
    build_network as build_network,
    cannot_train as cannot_train,
    train_network as train_network,
)
from .reference import LineReading as LineReading, read_line as read_line
from .sampling import balanced_sets as balanced_sets, blocked_folds as blocked_folds
from .table import (
    Sensor as Sensor,
    WaveTable as WaveTable,
    calibrate as calibrate,
    tabulate as tabulate,
)
from .waves import (
    STEP as STEP,
    WAVE_TIMES as WAVE_TIMES,
    WINDOW as WINDOW,
    TypicalWave as TypicalWave,
    agreement as agreement,
    correlation_matrix as correlation_matrix,
    stack_cycles as stack_cycles,
    typical_waves as typical_waves,
)
