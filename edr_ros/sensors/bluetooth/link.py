"""One link to one sensor, from connecting to stopping its streams."""
from __future__ import annotations

import asyncio
import contextlib
import functools
import math
import time
from collections.abc import Callable, Coroutine
from typing import Any

from edr_ros.errors import InputError
from edr_ros.monitor.chunk import EcgChunk
from edr_ros.sensors.bluetooth.host import (
    TIMEOUTS,
    Host,
    asks_for_pairing,
    cause_of,
    is_linked,
    release,
)
from edr_ros.sensors.bluetooth.make import Frame, Signal
from edr_ros.sensors.bluetooth.sensor import Sensor

BATTERY = '00002a19-0000-1000-8000-00805f9b34fb'
CONNECT_S = 15.0
STOP_S = 3.0  # to stop the streams
DISCONNECT_S = 5.0  # BlueZ waits 2 s before it disconnects, and until then the link is taken
SILENT_S = 10.0  # once ECG has begun, a link without usable ECG for this long is made anew
BATTERY_PERIOD_S = 60.0
# The limits while the node stops, which it must within 2 s. BlueZ finishes disconnecting alone.
HURRIED_STOP_S, HURRIED_DISCONNECT_S = 0.8, 0.2
POLL_S = 0.1
_DROPPED = 'the link dropped: it is out of range, or off the body'
_NO_ECG = 'it is connected, but sends no ECG'


class LinkError(Exception):
    """Why a link has failed, in words for the user."""


