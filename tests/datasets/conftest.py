import hashlib
import io
import socket
import zipfile

import pytest

from ppglab._transfer import batch, network
from ppglab.datasets import catalogue
from tests.datasets.server import mirror

TABLE = "Time [s], PLETH\n" + "".join(f"{i / 125},{i % 7}\n" for i in range(500))


@pytest.fixture(autouse=True)
def loopback_only(monkeypatch):
    """No name is looked up, so no test can reach a publisher. Pauses are short."""
    look_up = socket.getaddrinfo

    def only_loopback(host, *arguments, **options):
        if host != "127.0.0.1":
            raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")
        return look_up(host, *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", only_loopback)
    for name in ("http_proxy", "https_proxy", "all_proxy"):
        monkeypatch.delenv(name, raising=False)
        monkeypatch.delenv(name.upper(), raising=False)
    monkeypatch.setattr(batch, "FIRST_PAUSE_SECONDS", 0.002)
    monkeypatch.setattr(network, "SILENCE_SECONDS", 20)


@pytest.fixture
def server(monkeypatch, tmp_path):
    """A mirror of made-up files for every set, and checksum lists that match them."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as zipped:
        zipped.writestr("Data File/0_subject/2_1.txt", "1\t2")
    (tmp_path / "checksums").mkdir()
    served = {}
    for name, entry in catalogue.CATALOGUE.items():
        lines, published = [], ""
        for path, pinned in entry.files(entry.records()).items():
            body = f"{TABLE}4.0,{entry._record_of(path)}\n".encode()
            body = buffer.getvalue() if name == "ppg-bp" else body
            served[f"{entry.folder}/{path}"] = body
            checksum = hashlib.sha256(body).hexdigest()
            lines.append(f"{path} {checksum}" if pinned else path)
            published += "" if pinned else f"{checksum} {path}\n"
        (tmp_path / "checksums" / f"{name}.txt").write_text("\n".join(lines))
        if published:
            served[f"{entry.folder}/SHA256SUMS.txt"] = published.encode()
    monkeypatch.setattr(catalogue, "DATA", tmp_path)
    with mirror(monkeypatch, tmp_path / "cache", served) as running:
        yield running
