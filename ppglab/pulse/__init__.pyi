from .analysis import Analysis as Analysis, analyze as analyze
from .averaging import (
    aligned_average as aligned_average,
    dba as dba,
    dynamic_average as dynamic_average,
    moved_abscissas as moved_abscissas,
    plain_average as plain_average,
)
from .breathing import track_breathing as track_breathing
from .detect import Pulses as Pulses, find_pulses as find_pulses
from .fiducials import POINTS as POINTS
from .heart_rate import track_heart_rate as track_heart_rate
from .indices import pulse_indices as pulse_indices, wave_times as wave_times
from .markers import energy_ratio as energy_ratio, wavelet_variation as wavelet_variation
from .preprocess import detrend as detrend, smooth as smooth
from .profiles import cut_pulses as cut_pulses, mean_profile as mean_profile, profile as profile
from .segment import (
    neighbourhood_minima as neighbourhood_minima,
    zero_crossing_minima as zero_crossing_minima,
)
from .svd import Basis as Basis, svd_basis as svd_basis, svd_similarities as svd_similarities
from .wavelet_points import (
    WaveletPoints as WaveletPoints,
    choose_scale as choose_scale,
    haar_coefficients as haar_coefficients,
    noise_level as noise_level,
    zero_crossings as zero_crossings,
)
from .waves import Waves as Waves, pulse_waves as pulse_waves, value_at as value_at
