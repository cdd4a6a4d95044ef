"""WFDB annotation files. The wfdb package loops for ever on a comment that starts with "## "."""

import re
from pathlib import Path

import numpy as np

from ppglab.recording import Annotations

_SYMBOLS = ' NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r'  # by code
_COMMENT, _SKIP, _NOTE = 22, 59, 63  # the codes from _SKIP up modify a mark and make none


def read_annotations(path: Path, fs: float) -> Annotations:
    """Each 16-bit word holds a code in its top 6 bits, and the samples since the last mark."""
    content = path.read_bytes()
    words = np.frombuffer(content, "<u2", len(content) // 2).tolist()
    marks: list[tuple[int, int, str]] = []
    sample = at = 0
    while at < len(words) and words[at]:
        code, number = divmod(words[at], 1024)
        at += 1
        if code == _SKIP and at + 1 < len(words):
            leap = words[at] << 16 | words[at + 1]
            sample, at = sample + leap - (leap >> 31 << 32), at + 2
        elif code == _NOTE and marks:
            size = number % 256
            note = content[2 * at : 2 * at + size].partition(b"\0")[0].decode("latin-1")
            marks[-1], at = (*marks[-1][:2], note), at + (size + 1) // 2
        elif code < _SKIP:
            sample += number
            marks.append((sample, code, ""))
    if at > len(words) or any(mark[0] < 0 for mark in marks if mark[1]):
        raise ValueError(f"Its annotations are damaged. Mend or remove {path.name}.")

    # Comments at sample 0 may give the clock's rate and define further codes.
    symbols, kept, defining = dict(enumerate(_SYMBOLS)), [], False
    for sample, code, note in marks:
        setting = note if (sample, code) == (0, _COMMENT) else ""
        if rate := re.match(r"## time resolution: (\d+\.?\d*)", setting):
            fs = float(rate[1]) or fs
        elif setting in ("## annotation type definitions", "## end of definitions"):
            defining = "type" in setting
        elif defining and (defined := re.match(r"(\d+) (\S+)", setting)):
            symbols[int(defined[1])] = defined[2]
        elif code:
            kept.append((sample, symbols.get(code, "").strip() or f"[{code}]", note))
    samples, labels, notes = zip(*kept, strict=True) if kept else ((), (), ())
    return Annotations(np.array(samples) / fs, np.array(labels, str), np.array(notes, str))
