"""What `ppglab analyze` decides without labels, against names and cardiologists' labels.

The limits that tell an ECG from a pulse wave were set on these same recordings. The grouping of
beats was tuned on the MIT-BIH records below 200, and the records from 200 up are the test.
"""

import numpy as np
import pandas as pd
from _report import table

from ppglab import Signal, read
from ppglab._roles import role_of
from ppglab.analysis import analyze_ecg, analyze_recording
from ppglab.datasets import bidmc, fetch, physionet

WINDOW_S = 10
MATCH_S = 0.15


def kinds() -> None:
    recordings = [bidmc.record(number) for number in range(1, 32)]
    for name in ("mitdb", "exercise"):
        recordings += [read(path) for path in fetch(name).rglob("*.hea")]
    results = []
    for recording in recordings:
        for name, signal in recording.items():
            for start in (0, 100, 200) if role_of(name) else ():
                nameless = Signal(signal.crop(start, start + WINDOW_S).values, signal.fs)
                try:
                    results.append((role_of(name), analyze_recording(nameless).kind))
                except ValueError:
                    results.append((role_of(name), "refused"))
    counts = pd.crosstab(*np.transpose(results)).reindex(
        columns=["ppg", "ecg", "refused"], fill_value=0
    )
    rows = [[role.upper(), *row] for role, row in counts.iterrows()]
    table(f"The kind of {WINDOW_S} s with no name", ["Truly", "Pulse wave", "ECG", "Refused"], rows)


def beats() -> None:
    parts = []
    for path in sorted(fetch("mitdb").rglob("*.hea")):
        recording = read(path)
        found = analyze_ecg(next(iter(recording.values())))
        peaks, labels = physionet.beats(recording)
        nearest = np.searchsorted((peaks[1:] + peaks[:-1]) / 2, found.r_peaks)
        matched = np.abs(peaks[nearest] - found.r_peaks) < MATCH_S * found.signal.fs
        kind = pd.Series(labels[nearest]).replace(dict.fromkeys("LR", "N") | {"a": "A"})
        part = found.table.assign(label=kind)[matched & found.table["accepted"]]
        is_v = (part["label"] == "V").groupby(part["group"]).transform("mean") > 0.5
        uneven = any("vary widely" in warning for warning in found.warnings)
        parts.append(part.assign(with_v=is_v, test=int(path.stem) >= 200, uneven=uneven))
    every = pd.concat(parts)
    rows = []
    for (test, label), some in every[every["label"].isin(list("NAV"))].groupby(["test", "label"]):
        shares = some["with_v"], some["early"], some["early"][~some["uneven"]]
        rows.append(
            [
                "test" if test else "tuning",
                label,
                f"{len(some):,}",
                *(f"{s.mean():.3f}" for s in shares),
            ]
        )
    header = [
        "Records",
        "Label",
        "Beats",
        "In a mostly V group",
        "Early",
        "Early, if not warned of an uneven rhythm",
    ]
    table("Accepted beats of MIT-BIH's first leads", header, rows)


if __name__ == "__main__":
    kinds()
    beats()
