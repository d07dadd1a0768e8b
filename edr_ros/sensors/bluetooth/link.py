"""One link to one sensor, from connecting to stopping its streams."""
from __future__ import annotations

import asyncio
import contextlib
import functools
import math
import time
from collections.abc import Callable
from typing import Any

from edr_ros.errors import InputError
from edr_ros.monitor.chunk import EcgChunk
from edr_ros.sensors.bluetooth.host import Host, asks_for_pairing, cause_of
from edr_ros.sensors.bluetooth.make import Frame, Signal
from edr_ros.sensors.bluetooth.sensor import Sensor

BATTERY = '00002a19-0000-1000-8000-00805f9b34fb'
CONNECT_S, COMMAND_S = 15.0, 10.0
ANSWER_S = 3.0  # the wait for a command's reply; a data frame also counts, as replies may not come
SILENT_S = 10.0  # a link without usable ECG for this long is dropped and reconnected
BATTERY_PERIOD_S = 60.0
STOP_S, DISCONNECT_S = 0.8, 0.5  # together within the 2 s in which a node must stop
POLL_S = 0.1


class LinkError(Exception):
    """Why a link has failed, in words for the user."""


class SensorLink:
    """`run` ends when the sensor's turn is over, the link fails, or the task is cancelled."""

    def __init__(self, host: Host, sensor: Sensor, device: Any,
                 deliver: Callable[[EcgChunk], None]) -> None:
        self._sensor, self._deliver, self._protocol = sensor, deliver, sensor.make()
        self._dropped = False
        self._client = host.client(device, self._note_drop, CONNECT_S)
        self._answers = {signal: asyncio.Event() for signal in Signal}
        self._refusals: dict[Signal, str] = {}
        self._started: list[Signal] = []
        self._ecg_s = self._frame_s = -math.inf

    async def run(self, connecting: asyncio.Lock) -> None:
        """Connect and stream. `connecting` is the adapter's lock: it connects one at a time."""
        try:
            async with connecting:
                await asyncio.wait_for(self._client.connect(), CONNECT_S)
            self._sensor.links += 1
            await self._start_or_pair()
            await self._watch()
        except LinkError as error:
            self._sensor.problem = str(error)
        except Exception as error:  # bleak and D-Bus raise many kinds
            self._sensor.problem = f'the link failed: {cause_of(error)}'
        finally:
            await self._close()

    async def _start_or_pair(self) -> None:
        notifying = list(self._protocol.notifying)
        try:
            await self._start(notifying)
        except Exception as error:
            if not asks_for_pairing(error):
                raise
            try:
                await asyncio.wait_for(self._client.pair(), CONNECT_S)
                await self._start(notifying)
            except Exception as refusal:
                raise LinkError(f'it demands pairing, which was refused ({cause_of(refusal)}). '
                                'Pair it once with bluetoothctl') from None

    async def _start(self, notifying: list[str]) -> None:
        while notifying:
            await asyncio.wait_for(self._client.start_notify(
                notifying[0], functools.partial(self._hear, notifying[0])), COMMAND_S)
            del notifying[0]
        for signal in Signal:
            self._started.append(signal)
            await asyncio.wait_for(self._write(self._protocol.start(signal)), COMMAND_S)
            with contextlib.suppress(asyncio.TimeoutError):
                await asyncio.wait_for(self._answers[signal].wait(), ANSWER_S)
            if refusal := self._refusals.get(Signal.ECG):
                raise LinkError(f'it refused to send ECG: {refusal}')
        self._sensor.lacks = self._refusals.get(Signal.ACCELERATION, '')

    async def _watch(self) -> None:
        started_s, battery_s = time.monotonic(), -math.inf
        while not self._sensor.place.leaving:
            now_s = time.monotonic()
            if self._dropped:
                raise LinkError('the link dropped: it is out of range, or off the body')
            if now_s - max(started_s, self._ecg_s) > SILENT_S:
                framed = now_s - self._frame_s < ANSWER_S
                raise LinkError('its stamps give no sample rate' if framed
                                else 'it is connected, but sends no ECG')
            if now_s - battery_s >= BATTERY_PERIOD_S:
                battery_s = now_s
                with contextlib.suppress(Exception):  # not every sensor reports its battery
                    level = await asyncio.wait_for(self._client.read_gatt_char(BATTERY), ANSWER_S)
                    self._sensor.battery_percent = level[0]
            await asyncio.sleep(POLL_S)

    async def _close(self) -> None:
        self._started, started = [], self._started
        self._sensor.stream.interrupt()

        async def stop() -> None:
            for signal in dict.fromkeys(started):
                await self._write(self._protocol.stop(signal))

        for step, limit_s in ((stop, STOP_S), (self._client.disconnect, DISCONNECT_S)):
            with contextlib.suppress(Exception):  # the link may be gone already
                await asyncio.wait_for(step(), limit_s)

    async def _write(self, command: bytes) -> None:
        await self._client.write_gatt_char(self._protocol.control, command, response=True)

    def _note_drop(self, _client: Any) -> None:
        self._dropped = True

    def _hear(self, characteristic: str, _sender: Any, data: bytearray) -> None:
        sensor = self._sensor
        if not self._started:
            return
        try:
            found = self._protocol.decode(characteristic, bytes(data))
        except InputError as error:
            sensor.malformed, sensor.last_malformed = sensor.malformed + 1, str(error)
            return
        if found is None:
            return
        self._answers[found.signal].set()
        if not isinstance(found, Frame):
            self._refusals[found.signal] = found.refusal
            return
        if found.signal is Signal.ECG:
            self._frame_s = time.monotonic()
        for chunk in sensor.stream.add(found):
            self._ecg_s, sensor.problem = self._frame_s, ''
            if sensor.place.streaming_since_s is None:
                sensor.place.streaming_since_s = self._ecg_s
            self._deliver(chunk)
