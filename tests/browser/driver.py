"""A real JupyterLab in the Chromium on PATH or in PPGLAB_CHROMIUM, for tests and benchmarks."""

import os
import shutil
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import nbformat
from playwright.sync_api import Browser, sync_playwright

from tests.jupyter import running_lab

PATIENCE_MS = 120_000  # nothing is timed, and the machine may be busy
SESSION = "window.jupyterapp?.shell.currentWidget?.sessionContext"
SETTINGS = {
    # Every cell must be in the page, not only those in view.
    "notebook-extension/tracker": '{"windowingMode": "none", "scrollPastEnd": false}',
    "apputils-extension/notification": '{"fetchNews": "false", "checkForUpdates": false}',
}


@dataclass
class Lab:
    browser: Browser
    address: str
    token: str
    folder: Path

    def write(self, name, cells):
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(c) for c in cells])
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(notebook, self.folder / f"{name}.ipynb")

    @contextmanager
    def opened(self, name, *, run=True, **screen):
        """Give the page of a notebook, run from top to bottom; then shut its kernel down."""
        page = self.browser.new_page(viewport={"width": 1150, "height": 900}, **screen)
        page.set_default_timeout(PATIENCE_MS)
        page.goto(f"{self.address}/lab/tree/{name}.ipynb?token={self.token}&reset")
        page.wait_for_function(f"{SESSION}?.session?.kernel?.status === 'idle'", polling=200)
        page.evaluate("jupyterapp.shell.collapseLeft()")
        try:
            if run:
                command(page, "notebook:run-all-cells")
            yield page
        finally:
            page.evaluate(f"{SESSION}.shutdown()")
            page.close()


def command(page, name, **arguments):
    page.evaluate("([n, a]) => jupyterapp.commands.execute(n, a).then(() => {})", [name, arguments])


def assert_sound(page):
    errors = page.locator('[data-mime-type$="jupyter.error"], [data-mime-type$="jupyter.stderr"]')
    assert errors.all_inner_texts() == []
    assert page.locator("mjx-merror").all_inner_texts() == []
    for trouble in ("could not be drawn", "Error displaying widget"):
        assert page.get_by_text(trouble).count() == 0


@contextmanager
def open_lab(home):
    """Start `ppglab lab` with its settings and its copy of the course under `home`."""
    for name, text in SETTINGS.items():
        path = home / f"settings/@jupyterlab/{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(text)
    (home / "jupyter_server_config.json").write_text(
        '{"LabApp": {"expose_app_in_browser": true, "extension_manager": "readonly"}}'
    )
    env = os.environ | {
        "JUPYTER_CONFIG_DIR": str(home),
        "JUPYTERLAB_SETTINGS_DIR": str(home / "settings"),
        "JUPYTERLAB_WORKSPACES_DIR": str(home / "workspaces"),
    }
    chromium = os.environ.get("PPGLAB_CHROMIUM") or shutil.which("chromium")
    assert chromium, "Install Chromium, or name a browser in PPGLAB_CHROMIUM."
    words = [sys.executable, "-m", "ppglab", "lab", home / "course"]
    with running_lab(words, env=env) as (address, token), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        yield Lab(browser, address, token, home / "course")
