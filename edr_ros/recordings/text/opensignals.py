"""The header of an OpenSignals text file, from PLUX's biosignalsplux and BITalino devices."""
from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from edr_ros.recordings.opening import parsing

_MAGIC = 'opensignals text file format'
# The ECG sensor's full scale is its supply voltage over its gain.
_PLUX_RANGE_MV = 3000 / 1019
_BITALINO_RANGE_MV = 3300 / 1100
_BITALINO_COUNTER_PERIOD = 16  # its sequence number has four bits


@dataclass(frozen=True)
class Column:
    """A column's name, and how its numbers become its unit."""

    name: str
    unit: str = ''
    gain: float = 1.0
    offset: float = 0.0


@dataclass(frozen=True)
class Header:
    """What the line of JSON above the samples says."""

    sample_rate_hz: float
    columns: list[Column]
    counter_period: int | None


def parse_header(preamble: Sequence[str]) -> Header | None:
    """The header, or None if these lines are not from OpenSignals."""
    if not any(_MAGIC in line.casefold() for line in preamble):
        return None
    with parsing('OpenSignals header'):
        line = next(line for line in preamble if '{' in line)
        devices = list(json.loads(line[line.index('{'):line.rindex('}') + 1]).values())
        devices.sort(key=lambda device: device.get('position', 0))
        return Header(float(devices[0]['sampling rate']),
                      [column for device in devices for column in _columns(device)],
                      _BITALINO_COUNTER_PERIOD if _is_bitalino(devices[0]) else None)


def _is_bitalino(device: dict[str, Any]) -> bool:
    return 'bitalino' in device.get('device', '').casefold()


def _columns(device: dict[str, Any]) -> list[Column]:
    """A device's columns: its counter and digital lines, then one for each sensor."""
    names, sensors = device['column'], device['sensor']
    first_sensor = len(names) - len(sensors)
    columns = [Column(name if name == 'nSeq' else f'{name} flag') for name in names[:first_sensor]]
    range_mv = _BITALINO_RANGE_MV if _is_bitalino(device) else _PLUX_RANGE_MV
    for name, sensor, bits in zip(names[first_sensor:], sensors,
                                  device['resolution'][-len(sensors):], strict=True):
        if not sensor.upper().startswith('ECG'):
            columns.append(Column(f'{name} {sensor}'))
        elif device.get('convertedValues'):
            columns.append(Column(f'{name} ECG', 'mV'))
        else:
            columns.append(Column(f'{name} ECG', 'mV', range_mv / 2.0**bits, -range_mv / 2))
    return columns
