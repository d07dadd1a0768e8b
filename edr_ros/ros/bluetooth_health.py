"""The health of the radio and of each sensor, for `bluetooth_node`'s diagnostics."""
from __future__ import annotations

import collections
from collections.abc import Iterator

from edr_ros.ros.diagnostics import Health, RecentIncrease
from edr_ros.sensors.bluetooth.allowlist import Allowlist
from edr_ros.sensors.bluetooth.radio import Radio
from edr_ros.sensors.bluetooth.sensor import Sensor

STREAMING, CONNECTING, WAITING, AWAY = 'streaming', 'connecting', 'waiting', 'out of range'


class RadioHealth:
    """Builds the diagnostics of the radio and its sensors. Times are on the monotonic clock."""

    def __init__(self, radio: Radio, allowlist: Allowlist, low_battery_percent: int) -> None:
        self._radio, self._allowlist, self._low_percent = radio, allowlist, low_battery_percent
        self._recent_malformed: dict[str, RecentIncrease] = collections.defaultdict(RecentIncrease)

    def own(self, now_s: float) -> Health:
        """The node's own health: its adapters, and its sensors' faults, which get logged."""
        sensors = self._radio.sensors
        counts = collections.Counter(_link(each, now_s) for each in sensors.values())
        unheard = [serial for serial in self._allowlist.serials if serial not in sensors]
        health = Health('Bluetooth', {
            'Streaming': counts[STREAMING], 'Waiting for a turn': counts[WAITING],
            'Out of range': counts[AWAY], 'Never heard': ', '.join(unheard) or 'none',
        }, f'{counts[STREAMING]} sensors streaming')
        health.errors += filter(None, self._radio.adapter_problems.values())
        if not self._radio.is_running:
            health.errors.append('the radio has stopped: see the log')
        for sensor in sensors.values():
            part = self._health(sensor, now_s)
            # Whoever wears a sensor that has never sent ECG is on no board, so the commander must
            # be told. Anyone else goes stale there.
            unseen = not sensor.stream.rate_hz and _link(sensor, now_s) != AWAY
            faults = health.errors if unseen else health.warnings
            faults += [f'{part.name}: {text}' for text in part.errors]
            health.warnings += [f'{part.name}: {text}' for text in part.warnings]
        if unheard or not sensors:
            health.notices.append('some sensors have never been heard: they advertise only while '
                                  'they are worn and not connected to a phone')
        return health

    def parts(self, now_s: float) -> Iterator[Health]:
        """The health of each sensor."""
        for sensor in self._radio.sensors.values():
            yield self._health(sensor, now_s)

    def _health(self, sensor: Sensor, now_s: float) -> Health:
        link, battery, stream = _link(sensor, now_s), sensor.battery_percent, sensor.stream
        health = Health(f'{sensor.make.title} {sensor.serial}', {
            'Casualty': sensor.casualty_id, 'Link': link, 'Adapter': sensor.place.adapter or '',
            'Battery (%)': 'unknown' if battery is None else battery,
            'Signal (dBm)': sensor.signal_dbm, 'Links made': sensor.links,
            'Sample rate (Hz)': stream.rate_hz or 'unknown', 'ECG lost (s)': stream.lost_s,
            'Clock resets': stream.clock_resets, 'Malformed frames': sensor.malformed,
        }, link, sensor.serial)
        health.errors += filter(None, [sensor.problem])
        if battery is not None and battery <= self._low_percent:
            health.warnings.append(f'low battery, {battery} %')
        if sensor.lacks:
            health.warnings.append(f'it refused to send acceleration: {sensor.lacks}')
        if self._recent_malformed[sensor.serial].rose(sensor.malformed, now_s):
            health.warnings.append(f'malformed frames are left out: {sensor.last_malformed}')
        if link in (WAITING, AWAY):
            health.notices.append(f'{link} for {now_s - sensor.place.waiting_since_s:.0f} s')
        return health


def _link(sensor: Sensor, now_s: float) -> str:
    place = sensor.place
    if place.adapter is not None:
        return CONNECTING if place.streaming_since_s is None else STREAMING
    return WAITING if place.adapters(now_s) else AWAY
