"""Scans on each adapter, and keeps links to the allowed sensors, in a thread of its own."""
from __future__ import annotations

import asyncio
import contextlib
import functools
import threading
import time
from collections import deque
from collections.abc import Sequence
from typing import Any

from edr_ros.monitor.chunk import EcgChunk
from edr_ros.monitor.reading import Reading
from edr_ros.sensors.bluetooth import turns
from edr_ros.sensors.bluetooth.allowlist import Allowlist
from edr_ros.sensors.bluetooth.host import Host, adapter_problem
from edr_ros.sensors.bluetooth.link import SensorLink
from edr_ros.sensors.bluetooth.makes import identify
from edr_ros.sensors.bluetooth.sensor import Sensor
from edr_ros.sensors.bluetooth.stream import SensorStream

PLAN_PERIOD_S = 0.1
# Scans are restarted periodically: one ends silently when its adapter is pulled out, and a new one
# reports every sensor again.
SCAN_S, RESCAN_S = 20.0, 3.0
MAX_SENSORS, MAX_WAITING_CHUNKS = 1000, 5000
CLOSE_S = 1.5


class Radio:
    """Starts its thread at once. The owner pops (time of arrival, chunk) pairs from `chunks`."""

    def __init__(self, host: Host, allowlist: Allowlist, adapters: Sequence[str], links: int,
                 turn_s: float) -> None:
        self.sensors: dict[str, Sensor] = {}
        self.adapter_problems = dict.fromkeys(adapters, '')
        self.chunks: deque[tuple[float, EcgChunk]] = deque(maxlen=MAX_WAITING_CHUNKS)
        self._host, self._allowlist, self._links, self._turn_s = host, allowlist, links, turn_s
        self._readings: deque[tuple[str, Reading]] = deque(maxlen=MAX_WAITING_CHUNKS)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=lambda: asyncio.run(self._run()), daemon=True)
        self._thread.start()

    @property
    def is_running(self) -> bool:
        """Whether its thread lives."""
        return self._thread.is_alive()

    def hear(self, serial: str, reading: Reading) -> None:
        """Take the monitor's reading of a sensor, which decides how long its turn lasts."""
        self._readings.append((serial, reading))

    def close(self) -> None:
        """Stop every stream, and disconnect."""
        self._closing.set()
        self._thread.join(CLOSE_S)

    async def _run(self) -> None:
        locks = {name: asyncio.Lock() for name in self.adapter_problems}
        tasks = {asyncio.create_task(self._scan(name)) for name in locks}
        while not self._closing.is_set():
            while self._readings:
                serial, reading = self._readings.popleft()
                if (sensor := self.sensors.get(serial)) and sensor.place.adapter is not None:
                    sensor.place.hear(reading)
            owners = {sensor.place: sensor for sensor in self.sensors.values()}
            for place in turns.plan(owners, self._links, self._turn_s, time.monotonic()):
                tasks.add(asyncio.create_task(self._link(owners[place], locks)))
            tasks = {task for task in tasks if not task.done()}
            await asyncio.sleep(PLAN_PERIOD_S)
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)

    async def _scan(self, adapter: str) -> None:
        while True:
            try:
                async with self._host.scanner(adapter, functools.partial(self._heard, adapter)):
                    self.adapter_problems[adapter] = ''
                    await asyncio.sleep(SCAN_S)
            except Exception as error:  # bleak and D-Bus raise many kinds
                self.adapter_problems[adapter] = adapter_problem(adapter, error)
                for sensor in self.sensors.values():
                    sensor.place.heard_s = {name: time_s for name, time_s
                                            in sensor.place.heard_s.items() if name != adapter}
                await asyncio.sleep(RESCAN_S)

    def _heard(self, adapter: str, device: Any, advertisement: Any) -> None:
        found = identify(advertisement.local_name or device.name or '')
        if found is None or (casualty_id := self._allowlist.casualty_id(found[1])) is None:
            return
        make, serial = found
        now_s = time.monotonic()
        if serial not in self.sensors and len(self.sensors) < MAX_SENSORS:
            # A new mapping, since another thread may be going through the old one.
            self.sensors = self.sensors | {serial: Sensor(
                make, serial, casualty_id, SensorStream(make, casualty_id, serial),
                turns.QueuePlace(now_s))}
        with contextlib.suppress(KeyError):
            sensor = self.sensors[serial]
            sensor.devices[adapter], sensor.signal_dbm = device, advertisement.rssi
            sensor.place.heard_s = sensor.place.heard_s | {adapter: now_s}

    async def _link(self, sensor: Sensor, locks: dict[str, asyncio.Lock]) -> None:
        adapter = sensor.place.adapter or ''
        try:
            await SensorLink(self._host, sensor, sensor.devices[adapter], self._deliver).run(
                locks[adapter])
        finally:
            sensor.place.end_turn(time.monotonic())

    def _deliver(self, chunk: EcgChunk) -> None:
        self.chunks.append((time.monotonic(), chunk))
