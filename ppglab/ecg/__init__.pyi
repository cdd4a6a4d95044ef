from .classifier import BeatClassifier as BeatClassifier, beat_table as beat_table
from .matching import BeatMatch as BeatMatch, match_beats as match_beats
from .noise import noisy_stretches as noisy_stretches
from .pan_tompkins import (
    Decisions as Decisions,
    Stages as Stages,
    decide as decide,
    stages as stages,
)
from .qrs import find_qrs as find_qrs
from .scores import class_scores as class_scores
from .selection import (
    Elimination as Elimination,
    WindowSearch as WindowSearch,
    eliminate_samples as eliminate_samples,
    search_window as search_window,
)
from .templates import (
    Templates as Templates,
    learn_templates as learn_templates,
    shapes as shapes,
    stabilise as stabilise,
)
