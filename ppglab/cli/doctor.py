"""`ppglab doctor`: check the install, the caches and each source, in a report to pass on."""

import argparse
import os
import platform
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from importlib import metadata, util
from pathlib import Path
from typing import TYPE_CHECKING

from ppglab import __version__
from ppglab._shipped_files import NOTEBOOKS
from ppglab._transfer import places

if TYPE_CHECKING:
    from ppglab.datasets.catalogue import DataSet

_Finding = tuple[str, str]  # one of the three verdicts, and a sentence
_OK, _NOTE, _PROBLEM = "ok", "note", "PROBLEM"
_NETWORK_LIBRARIES = "jax", "keras"
_ROOM_BYTES = 400_000_000  # twice the course's data
_TRIAL_SECONDS = 300  # for a first compilation on a slow machine
_SAMPLE_SECONDS = 3.0  # of a download, enough to tell its speed
_TRIALS = {
    "compiled kernels": "import ppglab; assert ppglab.dtw([0, 3, 1, 0], [0, 0, 3, 1]) == 1",
    "figures and sliders": "import ipykernel, ipywidgets, jupyterlab, matplotlib.figure",
    "networks": "import os; os.environ.setdefault('KERAS_BACKEND', 'jax'); import keras; "
    "assert float(keras.ops.add(1.0, 2.0)) == 3",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help="install, caches or sources; by default all three"
    )


def run(arguments: argparse.Namespace) -> int:
    """Print a line a check, change nothing, and return 1 if there is a problem."""
    parts = {"install": _install, "caches": _caches, "sources": _sources}
    if unknown := [part for part in arguments.parts if part not in parts]:
        raise ValueError(f"There is no part {unknown[0]!r}. Choose from {', '.join(parts)}.")
    print(f"ppglab {__version__}, Python {platform.python_version()}, {platform.platform()}")
    problems = 0
    for part in arguments.parts or parts:
        print(f"\n{part.capitalize()}")
        for verdict, text in parts[part]():
            print(f"  {verdict:8} {text}", flush=True)
            problems += verdict == _PROBLEM
    print(f"\nProblems: {problems}. Include all of this if you report one.")
    return int(problems > 0)


def _install() -> Iterator[_Finding]:
    try:
        needs = [need for need in metadata.requires("ppglab") or [] if "extra ==" not in need]
    except metadata.PackageNotFoundError:
        needs = []
        yield _PROBLEM, "ppglab is not installed: run `pip install -e .` in its folder"
    versions = []
    for name in sorted({re.split(r"[^\w.-]", need)[0] for need in needs}):
        try:
            versions.append(f"{name} {metadata.version(name)}")
        except metadata.PackageNotFoundError:
            if name not in _NETWORK_LIBRARIES:
                yield _PROBLEM, f"{name} is missing: run `pip install {name}`"
    if versions:
        yield _OK, ", ".join(versions)
    lessons = len(list(NOTEBOOKS.glob("[0-9]*.ipynb")))
    yield _OK if lessons else _PROBLEM, f"{lessons} lessons in {NOTEBOOKS}"
    yield _notebook_kernel()
    for what, code in _TRIALS.items():
        if what == "networks" and not all(map(util.find_spec, _NETWORK_LIBRARIES)):
            remedy = "`pip install keras jax`, or on an Intel Mac `conda install keras jax`"
            yield _NOTE, f"networks: not installed, and only lesson 15 needs them. Run {remedy}"
        else:
            yield _trial(what, code)


def _notebook_kernel() -> _Finding:
    try:
        from jupyter_client.kernelspec import NoSuchKernel, get_kernel_spec
    except ImportError:
        return _PROBLEM, "Jupyter is missing: run `pip install jupyterlab`"
    remedy = "run `python -m ipykernel install --user` in this environment"
    try:
        python = Path(get_kernel_spec("python3").argv[0])
    except (NoSuchKernel, ValueError, IndexError):
        return _PROBLEM, f"notebooks have no working Python kernel: {remedy}"
    if python.is_absolute() and python.parent != Path(sys.executable).parent:
        return _PROBLEM, f"notebooks run in another Python, {python}: {remedy}"
    return _OK, f"notebooks run in {sys.executable}"


def _trial(what: str, code: str) -> _Finding:
    """Run it apart, since a library built for another processor crashes the interpreter."""
    command = [sys.executable, "-c", code]
    try:
        result = subprocess.run(command, capture_output=True, timeout=_TRIAL_SECONDS)
    except subprocess.TimeoutExpired:
        return _PROBLEM, f"{what}: no answer in {_TRIAL_SECONDS} s"
    if result.returncode == 0:
        return _OK, f"{what} work"
    lines = result.stderr.decode(errors="replace").strip().splitlines()
    return _PROBLEM, f"{what}: {lines[-1] if lines else f'crashed with {result.returncode}'}"


