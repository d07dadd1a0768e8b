"""Simulated casualties who wear virtual sensors on bumble, and bleak backends that reach them.

The frames are built here from the vendors' documents, with none of the package's decoders. Run as
a program, it is `bluetooth_node` among the sensors of the JSON in $SENSORS.
"""
import asyncio
import itertools
import json
import os
import struct
import sys
from typing import ClassVar

import numpy as np
from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bleak.exc import BleakError
from bumble import att, gatt, hci
from bumble.controller import Controller
from bumble.core import AdvertisingData
from bumble.device import Device, Peer
from bumble.host import Host as BumbleHost
from bumble.link import LocalLink
from bumble.transport.common import AsyncPipeSink

from edr_ros.sensors.bluetooth.host import Host
from edr_ros.sensors.simulation import Body, Subject
from edr_ros.sensors.simulation.ecg_generator import simulate

P = gatt.Characteristic.Properties
OPEN = att.Attribute.READABLE | att.Attribute.WRITEABLE
_numbers = itertools.count(1)


async def powered_device(link):
    number = next(_numbers)
    address = hci.Address(f'F0:00:00:00:{number // 256:02X}:{number % 256:02X}')
    controller = Controller(str(number), link=link)
    return Device(address=address, host=BumbleHost(controller, AsyncPipeSink(controller)))


