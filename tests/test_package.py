"""The package's shape: which room imports which, what each exports, and its examples."""

import ast
import doctest
import re
from importlib import import_module

import matplotlib.pyplot as plt
import pytest

import ppglab
from ppglab._moved import MOVED
from tests.course import ROOT, text_of
from tests.release.surface import public_modules

PACKAGE = ROOT / "ppglab"
SOURCES = sorted(PACKAGE.rglob("*.py"))

# With these go the private modules at the package's root.
CORE = {"recording", "kernels", "limits"}
METHODS = {"pulse", "ecg", "rhythm", "identify", "pressure", "analysis"}
DATA = {"io", "simulate", "datasets"}
MAY_IMPORT = {
    "datasets": {"io", "simulate"},
    "rhythm": {"pulse", "ecg"},
    "identify": {"pulse"},
    "pressure": {"pulse", "ecg"},
    "analysis": {"io", "pulse", "ecg", "rhythm"},
    "show": METHODS | DATA,
    "lessons": METHODS | DATA | {"show"},
    "cli": METHODS | DATA | {"show"},
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def crossings():
    """Each import from one room into another: the two rooms, and the rest of the name."""
    for path in SOURCES:
        room = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for top, *rest in (name.split(".") for name in imports(path)):
            if top == "ppglab" and rest and rest[0] != room:
                yield room, rest[0], rest[1:]


def test_imports_run_one_way():
    upward = {
        (room, other)
        for room, other, _ in crossings()
        if room not in ("__main__", "_warm_up")
        and not other.startswith("_")
        and other not in CORE | MAY_IMPORT.get(room, set())
    }
    assert upward == {("recording", "show")}  # a Signal plots itself in Jupyter


def test_no_room_imports_anothers_private_names_or_an_old_path():
    assert not [c for c in crossings() if any(part.startswith("_") for part in c[2])]
    assert not [c for c in crossings() if ".".join([c[1], *c[2][:1]]) in MOVED]


def test_methods_do_not_plot_and_only_networks_need_keras():
    for path in SOURCES:
        tops = {name.partition(".")[0] for name in imports(path)}
        assert "matplotlib" not in tops or {"show", "lessons", "cli"} & {*path.parts}, path
        assert not tops & {"keras", "jax"} or "networks" in path.name, path


def library_names():
    """The public functions and classes outside ppglab.lessons, by the module to import from."""
    found = {}
    for path, names in public_modules(PACKAGE):
        if path.startswith("ppglab.lessons"):
            continue
        room = ".".join(path.split(".")[:2])
        module = import_module(path)
        names = [*names, *getattr(module, "__all__", [])] if "." in path else []
        for name in (name for name in names if callable(getattr(module, name))):
            exported = getattr(import_module(room), name, None) is getattr(module, name)
            found.setdefault(room if exported else path, set()).add(name)
    return found


def test_each_room_exports_its_names():
    """A name that gives a module cannot give its function too, and data sets share their names."""
    for path, names in library_names().items():
        _, room, *module = path.split(".")
        if module and room != "datasets":
            assert all(f"{room}.{n}" in MOVED or n == module[0] for n in names), (path, names)


def test_the_api_page_lists_exactly_the_public_names():
    """A new public name is a promise, so it has to be written down on purpose."""
    listed = {}
    page = text_of(ROOT / "docs/api.md")
    for path, names in re.findall(r"^\| `(ppglab\.[\w.]+)` \|([^|]*)\|", page, re.M):
        listed.setdefault(path, set()).update(re.findall(r"`(\w+)`", names))
    assert listed == library_names()


@pytest.mark.parametrize("name", ppglab.__all__)
def test_each_top_level_name_has_an_example(name):
    assert ">>> " in getattr(ppglab, name).__doc__


@pytest.mark.parametrize(
    "path", [path for path in SOURCES if ">>> " in path.read_text("utf-8")], ids=lambda p: p.stem
)
def test_the_examples_run(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    failed, tried = doctest.testmod(import_module(name), optionflags=doctest.ELLIPSIS)
    plt.close("all")
    assert tried and not failed
