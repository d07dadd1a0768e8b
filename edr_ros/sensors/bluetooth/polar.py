"""Polar H10, by "Polar Measurement Data" 1.0 (online_measurement.pdf in polar-ble-sdk)."""
from __future__ import annotations

import re
import struct
from typing import ClassVar

import numpy as np

from edr_ros.dsp.samples import IntArray
from edr_ros.errors import InputError
from edr_ros.sensors.bluetooth.make import Frame, Make, Reply, Signal

CONTROL = 'fb005c81-02e7-f387-1cad-8acd2d8df0c8'
DATA = 'fb005c82-02e7-f387-1cad-8acd2d8df0c8'
_START, _STOP, _REPLY = 2, 3, 0xF0
_TYPES = {Signal.ECG: 0, Signal.ACCELERATION: 2}
_SIGNALS = {number: signal for signal, number in _TYPES.items()}
_RATE, _BITS, _RANGE, _FACTOR = 0, 1, 2, 5
_SETTINGS = {Signal.ECG: {_RATE: 130, _BITS: 14},
             Signal.ACCELERATION: {_RANGE: 8, _RATE: 50, _BITS: 16}}
_RUNNING = (0, 6)  # status codes: started, or still running from a link that was lost
_UPDATE = 'Update it to 3.0 or later with the Polar Flow app'
_REFUSALS = {3: f'its firmware does not support it. {_UPDATE}',
             8: 'the sample rate is not supported',
             10: "the link's MTU is under the 232 bytes that it needs: try another adapter",
             12: 'it is in the wrong state: take its battery out for a moment'}
_HEAD = struct.Struct('<BQB')  # the type, the stamp of the last sample, and the frame's type
_COMPRESSED = 0x80
# The bytes in a value, by the frame's type.
_WIDTHS = {Signal.ECG: {0: 3}, Signal.ACCELERATION: {0: 1, 1: 2, 2: 3, _COMPRESSED | 1: 2}}


class PolarH10(Make):
    """A chest strap."""

    title = 'Polar H10'
    advertises = re.compile(r'Polar H10 (\w+)', re.ASCII)
    control, notifying = CONTROL, (CONTROL, DATA)
    old_firmware = f'its firmware is too old to send ECG, as 2.1.9 is. {_UPDATE}'
    start_s = 60.0  # twice the 25 to 30 s that its users report
    rates_hz: ClassVar = {signal: float(each[_RATE]) for signal, each in _SETTINGS.items()}
    clock_period_ns = 2**64
    upright_axis = 'x'

    def __init__(self) -> None:
        self._factors = dict.fromkeys(Signal, 1.0)

    def start(self, signal: Signal) -> bytes:
        """The command that starts a stream."""
        return bytes([_START, _TYPES[signal]]) + b''.join(
            struct.pack('<BBH', setting, 1, value) for setting, value in _SETTINGS[signal].items())

    def stop(self, signal: Signal) -> bytes:
        """The command that stops it. A stream that is left running empties the battery."""
        return bytes([_STOP, _TYPES[signal]])

    def decode(self, characteristic: str, data: bytes) -> Frame | Reply | None:
        """What a notification says, if anything."""
        if characteristic == CONTROL:
            return self._reply(data)
        if len(data) <= _HEAD.size:
            raise InputError(f'a frame of {len(data)} bytes holds no sample')
        kind, stamp_ns, form = _HEAD.unpack_from(data)
        signal = _SIGNALS.get(kind & 0x3F)
        if signal is None or form not in _WIDTHS[signal]:
            raise InputError(f'a frame has the unknown types {kind} and {form}')
        read = _expanded if form & _COMPRESSED else _plain
        rows = read(data[_HEAD.size:], 8 * _WIDTHS[signal][form], 1 if signal is Signal.ECG else 3)
        values = rows * self._factors[signal] / 1000  # from microvolts, or from thousandths of g
        return Frame(signal, values[:, 0] if signal is Signal.ECG else values, stamp_ns,
                     len(values) - 1)

    def _reply(self, data: bytes) -> Reply | None:
        if len(data) < 4 or data[:2] != bytes([_REPLY, _START]) or data[2] not in _SIGNALS:
            return None
        signal, status = _SIGNALS[data[2]], data[3]
        if status not in _RUNNING:
            return Reply(signal, _REFUSALS.get(status, f'its error code is {status}'))
        if data[5:7] == bytes([_FACTOR, 1]) and len(data) >= 11:
            (self._factors[signal],) = struct.unpack_from('<f', data, 7)
        return Reply(signal)


def _plain(data: bytes, bits: int, channels: int) -> IntArray:
    if 8 * len(data) % (bits * channels):
        raise InputError(f"a frame's {len(data)} bytes are no whole number of samples")
    return _signed(data, bits, 8 * len(data) // (bits * channels), channels)


def _expanded(data: bytes, bits: int, channels: int) -> IntArray:
    """Decode a compressed frame: a first sample, and then blocks of differences.

    Each block starts with its width in bits and its count of samples.
    """
    blocks, start = [_signed(data, bits, 1, channels)], bits * channels // 8
    while start < len(data):
        width, count = data[start:start + 2].ljust(2, b'\xff')
        blocks.append(_signed(data[start + 2:], width, count, channels))
        start += 2 + (width * count * channels + 7) // 8
    return np.concatenate(blocks).cumsum(axis=0)


def _signed(data: bytes, bits: int, count: int, channels: int) -> IntArray:
    """Rows of two's complement numbers, packed from the lowest bit on."""
    if bits > 32 or bits * count * channels > 8 * len(data):
        raise InputError('a compressed frame is cut short')
    digits = np.unpackbits(np.frombuffer(data, np.uint8), bitorder='little')
    weights = 1 << np.arange(bits, dtype=np.int64)
    weights[-1:] *= -1
    return digits[:bits * count * channels].reshape(count, channels, bits) @ weights
