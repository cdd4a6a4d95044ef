"""Do through Jupyter's web API what a student's browser does."""

import json
import socket
import subprocess
import time
import uuid
from contextlib import ExitStack, closing, contextmanager, suppress

import psutil
import requests
import websocket

PATIENCE_SECONDS = 900  # for a lesson on a crowded machine


def free_ports(count):
    with ExitStack() as stack:
        held = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [probe.getsockname()[1] for probe in held]


@contextmanager
def serving(command, log, **options):
    """Run a server, then end it and whatever it started."""
    with log.open("w") as output:
        server = psutil.Popen(command, stdout=output, stderr=subprocess.STDOUT, **options)
    try:
        yield server
    finally:
        family = [server, *server.children(recursive=True)] if server.poll() is None else []
        with suppress(psutil.Error):
            server.terminate()
        for process in psutil.wait_procs(family, timeout=30)[1]:
            with suppress(psutil.Error):
                process.kill()
        print(log.read_text()[-5000:])


class Client:
    def __init__(self, address, token):
        self.address, self.headers = address, {"Authorization": f"token {token}"}

    def ask(self, method, path, /, **body):
        options = {"headers": self.headers, "json": body or None, "timeout": PATIENCE_SECONDS}
        response = requests.request(method, f"{self.address}/{path}", **options)
        response.raise_for_status()
        return response

    def wait_for(self, path, server, ready=bool):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while server.poll() is None and time.monotonic() < deadline:
            with suppress(requests.RequestException):
                if ready(self.ask("GET", path).json()):
                    return
            time.sleep(1)
        raise AssertionError(f"{path} never answered")


class Tab:
    """An open notebook and its kernel."""

    def __init__(self, client, path):
        self.client, self.path = client, path
        self.notebook = client.ask("GET", f"api/contents/{path}").json()["content"]
        session = client.ask("POST", "api/sessions", path=path, type="notebook", kernel={}).json()
        self.channels = f"ws{client.address[4:]}/api/kernels/{session['kernel']['id']}/channels"

    def run(self, *cells):
        """Run cells, fail on an error, and return the text that they showed."""
        # Connected only meanwhile: the server hangs up on a socket that answers no pings.
        line = websocket.create_connection(
            self.channels, PATIENCE_SECONDS, header=self.client.headers
        )
        with closing(line):
            return "".join(text for code in cells for text in self._execute(line, code))

    def _execute(self, line, code):
        name = uuid.uuid4().hex
        header = {"msg_id": name, "msg_type": "execute_request", "session": "", "version": "5.3"}
        message = {"header": header, "parent_header": {}, "metadata": {}, "channel": "shell"}
        line.send(json.dumps(message | {"content": {"code": code, "silent": False}}))
        while True:
            frame = line.recv()
            reply = json.loads(frame) if isinstance(frame, str) else {"parent_header": {}}
            if reply["parent_header"].get("msg_id") == name:
                content = reply["content"]
                assert "traceback" not in content, (self.path, code, content.get("evalue"))
                yield content.get("text") or content.get("data", {}).get("text/plain", "")
                if content.get("execution_state") == "idle":
                    return

    def run_all(self):
        cells = [cell["source"] for cell in self.notebook["cells"] if cell["cell_type"] == "code"]
        return self.run(*cells)

    def save_with_note(self, note):
        cell = {"cell_type": "markdown", "source": note, "metadata": {}, "id": "note"}
        self.notebook["cells"].append(cell)
        self.client.ask("PUT", f"api/contents/{self.path}", type="notebook", content=self.notebook)
