"""The course's Jupyter server extension, for `ppglab lab`, Binder and JupyterHub alike."""

import atexit
import subprocess
import sys
from typing import Any

from ppglab.cli import _memory

_UPLOAD_BYTES = 200_000_000  # for lesson 16, where Jupyter would allow 10 MB
_NBGRADER_MENUS = "@jupyter/nbgrader"


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: Any) -> None:
    settings = server.web_app.settings
    settings.setdefault("websocket_max_message_size", _UPLOAD_BYTES)
    if not server.jpserver_extensions.get("nbgrader.server_extensions.formgrader"):
        _hide_nbgrader(settings)
    if limit := _memory.limit():
        server.io_loop.add_callback(_memory.Guard(server.kernel_manager, limit, server.log).run)
    # It stops when its input closes, which happens however this server ends.
    helper = subprocess.Popen([sys.executable, "-m", "ppglab.cli._prepare"], stdin=subprocess.PIPE)
    atexit.register(helper.communicate)


def _hide_nbgrader(settings: dict[str, Any]) -> None:
    """Drop nbgrader's menus from this server's pages, and leave the user's settings alone."""
    earlier = settings.get("page_config_hook") or (lambda _, page: page)  # JupyterHub has one

    def hook(handler: Any, page: dict[str, Any]) -> dict[str, Any]:
        page = earlier(handler, page)
        wanted = [e for e in page.get("federated_extensions", []) if e["name"] != _NBGRADER_MENUS]
        return page | {"federated_extensions": wanted}

    settings["page_config_hook"] = hook
