"""A program written against a release keeps working: its paths, signatures and constants."""

import inspect
import json
from importlib import import_module
from pathlib import Path

import pytest

from tests.release.surface import describe

ROWS = [
    row for path in Path(__file__).parent.glob("*.json") for row in json.loads(path.read_text())
]
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def broken_calls(old, new):
    """Name the parameters for which a call that fitted `old` would fail or mean something else."""
    now = {parameter[0]: parameter for parameter in new}
    broken = [added[0] for added in new if len(added) == 2 and "VAR_" not in added[1]]
    broken = [name for name in broken if name not in [p[0] for p in old]]
    for place, (name, kind, *default) in enumerate(old):
        if name not in now or (default and now[name][2:] != default):
            broken.append(name)
        elif kind in POSITIONAL and new[place][:2] != [name, kind]:
            broken.append(name + " by position")
    return broken


def keeps(old, new):
    """Whether a constant is as it was. A table may gain rows."""
    if isinstance(old, dict):
        return isinstance(new, dict) and all(k in new and keeps(old[k], new[k]) for k in old)
    return old == new


@pytest.mark.parametrize("path", sorted({row[0] for row in ROWS}))
def test_a_released_module_keeps_its_promises(path):
    module = import_module(path)
    parent, _, child = path.rpartition(".")
    assert not parent or inspect.ismodule(getattr(import_module(parent), child))
    for _, name, old in (row for row in ROWS if row[0] == path and row[1]):
        new = describe(getattr(module, name))
        assert new.keys() == old.keys(), name
        if "constant" in old:
            assert keeps(old["constant"], new["constant"]), name
        elif "function" in old:
            assert not broken_calls(old["function"], new["function"]), name
        else:
            for member, signature in old["class"].items():
                assert member in new["class"], f"{name}.{member}"
                assert not broken_calls(signature or [], new["class"][member] or []), member


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        (lambda x, band=1, *, root=False: 0, True),
        (lambda x, band=1, extra=2, *, root=False, more=3: 0, True),
        (lambda x, band=2, *, root=False: 0, False),
        (lambda x, extra=2, band=1, *, root=False: 0, False),
        (lambda x, *, band=1, root=False: 0, False),
        (lambda x, band=1: 0, False),
        (lambda y, band=1, *, root=False: 0, False),
        (lambda x, band=1, *, root=False, needed: 0, False),
    ],
)
def test_the_guard_tells_a_break_from_an_addition(new, fits):
    old = describe(lambda x, band=1, *, root=False: 0)["function"]
    assert (not broken_calls(old, describe(new)["function"])) == fits
