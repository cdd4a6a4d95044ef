"""What a release pickled loads today, and answers as it did. `make test-release` runs this."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

RELEASE = Path(__file__).resolve().parents[2] / "build/release"

STORE = """
import pickle, sys
import ppglab
from ppglab.pulse.phases import cardiac_phases
from ppglab.simulate.ecg import simulate_ecg
from ppglab.simulate.ppg import simulate_cohort
from ppglab.simulate.pressure import simulate_diary

assert ppglab.__file__.startswith(sys.argv[1])
people, diary = simulate_cohort(), simulate_diary(8, 30, 125)
signals, names = people.signals[:18], people.people[:18]
made = simulate_ecg(120, 250, atrial=0.1, ventricular=0.1)
fitted = {}
for method in ({}, {"method": "paper_a"}, {"method": "paper_b"}):
    model = ppglab.PulseIdentifier(**method).fit(signals[::2], names[::2])
    fitted[f"identifier {method}"] = model, [signals[1::2]]
for method in ({}, {"method": "paper_d"}):
    model = ppglab.BeatClassifier(**method).fit(made.signal, made.r_peaks, made.labels)
    fitted[f"classifier {method}"] = model, [made.signal, made.r_peaks]
fitted["pressure"] = ppglab.PressureEstimator().fit(list(diary), diary.cuff), [list(diary)[:3]]
stored = {name: (model, given, model.predict(*given)) for name, (model, given) in fitted.items()}
results = cardiac_phases(signals[0]), ppglab.find_pulses(signals[0])
with open("stored.pickle", "wb") as file:
    pickle.dump((stored, results, results[1].heart_rate), file)
"""


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    environment = os.environ | {"PYTHONPATH": str(RELEASE)}
    subprocess.run([sys.executable, "-c", STORE, RELEASE], cwd=folder, env=environment, check=True)
    return pickle.loads((folder / "stored.pickle").read_bytes())


def test_estimators_predict_as_they_did(stored):
    for name, (model, given, before) in stored[0].items():
        assert repr(model) and model.get_params()
        if name == "pressure":
            np.testing.assert_allclose(model.predict(*given), before, atol=1e-3)
        else:
            np.testing.assert_array_equal(model.predict(*given), before, err_msg=name)


def test_results_load_even_if_their_class_has_moved(stored):
    _, (phases, pulses), heart_rate = stored
    assert type(phases).__module__ == "ppglab.lessons.cardiac_phases"
    assert pulses.heart_rate == heart_rate and repr(pulses)
