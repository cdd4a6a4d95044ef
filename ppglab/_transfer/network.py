"""One HTTP request, and a plain name for each way in which it can fail."""

import socket
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from email.utils import mktime_tz, parsedate_tz
from enum import Enum, auto
from queue import Empty, SimpleQueue
from urllib.parse import urlsplit

import requests
from urllib3.exceptions import ConnectTimeoutError, HTTPError, ReadTimeoutError

from ppglab import __version__

CONNECT_SECONDS = 10.0  # includes the TLS handshake, which a crowded network slows
SILENCE_SECONDS = 30.0  # a server that took the connection may be slow, and is worth a wait
REACH_SECONDS = 4.0  # outlasts two lost packets, and still lets a lesson fall back promptly
_CHUNK_BYTES = 262_144


class Cause(Enum):
    """Why a file did not arrive, as far as that decides what to try next."""

    BUSY = auto()
    DROPPED = auto()
    SILENT = auto()
    UNREACHABLE = auto()
    WRONG_BYTES = auto()
    MISSING = auto()
    BARRED = auto()  # by a certificate, a proxy, a refusal or a setting: asking again cannot help


class Failure(OSError):
    """A file did not arrive. `wait` is the pause in seconds that the server asked for."""

    def __init__(self, text: str, cause: Cause = Cause.BARRED, wait: float = 0.0) -> None:
        super().__init__(text)
        self.cause, self.wait = cause, wait


def host_of(address: str) -> str:
    """Return an address's host and port, without any password, since errors get passed around."""
    return address.split("://")[-1].split("/")[0].rpartition("@")[2]


def proxy_for(address: str) -> str | None:
    """Return the proxy that a request for this address goes through, if any."""
    return requests.utils.select_proxy(address, requests.utils.get_environ_proxies(address))


@contextmanager
def request(address: str, start: int = 0) -> Iterator[requests.Response]:
    """Open a file from byte `start`. Trouble now, or while its body is read, is a Failure.

    A server that cannot resume sends the whole file, with status 200 in place of 206.
    """
    headers = {"User-Agent": f"ppglab/{__version__}"}
    if start:
        headers |= {"Range": f"bytes={start}-", "Accept-Encoding": "identity"}
    patience = CONNECT_SECONDS, SILENCE_SECONDS
    try:
        with requests.get(address, headers=headers, stream=True, timeout=patience) as response:
            if response.status_code not in (200, 206):
                raise _refusal(address, response)
            yield response
    except (requests.RequestException, HTTPError) as error:
        raise _mishap(address, error) from error


def chunks(response: requests.Response) -> Iterator[bytes]:
    """Give a body as it arrives, so that a dropped connection loses none of it."""
    return iter(lambda: response.raw.read1(_CHUNK_BYTES, decode_content=True), b"")


def refuse_web_page(address: str, opening: bytes) -> None:
    """Raise a Failure if a file opens as HTML does, which no data file does."""
    if is_web_page(opening):
        raise Failure(
            f"{host_of(address)} sent a web page in place of data, which fails its checksum: "
            "sign in to this network in a browser"
        )


def is_web_page(opening: bytes) -> bool:
    """Say whether these first bytes of a file are HTML or XML."""
    text = opening[:1024].lstrip(b"\xef\xbb\xbf \t\r\n").lower()
    tags = b"<!doctype", b"<!--", b"<?xml", b"<head", b"<body", b"<meta", b"<script", b"<title"
    return text.startswith(tags) or b"<html" in text


