"""One POST to an address that a firm chose: no redirects, no proxy, and no way into our own network."""

import http.client
import socket
import ssl
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from ipaddress import IPv6Address, ip_address
from time import monotonic
from urllib.parse import urlsplit, urlunsplit

TIMEOUT_SECONDS = 5.0
MOST_ADDRESSES_TRIED = 2


class InternalAddress(Exception):
    pass


def is_internal(text: str) -> bool:
    address = ip_address(text)
    if isinstance(address, IPv6Address):
        if address.is_site_local:
            return True
        address = address.ipv4_mapped or address.sixtofour or address
    return not address.is_global or address.is_multicast or address.is_reserved


def post(url: str, body: bytes, headers: Mapping[str, str], *, allow_internal: bool) -> int:
    """The answer's status. Its content is never read."""
    parts = urlsplit(url)
    host, is_secure = parts.hostname or "", parts.scheme == "https"
    port = parts.port or (443 if is_secure else 80)
    client = http.client.HTTPConnection(host, port)
    client.sock = _connect(host, port, allow_internal)  # with a socket in hand, it resolves nothing itself
    try:
        with _cut_off(client.sock):
            if is_secure:
                client.sock = ssl.create_default_context().wrap_socket(client.sock, server_hostname=host)
            target = urlunsplit(("", "", parts.path or "/", parts.query, ""))
            client.request("POST", target, body, {"Host": parts.netloc, **headers})
            with client.getresponse() as response:
                return response.status
    finally:
        client.close()


def _connect(host: str, port: int, allow_internal: bool) -> socket.socket:
    """Resolve once and connect by number, so that the address checked is the address used."""
    addresses = [str(found[4][0]) for found in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]
    if not allow_internal and any(map(is_internal, addresses)):
        raise InternalAddress
    *first, last = addresses[:MOST_ADDRESSES_TRIED]
    for address in first:
        with suppress(OSError):
            return socket.create_connection((address, port), TIMEOUT_SECONDS)
    return socket.create_connection((last, port), TIMEOUT_SECONDS)


@contextmanager
def _cut_off(connection: socket.socket) -> Iterator[None]:
    """A socket's own timeout starts again at each byte, so a receiver that drips could hold a worker for ever."""
    with connection.dup() as twin:  # TLS takes the original over

        def cut() -> None:
            with suppress(OSError):
                twin.shutdown(socket.SHUT_RDWR)

        timer, started = threading.Timer(TIMEOUT_SECONDS, cut), monotonic()
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()
            if monotonic() - started >= TIMEOUT_SECONDS:  # whatever the cut made the answer look like
                raise TimeoutError
