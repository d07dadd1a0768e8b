"""List the ECG sensors that are in Bluetooth range. It connects to none of them.

A sensor advertises only while it is worn, and not while a phone or a robot is connected to it.
"""
from __future__ import annotations

import argparse
import asyncio
import sys
from typing import Any

from edr_ros.errors import InputError
from edr_ros.sensors.bluetooth.host import Host, adapter_problem, checked_adapters
from edr_ros.sensors.bluetooth.makes import MAKES, identify
from edr_ros.support.text import printable

MAX_SECONDS = 600.0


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
    """The table of the sensors that are heard in that time."""
    found: dict[str, tuple[int, str, str]] = {}

    def heard(device: Any, advertisement: Any) -> None:
        if known := identify(advertisement.local_name or device.name or ''):
            found[known[1]] = advertisement.rssi, known[0].title, printable(device.address)

    try:
        async with host.scanner(adapter, heard):
            await asyncio.sleep(duration_s)
    except Exception as error:  # bleak and D-Bus raise many kinds
        raise InputError(adapter_problem(adapter, error)) from None
    if not found:
        print(f'edr: no {" or ".join(make.title for make in MAKES)} is in range. Each must be '
              'worn, and not connected to a phone', file=sys.stderr)
    rows = sorted(found.items(), key=lambda item: -item[1][0])
    return f'{"serial":<14}  {"make":<10}  {"dBm":>4}  address\n' + ''.join(
        f'{serial:<14}  {title:<10}  {dbm:>4}  {address}\n'
        for serial, (dbm, title, address) in rows)
