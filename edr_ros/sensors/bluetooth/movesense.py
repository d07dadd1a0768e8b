"""Movesense, by its GATT SensorData Protocol 1.0. The frames' layout is that of its examples."""
from __future__ import annotations

import re
from typing import ClassVar

import numpy as np
from scipy import constants

from edr_ros.errors import InputError
from edr_ros.sensors.bluetooth.make import Frame, Make, Reply, Signal

CONTROL = '34800001-7185-4d5d-b431-630e7050e8f0'
DATA = '34800002-7185-4d5d-b431-630e7050e8f0'
_SUBSCRIBE, _UNSUBSCRIBE = 1, 2
_REPLY, _FRAME, _SECOND_PART = 1, 2, 3
_FIRST_PART_BYTES = 150  # a body of this length continues in the next notification
_REFERENCES = {Signal.ECG: 100, Signal.ACCELERATION: 101}  # of our own choosing
_SIGNALS = {number: signal for signal, number in _REFERENCES.items()}
_PATHS = {Signal.ECG: 'ECG', Signal.ACCELERATION: 'Acc'}
_RUNNING = (200, 409)  # started, or subscribed already
_UPDATE = 'Update it to the default firmware 2.3 or later, or install gatt_sensordata_app'
_REFUSALS = {404: f'its firmware does not have it. {_UPDATE}',
             429: 'it has too many requests open', 507: 'it has too many streams open'}
_MILLIVOLTS_PER_COUNT = 0.38147e-3


class Movesense(Make):
    """A sensor for a strap or for adhesive electrodes, at any angle."""

    title = 'Movesense'
    advertises = re.compile(r'Movesense (\w+)', re.ASCII)
    control, notifying = CONTROL, (DATA,)
    old_firmware = f'its firmware is too old, or lacks the GATT SensorData Protocol. {_UPDATE}'
    rates_hz: ClassVar = {Signal.ECG: 250.0, Signal.ACCELERATION: 26.0}
    clock_period_ns = 2**32 * 10**6

    def __init__(self) -> None:
        self._first_parts: dict[Signal, bytes] = {}

    def start(self, signal: Signal) -> bytes:
        """The command that starts a stream."""
        path = f'/Meas/{_PATHS[signal]}/{self.rates_hz[signal]:g}'
        return bytes([_SUBSCRIBE, _REFERENCES[signal]]) + path.encode()

    def stop(self, signal: Signal) -> bytes:
        """The command that stops it."""
        return bytes([_UNSUBSCRIBE, _REFERENCES[signal]])

    def decode(self, characteristic: str, data: bytes) -> Frame | Reply | None:
        """What a notification says, if anything."""
        if len(data) < 3 or data[0] not in (_REPLY, _FRAME, _SECOND_PART):
            raise InputError(f'a notification has an unknown form: {data[:4].hex(" ")}')
        signal, body = _SIGNALS.get(data[1]), data[2:]
        if signal is None:
            raise InputError(f'a notification has the unknown reference {data[1]}')
        if data[0] == _REPLY:
            status = int.from_bytes(body[:2], 'little')
            return Reply(signal, '' if status in _RUNNING
                         else _REFUSALS.get(status, f'its status is {status}'))
        first = self._first_parts.pop(signal, None)
        if data[0] == _SECOND_PART:
            return None if first is None else _frame(signal, first + body)
        if len(body) == _FIRST_PART_BYTES:
            self._first_parts[signal] = body
            return None
        return _frame(signal, body)


def _frame(signal: Signal, body: bytes) -> Frame:
    """Decode a frame's body: the first sample's time in milliseconds, and then the samples."""
    samples = body[4:]
    if not samples or len(samples) % (4 if signal is Signal.ECG else 12):
        raise InputError(f"a frame's {len(samples)} bytes are no whole number of samples")
    with np.errstate(invalid='ignore'):  # odd bit patterns become NaN, which counts as lost
        values = (np.frombuffer(samples, '<i4') * _MILLIVOLTS_PER_COUNT if signal is Signal.ECG
                  else np.frombuffer(samples, '<f4').astype(float).reshape(-1, 3) / constants.g)
    return Frame(signal, values, int.from_bytes(body[:4], 'little') * 10**6, 0)
