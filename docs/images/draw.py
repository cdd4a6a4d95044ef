"""Draw the README's picture from the bundled recordings: python docs/images/draw.py."""

from pathlib import Path

from ppglab import fiducials, find_pulses, find_qrs
from ppglab.datasets import bundled, mitdb, physionet
from ppglab.kernels.elastic import dtw_path
from ppglab.lessons.dtw_and_twed import plot_matches
from ppglab.pulse.profiles import cut_pulses, profiles
from ppglab.pulse.waves import pulse_waves
from ppglab.show import RED, figure, plot_signal
from ppglab.show.points import plot_fiducials

left, middle, right = figure(1, 3, width=12, height=2.9)

ppg = bundled.ppg().crop(510, 570)
plot_fiducials(pulse_waves(ppg, find_pulses(ppg)), fiducials(ppg), 4, 6, axes=[left])
left.set_title("Find the landmarks of a pulse")

by_length = sorted(cut_pulses(ppg), key=len)
short, long = profiles([by_length[2], by_length[-3]], order=0, length=60)
plot_matches(short, long, dtw_path(short, long, 8), ax=middle)
middle.set_title("Warp one pulse onto another")
middle.get_legend().remove()

record = mitdb.record(100).crop(1516.4, 1521)
ecg, (_, labels) = record["ecg"], physionet.beats(record)
plot_signal(ecg, ax=right, linewidth=1).set_title("Detect and classify heartbeats")
for peak, label in zip(find_qrs(ecg), labels, strict=True):
    right.text(peak / ecg.fs, 1.35, label, ha="center", color=RED if label != "N" else "black")
right.set_ylim(top=1.9)
left.figure.savefig(Path(__file__).with_name("course.png"))
