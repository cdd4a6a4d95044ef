"""The one way that ppglab calls numba."""

import sys
from collections.abc import Callable
from typing import Any

import numba
from numba.core import event

_WAITING = "Compiling a fast loop for this computer. This takes some seconds, and happens once."


def jit(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Compile with `numba.njit`, cached on disk wherever a cache folder is writable."""

    def compile_lazily(function: Callable[..., Any]) -> Any:
        try:
            return numba.njit(cache=True, nogil=True, **options)(function)
        except RuntimeError:  # numba found no writable folder
            return numba.njit(nogil=True, **options)(function)

    return compile_lazily


class _CompilationNotice(event.Listener):
    """Says why a notebook's cell is slow, until it ends. Loading from the cache is no event."""

    def __init__(self) -> None:
        self._notice: Any = None

    def on_start(self, started: Any) -> None:
        shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
        ours = str(started.data["dispatcher"].py_func.__module__).startswith("ppglab.")
        if ours and hasattr(shell, "kernel") and self._notice is None:
            from IPython.display import display

            data = {"text/plain": _WAITING, "text/html": f"<i>{_WAITING}</i>"}
            self._notice = display(data, raw=True, display_id=True)
            shell.events.register("post_execute", self._withdraw)  # type: ignore[union-attr]

    def on_end(self, _ended: Any) -> None:
        """Keep the notice, since one loop's end is often the start of the next."""

    def _withdraw(self) -> None:
        sys.modules["IPython"].get_ipython().events.unregister("post_execute", self._withdraw)
        self._notice.update({"text/plain": "", "text/html": ""}, raw=True)
        self._notice = None


event.register("numba:compile", _CompilationNotice())
