"""A trained model on disk: a zip of one JSON text and plain NumPy arrays. No part is ever run."""

import json
import os
import secrets
import zipfile
import zlib
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from ppglab.pressure._scaling import Scaling
from ppglab.pressure._tracker import Tracker, blank_tracker
from ppglab.pressure.features import FEATURES
from ppglab.pressure.model import LEARNERS, Model
from ppglab.pressure.table import Sensor

FORMAT, VERSION = "ppglab pressure model", 2  # version 1 has no tracker
MAX_BYTES = 256 * 1024**2  # the largest model is about 6 MB
_MANIFEST = "model.json"
# Whatever zipfile, json and NumPy raise on bytes that are not what they should be.
DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, MemoryError),
    *(AttributeError, LookupError, TypeError, ValueError),
)


def write(
    path: Path, settings: dict, sensor: Sensor, model: Model, tracker: Tracker, overwrite: bool
) -> None:
    """Write beside `path` and rename, so that it holds the old file or the new, never a part."""
    manifest = {"format": FORMAT, "version": VERSION, "settings": settings}
    text = json.dumps({**manifest, "learners": list(model.learners)}, indent=2, default=_plain)
    if not path.parent.is_dir():
        raise FileNotFoundError(f"There is no folder {path.parent} to save the model in.")
    draft = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
                archive.writestr(_MANIFEST, text)
                parts = {"sensor": sensor, "scaling": model.scaling, "tracker": tracker}
                for name, part in (parts | model.learners).items():
                    for field, value in vars(part).items():
                        with archive.open(f"{name}/{field}.npy", "w") as member:
                            np.save(member, value, allow_pickle=False)
            file.flush()
            os.fsync(file.fileno())
        if not overwrite:
            _claim(draft, path)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def read(path: Path) -> tuple[dict, Sensor, Model, Tracker]:
    """Return the parts of a file, or raise a ValueError that says why not."""
    with path.open("rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                    raise ValueError("it unpacks to far more than any model")
                if spoilt := archive.testzip():
                    raise ValueError(f"{spoilt} fails its checksum")
                manifest = json.loads(archive.read(_MANIFEST))
                if manifest["format"] != FORMAT or manifest["version"] < 1:
                    raise ValueError("it is another kind of file")
                if manifest["version"] <= VERSION:
                    return _contents(archive, manifest)
        except DAMAGE as error:
            raise damaged(path, error) from None
    raise ValueError(
        f"{path} is in model format {manifest['version']}, and this ppglab reads up to "
        f"{VERSION}. Upgrade ppglab."
    )


def damaged(path: Path, error: Exception) -> ValueError:
    """Return the error to raise for a file that cannot be used."""
    return ValueError(
        f"{path} is damaged, or is not a ppglab pressure model ({error}). "
        "Restore it from a copy, or train and save it again."
    )


def _contents(archive: zipfile.ZipFile, manifest: dict) -> tuple[dict, Sensor, Model, Tracker]:
    def part(name: str, kind: Any) -> Any:
        values = {}
        for field in fields(kind):
            with archive.open(f"{name}/{field.name}.npy") as member:
                array = np.lib.format.read_array(member, allow_pickle=False)
            values[field.name] = array if array.ndim else array.item()
        return kind(**values)

    learners = {name: part(name, LEARNERS[name]) for name in manifest["learners"]}
    scaling = part("scaling", Scaling)
    if not learners or not set(scaling.names) <= set(FEATURES):
        raise ValueError("it has no learner, or an unknown feature")
    old = manifest["version"] == 1
    tracker = blank_tracker(scaling.pressure_spread) if old else part("tracker", Tracker)
    return manifest["settings"], part("sensor", Sensor), Model(scaling, learners), tracker


def _claim(draft: Path, path: Path) -> None:
    """Take a free name in one step, so that a file that appeared meanwhile is safe too."""
    try:
        os.link(draft, path)
    except OSError:
        # Where the disk has no hard links, looking first is the best there is.
        if os.path.lexists(path):
            raise FileExistsError(f"{path} exists. Pass overwrite=True to replace it.") from None


def _plain(number: np.generic) -> Any:
    return number.item()
