"""Pulse and ECG signal analysis for the ppglab course. For teaching, not a medical device.

References
----------
"Paper A" to "paper E", here and in the lessons, are these. The titles are translated from Russian.

A. O. A. Kharatsidi, *Analysis of blood pressure signals*, diploma thesis, Moscow State
   University, 2015.
B. *Analysis of the similarity of pulse waves in photoplethysmograms*. Our copy names no author.
C. B. Z. Garmaev, *Wavelet analysis of the local structure of pulse signals*, thesis abstract,
   Irkutsk, 2013.
D. A. D. Shachikov and A. P. Shulyak, *Working out the principles of analysing the structure of
   cyclic biomedical signals for their detection, recognition and classification*, 2015.
E. A. N. Kalinichenko, N. O. Antipov and A. A. Anisimov, *Blood pressure estimation from the
   photoplethysmogram with a combined neural network configuration*, LETI, St Petersburg.
"""

import lazy_loader

from ppglab import _moved  # noqa: F401  (keeps released import paths working)

__version__ = "1.1.0"

# The names are listed in __init__.pyi. Each loads on first use, because numba, pandas and
# scikit-learn take seconds to import.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
