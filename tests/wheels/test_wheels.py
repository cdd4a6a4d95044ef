"""A plain `pip install` must find a wheel of everything, since a student has no compiler."""

import subprocess
import sys
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[2] / "pyproject.toml"
WITH_NETWORKS = "x86_64-pc-windows-msvc", "aarch64-apple-darwin", "aarch64-manylinux_2_28"
INTEL_MAC = "x86_64-apple-darwin"
SUPPORTED = [
    *((system, f"3.{minor}") for system in WITH_NETWORKS for minor in range(11, 15)),
    *((INTEL_MAC, f"3.{minor}") for minor in range(11, 14)),
]


def resolve(system, python, *options):
    command = [
        sys.executable,
        "-m",
        "uv",
        "pip",
        "compile",
        PROJECT,
        "--no-header",
        "--no-annotate",
    ]
    command += ["--python-platform", system, "--python-version", python, *options]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return dict(line.split("==") for line in result.stdout.split())


@pytest.mark.parametrize(("system", "python"), SUPPORTED)
def test_the_newest_allowed_versions_all_have_wheels(system, python):
    from_wheels = resolve(system, python, "--only-binary", ":all:")
    assert ("jaxlib" in from_wheels) == (system != INTEL_MAC)
    assert resolve(system, python) == from_wheels, "Give that system an upper bound in pyproject."
