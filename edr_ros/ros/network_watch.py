"""Notices a network that has come up since a node started, which its DDS would never use."""
from __future__ import annotations

import fcntl
import math
import os
import socket
import struct
import time

PERIOD_S = 1.0
SETTLE_S = 2.0  # a radio gets its link, its address and its routes one after another
_GET_FLAGS, _GET_ADDRESS, _UP_AND_RUNNING = 0x8913, 0x8915, 0x41  # of Linux's netdevice(7)
_FLAGS_AT, _ADDRESS = 16, slice(20, 24)


class NetworkWatch:
    """Make it before ROS starts. It sees nothing when ROS is kept to this machine."""

    def __init__(self) -> None:
        environment = os.environ
        self._is_needed = not (
            (environment.get('ROS_AUTOMATIC_DISCOVERY_RANGE') in ('LOCALHOST', 'OFF')
            and not environment.get('ROS_STATIC_PEERS'))
            or environment.get('ROS_LOCALHOST_ONLY') == '1'
            or 'zenoh' in environment.get('RMW_IMPLEMENTATION', ''))  # which reconnects by itself
        self._known = _addresses() if self._is_needed else set()
        self._looked_s, self._new_s = time.monotonic(), math.inf
        self._new: set[str] = set()

    def new_addresses(self) -> set[str]:
        """Those that have been there for a moment. It is cheap enough to ask all the time."""
        now_s = time.monotonic()
        if self._is_needed and now_s - self._looked_s >= PERIOD_S:
            self._looked_s, self._new = now_s, _addresses() - self._known
            self._new_s = min(self._new_s, now_s) if self._new else math.inf
        return self._new if now_s - self._new_s >= SETTLE_S else set()


def _addresses() -> set[str]:
    """The IPv4 address of each interface that has a link."""
    found = set()
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        for _, name in socket.if_nameindex():
            request = struct.pack('40s', os.fsencode(name))
            try:
                (flags,) = struct.unpack_from('H', fcntl.ioctl(probe, _GET_FLAGS, request),
                                              _FLAGS_AT)
                if flags & _UP_AND_RUNNING == _UP_AND_RUNNING:
                    reply = fcntl.ioctl(probe, _GET_ADDRESS, request)
                    found.add(socket.inet_ntoa(reply[_ADDRESS]))
            except OSError:  # it has no address, or has just gone
                continue
    return found
