"""Released import paths whose names now live elsewhere. Old programs and pickles use them."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "kernels.qrs": ["ecg._qrs_loops"],
    "kernels.templates": ["ecg._template_loops"],
    "pulse.derivative": ["lessons.wavelet_derivative", "pulse.slope"],
    "pulse.index_study": ["lessons.pulse_indices"],
    "pulse.noise_experiment": ["lessons.haar_fiducials"],
    "pulse.phases": ["lessons.cardiac_phases"],
    "show.distances": ["lessons.aligned_averaging", "lessons.dtw_and_twed"],
    "show.ecg": ["lessons.qrs_detection", "lessons.qrs_templates"],
    "show.identity": [
        "lessons.identification",
        "lessons.svd_profiles",
        "lessons.voting",
        "show.people",
    ],
    "show.indices": ["lessons.pulse_indices"],
    "show.phases": ["lessons.cardiac_phases"],
    "show.pressure": ["lessons.pressure_ensemble", "lessons.pressure_features"],
    "show.wavelets": ["lessons.haar_fiducials", "show.points"],
}


class _OldPaths:
    """An import hook: a path in `MOVED` gives a module with the names of all its new homes."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        package, _dot, path = name.partition(".")
        moved = package == "ppglab" and path in MOVED
        return ModuleSpec(name, self) if moved else None  # type: ignore[arg-type]

    def create_module(self, _spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        homes = [f"ppglab.{home}" for home in MOVED[module.__name__.removeprefix("ppglab.")]]
        module.__doc__ = f"Now in {', '.join(homes)}."
        for home in homes:
            names = vars(import_module(home)).items()
            vars(module).update((name, value) for name, value in names if name[:2] != "__")


sys.meta_path.append(_OldPaths())  # type: ignore[arg-type]
