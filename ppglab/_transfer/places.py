"""What the environment says about where data is kept, and where it may come from."""

import os
from collections.abc import Iterable
from pathlib import Path

from platformdirs import user_cache_path


def offline() -> bool:
    """Say whether PPGLAB_OFFLINE forbids the network."""
    return os.environ.get("PPGLAB_OFFLINE", "").lower() not in ("", "0", "false", "no")


def cache() -> Path:
    """Return the folder that downloads go to."""
    return Path(os.environ.get("PPGLAB_CACHE") or user_cache_path("ppglab")).expanduser()


def data_folder(place: str = "") -> Path | None:
    """Return a relative path's place in PPGLAB_DATA, or None if that is not set."""
    root = os.environ.get("PPGLAB_DATA")
    return Path(root).expanduser().absolute() / place if root else None


def mirrors() -> list[str]:
    """Return the base addresses in PPGLAB_MIRROR."""
    return [base.rstrip("/") for base in os.environ.get("PPGLAB_MIRROR", "").split()]


def sources(place: str, public: Iterable[str]) -> list[str]:
    """Return a file's addresses: on the mirrors if there are any, or else the public ones."""
    return [f"{base}/{place}" for base in mirrors()] or list(public)


def writable(folder: Path) -> bool:
    """Say whether files can be put in a folder, which need not exist yet."""
    nearest = next(path for path in [folder, *folder.absolute().parents] if os.path.exists(path))
    return nearest.is_dir() and os.access(nearest, os.W_OK)
