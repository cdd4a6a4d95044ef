"""Download several files at once, each from whichever of its sources works."""

import random
import threading
import time
from collections import Counter, deque
from collections.abc import Sequence
from pathlib import Path

from ppglab._transfer import network
from ppglab._transfer.files import Claim, Wanted
from ppglab._transfer.network import Cause, Failure, host_of

CONNECTIONS = 4  # PhysioNet is reported to limit each one's speed, and to stall at two dozen
FIRST_PAUSE_SECONDS = 0.5  # it doubles after each failure, up to 16 times this
LONGEST_WAIT_SECONDS = 120.0  # in all, that a source may ask of one file by Retry-After
_TRIES = {  # in a row without progress, for one file at one source; otherwise one
    Cause.BUSY: 8,  # about half a minute
    Cause.DROPPED: 5,
    Cause.UNREACHABLE: 4,  # only once a server has answered, which shows that there is a network
    Cause.SILENT: 2,
    Cause.WRONG_BYTES: 2,
}
_OVERSIZE = 20  # times a file's likely size: past that, a server is sending something else
_LEAST_LIMIT_BYTES = 10_000_000


class Batch:
    """The threads of one download. Its owner calls `start`, `wait` until done, then `stop`."""

    def __init__(self, files: Sequence[Wanted]) -> None:
        self.answered = False  # whether any server has
        self.note = ""  # why it is pausing, if it is
        self.failure: Exception | None = None
        self._received = 0  # bytes, by all threads
        self._queue = deque(files)
        self._sizes = {file: file.size for file in files}
        self._claims: dict[Wanted, Claim] = {}
        self._finished: set[Wanted] = set()
        self._not_before: dict[str, float] = {}  # by host, so that every thread obeys a pause
        self._shunned: set[str] = set()  # hosts to try last
        self._over = threading.Event()
        self._claiming = threading.Lock()

    def start(self) -> None:
        """Start the threads. They are daemons, so that a silent server cannot delay an exit."""
        for _ in range(min(CONNECTIONS, len(self._sizes))):
            threading.Thread(target=self._work, daemon=True).start()

    def wait(self, seconds: float) -> bool:
        """Wait a while, and say whether every file is here or one has failed for good."""
        for claim in list(self._claims.values()):
            claim.renew()
        return self._over.wait(seconds)

    def stop(self) -> None:
        """End the threads and remove unfinished files."""
        with self._claiming:
            self._over.set()
            for claim in list(self._claims.values()):
                claim.release()

    def progress(self) -> tuple[int, int]:
        """Return the bytes so far and the likely total."""
        done = total = 0
        for file, size in list(self._sizes.items()):
            claim = self._claims.get(file)
            here = size if file in self._finished else claim.received() if claim else 0
            done, total = done + here, total + max(size, here)
        return done, total

    def _work(self) -> None:
        try:
            while not self._over.is_set() and (file := self._next()):
                self._get(file)
                self._finished.add(file)
                if len(self._finished) == len(self._sizes):
                    self._over.set()
        except Exception as error:  # the owner's thread raises it
            if not self._over.is_set():
                self.failure = error
                self._over.set()

    def _next(self) -> Wanted | None:
        with self._claiming:
            return self._queue.popleft() if self._queue else None

    def _get(self, file: Wanted, second_go: bool = False) -> None:
        claim = self._claims[file] = Claim(file.target)
        while True:
            with self._claiming:
                self._pause(0)
                if claim.take():
                    break
            self._pause(0.1)
        try:
            if not file.is_here():  # another process may just have brought it
                self._try_sources(file, claim.part)
        except FileNotFoundError:  # this process slept, and another took its claim for abandoned
            if second_go:
                raise
            return self._get(file, second_go=True)
        finally:
            claim.release()
        if file.target.is_file():
            self._sizes[file] = file.target.stat().st_size

    def _try_sources(self, file: Wanted, part: Path) -> None:
        hopeful, failures = list(file.addresses), {}
        tries: Counter[tuple[str, Cause]] = Counter()
        setbacks, furthest, received, asked_to_wait = 0, 0, self._received, 0.0
        while hopeful:
            address = self._await_best(hopeful)
            try:
                return self._receive(file, address, part)
            except Failure as error:
                failure = failures[address] = error
            cause = failure.cause
            if cause is Cause.WRONG_BYTES:
                part.write_bytes(b"")
            elif part.stat().st_size > furthest:
                setbacks, furthest, tries[address, cause] = 0, part.stat().st_size, 0
            elif cause in (Cause.BUSY, Cause.UNREACHABLE) and self._received > received:
                # Our other connections are being served, so this one's turn will come.
                received, asked_to_wait, tries[address, cause] = self._received, 0.0, 0
            setbacks, asked_to_wait = setbacks + 1, asked_to_wait + failure.wait
            tries[address, cause] += 1
            too_long = failure.wait and asked_to_wait > LONGEST_WAIT_SECONDS
            no_network = cause is Cause.UNREACHABLE and not self.answered
            if cause not in (Cause.BUSY, Cause.DROPPED) or too_long:
                self._shunned.add(host_of(address))
            if too_long or no_network or tries[address, cause] >= _TRIES.get(cause, 1):
                hopeful.remove(address)
            else:
                self._back_off(address, failure, setbacks)
        reasons = "; ".join(dict.fromkeys(str(failures[address]) for address in file.addresses))
        raise Failure(f"{file.target.name}: {reasons}", failures[file.addresses[-1]].cause)

    def _back_off(self, address: str, failure: Failure, setbacks: int) -> None:
        # At random, or a class that was turned away together would come back together.
        pause = FIRST_PAUSE_SECONDS * min(2 ** (setbacks - 1), 16) * random.uniform(0.5, 1.5)
        host, until = host_of(address), time.monotonic() + failure.wait + pause
        self._not_before[host] = max(until, self._not_before.get(host, 0.0))
        self.note = f"{failure}; trying again"

    def _await_best(self, addresses: list[str]) -> str:
        def rank(address: str) -> tuple[float, bool]:
            host = host_of(address)
            return max(
                0.0, self._not_before.get(host, 0.0) - time.monotonic()
            ), host in self._shunned

        while True:
            best = min(addresses, key=rank)
            pause = rank(best)[0]
            self._pause(pause)
            if not pause:
                return best

    def _receive(self, file: Wanted, address: str, part: Path) -> None:
        start = part.stat().st_size if file.checksum else 0  # only a checksum can vouch for a join
        limit = max(_OVERSIZE * file.size, _LEAST_LIMIT_BYTES) if file.size else float("inf")
        try:
            with network.request(address, start) as response:
                self.answered, self.note = True, ""
                position = start if response.status_code == 206 else 0
                length = response.headers.get("Content-Length", "")
                if length.isdecimal() and "Content-Encoding" not in response.headers:
                    self._sizes[file] = position + int(length)
                for chunk in network.chunks(response):
                    self._pause(0)
                    if not position:
                        network.refuse_web_page(address, chunk)
                    with part.open("r+b") as output:  # Windows could not remove it while open
                        output.seek(position)
                        position += output.write(chunk)
                        output.truncate()
                    self._received += len(chunk)
                    if position > limit:
                        raise Failure(f"{host_of(address)} sent far more than the file holds")
        except Failure as failure:
            self.answered |= failure.cause in (Cause.BUSY, Cause.DROPPED)
            raise
        try:
            file.keep(part)
        except Failure as failure:
            raise Failure(f"{host_of(address)} sent {failure}", failure.cause) from None

    def _pause(self, seconds: float) -> None:
        if self._over.wait(seconds):
            raise InterruptedError
