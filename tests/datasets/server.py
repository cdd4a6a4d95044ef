"""A small mirror on loopback that throttles, drops, refuses and lies on request."""

import gzip
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

SIGN_IN = b"<!DOCTYPE html><html><body>Please sign in to the campus network.</body></html>"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, path = self.server, self.path.lstrip("/")
        with server.lock:
            server.requests.append(path)
            server.times.append(time.monotonic())
            fault = server.script.pop(0) if server.script else server.fault
            fault = fault(path) if callable(fault) else fault
            server.open += 1
            server.most_open = max(server.most_open, server.open)
            fault = 429 if server.open > server.capacity else fault
        self.counted = True
        try:
            self.answer(server.files.get(path), fault)
        except OSError:  # the client hung up
            pass
        finally:
            self.uncount()

    def do_CONNECT(self):
        self.send_error(407)

    def uncount(self):
        with self.server.lock:
            self.server.open -= self.counted
            self.counted = False

    def answer(self, body, fault):
        server, status, headers = self.server, 200, {}
        if isinstance(fault, int | tuple):
            status, headers = (fault, {}) if isinstance(fault, int) else fault
            body = b""
        elif fault == "sign-in":
            body = SIGN_IN
        elif body is None:
            status, body = 404, b""
        elif fault == "hang up":
            return
        elif fault == "silent":
            return server.closing.wait(10)
        elif isinstance(fault, float):  # seconds before the first byte
            server.closing.wait(fault)
        elif fault == "corrupt":
            body = bytes(len(body))
        elif fault == "oversize":
            body = bytes(11_000_000)
        elif fault == "gzip":
            body, headers = gzip.compress(body), {"Content-Encoding": "gzip"}
        if status == 200 and server.resumes and self.headers["Range"]:
            status, body = 206, body[int(self.headers["Range"][len("bytes=") : -1]) :]
        self.send_response(status)
        for name, value in (headers | {"Content-Length": len(body)}).items():
            self.send_header(name, value)
        self.end_headers()
        body = body[: min(server.cut_at, len(body) - 1)] if fault == "cut" else body
        step = max(1, server.bytes_a_second // 20 if server.bytes_a_second else len(body))
        for start in range(0, len(body), step):
            if server.bytes_a_second:
                server.closing.wait(0.05)
            with server.lock:
                server.bytes_sent += len(body[start : start + step])
            if start + step >= len(body):  # before the client can finish and ask again
                self.uncount()
            self.wfile.write(body[start : start + step])

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    """Serves `files` (path to bytes), and lists the paths asked for in `requests`.

    Each request takes its fault from `script`, or once that is used up, from `fault`: a status,
    a status with headers, a delay, one of the words in `Handler.answer`, or a function of the path
    that gives one. Over `capacity` requests at once it answers 429.
    """

    request_queue_size = 128
    fault, resumes, cut_at, capacity, bytes_a_second = None, True, 1000, 1000, 0
    open = most_open = bytes_sent = 0

    def __init__(self, files, tls=None):
        super().__init__(("127.0.0.1", 0), Handler)
        self.files, self.requests, self.times, self.script = files, [], [], []
        self.lock, self.closing = threading.Lock(), threading.Event()
        self.address = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}"
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()


@contextmanager
def mirror(monkeypatch, cache, files):
    """Run a `Server` as PPGLAB_MIRROR, with an empty cache and no data folder."""
    with Server(files) as server:
        monkeypatch.setenv("PPGLAB_MIRROR", server.address)
        monkeypatch.setenv("PPGLAB_CACHE", str(cache))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("PPGLAB_OFFLINE", raising=False)
        monkeypatch.delenv("PPGLAB_DATA", raising=False)
        yield server
