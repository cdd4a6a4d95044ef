"""Each device's export, written here from the format's description, against the samples put in."""

import gzip
import json
import struct
import sys

import h5py
import numpy as np
import pytest

from ppglab import read
from tests.io.samples import ECG, FS, PPG, TIMES, rows, save, text

COUNTS = np.round(PPG).astype(int)


def assert_holds(signal, values, fs=FS, name=None, unit=None):
    assert (signal.fs, signal.name, signal.unit) == (fs, name or signal.name, unit or signal.unit)
    np.testing.assert_allclose(signal.values, values, rtol=1e-12)


def opensignals(hubs, lines):
    header = f"# OpenSignals Text File Format. Version 1\n# {json.dumps(hubs)}\n# EndOfHeader\n"
    return header + "".join("\t".join(map(str, line)) + "\t\n" for line in lines)


BITALINO = {"column": ["nSeq", "I1", "O1", "A1", "A4"], "sensor": ["EDABITREV", "ECGBIT"]}
BITALINO |= {"sampling rate": FS, "position": 0}


def test_opensignals_names_its_sensors_and_its_counter_shows_losses_as_it_wraps(tmp_path):
    kept = np.delete(np.arange(1000), range(206, 210))
    content = opensignals({"hub": BITALINO}, [(i % 16, 1, 0, 7, COUNTS[i]) for i in kept])
    recording = read(save(tmp_path, content, "a.txt"))
    assert list(recording) == ["A1", "A4"] and "ppg" not in recording
    assert_holds(recording["ecg"], np.where(np.isin(range(1000), kept), COUNTS, np.nan), name="A4")
    assert recording["column 5"] is recording["A4"] and recording.crop(1, 2)["ecg"].name == "A4"


def test_opensignals_hubs_stand_side_by_side_in_the_order_of_their_positions(tmp_path):
    second = {"column": ["nSeq", "DI", "CH1"], "sensor": ["BVP"], "sampling rate": FS}
    lines = [(i % 16, 1, 0, 7, -count, i + 5, 0, count) for i, count in enumerate(COUNTS)]
    content = opensignals({"b": second | {"position": 1}, "a": BITALINO}, lines)
    recording = read(save(tmp_path, content, "a.txt"))
    assert_holds(recording["ppg"], COUNTS, name="CH1")
    assert_holds(recording["ecg"], -COUNTS)


