"""`ppglab fetch`: download data sets ahead of the lessons."""

import argparse
import sys

# In the order in which the lessons first use them.
LESSON_SETS = "bidmc", "wrist", "ppg-bp", "mitdb", "mimic", "bidmc-breaths", "exercise"
# Not among the course records, or a data folder made by the first release would seem incomplete.
_ALSO_USED = {"bidmc": ("23",), "mitdb": ("118", "219")}


def lesson_records(name: str) -> list[str] | None:
    """Return every record of a set that a lesson uses; None stands for its course records."""
    from ppglab.datasets.catalogue import CATALOGUE

    return [*CATALOGUE[name].course_records, *_ALSO_USED[name]] if name in _ALSO_USED else None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("sets", nargs="*", metavar="SET", help="by default, the lessons' sets")
    parser.add_argument("--list", action="store_true", help="list the sets and download nothing")
    parser.add_argument("--to", metavar="FOLDER", help="fill a data folder, not the cache")
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--records", nargs="+", metavar="RECORD", help="only these, of one set")
    which.add_argument("--all", action="store_true", help="also records that no lesson uses")


def run(arguments: argparse.Namespace) -> int:
    """Fetch each set, going on past one that fails."""
    from ppglab.datasets import DataUnavailable, fetch
    from ppglab.datasets.catalogue import CATALOGUE, DataSet

    offered = [name for name, entry in CATALOGUE.items() if entry.address]
    names = arguments.sets or (offered if arguments.list or arguments.all else LESSON_SETS)
    entries = [DataSet.named(name) for name in names]
    if arguments.records and len(entries) != 1:
        raise ValueError("--records needs exactly one set: ppglab fetch bidmc --records 1 2.")
    status = 0
    for entry in entries:
        if arguments.list:
            print(f"{entry.name:13} {'here' if entry.is_present() else 'absent':7} {entry.credit}")
            continue
        records = entry.records() if arguments.all else arguments.records
        records = records or lesson_records(entry.name)
        try:
            print(f"{entry.name}: {fetch(entry.name, records, to=arguments.to)}", flush=True)
        except DataUnavailable as error:
            reason = str(error.__cause__ or error).rstrip(".")
            print(
                f"ppglab fetch: could not get {entry.name}: {reason}. "
                "Run `ppglab doctor`, or set PPGLAB_MIRROR or PPGLAB_DATA.",
                file=sys.stderr,
            )
            status = 1
    return status
