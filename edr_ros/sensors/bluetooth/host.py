"""This computer's Bluetooth, through `bleak`, and its errors in plain words."""
from __future__ import annotations

import asyncio
import re
import sys
from collections.abc import Callable
from importlib import metadata
from typing import Any

from edr_ros.errors import InputError
from edr_ros.sensors.bluetooth.bluez import BluezState
from edr_ros.support.optional import require

TIMEOUTS = (asyncio.TimeoutError, TimeoutError)  # one class from Python 3.11 on
_AUTHENTICATION = ('authenticat', 'encryption', 'notpermitted', 'not paired', 'notauthorized')
_NO_SIGNAL_DBM = -127  # what bleak reports when BlueZ has heard no advertisement
# D-Bus's errors for a daemon that is not installed, not running, or died while it was asked.
_NO_DAEMON = ('ServiceUnknown', 'NameHasNoOwner', 'NoReply', 'NoSuchUnit', 'Spawn')


class Host:
    """Makes bleak's objects, and hides the differences between its versions."""

    def __init__(self) -> None:
        self._bleak = require('bleak', 'bleak', 'Bluetooth')
        self._major_version = int(metadata.version('bleak').partition('.')[0])

    def scanner(self, adapter: str, heard: Callable[[Any, int], None]) -> Any:
        """A `BleakScanner` that calls `heard` with each advertising device and its dBm."""
        def changed(device: Any, advertisement: Any) -> None:
            # bleak also reports other changes, even to a device that BlueZ merely remembers.
            if advertisement.rssi != _NO_SIGNAL_DBM:
                device.name = advertisement.local_name or device.name
                heard(device, advertisement.rssi)

        choice: dict[str, Any] = {'adapter': adapter} if adapter else {}
        if self._major_version >= 3:
            choice = {'bluez': choice}
        return self._bleak.BleakScanner(changed, **choice)

    def connected_devices(self, state: BluezState, adapter: str) -> list[Any]:
        """The devices that BlueZ keeps connected, in the form in which a scanner gives others."""
        signal = {'rssi': _NO_SIGNAL_DBM} if self._major_version < 1 else {}
        return [self._bleak.BLEDevice(each['Address'], each.get('Name'),
                                      {'path': path, 'props': each}, **signal)
                for path, each in state.connected(adapter).items()]

    def client(self, device: Any, timeout_s: float) -> Any:
        """A `BleakClient`, on the adapter that found the device. Call `release` when done."""
        return self._bleak.BleakClient(device, timeout=timeout_s)


def release(client: Any) -> None:
    """Close a client's own connection to D-Bus, of which one user may have only 256.

    Before 3.1, bleak leaves it open when `disconnect` fails or is cancelled, and has no public way
    to close it.
    """
    if (bus := _bus_of(client)) and bus.connected:
        bus.disconnect()


def release_ended_loops() -> None:
    """Close the connection to D-Bus that bleak keeps for each event loop, even after its end."""
    module = sys.modules.get('bleak.backends.bluezdbus.manager')
    for loop, manager in list(getattr(module, '_global_instances', {}).items()):
        if loop.is_closed() and (bus := getattr(manager, '_bus', None)) and bus.connected:
            bus.disconnect()


def is_linked(client: Any) -> bool:
    """Whether a client can be used. Before 3.1, bleak does not notice that D-Bus has gone."""
    bus = _bus_of(client)
    return bool(client.is_connected and (bus is None or bus.connected))


def _bus_of(client: Any) -> Any:
    return getattr(client._backend, '_bus', None)


def checked_adapters(text: str) -> list[str]:
    """The names in a list such as `hci0, hci1`; or '' for the first adapter."""
    names = list(dict.fromkeys(text.replace(',', ' ').split()))
    for name in names:
        if not re.fullmatch(r'hci\d+', name):
            raise InputError(f'{name[:40]!r} is no adapter such as hci0')
    return names or ['']


def cause_of(error: BaseException) -> str:
    """The words of an error, which bleak puts among other arguments."""
    if isinstance(error, TIMEOUTS):
        return 'it does not answer'
    words = [each for each in error.args if isinstance(each, str)]
    return ': '.join(words) or type(error).__name__


def adapter_problem(adapter: str, error: BaseException) -> str:
    """Why an adapter cannot scan."""
    cause = cause_of(error)
    if isinstance(error, TIMEOUTS):
        cause = 'BlueZ does not answer. Run: sudo systemctl restart bluetooth'
    elif isinstance(error, (OSError, EOFError)) or any(name in cause for name in _NO_DAEMON):
        cause = f'BlueZ cannot be reached over D-Bus ({cause}). Install and start bluez'
    return f'the Bluetooth adapter {adapter}'.rstrip() + f' cannot be used: {cause}'


def asks_for_pairing(error: BaseException) -> bool:
    """Whether a sensor has refused a command because the link is not paired."""
    return any(word in cause_of(error).lower() for word in _AUTHENTICATION)