class SensorLink:
    """`run` ends when the sensor's turn is over, the link fails, or `ending` is set."""

    def __init__(self, host: Host, sensor: Sensor, device: Any,
                 deliver: Callable[[EcgChunk], None], ending: asyncio.Event) -> None:
        self._sensor, self._deliver, self._protocol = sensor, deliver, sensor.make()
        self._client, self._ending = host.client(device, CONNECT_S), ending
        self._connected = self._started = False
        self._ecg_refusal: str | None = None  # until the sensor answers; '' if it agrees
        self._frame_s = -math.inf
        self._ecg_s: float | None = None  # of the first frame, and then of the newest usable ECG

    async def run(self, connecting: asyncio.Lock) -> None:
        """Connect and stream. `connecting` is the adapter's lock: it connects one at a time."""
        try:
            async with connecting:
                if self._ending.is_set():
                    return
                # After its own time limit, bleak needs a while to call the attempt off.
                await self._within(self._connect(), CONNECT_S + DISCONNECT_S)
            self._check_services()
            await self._stream()
        except Exception as error:  # bleak and D-Bus raise many kinds
            if not self._ending.is_set():
                self._note_failure(error)
        finally:
            await self._close()

    async def _connect(self) -> None:
        await self._client.connect()
        self._connected = True
        self._sensor.links += 1

    def _check_services(self) -> None:
        offered = {each.uuid for each in self._client.services.characteristics.values()}
        if not offered:  # a search that was cut short says nothing about the firmware
            raise LinkError('its services could not be read')
        if not offered >= {self._protocol.control, *self._protocol.notifying}:
            raise LinkError(self._protocol.old_firmware)

    async def _stream(self) -> None:
        """Give commands while the link is watched, so that none that hangs can hide a fault."""
        started_s, commands = time.monotonic(), asyncio.create_task(self._command())
        try:
            while not (self._sensor.place.leaving or self._ending.is_set()):
                if commands.done():
                    commands.result()
                self._check_ecg(started_s, time.monotonic())
                await asyncio.sleep(POLL_S)
        finally:
            await _cancel(commands)

    def _check_ecg(self, started_s: float, now_s: float) -> None:
        if not is_linked(self._client):
            raise LinkError(_DROPPED)
        if self._ecg_refusal:
            raise LinkError(f'it refused to send ECG: {self._ecg_refusal}')
        if self._ecg_s is None:
            if now_s - started_s > self._protocol.start_s:
                raise LinkError(_NO_ECG)
        elif now_s - self._ecg_s > SILENT_S:
            framed = now_s - self._frame_s < SILENT_S / 2
            raise LinkError('its stamps give no sample rate' if framed else _NO_ECG)

    async def _command(self) -> None:
        await self._start_or_pair()
        while True:
            with contextlib.suppress(Exception):  # not every sensor reports its battery
                self._sensor.battery_percent = (await self._client.read_gatt_char(BATTERY))[0]
            await asyncio.sleep(BATTERY_PERIOD_S)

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
            await self._client.start_notify(notifying[0],
                                            functools.partial(self._hear, notifying[0]))
            del notifying[0]
        self._started = True
        await self._write(self._protocol.start(Signal.ECG))
        # One command at a time. A frame also counts as an answer, since replies may not come.
        while self._ecg_refusal != '':
            await asyncio.sleep(POLL_S)
        await self._write(self._protocol.start(Signal.ACCELERATION))

    def _note_failure(self, error: Exception) -> None:
        if isinstance(error, LinkError):
            self._sensor.problem = str(error)
        elif self._connected and not is_linked(self._client):
            self._sensor.problem = _DROPPED
        else:
            self._sensor.problem = f'the link failed: {cause_of(error)}'
        if not self._connected and isinstance(error, TIMEOUTS):
            # Each try at a sensor that has left keeps the others from connecting meanwhile.
            self._sensor.place.forget(self._sensor.place.adapter or '')

    async def _close(self) -> None:
        self._started, started = False, self._started
        self._sensor.stream.interrupt()
        try:
            if started and is_linked(self._client):
                with contextlib.suppress(Exception):  # the link may be gone already
                    await self._within(self._stop(), STOP_S, HURRIED_STOP_S)
            if self._connected and is_linked(self._client):
                with contextlib.suppress(Exception):
                    await self._within(self._client.disconnect(), DISCONNECT_S,
                                       HURRIED_DISCONNECT_S)
        finally:
            release(self._client)

    async def _stop(self) -> None:
        for signal in Signal:
            await self._write(self._protocol.stop(signal))

    async def _write(self, command: bytes) -> None:
        await self._client.write_gatt_char(self._protocol.control, command, response=True)

    async def _within(self, step: Coroutine[Any, Any, Any], limit_s: float,
                      hurried_s: float = 0.0) -> None:
        """Run a step, or raise TimeoutError after `limit_s`, or `hurried_s` after `ending`."""
        task, end_s = asyncio.create_task(step), time.monotonic() + limit_s
        try:
            while not task.done():
                if self._ending.is_set():
                    end_s = min(end_s, time.monotonic() + hurried_s)
                if time.monotonic() >= end_s:
                    raise TimeoutError
                await asyncio.wait([task], timeout=POLL_S)
            task.result()
        finally:
            await _cancel(task)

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
        refusal = '' if isinstance(found, Frame) else found.refusal
        if found.signal is Signal.ECG:
            self._ecg_refusal = refusal
        else:
            sensor.lacks = refusal
        if isinstance(found, Frame):
            self._take(found)

    def _take(self, frame: Frame) -> None:
        sensor, now_s = self._sensor, time.monotonic()
        if frame.signal is Signal.ECG:
            self._frame_s = now_s
            if self._ecg_s is None:
                self._ecg_s = now_s
        for chunk in sensor.stream.add(frame):
            self._ecg_s, sensor.problem = now_s, ''
            if sensor.place.streaming_since_s is None:
                sensor.place.streaming_since_s = now_s
            self._deliver(chunk)


async def _cancel(task: asyncio.Task[Any]) -> None:
    """Cancel until the task ends: once cancelled, bleak may wait for BlueZ without limit."""
    task.add_done_callback(lambda _: task.cancelled() or task.exception())  # so it is not logged
    while task.cancel():
        await asyncio.wait([task], timeout=POLL_S)
