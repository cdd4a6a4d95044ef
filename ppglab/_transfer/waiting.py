"""The waiting side of a download: show how it goes, and give up when that is right."""

import sys
import time
from collections import deque
from collections.abc import Sequence
from contextvars import ContextVar
from typing import Any

from ppglab._transfer import network, places
from ppglab._transfer.batch import Batch
from ppglab._transfer.files import Wanted
from ppglab._transfer.network import Cause, Failure

has_stand_in = ContextVar("has_stand_in", default=False)  # set while a lesson's loader runs

DOUBT_SECONDS = 1.0  # without an answer, before checking that there is a network at all
_TICK_SECONDS = 0.25
_SPEED_SECONDS = 20.0  # the speed is an average over this long
_LOG_SECONDS = 15.0  # between lines, where a line cannot be redrawn
_given_up: dict[str, Failure] = {}  # by run of a cell, so that a loop over records waits once


def download(label: str, files: Sequence[Wanted]) -> None:
    """Put every file in place, or raise an OSError that names the cause."""
    if not files:
        return
    if places.offline():
        raise Failure("PPGLAB_OFFLINE forbids downloads")
    cell = _running_cell() if has_stand_in.get() else ""
    if cell in _given_up:
        raise _given_up[cell]
    try:
        _watch(label, files)
    except KeyboardInterrupt:
        if not cell:
            raise
        _given_up[cell] = Stopped("you stopped the download; run this cell again to go on with it")
        raise _given_up[cell] from None
    except Failure as failure:
        if cell and failure.cause in (Cause.BUSY, Cause.SILENT, Cause.UNREACHABLE):
            _given_up[cell] = failure
        raise
    except OSError as error:
        raise OSError(
            f"cannot write to {files[0].target.parent}: {error.strerror}; "
            "set PPGLAB_CACHE to a writable folder with room"
        ) from error


class Stopped(Failure):
    """The student chose the stand-in."""


def forget_failures() -> None:
    """Let the running cell download again, from a source that has not failed yet."""
    _given_up.clear()


def _watch(label: str, files: Sequence[Wanted]) -> None:
    batch, line = Batch(files), _Line(label)
    began, in_doubt = time.monotonic(), True
    try:
        batch.start()
        while not batch.wait(_TICK_SECONDS):
            line.show(*batch.progress(), batch.note)
            if in_doubt and not batch.answered and time.monotonic() - began > DOUBT_SECONDS:
                in_doubt, addresses = False, files[0].addresses
                if network.is_black_hole(addresses) and not batch.answered:
                    raise network.no_network(addresses)
    finally:
        batch.stop()
        line.clear()
    if batch.failure:
        raise batch.failure


def _kernel() -> Any:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return shell if hasattr(shell, "kernel") else None


def _running_cell() -> str:
    """Name this run of a notebook's cell; outside a notebook the name is empty."""
    shell = _kernel()
    return shell.get_parent().get("header", {}).get("msg_id", "") if shell else ""


class _Line:
    """One line of progress. In a notebook it is plain output, which survives saving."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._history: deque[tuple[float, int]] = deque()
        self._display: Any = None
        self._width = 0
        self._logged = -_LOG_SECONDS

    def show(self, done: int, total: int, note: str) -> None:
        text = f"Downloading {self._label}: {done / 1e6:.1f} of about {total / 1e6:.1f} MB, "
        text += f"{self._time_left(done, total)}." + (f" ({note})" if note else "")
        if _kernel():
            if has_stand_in.get():
                text += "\nTo go on now with stand-in data, press ■ (Kernel ▸ Interrupt Kernel)."
            self._draw({"text/plain": text})
            return
        if has_stand_in.get():
            text += " PPGLAB_OFFLINE=1 gives stand-in data."
        if sys.stderr.isatty():
            print(f"\r{text:{self._width}}", end="", file=sys.stderr, flush=True)
            self._width = len(text)
        elif time.monotonic() - self._logged >= _LOG_SECONDS:
            print(text, file=sys.stderr, flush=True)
            self._logged = time.monotonic()

    def clear(self) -> None:
        if self._display:
            self._draw({"text/plain": ""})
        elif self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)

    def _draw(self, content: dict[str, str]) -> None:
        from IPython.display import display

        if self._display:
            self._display.update(content, raw=True)
        else:
            self._display = display(content, raw=True, display_id=True)

    def _time_left(self, done: int, total: int) -> str:
        now = time.monotonic()
        self._history.append((now, done))
        while now - self._history[0][0] > _SPEED_SECONDS:
            self._history.popleft()
        then, before = self._history[0]
        if done <= before:
            return "time left not known yet"
        seconds = (total - done) * (now - then) / (done - before)
        return f"{seconds / 60:.0f} min left" if seconds > 90 else f"{seconds:.0f} s left"
