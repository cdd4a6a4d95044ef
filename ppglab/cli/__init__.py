"""The `ppglab` command."""

import argparse
import sys
from collections.abc import Sequence

from ppglab import __version__
from ppglab.cli import analyze, doctor, fetch, lab

_COMMANDS = {
    "lab": (lab, "lay out the lessons in a folder and open JupyterLab"),
    "fetch": (fetch, "download the public recordings that the lessons use"),
    "analyze": (analyze, "find the pulses or beats in a recording, or in a folder of them"),
    "doctor": (doctor, "check the install, the caches and each source of data"),
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. Errors come as one sentence on stderr."""
    parser = argparse.ArgumentParser(
        prog="ppglab",
        description="A course in pulse and ECG signal analysis. Not a medical device.",
    )
    parser.add_argument("--version", action="version", version=f"ppglab {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, (module, summary) in _COMMANDS.items():
        module.add_arguments(commands.add_parser(name, help=summary, description=summary))
    arguments = parser.parse_args(argv)
    try:
        return _COMMANDS[arguments.command][0].run(arguments)
    except (ValueError, OSError) as error:
        print(f"ppglab {arguments.command}: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
