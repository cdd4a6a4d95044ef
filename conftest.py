"""Rules for every test and notebook: no network, every control moved, skips accounted for."""

import os

import nbformat
import pytest
from nbval.plugin import IPyNbCell

from tests.course import closing_checks

os.environ["PPGLAB_OFFLINE"] = "1"

# These hold blanks for students. tests/test_assignments.py grades them and their solutions.
collect_ignore = ["notebooks/assignments", "instructor"]


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failure")


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    """End each notebook by checking its prose's claims, then moving its controls."""
    report = yield
    if report.result and isinstance(report.result[-1], IPyNbCell):
        for name, code in closing_checks(collector.path).items():
            report.result.append(
                IPyNbCell.from_parent(
                    collector,
                    name=name,
                    cell_num=report.result[-1].cell_num + 1,
                    cell=nbformat.v4.new_code_cell(code),
                    options={"check": False, "check_exception": False, "skip": False},
                )
            )
    return report


def pytest_runtest_setup(item):
    for marker in item.iter_markers("real_data"):
        from ppglab.datasets.download import _is_present

        for name in marker.args:
            if not _is_present(name):
                pytest.skip(f"needs real data: run `ppglab fetch {name}` or set PPGLAB_DATA")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome = "failed"
        report.longrepr = f"Skipped under --no-skips: {report.longrepr}"
    return report
