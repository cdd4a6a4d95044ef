"""Describe a release's public surface: `python tests/release/surface.py > COMMIT.json`.

Run it once, with the release first on PYTHONPATH. A snapshot is never made again.
"""

import ast
import dataclasses
import inspect
import json
import re
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path

import numpy as np


def plain(value):
    """A value as JSON, the same on every machine."""
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {
            field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value)
        }
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        return sorted(map(plain, value))
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return f"{value:.12g}"
    if value is None or isinstance(value, str | int):
        return value
    return re.sub(r" at 0x\w+", "", repr(value))


def parameters(function):
    """Each parameter as [name, kind] or [name, kind, default]."""
    return [
        [p.name, p.kind.name] + ([] if p.default is p.empty else [plain(p.default)])
        for p in inspect.signature(function).parameters.values()
    ]


def members(kind):
    """What ppglab itself gives a class: its methods' parameters, and None for an attribute."""
    found = {}
    for base in reversed(kind.__mro__):
        if not base.__module__.startswith("ppglab"):
            continue
        found |= dict.fromkeys(inspect.get_annotations(base))
        for name, member in vars(base).items():
            if inspect.isroutine(member) and callable(getattr(kind, name)):
                if (
                    name == "__init__"
                    or name in ("__len__", "__getitem__", "__iter__")
                    or not name.startswith("_")
                ):
                    found[name] = parameters(getattr(kind, name))
            elif not name.startswith("_"):
                found[name] = None
    return {name: found[name] for name in sorted(found) if not re.match("_[^_]", name)}


def describe(thing):
    if inspect.isclass(thing):
        return {"class": members(thing)}
    if inspect.isroutine(thing):
        return {"function": parameters(thing)}
    return {"constant": plain(thing)}


def public_modules(package):
    """Each import path that is a promise, with the public names that its file defines."""
    for path in sorted(package.rglob("*.py")):
        parts = path.relative_to(package.parent).with_suffix("").parts
        parts = parts[:-1] if parts[-1] == "__init__" else parts
        if "cli" in parts or any(part.startswith("_") for part in parts):
            continue
        names = []
        for node in ast.parse(path.read_text("utf-8")).body:
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                names.append(node.name)
            elif isinstance(node, ast.Assign | ast.AnnAssign):
                stored = [n for n in ast.walk(node) if isinstance(n, ast.Name)]
                names += [n.id for n in stored if isinstance(n.ctx, ast.Store) and n.id.isupper()]
        yield ".".join(parts), [name for name in names if not name.startswith("_")]


if __name__ == "__main__":
    import ppglab

    rows = []
    for path, names in public_modules(Path(ppglab.__file__).parent):
        module = import_module(path)
        rows.append([path, None, None])
        for name in sorted({*names, *getattr(module, "__all__", ())}):
            rows.append([path, name, describe(getattr(module, name))])
    print("[\n" + ",\n".join(json.dumps(row) for row in rows) + "\n]")
