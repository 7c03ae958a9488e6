"""The names by which browsers reach the server."""

import ipaddress
import re
import socket
from collections.abc import Iterable

from synthdash.core.errors import InputError

EVERYWHERE = ("0.0.0.0", "::", "")


def is_local(address: str) -> bool:
    """Whether only this machine can reach a server that listens on `address`."""
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return address.casefold() == "localhost"


def own_addresses() -> list[str]:
    """This machine's IPv4 addresses on its networks, read from its interfaces."""
    import psutil

    up = {name for name, state in psutil.net_if_stats().items() if state.isup}
    found = [
        (bool(re.match("docker|br-|veth|virbr|vmnet|vethernet|u?tun", name.casefold())), entry)
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name in up and entry.family == socket.AF_INET and not is_local(entry.address)
    ]
    found.sort(key=lambda pair: (pair[1].address.startswith("169.254."), pair[0]))  # likely first
    return [entry.address for _, entry in found]


def allowed_origins(address: str, port: int, origins: Iterable[str]) -> list[str]:
    """The hosts whose pages may connect: the machine's own, and `origins`."""
    hosts = {address, "localhost", "127.0.0.1"}
    if address in EVERYWHERE:
        name = socket.gethostname()
        hosts |= {*own_addresses(), name, f"{name.partition('.')[0]}.local"}
    own = [f"{host.casefold()}:{port}" for host in sorted(hosts) if host and ":" not in host]
    return [*own, *map(_host, origins)]


def url_prefix(prefix: str) -> str:
    """A prefix with a slash before it and none after, or nothing.

    >>> url_prefix("user/ana/proxy/absolute/5006/"), url_prefix("/")
    ('/user/ana/proxy/absolute/5006', '')
    """
    if not re.fullmatch(r"[\w/.@%~-]*", prefix):
        raise InputError(f'--prefix: "{prefix}" is not a plain path. Give one such as /synthdash.')
    return f"/{prefix.strip('/')}".rstrip("/")


def _host(origin: str) -> str:
    """An origin as a browser states it, without its scheme.

    >>> _host("https://Hub.example.org:443/user/ana"), _host("lab.example.org:8080")
    ('hub.example.org', 'lab.example.org:8080')
    """
    host = origin.rpartition("://")[2].partition("/")[0].casefold()
    if not re.fullmatch(r"[\w.*-]+(:\d{1,5})?", host):
        raise InputError(
            f'--origin: "{origin}" names no host. Give what the address bar shows, such as '
            "https://lab.example.org or lab.example.org:8080."
        )
    return host.removesuffix(":443")