def _caches() -> Iterator[_Finding]:
    from platformdirs import user_cache_path

    cache, local = places.cache().absolute(), places.data_folder()
    if places.writable(cache):
        free = shutil.disk_usage(next(p for p in [cache, *cache.parents] if p.exists())).free
        yield _OK if free > _ROOM_BYTES else _PROBLEM, f"cache {cache}: {free / 1e9:.1f} GB free"
    else:
        yield _PROBLEM, f"cache {cache} is not writable: set PPGLAB_CACHE to a folder that is"
    compiled = (
        os.environ.get("NUMBA_CACHE_DIR"),
        Path(__file__).parents[1],
        user_cache_path("numba"),
    )
    if not any(place and places.writable(Path(place)) for place in compiled):
        yield _NOTE, "compiled kernels cannot be kept, so lessons start slowly: set NUMBA_CACHE_DIR"
    if local:
        readable = local.is_dir() and os.access(local, os.R_OK | os.X_OK)
        text = f"PPGLAB_DATA is {local}"
        yield (_OK, text) if readable else (_PROBLEM, f"{text}, which is not a readable folder")
    for entry in _offered():
        try:
            yield _data_set(entry)
        except OSError as error:
            yield _PROBLEM, f"{entry.name}: {error}"


def _data_set(entry: "DataSet") -> _Finding:
    from ppglab._transfer.files import intact, read_checksums

    files, remedy = entry.files(), f"run `ppglab fetch {entry.name}`"
    folders = [places.data_folder(entry.folder), places.cache() / entry.folder]
    here, checked = set(), set()
    for folder in filter(None, folders):
        listed = read_checksums(folder / "SHA256SUMS.txt")
        for path in sorted(path for path in files if (folder / path).exists()):
            here.add(path)
            if checksum := files[path] or listed.get(path):
                if not intact(folder / path, checksum):
                    return _PROBLEM, f"{folder / path} has the wrong checksum: delete it, {remedy}"
                checked.add(path)
    if not entry.is_present():
        return _NOTE, f"{entry.name}: {len(here)} of {len(files)} files here; {remedy}"
    verified = "verified" if len(checked) == len(files) else "with no checksums to verify it by"
    return _OK, f"{entry.name}: here, {verified}"


def _sources() -> Iterator[_Finding]:
    from ppglab._transfer.network import host_of, proxy_for

    if places.offline():
        yield _NOTE, "not tried, since PPGLAB_OFFLINE is set"
        return
    samples = [(entry, *_sample(entry)) for entry in _offered()]
    proxies = {proxy_for(a) for entry, path, _ in samples for a in entry.sources(path)}
    for proxy in filter(None, proxies):
        yield _NOTE, f"requests go through the proxy {host_of(proxy)}"
    dead: dict[str, str] = {}
    for entry, path, checksum in samples:
        trials = [(address, checksum) for address in entry.sources(path)]
        if entry.archive and not places.mirrors():
            trials.insert(0, (entry.archive, ""))
        results = [_try_source(address, checksum, dead) for address, checksum in trials]
        failed = _NOTE if any(works for works, _ in results) else _PROBLEM  # one source is enough
        for works, text in results:
            yield _OK if works else failed, f"{entry.name}: {text}"


def _sample(entry: "DataSet") -> tuple[str, str]:
    """Choose the file to try, with its checksum: the list itself, for a set that relies on one."""
    files = entry.files()
    path = min(files, key=lambda path: not path.endswith(".hea"))
    return (path, files[path]) if files[path] else ("SHA256SUMS.txt", "")


def _try_source(address: str, checksum: str, dead: dict[str, str]) -> tuple[bool, str]:
    """Ask once. `dead` remembers the hosts that would only be waited for again."""
    import hashlib

    from ppglab._transfer import network

    host, began, size = network.host_of(address), time.monotonic(), 0
    if host in dead:
        return False, dead[host]
    algorithm, _, expected = checksum.rpartition(":")
    hasher = hashlib.new(algorithm or "sha256", usedforsecurity=False)
    try:
        if network.is_black_hole([address]):
            raise network.no_network([address])
        with network.request(address) as response:
            answered = time.monotonic()
            text = f"{host} answered in {answered - began:.1f} s"
            for chunk in network.chunks(response):
                if not size:
                    network.refuse_web_page(address, chunk)
                size += len(chunk)
                hasher.update(chunk)
                if (seconds := time.monotonic() - answered) > _SAMPLE_SECONDS:
                    return True, f"{text}, at {size / seconds / 1000:.0f} kB/s; checksum not tried"
    except network.Failure as failure:
        if failure.cause in (network.Cause.UNREACHABLE, network.Cause.SILENT):
            dead[host] = str(failure)
        return False, str(failure)
    if expected and hasher.hexdigest() != expected:
        return False, f"{host} sent a file with the wrong checksum"
    return True, text + (", with the right checksum" if expected else "")


def _offered() -> list["DataSet"]:
    from ppglab.datasets.catalogue import CATALOGUE

    return [entry for entry in CATALOGUE.values() if entry.address]