class Sensor:
    """It lives `speed` times faster than the wall clock, and its own clock keeps its time."""

    def __init__(self, serial, speed=10, rate_error=0.0, clock_s=1000.0, battery=80, refuses=None,
                 pairs=None, lost_s=(0, 0), garbles=False, **body):
        self.serial, self.speed, self.clock_s, self.battery = serial, speed, clock_s, battery
        self.refuses, self.pairs, self.lost_s, self.garbles = refuses, pairs, lost_s, garbles
        self.rate_hz, self.time_s = self.RATE_HZ * (1 + rate_error), 0.0
        self.streams, self.connection, self.links, self.in_range = {}, None, 0, True
        self._blocks = simulate(Subject('A', Body(**body), sample_rate_hz=self.rate_hz),
                                np.random.default_rng(0))
        self._ecg, self._chest, self._random = np.empty(0), np.empty(0), np.random.default_rng(1)

    async def switch_on(self, link):
        self.device = device = await powered_device(link)
        self.control = gatt.Characteristic(self.CONTROL, P.WRITE | P.INDICATE, OPEN,
                                           gatt.CharacteristicValue(write=self._write))
        self.data = gatt.Characteristic(self.DATA, P.NOTIFY, OPEN, b'')
        device.add_service(gatt.Service(self.SERVICE, [self.control, self.data]))
        device.add_service(gatt.Service('180F', [
            gatt.Characteristic('2A19', P.READ, OPEN, bytes([self.battery]))]))
        device.on('connection', self._connected)
        await device.power_on()
        name = f'{self.TITLE} {self.serial}'.encode()
        await device.start_advertising(auto_restart=True, advertising_data=bytes(AdvertisingData(
            [(AdvertisingData.COMPLETE_LOCAL_NAME, name)])), advertising_interval_min=200,
            advertising_interval_max=200)
        self._task = asyncio.create_task(self._live())

    async def leave(self):
        """Go out of range."""
        self.in_range = False
        await self.connection.disconnect()

    def _connected(self, connection):
        self.connection, self.links = connection, self.links + 1
        connection.on('disconnection', lambda _: self.disconnected())

    def disconnected(self):
        self.connection = None

    async def _write(self, _connection, command):
        if self.pairs is not None:
            raise att.ATT_Error(att.ErrorCode.INSUFFICIENT_AUTHENTICATION)
        self._reply = asyncio.create_task(self.obey(bytes(command)))

    async def _live(self):
        sent = {'ecg': 0, 'acceleration': 0}
        loop = asyncio.get_running_loop()
        started_s = loop.time()
        while True:
            await asyncio.sleep(0.02)
            self.time_s = min(self.time_s + 1, (loop.time() - started_s) * self.speed)
            while len(self._ecg) < (self.time_s + 1) * self.rate_hz:
                block = next(self._blocks)
                self._ecg = np.append(self._ecg, block.millivolts)
                self._chest = np.append(self._chest, block.chest)
            for signal, rate_hz in (('acceleration', self.ACCELERATION_HZ), ('ecg', self.rate_hz)):
                while (sent[signal] + self.SIZES[signal]) / rate_hz <= self.time_s:
                    places = sent[signal] + np.arange(self.SIZES[signal])
                    sent[signal] += len(places)
                    await self._send(signal, places / rate_hz)

    async def _send(self, signal, times_s):
        if not (signal in self.streams and self.connection) or (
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
        await self.device.notify_subscriber(self.connection, self.data, frame)


class Polar(Sensor):
    TITLE, RATE_HZ, ACCELERATION_HZ = 'Polar H10', 130, 50
    SIZES: ClassVar = {'ecg': 73, 'acceleration': 36}
    SERVICE, CONTROL, DATA = (f'FB005C8{digit}-02E7-F387-1CAD-8ACD2D8DF0C8' for digit in '012')
    STARTS: ClassVar = {'02 00 00 01 82 00 01 01 0e 00',
                        '02 02 02 01 08 00 00 01 32 00 01 01 10 00'}

    async def obey(self, command):
        signal, status = {0: 'ecg', 2: 'acceleration'}[command[1]], 0
        if command[0] == 3:
            self.streams.pop(signal, None)
        elif self.refuses == signal or command.hex(' ') not in self.STARTS:
            status = 10
        else:
            status, self.streams[signal] = 6 * (signal in self.streams), True
        await self.device.indicate_subscriber(self.connection, self.control,
                                              bytes([0xF0, *command[:2], status, 0]))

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
        self.connection, self.streams = None, {}

    async def obey(self, command):
        status = 200
        if command[0] == 2:
            self.streams = {signal: reference for signal, reference in self.streams.items()
                            if reference != command[1]}
        elif (signal := {b'/Meas/ECG/250': 'ecg', b'/Meas/Acc/26': 'acceleration'}[command[2:]]
              ) == self.refuses:
            status = 429
        else:
            self.streams[signal] = command[1]
        await self.device.notify_subscriber(self.connection, self.data,
                                            struct.pack('<BBH', 1, command[1], status))

    def frame(self, signal, stamps_s, values):
        body = (np.rint(values / 0.38147e-3).astype('<i4') if signal == 'ecg'
                else (values * 9.80665).astype('<f4'))
        return struct.pack('<BBI', 2, self.streams[signal],
                           round(stamps_s[0] * 1000) % 2**32) + body.tobytes()


class Air:
    """Sensors and adapters. It comes to life in the loop of whoever first scans."""

    def __init__(self, sensors, adapters=('hci0',)):
        self.sensors, self._names, self._starting = sensors, adapters, None
        self.host = Host(type('Scanner', (Scanner,), {'air': self}),
                         type('Client', (Client,), {'air': self}))

    async def adapter(self, name):
        self._starting = self._starting or asyncio.create_task(self._start())
        await self._starting
        if (name or self._names[0]) not in self._adapters:
            raise BleakError(f"adapter '{name}' not found")
        return self._adapters[name or self._names[0]]

    def sensor_at(self, address):
        return next(each for each in self.sensors if str(each.device.random_address) == address)

    def run(self, coroutine):
        """Do something among the sensors, from another thread."""
        return asyncio.run_coroutine_threadsafe(coroutine, self._starting.get_loop()).result()

    async def _start(self):
        link = LocalLink()
        self._adapters = {name: await powered_device(link) for name in self._names}
        for device in self._adapters.values():
            await device.power_on()
        for sensor in self.sensors:
            await sensor.switch_on(link)


class Scanner(BaseBleakScanner):
    def __init__(self, detection_callback, service_uuids, _mode, bluez, **_others):
        super().__init__(detection_callback, service_uuids)
        self._name = bluez.get('adapter')

    async def start(self):
        self._adapter = await self.air.adapter(self._name)
        self._adapter.on('advertisement', self._heard)
        await self._adapter.start_scanning(active=False)

    async def stop(self):
        self._adapter.remove_listener('advertisement', self._heard)
        await self._adapter.stop_scanning()

    def _heard(self, heard):
        address, name = str(heard.address), heard.data.get(AdvertisingData.COMPLETE_LOCAL_NAME)
        if self.air.sensor_at(address).in_range:
            data = AdvertisementData(name, {}, {}, [], None, heard.rssi, ())
            self.call_detection_callbacks(self.create_or_update_device(
                address, address, name, self._adapter, data), data)


class Client(BaseBleakClient):
    mtu_size, is_connected = 232, False
    unpair = read_gatt_descriptor = write_gatt_descriptor = stop_notify = None

    def __init__(self, device, **options):
        super().__init__(device, **options)
        self._adapter, self._sensor = device.details, self.air.sensor_at(device.address)

    async def connect(self, pair, **_options):
        if not self._sensor.in_range:
            raise asyncio.TimeoutError
        self._connection = await self._adapter.connect(self._sensor.device.random_address)
        self._connection.on('disconnection', self._dropped)
        self.is_connected, peer = True, Peer(self._connection)
        await peer.request_mtu(self.mtu_size)
        self.services = BleakGATTServiceCollection()
        for found in await peer.discover_services():
            service = BleakGATTService(found, found.handle, _uuid(found))
            self.services.add_service(service)
            for each in await found.discover_characteristics():
                self.services.add_characteristic(BleakGATTCharacteristic(
                    each, each.handle, _uuid(each), [], lambda: self.mtu_size - 3, service))

    def _dropped(self, _reason):
        self.is_connected = False
        self._disconnected_callback()

    async def disconnect(self):
        if self.is_connected:
            await self._connection.disconnect()

    async def pair(self):
        if not self._sensor.pairs:
            raise BleakError('[org.bluez.Error.AuthenticationRejected] Authentication Rejected')
        self._sensor.pairs = None

    async def read_gatt_char(self, characteristic, **_options):
        return bytearray(await characteristic.obj.read_value())

    async def write_gatt_char(self, characteristic, data, response):
        if not self.is_connected:
            raise BleakError('Not connected')
        try:
            await characteristic.obj.write_value(bytes(data), response)
        except att.ATT_Error as error:
            raise BleakError(f'GATT Protocol Error: {error.error_name}') from None

    async def start_notify(self, characteristic, callback, **_options):
        await characteristic.obj.subscribe(callback)


def _uuid(attribute):
    digits = attribute.uuid.to_bytes(force_128=True)[::-1].hex()
    return '-'.join(digits[start:end] for start, end in itertools.pairwise((0, 8, 12, 16, 20, 32)))


if __name__ == '__main__':
    from edr_ros.ros.nodes.bluetooth_node import BluetoothNode
    from edr_ros.ros.runner import run

    air = Air([globals()[each.pop('make')](**each) for each in json.loads(os.environ['SENSORS'])])
    code = run(lambda: BluetoothNode(air.host))
    print('streams left running:', sum(len(each.streams) for each in air.sensors))
    sys.exit(code)
