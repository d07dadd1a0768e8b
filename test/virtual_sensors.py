"""Simulated casualties who wear virtual sensors, which `virtual_bluez.py` connects to.

The frames are built here from the vendors' documents, with none of the package's decoders.
"""
import struct
import time
from typing import ClassVar

import numpy as np

from edr_ros.sensors.simulation import Body, Subject
from edr_ros.sensors.simulation.ecg_generator import simulate

BATTERY_SERVICE, BATTERY = (f'0000{each}-0000-1000-8000-00805f9b34fb' for each in ('180f', '2a19'))


class Sensor:
    """It lives `speed` times faster than the wall clock, and its own clock keeps its time.

    An H10 takes `start_s` of the wall clock to obey the command that starts its ECG.
    """

    START_ECG = None

    def __init__(self, serial, speed=10, rate_error=0.0, clock_s=1000.0, battery=80, refuses=None,
                 pairs=None, lost_s=(0, 0), garbles=False, start_s=0, old_firmware=False, **body):
        self.name, self.speed, self.clock_s = f'{self.TITLE} {serial}', speed, clock_s
        self.refuses, self.pairs, self.lost_s, self.garbles = refuses, pairs, lost_s, garbles
        self.battery, self.start_s, self.old_firmware = battery, start_s, old_firmware
        self.rate_hz, self.time_s = self.RATE_HZ * (1 + rate_error), 0.0
        self.streams, self.links, self.in_range = {}, 0, True
        self.notify = None  # while connected: takes a characteristic and its new value
        self._blocks = simulate(Subject('A', Body(**body), sample_rate_hz=self.rate_hz),
                                np.random.default_rng(0))
        self._ecg, self._chest, self._random = np.empty(0), np.empty(0), np.random.default_rng(1)
        self._sent, self._commands = {'ecg': 0, 'acceleration': 0}, []

    def services(self):
        """The characteristics of each."""
        return {BATTERY_SERVICE: [BATTERY]} | (
            {} if self.old_firmware else {self.SERVICE: [self.CONTROL, self.DATA]})

    def connected(self, notify):
        self.notify, self.links = notify, self.links + 1

    def disconnected(self):
        self.notify, self._commands = None, []

    def write(self, command):
        self._commands.append((time.monotonic(), command))
        self._obey_due()

    def live(self, wall_s):
        self._obey_due()
        self.time_s += min(1, wall_s * self.speed)
        while len(self._ecg) < (self.time_s + 1) * self.rate_hz:
            block = next(self._blocks)
            self._ecg = np.append(self._ecg, block.millivolts)
            self._chest = np.append(self._chest, block.chest)
        for signal, rate_hz in (('acceleration', self.ACCELERATION_HZ), ('ecg', self.rate_hz)):
            while (self._sent[signal] + self.SIZES[signal]) / rate_hz <= self.time_s:
                places = self._sent[signal] + np.arange(self.SIZES[signal])
                self._sent[signal] += len(places)
                self._send(signal, places / rate_hz)

    def _obey_due(self):
        while self._commands:
            written_s, command = self._commands[0]
            if command == self.START_ECG and time.monotonic() - written_s < self.start_s:
                return
            del self._commands[0]
            self.obey(command)

    def _send(self, signal, times_s):
        if not (signal in self.streams and self.notify) or (
                self.lost_s[0] <= times_s[0] < self.lost_s[1]):
            return
        places = np.rint(times_s * self.rate_hz).astype(int)
        values = self._ecg[places]
        if signal == 'acceleration':
            values = self._random.normal([0, 0, 1], 0.003, (len(places), 3))
            values[:, 0] += 0.015 * self._chest[places]
        frame = self.frame(signal, self.clock_s + times_s, values)
        if self.garbles and self._random.random() < 0.03:
            frame = frame[:-1]
        self.notify(self.DATA, frame)


class Polar(Sensor):
    TITLE, RATE_HZ, ACCELERATION_HZ = 'Polar H10', 130, 50
    SIZES: ClassVar = {'ecg': 73, 'acceleration': 36}
    SERVICE, CONTROL, DATA = (f'fb005c8{digit}-02e7-f387-1cad-8acd2d8df0c8' for digit in '012')
    START_ECG = bytes.fromhex('02 00 00 01 82 00 01 01 0e 00')
    START_ACCELERATION = bytes.fromhex('02 02 02 01 08 00 00 01 32 00 01 01 10 00')

    def obey(self, command):
        signal, status = {0: 'ecg', 2: 'acceleration'}[command[1]], 0
        if command[0] == 3:
            self.streams.pop(signal, None)
        elif self.refuses == signal or command not in (self.START_ECG, self.START_ACCELERATION):
            status = 10
        else:
            status, self.streams[signal] = 6 * (signal in self.streams), True
        self.notify(self.CONTROL, bytes([0xF0, *command[:2], status, 0]))

    def frame(self, signal, stamps_s, values):
        kind, width = (0, 3) if signal == 'ecg' else (2, 2)
        return struct.pack('<BQB', kind, round(stamps_s[-1] * 1e9), kind // 2) + b''.join(
            round(1000 * each).to_bytes(width, 'little', signed=True) for each in values.ravel())


class Movesense(Sensor):
    TITLE, RATE_HZ, ACCELERATION_HZ = 'Movesense', 250, 26
    SIZES: ClassVar = {'ecg': 16, 'acceleration': 2}
    SERVICE, CONTROL, DATA = (f'3480{each}-7185-4d5d-b431-630e7050e8f0'
                              for each in ('2252', '0001', '0002'))

    def disconnected(self):
        super().disconnected()
        self.streams = {}

    def obey(self, command):
        status = 200
        if command[0] == 2:
            self.streams = {signal: reference for signal, reference in self.streams.items()
                            if reference != command[1]}
        elif (signal := {b'/Meas/ECG/250': 'ecg', b'/Meas/Acc/26': 'acceleration'}[command[2:]]
              ) == self.refuses:
            status = 429
        else:
            self.streams[signal] = command[1]
        self.notify(self.DATA, struct.pack('<BBH', 1, command[1], status))

    def frame(self, signal, stamps_s, values):
        body = (np.rint(values / 0.38147e-3).astype('<i4') if signal == 'ecg'
                else (values * 9.80665).astype('<f4'))
        return struct.pack('<BBI', 2, self.streams[signal],
                           round(stamps_s[0] * 1000) % 2**32) + body.tobytes()
