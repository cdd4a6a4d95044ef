"""Which channel is the PPG, the ECG or the arterial pressure, going by its name."""

import re
from collections.abc import Sequence


def word_set(words: str) -> set[str]:
    """Make a vocabulary from words with blanks between them."""
    return set(words.split())


# The usual channel names of each role, the most preferred first.
ROLES = {
    "ppg": "ppg pleth plethysmogram photoplethysmogram bvp ir infrared green red фпг "
    "фотоплетизмограмма плетизмограмма ик pulsewave pulsewaveform",
    "ecg": "ecg ekg electrocardiogram экг ii mlii i mli iii mliii v v1 v2 v3 v4 v5 v6 mcl mcl1 "
    "avf avl avr",
    "abp": "abp art ibp arterial bp ад",
}

# Words that mark a monitor's numbers, marks or a clock beside a waveform: "ART (Sys)", "ECG HR".
_NOT_WAVEFORMS = word_set(
    "sys dia map mean systolic diastolic rate hr bpm чсс time timestamp время fs quality sqi "
    "status index peak peaks onsets ppgtohr ecgtohr ibi"
)
_MOTION = word_set(
    "acc accel acceleration accelerometer accx accy accz accelx accely accelz ax ay az акселерометр"
)
# Sensors that do not watch the heart, though some repeat as neatly as a pulse does.
_OTHER_SENSORS = _MOTION | word_set(
    "resp respiration respiratory breath breathing rsp flow airflow co eda gsr emg eeg eog temp "
    "temperature gyro gyroscope gyrox gyroy gyroz gx gy gz mag magnetometer trigger marker "
    "ambient battery дыхание"
)


def label_of(name: str, aliases: Sequence[str]) -> str:
    """Return the first of a channel's aliases that says what it measures, or else its name."""
    return next((alias for alias in aliases if role_of(alias) or is_other_sensor(alias)), name)


def is_motion(name: str) -> bool:
    """Whether a name suggests an accelerometer."""
    return _suggests(name, _MOTION)


def is_other_sensor(name: str) -> bool:
    """Whether a name suggests something that is neither a pulse wave nor an ECG."""
    return _suggests(name, _OTHER_SENSORS)


def is_reading(name: str) -> bool:
    """Whether a name suggests a monitor's number, a mark or a clock, and so no waveform."""
    return bool(_NOT_WAVEFORMS.intersection(words_of(name)))


def _suggests(name: str, vocabulary: set[str]) -> bool:
    return not role_of(name) and any(w.rstrip("0123456789") in vocabulary for w in words_of(name))


def names_for(role: str, names: list[str]) -> list[str]:
    """Return those of `names` that suggest `role`, the most preferred first."""
    return sorted((name for name in names if _rank(name)[1] == role), key=_rank)


def rivals_for(role: str, names: list[str]) -> list[str]:
    """Return the most preferred names for `role`: several, if nothing tells them apart."""
    found = names_for(role, names)
    return [name for name in found if _rank(name) == _rank(found[0])]


def role_of(name: str) -> str | None:
    """Return the role that a channel's name suggests: "ppg", "ecg", "abp" or None."""
    # "V" is a chest lead beside other channels, but on its own more often volts.
    return None if name.casefold() == "v" else _rank(name)[1]


def words_of(name: str) -> list[str]:
    """Split a name into lower-case words: "irValue [mV]" gives "ir", "value" and "mv"."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name)
    timeless = re.sub(r"real[-_ ]?time|time[-_ ]?series", " ", spaced.casefold())  # no clocks
    return re.findall(r"[^\W_]+", timeless)


def _rank(name: str) -> tuple[list[float], str | None]:
    """How preferred the name is within its role (lower is better), and that role."""
    bare = re.sub(r"[(\[][^()\[\]]*[)\]]", " ", name)  # without a unit such as "(V)"
    words = [word for word in words_of(bare) if word not in ("lead", "raw")]
    if is_reading(name):
        return [], None
    stems = {word.rstrip("0123456789") for word in words}
    found = []
    for role, listed in ROLES.items():
        usual = listed.split()
        if "".join(words) in usual:
            return [usual.index("".join(words))], role
        places = [place for place, word in enumerate(usual) if word in stems]
        # A short lead name counts only beside a clearer word: "ECG II" is one, "Resp V" is not.
        if any(len(usual[place]) > 2 or usual[place] in ("ir", "ик") for place in places):
            found.append(([place + 0.5 for place in places], role))
    return min(found) if found else ([], None)
