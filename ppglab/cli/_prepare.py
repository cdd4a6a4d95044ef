"""Compile the kernels and fetch the data while a student reads, until standard input closes."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import redirect_stderr, suppress

from ppglab._transfer import places
from ppglab.cli.fetch import LESSON_SETS, lesson_records
from ppglab.datasets import DataUnavailable, fetch

_FIRST_RECORDS = "23", "14"  # of BIDMC, for lessons 00 and 01
_PAUSES_SECONDS = 0, 60, 300, 900  # before each round: a network may come back, or a server recover
_NICENESS = 10  # the student's own kernel comes first


def fetch_in_lesson_order() -> None:
    """Download what the lessons use, going on past a failure and coming back to it."""
    wanted = [("bidmc", _FIRST_RECORDS), *((name, lesson_records(name)) for name in LESSON_SETS)]
    for pause in _PAUSES_SECONDS:
        time.sleep(pause)
        for name, records in list(wanted):
            with suppress(DataUnavailable):  # the lesson that needs it will say why
                fetch(name, records)
                wanted.remove((name, records))
        if not wanted:
            return


def _main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for JupyterLab, which asks first
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    quiet = subprocess.DEVNULL
    compiler = subprocess.Popen([sys.executable, "-m", "ppglab._warm_up"], stdin=quiet)

    def stop_with_the_server() -> None:
        os.read(0, 1)
        compiler.terminate()
        os._exit(0)

    threading.Thread(target=stop_with_the_server, daemon=True).start()
    if not places.offline():
        with open(os.devnull, "w") as nowhere, redirect_stderr(nowhere):
            fetch_in_lesson_order()
    compiler.wait()


if __name__ == "__main__":
    _main()
