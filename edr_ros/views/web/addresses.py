"""Works out and checks the URL at which phones reach the page."""
from __future__ import annotations

import contextlib
import fcntl
import ipaddress
import socket
import struct
from urllib.parse import quote, urlsplit

from edr_ros.errors import InputError

_SIOCGIFADDR = 0x8915


def checked_url(text: str) -> str:
    """An address such as http://10.0.0.5:8080, without its last slash."""
    with contextlib.suppress(ValueError):
        parts = urlsplit(text)
        if (parts.scheme in ('http', 'https') and parts.hostname and parts.port != 0
                and not (parts.query or parts.fragment or parts.username)):
            return text.rstrip('/')
    raise InputError('the address must be like http://10.0.0.5:8080, with no key in it')


def url_of(host: str, port: int, tls: bool) -> str:
    """The address of a server that listens there."""
    if host in ('0.0.0.0', '::', ''):
        host = _first_interface()
    return f'http{"s" * tls}://{f"[{host}]" if ":" in host else host}:{port}'


def casualty_url(url: str, casualty_id: str) -> str:
    """The address of one casualty's page. It holds no key."""
    return f'{url}/#id={quote(casualty_id, safe="")}'


def is_local(url: str) -> bool:
    """Whether only this machine can open the address."""
    host = urlsplit(url).hostname or ''
    with contextlib.suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host == 'localhost'


def _first_interface() -> str:
    """An IPv4 address of this machine, a wireless one if it has any."""
    with socket.socket() as probe:
        for _, name in sorted(socket.if_nameindex(), key=lambda each: each[1][:2] != 'wl'):
            with contextlib.suppress(OSError):
                answer = fcntl.ioctl(probe, _SIOCGIFADDR, struct.pack('256s', name.encode()))
                if not (address := ipaddress.ip_address(answer[20:24])).is_loopback:
                    return str(address)
    return '127.0.0.1'
