"""This computer's Bluetooth, through `bleak`, and its errors in plain words."""
from __future__ import annotations

import asyncio
import re
from collections.abc import Callable
from importlib import metadata
from typing import Any

from edr_ros.errors import InputError
from edr_ros.support.optional import require

_AUTHENTICATION = ('authenticat', 'encryption', 'notpermitted', 'not paired', 'notauthorized')


class Host:
    """Makes scanners and clients. The backends are bleak's own unless others are given."""

    def __init__(self, scanner_backend: Any = None, client_backend: Any = None) -> None:
        self._bleak = require('bleak', 'bleak', 'Bluetooth')
        self._scanner_backend, self._client_backend = scanner_backend, client_backend

    def scanner(self, adapter: str, heard: Callable[[Any, Any], None]) -> Any:
        """A `BleakScanner` on an adapter such as hci1, or on the first one for ''."""
        choice: dict[str, Any] = {'adapter': adapter} if adapter else {}
        if int(metadata.version('bleak').partition('.')[0]) >= 3:
            choice = {'bluez': choice}
        return self._bleak.BleakScanner(heard, backend=self._scanner_backend, **choice)

    def client(self, device: Any, dropped: Callable[[Any], None], timeout_s: float) -> Any:
        """A `BleakClient`, on the adapter whose scanner found the device."""
        return self._bleak.BleakClient(device, dropped, timeout=timeout_s,
                                       backend=self._client_backend)


def checked_adapters(text: str) -> list[str]:
    """The names in a list such as `hci0, hci1`; or '' for the first adapter."""
    names = list(dict.fromkeys(text.replace(',', ' ').split()))
    for name in names:
        if not re.fullmatch(r'hci\d+', name):
            raise InputError(f'{name[:40]!r} is no adapter such as hci0')
    return names or ['']


def cause_of(error: BaseException) -> str:
    """The words of an error, which bleak puts among other arguments."""
    if isinstance(error, (asyncio.TimeoutError, TimeoutError)):
        return 'it does not answer'
    words = [each for each in error.args if isinstance(each, str)]
    return ': '.join(words) or type(error).__name__


def adapter_problem(adapter: str, error: BaseException) -> str:
    """Why an adapter cannot scan."""
    cause = cause_of(error)
    if isinstance(error, OSError) or 'ServiceUnknown' in cause:
        cause = f'BlueZ cannot be reached over D-Bus ({cause}). Install and start bluez'
    return f'the Bluetooth adapter {adapter}'.rstrip() + f' cannot be used: {cause}'


def asks_for_pairing(error: BaseException) -> bool:
    """Whether a sensor has refused a command because the link is not paired."""
    return any(word in cause_of(error).lower() for word in _AUTHENTICATION)
