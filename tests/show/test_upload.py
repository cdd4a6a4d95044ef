import re
from base64 import b64decode
from datetime import UTC, datetime
from io import BytesIO

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from ppglab import Signal
from ppglab._shipped_files import DATA
from ppglab.pulse.analysis import analyze
from ppglab.show.report import plot_report, report_png
from ppglab.show.upload import RecordingChooser
from ppglab.simulate.ppg import simulate_ppg

PPG = simulate_ppg(20, 100, seed=2, heart_rate=66).signal
TABLE = pd.DataFrame({"time": PPG.times, "ppg": PPG.values})


@pytest.fixture
def chooser(tmp_path):
    TABLE.to_csv(tmp_path / "example.csv", index=False)
    return RecordingChooser(tmp_path / "example.csv")


def upload(chooser, files):
    chooser._upload.value = [
        {"name": name, "type": "", "size": len(content), "content": memoryview(content)}
        | {"last_modified": datetime.now(UTC)}
        for name, content in files.items()
    ]


def test_it_opens_on_the_example_and_links_to_its_table(chooser):
    assert "image/png" in chooser._repr_mimebundle_()
    linked = b64decode(re.search(r'base64,([^"]+)', chooser._message.value)[1])
    np.testing.assert_allclose(
        pd.read_csv(BytesIO(linked))["peak_s"], chooser.analysis.table.peak_s
    )
    chooser.controls["polarity"].value = "inverted"
    assert chooser.analysis.pulses.inverted


def test_each_ambiguity_is_a_sentence_that_a_control_settles(chooser):
    table = pd.DataFrame({"a": 0, "b": PPG.values, "c": 0})
    upload(chooser, {"mine.csv": table.to_csv(index=False).encode()})
    assert "sampling rate" in chooser._message.value
    assert chooser.analysis is None and not chooser.image.value
    chooser._settings["fs"].value = "fast"
    assert "number of hertz" in chooser._message.value
    chooser._settings["fs"].value = "100,0 Hz"
    assert "chosen for having the best pulses" in chooser._message.value
    chooser.controls["channel"].value = "a"
    assert "flat or missing" in chooser._message.value
    chooser.controls["channel"].value = "b"
    assert chooser.analysis.pulses.heart_rate == pytest.approx(66, abs=4) and chooser.image.value


def test_a_new_file_does_not_inherit_the_rate(chooser, tmp_path):
    chooser._settings["fs"].value = "200"
    assert chooser.analysis.signal.fs == 200
    chooser._path.value = "absent.csv"
    assert "no file" in chooser._message.value
    chooser._path.value = f'"{tmp_path / "example.csv"}"'
    assert chooser.analysis.signal.fs == 100


def test_a_wfdb_record_is_uploaded_as_several_files(chooser):
    upload(chooser, {name: (DATA / "mitdb" / name).read_bytes() for name in ("100.dat", "100.hea")})
    assert list(chooser.recording) == ["MLII", "V5"]
    assert chooser.findings.kind == "ecg" and chooser.analysis is None and chooser.image.value
    assert chooser.findings.ecg.heart_rate == pytest.approx(75.5, abs=0.1)  # by its annotations


def test_a_sidecar_is_uploaded_with_its_table_and_serves_no_later_file(chooser):
    table = {"a_physio.tsv": TABLE.ppg.to_csv(index=False, header=False).encode()}
    upload(chooser, table | {"a_physio.json": b'{"SamplingFrequency": 100, "Columns": ["x"]}'})
    assert chooser.analysis.signal.fs == 100
    chooser.controls["kind"].value = "ecg"
    assert chooser.findings.kind == "ecg" and "round like a pulse" in chooser._message.value
    upload(chooser, table)
    assert "a_physio.json" in chooser._message.value and chooser.controls["kind"].value is None


def test_names_stay_text_and_uploads_stay_in_their_folder(chooser):
    content = TABLE.rename(columns={"ppg": r"<i>$\x$"}).to_csv(index=False).encode()
    upload(chooser, {r"../<u>$^$.csv": content})
    assert str(chooser._file.parent) == chooser._uploads.name and chooser.image.value
    assert "&lt;i&gt;" in chooser._message.value
    assert not re.search("<[iu]>", chooser._message.value)
    chooser._path.value = "<u>absent"
    assert "<u>" not in chooser._message.value


@pytest.mark.filterwarnings("error")
def test_the_report_takes_any_name():
    signal = Signal(PPG.values, 100, name=r"脈 $\frac$ \$", unit="$")
    assert report_png(analyze(signal), title="$_$").startswith(b"\x89PNG")


def test_the_report_keeps_the_start_of_a_long_name():
    whole = plot_report(analyze(Signal(PPG.values, 100, name="left_index_finger_infrared")))[0]
    plt.close(whole.figure)
    assert whole.get_ylabel().startswith("left_index_finger…")


def test_the_report_shades_rejected_pulses_and_gaps():
    values = PPG.values.copy()
    values[800:1100] = np.nan
    analysis = analyze(PPG.with_values(values))
    whole = plot_report(analysis)[0]
    *reasons, gaps = (
        np.array([path.get_extents().intervalx for path in bars.get_paths()])
        for bars in whole.collections
    )
    plt.close(whole.figure)
    rejected = np.vstack(reasons)
    peaks = analysis.table["peak_s"].to_numpy()[:, None]
    shaded = ((rejected[:, 0] < peaks) & (peaks < rejected[:, 1])).any(axis=1)
    assert shaded.any() and shaded.tolist() == (~analysis.pulses.accepted).tolist()
    assert gaps.tolist() == [[8, 11]]


def csv(**columns):
    return pd.DataFrame(columns).to_csv(index=False).encode()


def saved(write):
    file = BytesIO()
    write(file)
    return file.getvalue()


def two_sheets(file):
    with pd.ExcelWriter(file, engine="openpyxl") as book:
        TABLE[:300].to_excel(book, sheet_name="Rest", index=False)
        TABLE.to_excel(book, sheet_name="Run", index=False)


def two_arrays(file):
    np.savez(file, short=PPG.values[:300], long=PPG.values, fs=100)


WHOLE = np.round(600 + 100 * PPG.values)
SETTLED = {
    "unit": (csv(time=np.arange(2000) / 6000, ppg=WHOLE), "time_unit", "min"),
    "mark": ("".join(f"{value:.0f},1\n" for value in WHOLE).encode(), "decimal", ","),
    "clock": (csv(time_s=PPG.times, clock_s=2 * PPG.times, ppg=WHOLE), "time", "time_s "),
    "no clock": (csv(time=PPG.times % 7.5 + PPG.times // 7.5, ppg=WHOLE), "time", "None"),
    "sheet": (saved(two_sheets), "part", "Run"),
    "variable": (saved(two_arrays), "part", "long"),
}


@pytest.mark.parametrize("name", SETTLED)
def test_the_folded_controls_settle_what_a_message_asks(chooser, name):
    content, setting, value = SETTLED[name]
    upload(chooser, {"mine": content})
    if name in ("mark", "no clock"):
        chooser._settings["fs"].value = "100"
    assert (
        chooser.analysis is None and f"{setting}=".replace("part", name) in chooser._message.value
    )
    chooser._settings[setting].value = value
    assert (chooser.analysis.signal.fs, len(chooser.analysis.signal)) == (100, 2000)
    assert chooser.analysis.pulses.heart_rate == pytest.approx(66, abs=4) and chooser.image.value
    upload(chooser, {"next.csv": csv(time=PPG.times, ppg=WHOLE)})
    assert chooser.analysis.signal.fs == 100 and not chooser._settings[setting].value
