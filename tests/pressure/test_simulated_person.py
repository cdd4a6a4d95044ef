import numpy as np
import pytest

from ppglab.datasets import mimic
from ppglab.datasets.download import DataUnavailable
from ppglab.pressure.evaluation import baselines
from ppglab.pressure.reference import read_line
from ppglab.pressure.table import calibrate, tabulate
from ppglab.simulate.pressure import simulate_bedside, simulate_diary, simulate_line


def test_the_default_is_the_papers_design_and_says_it_is_simulated():
    diary = simulate_diary()
    assert len(diary) == 510 and diary[-1].duration == 180 and diary[-1]["ppg"].origin.simulated
    assert np.std(diary.cuff - diary.pressures, axis=0) == pytest.approx([5, 3.5], rel=0.1)


def test_recordings_are_made_on_demand_and_repeat():
    vast, small = simulate_diary(100_000, 15), simulate_diary(5, 15)
    assert np.array_equal(vast[3]["ppg"].values, small[1:4][-1]["ppg"].values)
    assert not np.allclose(small[3]["ppg"].values, simulate_diary(5, 15, seed=1)[3]["ppg"].values)
    assert len(list(small)) == 5


@pytest.mark.parametrize(("mains", "fs", "hums"), [(50, 500, 1), (60, 500, 1), (60, 100, 0)])
def test_hum_is_at_the_mains_frequency_if_the_rate_can_carry_it(mains, fs, hums):
    ppg = simulate_diary(1, 20, fs, mains=mains)[0]["ppg"]
    assert (abs(np.mean(ppg.values * np.exp(2j * np.pi * mains * ppg.times))) > 0.02) == hums


def test_the_pipeline_recovers_the_true_arrival_times_behind_a_slow_monitor():
    diary = simulate_diary(20, 30, delay=0.8)
    table = tabulate(diary)
    assert calibrate(diary).delay == pytest.approx(1.08, abs=0.03)  # the rise takes 0.08 s
    truth = diary.arrivals[table.recordings]
    assert np.corrcoef(table.features["arrival_time"], truth)[0, 1] > 0.9


def test_the_person_can_be_learnt_but_not_easily():
    diary = simulate_diary(120, 15, 125)
    table = tabulate(diary)
    training, test = table.of(range(0, 120, 2)), table.of(range(1, 120, 2))
    errors = {
        name: np.abs(values - diary.cuff[test.recordings])[:, 0].mean()
        for name, values in baselines(training, diary.cuff, test).items()
    }
    assert 6 < errors["ridge"] < errors["training mean"]


def test_the_bedside_patients_line_reads_the_truth_which_drifts():
    patient = simulate_bedside()
    for index in 0, 300, 639:
        line = read_line(patient[index]["abp"])
        assert (line.systolic, line.diastolic) == pytest.approx(patient.pressures[index], abs=1)
    assert [read_line(patient[index]["abp"]).fault for index in (40, 90)] == ["flush", "flat"]
    systolic = patient.pressures[:, 0]
    assert np.diff(systolic).std() < 0.5 * systolic.std() and patient.origin.simulated


def test_without_the_data_only_the_lesson_loader_substitutes(tmp_path, monkeypatch):
    monkeypatch.setenv("PPGLAB_DATA", str(tmp_path))
    monkeypatch.setenv("PPGLAB_CACHE", str(tmp_path))
    with pytest.raises(DataUnavailable):
        mimic.diary()
    origin = mimic.lesson_diary().origin
    assert origin.simulated and "ppglab fetch mimic" in origin.remedy


@pytest.mark.parametrize("fault", ["", "flush", "flat"])
def test_a_simulated_line_has_the_fault_asked_for(fault):
    assert read_line(simulate_line(15, 125, fault=fault)).fault == fault


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: simulate_diary(0), "at least one"),
        (lambda: simulate_diary(delay=-1), "delay"),
        (lambda: simulate_line(10, 100, systolic=60), "systolic over diastolic"),
        (lambda: simulate_line(10, 100, fault="kink"), "fault"),
        (lambda: simulate_bedside(duration=1), "5 s"),
        (lambda: mimic.segment(7), "no record"),
        (lambda: mimic.diary(0), "duration"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
