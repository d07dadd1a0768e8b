"""Hosts in network namespaces, on a bridge that has no route to anywhere else. Needs root."""
from __future__ import annotations

import contextlib
import json
import os
import subprocess
from collections.abc import Iterator, Sequence

# Shared memory would carry messages past the network.
ENVIRONMENT = {'ROS_LOCALHOST_ONLY': '0', 'ROS_AUTOMATIC_DISCOVERY_RANGE': 'SUBNET',
               'FASTDDS_BUILTIN_TRANSPORTS': 'UDPv4'}


def on(host: str) -> list[str]:
    """What to put before a command to run it on a host."""
    return ['ip', 'netns', 'exec', _namespace(host)]


@contextlib.contextmanager
def joined(hosts: Sequence[str]) -> Iterator[None]:
    """The hosts, each with an interface `radio`. Raises CalledProcessError where it may not."""
    with contextlib.ExitStack() as stack:
        for host in ('air', *hosts):
            subprocess.run(['ip', 'netns', 'add', _namespace(host)], check=True)
            stack.callback(subprocess.run, ['ip', 'netns', 'delete', _namespace(host)])
        _ip('air', 'link add air up type bridge mcast_snooping 0')
        for number, host in enumerate(hosts, 1):
            _ip('air', f'link add {host} up master air type veth '
                       f'peer radio netns {_namespace(host)}')
            _ip(host, f'address add 10.77.0.{number}/24 dev radio')
            _ip(host, 'link set lo up')
            _ip(host, 'link set radio up')
            _ip(host, 'route add 224.0.0.0/4 dev radio')
        yield


def switch(host: str, is_on: bool) -> None:
    """Switch a host's radio on or off."""
    _ip(host, f'link set radio {"up" if is_on else "down"}')
    if is_on:
        _ip(host, 'route replace 224.0.0.0/4 dev radio')


def sent_bytes(host: str) -> int:
    """All that a host has put on the air, with the headers from Ethernet up."""
    (link,) = json.loads(_ip(host, '-json -statistics link show radio'))
    return int(link['stats64']['tx']['bytes'])


def _namespace(host: str) -> str:
    return f'edr{os.getpid()}_{host}'


def _ip(host: str, arguments: str) -> bytes:
    return subprocess.check_output(['ip', '-n', _namespace(host), *arguments.split()])
