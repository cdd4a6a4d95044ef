"""Keep a student's server under its memory limit, by emptying the kernels of earlier lessons.

Every open lesson holds about 450 MB, and over the limit the whole server is killed, with the
student's unsaved work. Emptying a kernel loses its variables only: text and outputs stay.
"""

import asyncio
import os
from contextlib import suppress
from datetime import UTC, datetime
from logging import Logger
from pathlib import Path
from typing import Any

import psutil

_LESSON_BYTES = 1_000_000_000  # every lesson's budget, kept free for the one in use
_SPARE_BYTES = 100_000_000  # for what grows between two looks
_EMPTY_BYTES = 120_000_000  # a kernel below this has not loaded the course
_QUIET_SECONDS = 3.0  # longer than the gap between two cells of Run All
_LOOK_SECONDS = 1.0
_CONTAINER_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"
_NOTICE = (
    "While you were in another lesson, this notebook's variables were cleared to save memory. "
    "Your text and code are as you left them. To go on here: Run > Run All Above Selected Cell."
)
_SAY_ONCE = f"""
def _say_once(_):
    get_ipython().events.unregister("pre_run_cell", _say_once)
    print({_NOTICE!r})
get_ipython().events.register("pre_run_cell", _say_once)
"""


def limit() -> int | None:
    """Return the bytes that this server may use: JupyterHub's MEM_LIMIT, or its container's."""
    stated = [os.environ.get("MEM_LIMIT", "")]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError):
            stated.append(Path(path).read_text().strip())
    limits = [int(text) for text in stated if text.isdecimal()]
    return min((size for size in limits if 0 < size < psutil.virtual_memory().total), default=None)


def used_by(pid: int | None) -> int:
    """Return the resident bytes of a process and all that it started."""
    total = 0
    with suppress(psutil.Error):
        root = psutil.Process(pid) if pid else None
        for process in [root, *root.children(recursive=True)] if root else []:
            with suppress(psutil.Error):
                total += process.memory_info().rss
    return total


class Guard:
    """Watches a server's kernels. It never touches a busy one, or the one used last."""

    def __init__(self, manager: Any, limit: int, log: Logger) -> None:
        self._manager, self._limit, self._log = manager, limit, log
        self._emptied: dict[str, datetime] = {}  # each one's last use before that

    async def run(self) -> None:
        """Look once a second, for as long as the server lives."""
        while True:
            await asyncio.sleep(_LOOK_SECONDS)
            try:
                await self.look()
            except Exception as error:  # such as a kernel that was closed meanwhile
                self._log.warning("ppglab could not free memory: %r", error)

    async def look(self) -> None:
        """Empty the kernel unused for longest, if the lesson in use may lack room."""
        kernels = {name: self._manager.get_kernel(name) for name in self._manager.list_kernel_ids()}
        if len(kernels) < 2:
            return
        sizes = {name: used_by(getattr(k.provisioner, "pid", None)) for name, k in kernels.items()}
        # A restart counts as activity, so an emptied kernel is in use only once it fills again.
        self._emptied = {n: t for n, t in self._emptied.items() if sizes.get(n, 0) <= _EMPTY_BYTES}
        last_use = {name: self._emptied.get(name, k.last_activity) for name, k in kernels.items()}
        *earlier, in_use = sorted(kernels, key=last_use.__getitem__)
        to_come = max(0, _LESSON_BYTES - sizes[in_use]) + _SPARE_BYTES
        if used_by(os.getpid()) + to_come <= self._limit:
            return
        resting = [name for name in earlier if _rests(kernels[name])]
        if loaded := [name for name in resting if sizes[name] > _EMPTY_BYTES]:
            await self._empty(loaded[0], kernels[loaded[0]])
        elif resting and all(sizes[name] <= _EMPTY_BYTES for name in earlier):
            await self._manager.shutdown_kernel(resting[0])  # even empty ones add up

    async def _empty(self, name: str, kernel: Any) -> None:
        """Restart it, so that Run All works at once, where a shutdown would ask for a kernel."""
        self._log.info("ppglab is clearing the idle kernel %s to save memory", name)
        self._emptied[name] = kernel.last_activity
        await self._manager.restart_kernel(name)
        client = kernel.client()
        client.session = kernel.session.clone()
        client.session.session = f"ppglab-{name}"  # its own identity on the kernel's sockets
        client.start_channels(stdin=False, hb=False, control=False)
        try:
            await client.execute(_SAY_ONCE, silent=True, reply=True, timeout=60)
        finally:
            client.stop_channels()


def _rests(kernel: Any) -> bool:
    quiet = (datetime.now(UTC) - kernel.last_activity).total_seconds()
    return kernel.execution_state != "busy" and quiet >= _QUIET_SECONDS
