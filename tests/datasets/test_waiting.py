"""What a student sees and can do while a lesson downloads, in a real kernel."""

import re

from jupyter_client.manager import start_new_kernel

from ppglab.datasets import catalogue
from tests.datasets.conftest import TABLE


def test_a_waiting_lesson_says_how_long_and_an_interrupt_gives_the_stand_in(server):
    manager, client = start_new_kernel()
    shown, printed = [], []

    def run(code, interrupt=False):
        def note(message):
            nonlocal interrupt
            shown.append(message["content"].get("data", {}).get("text/plain", ""))
            printed.append(message["content"].get("text", ""))
            if interrupt and re.search(r"\d (s|min) left", shown[-1]):
                interrupt = False
                manager.interrupt_kernel()

        printed.clear()
        reply = client.execute_interactive(code, output_hook=note, timeout=120)["content"]
        assert reply["status"] == "ok", reply
        return "".join(printed)

    try:
        run("import pathlib; from ppglab.datasets import bidmc, catalogue")
        run(f"catalogue.DATA = pathlib.Path({str(catalogue.DATA)!r})")
        first = "bidmc/1.0.0/bidmc_csv/bidmc_01_Signals.csv"
        real, server.files[first] = server.files[first], 2000 * TABLE.encode()
        server.bytes_a_second = 100_000
        cell = "print([bidmc.lesson_record(n).origin.remedy for n in (1, 2)])"
        assert run(cell, interrupt=True).count("you stopped the download") == 2
        assert server.requests == [first]  # the second record did not wait again
        line = [text for text in shown if text][-1]
        assert "of about 7.8 MB" in line and "stand-in data" in line and "Interrupt" in line
        server.files[first], server.bytes_a_second = real, 0
        assert run(cell).strip() == "['', '']"
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
