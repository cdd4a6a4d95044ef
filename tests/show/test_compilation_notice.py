from types import SimpleNamespace

import IPython
import IPython.display
from IPython.core.events import EventManager, available_events

from ppglab._jit import jit


def test_a_cell_says_once_that_it_compiles_and_the_notice_goes_when_it_ends(monkeypatch):
    shell = SimpleNamespace(kernel=None, events=EventManager(None, available_events))
    said = []

    def say(data, **_options):
        said.append(data["text/plain"])
        return SimpleNamespace(update=say)

    monkeypatch.setattr(IPython, "get_ipython", lambda: shell)
    monkeypatch.setattr(IPython.display, "display", say)
    loops = {"__name__": "ppglab.new_loops"}  # with no file, so that nothing is cached
    exec("def double(x): return 2 * x", loops)
    double = jit()(loops["double"])

    assert double(1) == 2 and double(0.5) == 1
    assert len(said) == 1 and "Compiling" in said[0]
    shell.events.trigger("post_execute")
    assert double(3) == 6
    shell.events.trigger("post_execute")
    assert said[1:] == [""]
