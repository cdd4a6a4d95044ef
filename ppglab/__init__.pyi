from .ecg.classifier import BeatClassifier as BeatClassifier
from .ecg.qrs import find_qrs as find_qrs
from .identify.identifier import PulseIdentifier as PulseIdentifier
from .io import read as read
from .kernels.elastic import dtw as dtw, twed as twed
from .kernels.haar import haar_cwt as haar_cwt
from .kernels.pairwise import pairwise as pairwise
from .pressure.estimator import PressureEstimator as PressureEstimator
from .pulse.breathing import track_breathing as track_breathing
from .pulse.detect import find_pulses as find_pulses
from .pulse.fiducials import fiducials as fiducials
from .pulse.heart_rate import track_heart_rate as track_heart_rate
from .recording import Recording as Recording, Signal as Signal
from .rhythm import variability as variability

__version__: str
