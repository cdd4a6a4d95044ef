import pytest
from playwright.sync_api import expect

from tests.browser.driver import PATIENCE_MS, open_lab

expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
def lab(tmp_path_factory):
    with open_lab(tmp_path_factory.mktemp("lab")) as running:
        yield running
