"""Downloads from a loopback server that throttles, drops, refuses and lies."""

import io
import os
import random
import shutil
import socket
import ssl
import subprocess
import sys
import threading
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from email.utils import formatdate

import pytest

from ppglab._transfer import batch, files, network, waiting
from ppglab.datasets import DataUnavailable, bidmc, fetch
from ppglab.datasets.catalogue import CATALOGUE
from tests.datasets.server import Server

FIRST = "bidmc/1.0.0/bidmc_csv/bidmc_01_Signals.csv"


def contents(folder):
    found = [path for path in folder.rglob("*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in found}


def published(server, name):
    entry = CATALOGUE[name]
    return {f"{entry.folder}/{p}": server.files[f"{entry.folder}/{p}"] for p in entry.files()}


@pytest.fixture
def closed_port():
    with socket.socket() as held:  # ours, and not listening
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"


@pytest.mark.parametrize("fault", [429, 500, 503, "hang up", "cut", "corrupt", "gzip"])
def test_one_mishap_does_not_cost_the_real_data(server, fault):
    server.script = [fault]
    assert not bidmc.lesson_record(1).origin.remedy


def test_a_slow_server_is_not_taken_for_no_network(server, monkeypatch, capsys):
    assert network.CONNECT_SECONDS > 6 > waiting.DOUBT_SECONDS + network.REACH_SECONDS
    monkeypatch.setattr(waiting, "DOUBT_SECONDS", 0)
    monkeypatch.setattr(network, "CONNECT_SECONDS", 0.5)
    server.fault = 1.0
    assert not bidmc.lesson_record(1).origin.remedy and len(server.requests) == 1
    assert "of about 2.9 MB" in capsys.readouterr().err


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_obeyed(server, as_date):
    server.script = [(429, {"Retry-After": formatdate(time.time() + 2) if as_date else "1"})]
    began = time.monotonic()
    fetch("bidmc", [1])
    assert server.times[1] - began > 0.99


@pytest.mark.parametrize(("after", "requests"), [("3600", 1), ("soon", 8), ("-5", 8), ("nan", 8)])
def test_patience_has_an_end(server, after, requests):
    server.fault = 503, {"Retry-After": after}
    with pytest.raises(DataUnavailable, match="answered 503"):
        fetch("bidmc", [1])
    assert len(server.requests) == requests


def test_pauses_grow(server, monkeypatch):
    monkeypatch.setattr(batch, "FIRST_PAUSE_SECONDS", 0.02)
    server.script = [503] * 5
    fetch("bidmc", [1])
    assert server.times[5] - server.times[4] > 0.5 * 16 * 0.02


def test_a_line_that_always_drops_is_resumed_and_no_byte_comes_twice(server):
    server.cut_at, size = 400, len(server.files[FIRST])
    server.script = ["cut"] * (size // 400)
    fetch("bidmc", [1])
    assert len(server.requests) >= 10 and server.bytes_sent == size


def test_a_server_that_cannot_resume_starts_again(server):
    server.script, server.resumes = ["cut", "cut"], False
    fetch("bidmc", [1])
    assert len(server.requests) == 3


@pytest.mark.parametrize("fault", [403, 404, 503, "corrupt", "sign-in", "hang up", "cut"])
def test_a_second_source_makes_up_for_the_first(server, tmp_path, monkeypatch, closed_port, fault):
    server.fault, server.resumes = fault, False
    with Server(server.files) as second:
        monkeypatch.setenv("PPGLAB_MIRROR", f"{closed_port} {server.address} {second.address}")
        fetch("mitdb")
    assert contents(tmp_path / "cache") == published(server, "mitdb")


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (403, "access refused"),
        (407, "proxy wants a password"),
        (429, "too many requests"),
        ("corrupt", "wrong checksum"),
        ("sign-in", "sign in to this network"),
        ("hang up", "dropped the connection"),
        ("oversize", "far more than"),
        ((302, {"Location": f"/{FIRST}"}), "redirects without end"),
    ],
)
def test_the_error_names_the_cause(server, monkeypatch, fault, cause):
    monkeypatch.setitem(CATALOGUE, "bidmc", replace(CATALOGUE["bidmc"], file_bytes=5000))
    server.fault = fault
    assert cause in bidmc.lesson_record(1).origin.remedy


def test_a_refusal_a_name_and_a_bad_address_are_named_at_once(server, monkeypatch, closed_port):
    monkeypatch.setattr(batch.Batch, "_back_off", lambda *_: pytest.fail("It waited."))
    causes = {closed_port: "refused", "http://mirror.invalid": "not found", "mirror": "not a valid"}
    for address, cause in causes.items():
        monkeypatch.setenv("PPGLAB_MIRROR", address)
        with pytest.raises(DataUnavailable, match=cause):
            fetch("bidmc")


def test_a_proxy_is_named_without_its_password(server, monkeypatch, closed_port):
    monkeypatch.setenv("PPGLAB_MIRROR", server.address.replace("http", "https"))
    monkeypatch.setenv("no_proxy", "")
    for proxy, cause in ((closed_port, "gave no way"), (server.address, "wants a password")):
        monkeypatch.setenv("https_proxy", proxy.replace("//", "//me:secret@"))
        remedy = bidmc.lesson_record(1).origin.remedy
        assert "the proxy 127.0.0.1" in remedy and cause in remedy and "secret" not in remedy


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_a_strange_certificate_is_named_and_its_remedy_works(server, tmp_path, monkeypatch):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    command = "openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1"
    command += " -subj /CN=campus -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*command.split(), "-keyout", key, "-out", certificate], check=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    with Server(server.files, tls) as inspected:
        monkeypatch.setenv("PPGLAB_MIRROR", inspected.address)
        with pytest.raises(DataUnavailable, match="certificate .* not trusted.*REQUESTS_CA_BUNDLE"):
            fetch("bidmc", [1])
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
        assert not bidmc.lesson_record(1).origin.remedy


def test_a_network_that_swallows_everything_is_given_up_on(server, monkeypatch):
    over = threading.Event()

    def hang(*_, **__):
        over.wait(60)
        raise socket.gaierror

    monkeypatch.setattr(socket, "getaddrinfo", hang)
    monkeypatch.setattr(waiting, "DOUBT_SECONDS", 0)
    monkeypatch.setattr(network, "REACH_SECONDS", 0.1)
    try:
        assert "no network: 127.0.0.1" in bidmc.lesson_record(1).origin.remedy
    finally:
        over.set()


def test_a_few_connections_work_at_once(server):
    server.fault = 0.1
    fetch("mitdb")
    assert 2 <= server.most_open <= 4


def test_a_server_that_allows_one_slow_connection_is_waited_for(server):
    server.capacity, server.bytes_a_second = 1, 5000
    fetch("bidmc", [1, 2])
    assert len(server.requests) > 2 + 8  # more refusals than a busy server is otherwise allowed


def test_ten_clients_get_through_a_crowded_and_faulty_server(server, tmp_path, monkeypatch):
    monkeypatch.setattr(batch, "FIRST_PAUSE_SECONDS", 0.05)
    rng, spoilt = random.Random(0), set()

    def fault(path):  # a source that lies twice about one file is given up
        drawn = rng.choice([503, "cut", "hang up", "corrupt", *[0.01] * 12])
        if drawn == "corrupt" and path in spoilt:
            return None
        spoilt.update([path] if drawn == "corrupt" else [])
        return drawn

    server.capacity, server.fault = 8, fault
    with ThreadPoolExecutor(10) as pool:
        list(pool.map(lambda n: fetch("mimic", to=tmp_path / f"student{n}"), range(10)))
    assert all(contents(tmp_path / f"student{n}") == published(server, "mimic") for n in range(10))
    assert len(server.requests) > 10 * 12


def test_ten_clients_of_one_cache_download_each_file_once(server, tmp_path):
    server.fault = 0.02
    with ThreadPoolExecutor(10) as pool:
        list(pool.map(lambda _: [fetch(name) for name in ("ppg-bp", "mimic")], range(10)))
    assert len(server.requests) == 1 + 12
    assert contents(tmp_path / "cache").items() > published(server, "mimic").items()
    assert not list(tmp_path.rglob("*.part"))


def test_another_process_is_waited_for_and_a_dead_one_is_not(server, tmp_path, monkeypatch):
    target, wanted = tmp_path / "cache" / FIRST, CATALOGUE["bidmc"].files([1])
    code = "import sys, pathlib; from ppglab._transfer import files, waiting; _, t, a, c = sys.argv"
    code += "; waiting.download('', [files.Wanted(pathlib.Path(t), [a], c)])"
    command = [sys.executable, "-c", code, target, f"{server.address}/{FIRST}", *wanted.values()]
    for fault in (0.7, "silent"):
        server.script, server.requests = [fault], []
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as other:
            while not server.requests and other.poll() is None:
                time.sleep(0.02)
            if fault == "silent":
                other.kill()
                monkeypatch.setattr(files, "ABANDONED_SECONDS", 0.5)
            fetch("bidmc", [1])
        assert len(server.requests) == (2 if fault == "silent" else 1)
        assert os.listdir(target.parent) == [target.name]
        target.unlink()


@pytest.mark.parametrize(("damage", "single"), [(None, 0), ("member", 1), ("zip", 88), (429, 88)])
def test_the_wrist_set_comes_as_one_archive(server, tmp_path, monkeypatch, damage, single):
    buffer, real = io.BytesIO(), published(server, "wrist")
    with zipfile.ZipFile(buffer, "w") as zipped:
        zipped.writestr("top/../stray.txt", "not in the checksum list")
        for index, (path, body) in enumerate(real.items()):
            spoilt = damage == "member" and index == 5
            zipped.writestr(path.replace("wrist-month", "top"), b"1" if spoilt else body)
    server.files["all"] = buffer.getvalue()[: 1000 if damage == "zip" else None]
    server.fault = lambda path: 429 if damage == 429 and path == "all" else None
    base = server.address
    local = replace(CATALOGUE["wrist"], address=base + "/wrist-month/{path}", archive=base + "/all")
    monkeypatch.setitem(CATALOGUE, "wrist", local)
    monkeypatch.delenv("PPGLAB_MIRROR")
    fetch("wrist")
    assert contents(tmp_path / "cache") == real
    assert server.requests[0] == "all" and sum(path != "all" for path in server.requests) == single
