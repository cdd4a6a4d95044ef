"""What is to be downloaded, and the checks that it must pass before it gets its name."""

import hashlib
import os
import re
import shutil
import tempfile
import time
import uuid
import zipfile
import zlib
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from ppglab._transfer.network import Cause, Failure, is_web_page

ABANDONED_SECONDS = 10.0  # a live download touches its claim several times a second


def digest(path: Path, algorithm: str = "sha256") -> str:
    """Return a file's checksum in hexadecimal."""
    with path.open("rb") as file:
        hasher = hashlib.new(algorithm, usedforsecurity=False)
        return hashlib.file_digest(file, lambda: hasher).hexdigest()


def intact(path: Path, checksum: str) -> bool:
    """Say whether a file has this SHA-256, or this checksum of the form "md5:..."."""
    algorithm, _, expected = checksum.rpartition(":")
    return path.is_file() and digest(path, algorithm or "sha256") == expected


def plausible(path: Path) -> bool:
    """Say whether a file without a checksum could be data: not empty, and not a web page."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        opening = file.read(1024)
    return bool(opening) and not is_web_page(opening)


def read_checksums(path: Path) -> dict[str, str]:
    """Read a SHA256SUMS.txt, as each path's checksum. Anything else reads as empty."""
    text = path.read_text("utf-8", "replace") if path.is_file() else ""
    return {name: value for value, name in re.findall(r"(?m)^([0-9a-f]{64}) +\*?(\S+)", text)}


@dataclass(eq=False)
class Wanted:
    """One file: where it goes, its addresses in order of choice, and its likely size in bytes."""

    target: Path
    addresses: list[str]
    checksum: str = ""
    size: int = 0

    def is_here(self) -> bool:
        """Say whether there is nothing left to download."""
        return bool(self.checksum) and intact(self.target, self.checksum)

    def keep(self, arrived: Path) -> None:
        """Move what arrived into place, or raise a Failure that says what is wrong with it."""
        if self.checksum and not intact(arrived, self.checksum):
            raise Failure("a file with the wrong checksum", Cause.WRONG_BYTES)
        if not self.checksum and not plausible(arrived):
            raise Failure("an empty file or a web page", Cause.WRONG_BYTES)
        install(arrived, self.target)


class ChecksumList(Wanted):
    """A publisher's SHA256SUMS.txt, which has no checksum itself."""

    def keep(self, arrived: Path) -> None:
        """Keep it only if it lists something."""
        if not read_checksums(arrived):
            raise Failure("something that is not a checksum list", Cause.WRONG_BYTES)
        install(arrived, self.target)


@dataclass(eq=False)
class Archive(Wanted):
    """A zip with one top folder, from which `members` (path to checksum) go beside `target`.

    Its own bytes may change whenever the server packs it again, so the members are checked.
    """

    members: dict[str, str] = field(default_factory=dict)

    def is_here(self) -> bool:
        """Say whether every member is in place."""
        return all(intact(self.target.parent / path, value) for path, value in self.members.items())

    def keep(self, arrived: Path) -> None:
        """Keep each member that has the right checksum, and nothing else."""
        scratch = arrived.with_suffix(".member")
        try:
            with zipfile.ZipFile(arrived) as archive:
                for name in archive.namelist():
                    if (path := name.partition("/")[2]) in self.members:
                        with archive.open(name) as source, scratch.open("wb") as copy:
                            shutil.copyfileobj(source, copy)
                        if intact(scratch, self.members[path]):
                            install(scratch, self.target.parent / path)
        except (zipfile.BadZipFile, zlib.error, EOFError) as error:
            raise Failure("a damaged archive", Cause.WRONG_BYTES) from error
        finally:
            scratch.unlink(missing_ok=True)


def install(whole: Path, target: Path) -> None:
    """Give a finished file its name in one step, readable by a whole class."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with suppress(OSError):  # a memory stick has no modes
        whole.chmod(0o644)
    os.replace(whole, target)


def copy(source: Path, target: Path) -> None:
    """Copy a file so that its name never stands for half of it."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
        install(shutil.copyfile(source, Path(scratch) / target.name), target)


class Claim:
    """A hidden folder that tells other processes "I am downloading this", and holds the part.

    It only saves traffic. Each part has a name of its own, so two downloads never mix.
    """

    def __init__(self, target: Path) -> None:
        self._folder = target.with_name(f".{target.name}.part")
        self.part = self._folder / uuid.uuid4().hex[:8]
        self._held = False

    def take(self) -> bool:
        """Take the claim, unless a live process has it."""
        self._folder.parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileNotFoundError):
            if abs(time.time() - self._folder.stat().st_mtime) > ABANDONED_SECONDS:
                shutil.rmtree(self._folder)
        try:
            self._folder.mkdir()
        except FileExistsError:
            return False
        self._held = True
        self.part.touch()
        return True

    def renew(self) -> None:
        """Show that its holder is alive."""
        if self._held:
            with suppress(OSError):
                os.utime(self._folder)

    def release(self) -> None:
        """Remove the claim and what was downloaded under it."""
        if self._held:
            with suppress(OSError):
                self.part.unlink(missing_ok=True)
                self._folder.rmdir()
            self._held = False

    def received(self) -> int:
        """Return the bytes that its holder, whichever process that is, has so far."""
        with suppress(OSError):
            return max((part.stat().st_size for part in self._folder.iterdir()), default=0)
        return 0
