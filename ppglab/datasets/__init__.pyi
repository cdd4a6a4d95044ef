from . import (
    bidmc as bidmc,
    bundled as bundled,
    exercise as exercise,
    mimic as mimic,
    mitdb as mitdb,
    physionet as physionet,
    ppg_bp as ppg_bp,
    wrist as wrist,
)
from .download import DataUnavailable as DataUnavailable, fetch as fetch
