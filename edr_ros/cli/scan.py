"""List the ECG sensors that are in Bluetooth range. It connects to none of them.

A sensor advertises only while it is worn, and not while a phone or a robot is connected to it.
Those that are connected to this computer are listed too.
"""
from __future__ import annotations

import argparse
import asyncio
import sys
from typing import Any

from edr_ros.errors import InputError
from edr_ros.sensors.bluetooth.bluez import read_state
from edr_ros.sensors.bluetooth.host import Host, adapter_problem, checked_adapters
from edr_ros.sensors.bluetooth.makes import MAKES, identify
from edr_ros.support.text import printable

MAX_SECONDS = 600.0
ANSWER_S = 10.0  # how long BlueZ may take, beyond the time of listening


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument('--seconds', type=float, default=8.0,
                        help='how long to listen (default: %(default)g)')
    parser.add_argument('--adapter', default='', metavar='NAME',
                        help='such as hci1 (default: the first)')


def run(args: argparse.Namespace) -> int:
    """Print a line for each sensor, the nearest first."""
    if not 0 < args.seconds <= MAX_SECONDS:
        raise InputError(f'--seconds must be above 0 and at most {MAX_SECONDS:g}')
    print(asyncio.run(listing(Host(), checked_adapters(args.adapter)[0], args.seconds)), end='')
    return 0


async def listing(host: Host, adapter: str, duration_s: float) -> str:
    """The table of the sensors that are heard in that time, or are connected already."""
    found: dict[str, tuple[int | None, str, str]] = {}

    def note(device: Any, signal_dbm: int | None) -> None:
        if known := identify(device.name or ''):
            found[known[1]] = signal_dbm, known[0].title, printable(device.address)

    async def listen() -> None:
        has_bluez = sys.platform == 'linux'
        name = (await read_state()).usable_adapter(adapter) if has_bluez else adapter
        async with host.scanner(name, note):
            await asyncio.sleep(duration_s)
        if has_bluez:
            state = await read_state()
            state.usable_adapter(name)  # a scan that was cut short must not pass for a whole one
            for device in host.connected_devices(state, adapter):
                note(device, None)

    try:
        await asyncio.wait_for(listen(), duration_s + ANSWER_S)
    except Exception as error:  # bleak and D-Bus raise many kinds
        raise InputError(adapter_problem(adapter, error)) from None
    if not found:
        print(f'edr: no {" or ".join(make.title for make in MAKES)} is in range. Each must be '
              'worn, and not connected to a phone', file=sys.stderr)
    rows = sorted(found.items(), key=lambda item: -(item[1][0] or 0))
    return f'{"serial":<14}  {"make":<10}  {"dBm":>4}  address\n' + ''.join(
        f'{serial:<14}  {title:<10}  {"-" if dbm is None else dbm:>4}  {address}'
        f'{"  connected to this computer" if dbm is None else ""}\n'
        for serial, (dbm, title, address) in rows)