def test_opensignals_hdf5(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_group("00:07").attrs["sampling rate"] = FS
        file["00:07/raw/nSeq"] = (np.arange(1000)[:, None] + 65000).astype(np.uint16)
        file["00:07/raw/channel_2"] = COUNTS[:, None].astype(np.uint16)
        file["00:07/raw/channel_2"].attrs.update(sensor=np.bytes_("fSpO2"), label="PORT9")
        file["00:07/raw/channel_3"] = h5py.ExternalLink("other.h5", "/secret")
        file["00:07/support/level_10/mean"] = np.zeros((100, 1))
    recording = read(tmp_path / "a.h5")
    assert list(recording) == ["raw/channel_2"] and recording["PORT9"] is recording["ppg"]
    assert_holds(recording["ppg"], COUNTS)


def labchart(lines, seconds=0.0, interval="0.01 s"):
    return (
        f"Interval=\t{interval}\nExcelDateTime=\t{45000 + seconds / 86400:.16e}\t15/03/2023\n"
        "TimeFormat=\tStartOfBlock\nDateFormat=\t\nChannelTitle=\tFinger Pulse\tECG\n"
        "Range=\t10.000 V\t2.000 mV\nUnitName=\tmmHg\t*\n" + "\n".join(lines) + "\n"
    )


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize("before", ["{t}\t", "", "{t}\t15/03/2023\t", "10:00:{t:06.3f}\t"])
def test_labchart_with_any_columns_before_the_samples(tmp_path, before, mark):
    lines = rows(before + "{p}\t{e}")
    lines[250] += "\t#* cuff on"
    recording = read(save(tmp_path, labchart(lines).replace(".", mark), "a.txt"))
    assert_holds(recording["Finger Pulse"], PPG, unit="mmHg")
    assert_holds(recording["ecg"], ECG, unit="mV")
    assert (recording.annotations.times[0], recording.annotations.labels[0]) == (2.5, "cuff on")


@pytest.mark.parametrize(
    "start, pause, note", [(13, 3, "1 gap"), (0, 0, "joined"), (1e6, 600, "cut")]
)
def test_labchart_blocks_keep_the_pause_between_them(tmp_path, start, pause, note):
    lines = rows("{t}\t{p}\t{e}")
    content = labchart(lines) + labchart(lines, start, "10 ms") + labchart(lines[:9], 2e6, "1 s")
    recording = read(save(tmp_path, content, "a.txt"))
    assert_holds(recording["ecg"], np.r_[ECG, np.full(pause * FS, np.nan), ECG])
    assert note in " ".join(recording.notes) and "another rate" in recording.notes[0]


@pytest.mark.parametrize(
    "headings, row",
    [
        ("sec\tCH1\tCH2\t\n\t1000\t1000\t\n", "{t}\t{p}\t{e}\t"),
        ("CH1,CH2,\n1000 samples,1000 samples,\n", "{p},{e},"),
        ("", "{p}\t{e}"),
    ],
)
def test_acqknowledge_text(tmp_path, headings, row):
    header = "lab.acq\n10 msec/sample\n2 channels\nPulse\nVolts\nECG (.5 - 35 Hz)\nmV\n" + headings
    recording = read(save(tmp_path, header + text("", row), "a.txt"))
    assert_holds(recording["Pulse"], PPG, unit="Volts")
    assert_holds(recording["ecg"], ECG, unit="mV")


def acq_file():
    """AcqKnowledge 2.0: a graph header, a channel's, foreign data, its type, samples, markers."""
    graph = struct.pack("<hiihhhd", 0, 30, 2048, 1, 0, 0, 1000 / FS).ljust(2048, b"\0")
    channel = struct.pack("<ih40s4xhdd20sidd", 256, 0, b"PPG100C", 0, 0, 1, b"Volts", 1000, 0.5, 3)
    rest = struct.pack("<hhhh", 4, 0, 2, 2) + COUNTS.astype("<i2").tobytes() + bytes(64)
    return graph + channel.ljust(256, b"\0") + rest


def test_biopac_is_scaled_and_its_damage_is_named(tmp_path):
    signal = read(save(tmp_path, acq_file(), "lesson-L07"))["PPG100C"]
    assert_holds(signal, 0.5 * COUNTS + 3, unit="Volts")
    for size in (100, 3000):
        with pytest.raises(ValueError, match="damaged"):
            read(save(tmp_path, acq_file()[:size], "cut.acq"))


def test_biopac_without_its_library_names_the_remedy(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "bioread", None)
    with pytest.raises(ValueError, match="pip install bioread"):
        read(save(tmp_path, acq_file(), "a.acq"))


APPLE = {
    "english": ('Device,"Watch6,2"\nSample Rate,512 hertz\n\n\nLead,Lead I\nUnit,µV', ".", 512),
    "german": ("Messrate,511,5\u00a0Hertz\n\n\nAbleitung,Ableitung I\nEinheit,µV", ",", 511.5),
    "russian": ('Устройство,"Watch7,3"\nЧастота,"512,25 герц"\nЕдиница,мкВ', ",", 512.25),
}


@pytest.mark.parametrize("language", APPLE)
def test_apple_watch_in_any_language_and_without_the_wearers_name(tmp_path, language):
    header, mark, fs = APPLE[language]
    body = text("", "{e}").replace(".", mark)
    recording = read(save(tmp_path, f"Name,Somebody\nVersion,1.90\n{header}\n\n{body}"))
    assert_holds(recording["ecg"], ECG, fs, "Lead I", "µV")
    assert "Somebody" not in repr(recording)


def test_bids_inherits_a_sidecar_and_the_nearest_wins(tmp_path):
    folder = tmp_path / "sub-01" / "func"
    folder.mkdir(parents=True)
    content = text("", "{e}\t{p}").replace(f"\t{PPG[5]}\n", "\tn/a\n", 1)
    path = save(folder, gzip.compress(content.encode()), "sub-01_task-a_physio.tsv.gz")
    with pytest.raises(ValueError, match="sub-01_task-a_physio.json"):
        read(path)
    stated = {"SamplingFrequency": 50, "Columns": ["ecg", "cardiac"], "cardiac": {"Units": "mV"}}
    save(tmp_path, json.dumps(stated), "task-a_physio.json")
    save(folder, '{"SamplingFrequency": 7}', "sub-01_task-b_physio.json")
    assert read(path)["ecg"].fs == 50
    save(folder, '{"SamplingFrequency": 100}', "sub-01_task-a_physio.json")
    assert_holds(read(path)["cardiac"], np.where(TIMES == 0.05, np.nan, PPG), unit="mV")
    save(folder, '{"Columns": ["cardiac"]}', "sub-01_task-a_physio.json")
    with pytest.raises(ValueError, match="names 1 columns, but its rows hold 2"):
        read(path)


def test_emotibit_packets_become_streams_and_lost_ones_a_gap(tmp_path):
    lines = ["900,0,1,RB,1,100,2024-01-01_12-00-00-000000"]
    for at in [*range(0, 400, 2), *range(440, 1000, 2)]:
        stamp, pair = round(1000 + 38.8 * at), COUNTS[at : at + 2]  # the board's clock is slow
        lines += [
            f"{stamp},{at},2,{tag},1,100,{sign * pair[0]},{sign * pair[1]}"
            for tag, sign in [("PR", 2), ("PI", 1), ("AX", -1)]
        ]
        lines.append(f"{stamp},{at},2,EM,1,100,RS,RB")
    recording = read(save(tmp_path, "\n".join([*lines, "40000,9,2,PI,1,100,5"])))
    assert list(recording) == ["PI", "PR", "AX"] and recording["AX"].unit == "g"
    expected = np.where(np.arange(1000) // 40 == 10, np.nan, COUNTS)
    assert_holds(recording["ppg"], expected, 25, "PI")


def test_emotibit_parsed_goes_by_the_synchronised_clock(tmp_path):
    header = "LocalTimestamp,EmotiBitTimestamp,PacketNumber,DataLength,TypeTag,DataReliability,PG"
    lines = [
        f"{1.7e9 + i / 25:.6f},{38.8 * i:.3f},{i // 3},3,PG,100,{p}" for i, p in enumerate(PPG)
    ]
    recording = read(save(tmp_path, "\n".join([header, *lines])))
    assert list(recording) == ["PG"]
    assert_holds(recording["ppg"], PPG, 25)


def siemens(remark, milliseconds):
    samples = [f"{count} 5000" if i % 86 == 9 else str(count) for i, count in enumerate(COUNTS)]
    samples[500] += " 6000 5002\nACQ FINISHED 12\n 6002"
    stop = (86_399_000 + milliseconds) % 86_400_000
    footer = f"PULS Freq Per: 70 857\nLogStartMDHTime:  86399000\nLogStopMDHTime: {stop}\n6003\n"
    return f"1 2 40 280 {remark}{' '.join(samples)} 5003\n{footer}"


@pytest.mark.parametrize(
    "remark, milliseconds, fs",
    [
        ("", 20_100, 50),
        ("5002 LOGVERSION_PULS   1 6002 ", 2490, 400),
        ("5002 Logging PULSE signal: PULS_SAMPLES_PER_SECOND = 50; 6002 ", 0, 50),
    ],
)
def test_siemens_markers_and_remarks_are_no_samples(tmp_path, remark, milliseconds, fs):
    recording = read(save(tmp_path, siemens(remark, milliseconds), "scan.log"))
    assert_holds(recording["ppg"], COUNTS, fs, "PULS")
    np.testing.assert_allclose(recording.annotations.times, np.arange(10, 1000, 86) / fs)


def test_siemens_logs_that_leave_a_doubt_are_refused(tmp_path):
    path = save(tmp_path, siemens("", 13_000), "scan.puls")
    with pytest.raises(ValueError, match=r"fs= \(--fs\)"):
        read(path)
    assert_holds(read(path, 50)["ppg"], COUNTS, 50)
    with pytest.raises(ValueError, match="interleaves"):
        read(save(tmp_path, siemens("", 2500), "scan.ecg"))


def test_siemens_log_of_ticks(tmp_path):
    lines = [
        f"  {9000 + 2 * i}  PULS  {c}  {'PULS_TRIGGER' * (i == 7)}" for i, c in enumerate(COUNTS)
    ]
    header = "LogDataType = PULS\nSampleTime  = 2\n\nACQ_TIME_TICS  CHANNEL  VALUE  SIGNAL\n\n"
    assert_holds(read(save(tmp_path, header + "\n".join(lines), "a.log"))["ppg"], COUNTS, 200)


EXPORTS = {
    "opensignals": opensignals(
        {"a": BITALINO}, [(i % 16, 1, 0, 7, c) for i, c in enumerate(COUNTS)]
    ),
    "labchart": labchart(rows("{t}\t{p}\t{e}")),
    "apple": f"Name\n{APPLE['english'][0]}\n\n" + text("", "{e}"),
    "empatica": text("1600000000.000000\n64.000000", "{p}"),
    "siemens": siemens("", 20_000),
}


@pytest.mark.parametrize("device", EXPORTS)
def test_an_export_survives_windows_and_takes_a_given_rate(tmp_path, device):
    plain = list(read(save(tmp_path, EXPORTS[device])).values())[-1]
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        path = save(tmp_path, EXPORTS[device].replace("\n", "\r\n"), encoding=encoding)
        recording = read(path, fs=77)
        assert_holds(recording[plain.name], plain.values, 77)
        assert f"although the file states {plain.fs:g} Hz" in " ".join(recording.notes)


@pytest.mark.parametrize("device", EXPORTS)
def test_an_export_cut_anywhere_gives_its_opening_or_a_sentence(tmp_path, device):
    whole = list(read(save(tmp_path, EXPORTS[device])).values())[-1]
    for size in np.random.default_rng(0).integers(400, 2500, 12):
        try:
            cut = read(save(tmp_path, EXPORTS[device][:size], "cut.puls"), whole.fs)[whole.name]
        except ValueError as error:
            assert "damaged or cut" not in str(error)
        else:
            np.testing.assert_array_equal(cut.values[:-1], whole.values[: len(cut) - 1])
