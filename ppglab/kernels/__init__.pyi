from .elastic import (
    dtw as dtw,
    dtw_matrix as dtw_matrix,
    dtw_path as dtw_path,
    twed as twed,
    twed_matrix as twed_matrix,
    twed_path as twed_path,
)
from .haar import haar_cwt as haar_cwt
