from ._ecg import EcgAnalysis as EcgAnalysis, analyze_ecg as analyze_ecg
from ._findings import Findings as Findings, analyze_recording as analyze_recording
from ._study import analyze_files as analyze_files
