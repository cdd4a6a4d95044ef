"""Time and memory to read and analyse long recordings. `--day` adds one of 24 hours.

The recording is a simulated PPG at 250 Hz in a CSV file with a time column, ten minutes of it
repeated. Each length runs in a fresh process. Needs Linux or macOS.
"""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

import numpy as np
from _report import table

from ppglab import read
from ppglab.analysis import analyze_recording
from ppglab.simulate.ppg import simulate_ppg

FS, BLOCK_S = 250, 600


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def measure(path: Path) -> tuple[float, float, float, int, float]:
    analyze_recording(simulate_ppg(20, FS, seed=0).signal)  # load the compiled kernels
    began = process_time()
    recording = read(path)
    reading = process_time() - began
    pulses = analyze_recording(recording).table
    analysing = process_time() - began - reading
    return reading, analysing, peak_megabytes(), len(pulses), recording.duration


def main() -> None:
    truth = simulate_ppg(BLOCK_S, FS, seed=0)
    cells = [f",{value:.4f}\n" for value in truth.signal.values]
    lengths = [1, 2, 5, 10, 24] if "--day" in sys.argv else [1, 2, 5, 10]
    rows, costs, written = [], [], 0
    with TemporaryDirectory() as folder, ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        path = Path(folder, "long.csv")
        path.write_text("time (ms),ppg\n")
        for hours in lengths:
            with path.open("a") as file:
                for start in range(written, hours * 3600, BLOCK_S):
                    times = range(1000 * start, 1000 * (start + BLOCK_S), 1000 // FS)
                    file.write("".join(map("{}{}".format, times, cells)))
            written = hours * 3600
            reading, analysing, memory, pulses, duration = pool.submit(measure, path).result()
            assert duration == written
            assert abs(pulses / (len(truth.peaks) * written / BLOCK_S) - 1) < 0.01
            costs.append((reading + analysing, memory))
            seconds = (f"{s:.1f}" for s in (reading, analysing, (reading + analysing) / hours))
            size = f"{path.stat().st_size / 1e6:.0f}"
            rows.append([hours, size, f"{pulses:,}", *seconds, f"{memory:.0f}"])
    header = ["Hours", "File (MB)", "Pulses", "Read (CPU s)", "Analyse (CPU s)", "CPU s an hour"]
    table("A simulated PPG at 250 Hz, from CSV", [*header, "Peak memory (MB)"], rows)

    fits = []
    for name, cost in zip(("CPU time (s)", "Peak memory (MB)"), np.transpose(costs), strict=True):
        slope, fixed = np.polyfit(lengths, cost, 1)
        fit = np.corrcoef(lengths, cost)[0, 1] ** 2
        fits.append([name, f"{fixed:.1f}", f"{slope:.1f}", f"{fit:.3f}"])
    table("Straight lines through those", ["Cost", "Fixed", "Each hour", "R²"], fits)


if __name__ == "__main__":
    main()
