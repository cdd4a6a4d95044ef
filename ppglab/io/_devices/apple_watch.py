"""An ECG from Apple Health's export. Its labels and decimal mark are in the phone's language."""

import re

from ppglab.io._devices.rows import columns_of
from ppglab.io._request import Request
from ppglab.io._text import Text
from ppglab.recording import Recording, Signal

_RATE = re.compile(r'(?m)^[^\d\n]+[,;\t] *"?(\d{3}(?:[.,]\d+)?)\s*[^\W\d]')  # "512 hertz"
_UNIT = re.compile(r'(?m)^[^\d\n]+?[,;\t] *"?([µμu]V|мкВ|微伏)"?[,;\t ]*$')
_FIRST_SAMPLE = re.compile(r'(?m)^"?[-\u2212]?\d[\d.,]*"?[,;\t ]*$')


def recognises(text: Text) -> bool:
    """The header holds a rate and a unit of microvolts, and names a watch or lead I."""
    header = _FIRST_SAMPLE.split("\n".join(line[:200] for line in text.head[:20]))[0]
    named = re.search(r"Watch|\sI\W*\n", header)
    return bool(named and _RATE.search(header) and _UNIT.search(header))


def read(text: Text, request: Request) -> Recording:
    """The wearer's name, date of birth and the watch's verdict are not read."""
    whole = text.whole()
    if not (first := _FIRST_SAMPLE.search(whole)):
        raise ValueError("It holds no samples.")
    header, body = whole[: first.start()], whole[first.start() :]
    [values] = columns_of(re.sub(r"(?m)[,;\t ]+$", "", body), 1, "\t", request)
    fs = request.rate(float(_RATE.findall(header)[-1].replace(",", ".")))
    signal = Signal(values, fs, unit="µV")
    return Recording({"Lead I": signal}, aliases={"Lead I": ["ECG"]})