def is_black_hole(addresses: Iterable[str]) -> bool:
    """Say whether connecting to these servers, or their proxy, hangs for REACH_SECONDS.

    A request's own time-out cannot tell: it does not cover looking a name up, and it starts
    again for each of a host's IP addresses.
    """
    outcomes: SimpleQueue[bool] = SimpleQueue()

    def knock(address: str) -> None:
        try:
            route = proxy_for(address) or address
            parts = urlsplit(route if "://" in route else f"http://{route}")
            port = parts.port or (443 if parts.scheme == "https" else 80)
            socket.create_connection((parts.hostname, port), CONNECT_SECONDS).close()
            outcomes.put(True)
        except (OSError, ValueError):  # a quick failure is the request's to explain
            outcomes.put(False)

    by_host = {host_of(address): address for address in addresses}
    for address in by_host.values():
        threading.Thread(target=knock, args=(address,), daemon=True).start()
    deadline = time.monotonic() + REACH_SECONDS
    try:
        any(outcomes.get(timeout=max(0, deadline - time.monotonic())) for _ in by_host)
    except Empty:
        return True
    return False


def no_network(addresses: Sequence[str]) -> Failure:
    """Describe a black hole."""
    proxy = proxy_for(addresses[0])
    way = f"the proxy {host_of(proxy)}" if proxy else " or ".join(map(host_of, addresses))
    return Failure(f"no network: {way} cannot be reached", Cause.UNREACHABLE)


def _refusal(address: str, response: requests.Response) -> Failure:
    status = response.status_code
    answer = f"{host_of(address)} answered {status}"
    if status in (404, 410):
        return Failure(f"{answer}, no such file", Cause.MISSING)
    if status == 407:
        return Failure("the proxy wants a password: put it in HTTPS_PROXY")
    if status == 511:
        return Failure("this network wants you to sign in, in a browser")
    if status == 416:
        return Failure(f"{answer}, and could not resume", Cause.WRONG_BYTES)
    wait = _seconds(response.headers.get("Retry-After", ""))
    if status in (408, 429) or status >= 500 or wait:  # GitHub's limit is a 403 with a wait
        busy = "too many requests" if status in (403, 429) else "busy or down"
        asked = f", and asked for a wait of {wait:.0f} s" if wait else ""
        return Failure(f"{answer}, {busy}{asked}", Cause.BUSY, wait)
    return Failure(f"{answer}, access refused")


def _seconds(retry_after: str) -> float:
    """Read Retry-After, which holds either seconds or a date."""
    with suppress(ValueError, OverflowError):
        date = parsedate_tz(retry_after)
        return max(0.0, mktime_tz(date) - time.time() if date else float(retry_after))
    return 0.0


def _mishap(address: str, error: Exception) -> Failure:
    host, kinds = host_of(address), requests.exceptions

    def within(kind: type[BaseException]) -> bool:
        link: BaseException | None = error
        while link and not isinstance(link, kind):
            link = link.__cause__ or link.__context__
        return link is not None

    if isinstance(error, kinds.ProxyError | kinds.InvalidProxyURL):
        proxy = host_of(proxy_for(address) or "")
        trouble = "wants a password" if ": 407" in str(error) else f"gave no way to {host}"
        return Failure(f"the proxy {proxy} {trouble}: check HTTPS_PROXY and HTTP_PROXY")
    if isinstance(error, kinds.SSLError) and "CERTIFICATE" in str(error).upper():
        return Failure(
            f"the certificate of {host} is not trusted: check this computer's date, and if your "
            "network inspects traffic, set REQUESTS_CA_BUNDLE to its certificate file"
        )
    if isinstance(error, ValueError):
        return Failure(f"the address at {host} is not a valid one that starts with http(s)://")
    if isinstance(error, kinds.TooManyRedirects):
        return Failure(f"{host} redirects without end: sign in to this network in a browser")
    if within(socket.gaierror):
        return Failure(f"the name {host} was not found: no network?", Cause.UNREACHABLE)
    if within(ConnectionRefusedError):
        return Failure(f"{host} refused the connection", Cause.UNREACHABLE)
    if within(ConnectTimeoutError):  # urllib3's parent of every failure to connect
        return Failure(f"{host} cannot be reached: no network?", Cause.UNREACHABLE)
    if within(ReadTimeoutError):
        return Failure(f"{host} took the connection, then fell silent", Cause.SILENT)
    if isinstance(error, kinds.SSLError):
        return Failure(f"the secure connection to {host} broke down", Cause.DROPPED)
    return Failure(f"{host} dropped the connection", Cause.DROPPED)
