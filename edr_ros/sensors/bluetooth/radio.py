"""Scans on each adapter, and keeps links to the allowed sensors, in a thread of its own."""
from __future__ import annotations

import asyncio
import contextlib
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any

from edr_ros.monitor.chunk import EcgChunk
from edr_ros.monitor.reading import Reading
from edr_ros.sensors.bluetooth import turns
from edr_ros.sensors.bluetooth.allowlist import Allowlist
from edr_ros.sensors.bluetooth.bluez import BluezState, read_state
from edr_ros.sensors.bluetooth.host import Host, adapter_problem, release_ended_loops
from edr_ros.sensors.bluetooth.link import SensorLink
from edr_ros.sensors.bluetooth.makes import identify
from edr_ros.sensors.bluetooth.sensor import Sensor
from edr_ros.sensors.bluetooth.stream import SensorStream

PLAN_PERIOD_S = 0.1
SCAN_S = 20.0  # scans are restarted this often, since a new one reports every sensor again
SURVEY_S = 2.0  # how often BlueZ is asked for its adapters and its connected devices
ANSWER_S = 5.0  # BlueZ is reported as stuck when it takes longer to answer
MAX_SENSORS, MAX_WAITING_CHUNKS = 1000, 5000
CLOSE_S = 1.5
_NO_BUS = (ConnectionError, EOFError, FileNotFoundError)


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
        self._daemon: tuple[str, str] | None = None  # the bluetoothd that this event loop knows
        self._daemon_is_gone = False
        self._thread = threading.Thread(target=self._live, daemon=True)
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

    def _live(self) -> None:
        # bleak keeps a copy of BlueZ's objects for each event loop, and misses a restart of
        # bluetoothd or D-Bus. So each bluetoothd gets a loop of its own.
        while not self._closing.is_set():
            self._daemon, self._daemon_is_gone = None, False
            asyncio.run(self._run())
            release_ended_loops()

    async def _run(self) -> None:
        locks = {name: asyncio.Lock() for name in self.adapter_problems}
        scans = [asyncio.create_task(self._keep_scanning(name)) for name in locks]
        links: set[asyncio.Task[None]] = set()
        ending = asyncio.Event()
        while not (self._closing.is_set() or self._daemon_is_gone):
            while self._readings:
                serial, reading = self._readings.popleft()
                if (sensor := self.sensors.get(serial)) and sensor.place.adapter is not None:
                    sensor.place.hear(reading)
            owners = {sensor.place: sensor for sensor in self.sensors.values()}
            for place in turns.plan(owners, self._links, self._turn_s, time.monotonic()):
                links.add(asyncio.create_task(self._link(owners[place], locks, ending)))
            links = {task for task in links if not task.done()}
            await asyncio.sleep(PLAN_PERIOD_S)
        ending.set()
        for scan in scans:
            scan.cancel()
        await asyncio.gather(*links, return_exceptions=True)
        await asyncio.wait(scans, timeout=PLAN_PERIOD_S)
        for name in locks:
            self._forget(name)

    async def _keep_scanning(self, adapter: str) -> None:
        while True:
            try:
                await self._scan(adapter)
            except Exception as error:  # bleak and D-Bus raise many kinds
                self._note_problem(adapter, error)
                await asyncio.sleep(SURVEY_S)

    async def _scan(self, adapter: str) -> None:
        _, name = await self._survey(adapter)
        # Those that are not allowed yet. A responder may give one out before it is reported again.
        others: dict[str, tuple[Any, int]] = {}

        def heard(device: Any, signal_dbm: int) -> None:
            if sensor := self._allowed_sensor(device):
                others.pop(device.address, None)
                sensor.devices[adapter], sensor.signal_dbm = device, signal_dbm
                sensor.place.heard_s = sensor.place.heard_s | {adapter: time.monotonic()}
            else:
                others[device.address] = device, signal_dbm

        scanner = self._host.scanner(name, heard)
        with self._expecting_answer(adapter):
            await scanner.start()
        try:
            end_s = time.monotonic() + SCAN_S
            while time.monotonic() < end_s:
                self.adapter_problems[adapter] = ''
                await asyncio.sleep(SURVEY_S)
                state, _ = await self._survey(adapter)
                if not state.is_scanning(name):
                    break
                for other in list(others.values()):
                    heard(*other)
        finally:
            # It fails if the scan has ended already. Any other fault shows at the next start.
            if not self._daemon_is_gone:
                with contextlib.suppress(Exception), self._expecting_answer(adapter):
                    await scanner.stop()

    async def _survey(self, adapter: str) -> tuple[BluezState, str]:
        """Find the sensors that are connected already. Returns also the adapter's own name."""
        try:
            with self._expecting_answer(adapter):
                state = await read_state()
            self._daemon = self._daemon or state.daemon
            self._daemon_is_gone |= state.daemon != self._daemon
            name = state.usable_adapter(adapter)
        except Exception as error:
            self._daemon_is_gone |= self._daemon is not None and isinstance(error, _NO_BUS)
            self._forget(adapter)
            raise
        for device in self._host.connected_devices(state, adapter):
            if (sensor := self._allowed_sensor(device)) and sensor.place.adapter is None:
                sensor.devices[adapter] = device
                sensor.place.heard_s = {adapter: time.monotonic()}  # no other can reach it
                sensor.place.left_connected = not sensor.place.seen
        return state, name

    @contextlib.contextmanager
    def _expecting_answer(self, adapter: str) -> Iterator[None]:
        """Report a slow answer, but wait for it: a scan that starts unseen blocks all later."""
        timer = asyncio.get_running_loop().call_later(ANSWER_S, self._note_problem, adapter,
                                                      TimeoutError())
        try:
            yield
        finally:
            timer.cancel()

    def _note_problem(self, adapter: str, error: Exception) -> None:
        self.adapter_problems[adapter] = adapter_problem(adapter, error)

    def _forget(self, adapter: str) -> None:
        for sensor in self.sensors.values():
            sensor.place.forget(adapter)

    def _allowed_sensor(self, device: Any) -> Sensor | None:
        found = identify(device.name or '')
        if found is None or (casualty_id := self._allowlist.casualty_id(found[1])) is None:
            return None
        make, serial = found
        if serial not in self.sensors and len(self.sensors) < MAX_SENSORS:
            # A new mapping, since another thread may be going through the old one.
            self.sensors = self.sensors | {serial: Sensor(
                make, serial, casualty_id, SensorStream(make, casualty_id, serial),
                turns.QueuePlace(time.monotonic()))}
        return self.sensors.get(serial)

    async def _link(self, sensor: Sensor, locks: dict[str, asyncio.Lock],
                    ending: asyncio.Event) -> None:
        adapter = sensor.place.adapter or ''
        try:
            link = SensorLink(self._host, sensor, sensor.devices[adapter], self._deliver, ending)
            await link.run(locks[adapter])
        finally:
            sensor.place.end_turn(time.monotonic())

    def _deliver(self, chunk: EcgChunk) -> None:
        self.chunks.append((time.monotonic(), chunk))
