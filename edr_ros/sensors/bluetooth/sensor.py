"""All that is known of one sensor."""
from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from edr_ros.sensors.bluetooth.make import Make
from edr_ros.sensors.bluetooth.stream import SensorStream
from edr_ros.sensors.bluetooth.turns import QueuePlace


@dataclass(eq=False)
class Sensor:
    """The radio's thread writes it, and any other may read it."""

    make: type[Make]
    serial: str
    casualty_id: str
    stream: SensorStream
    place: QueuePlace
    devices: dict[str, Any] = field(default_factory=dict)  # bleak's, by adapter
    signal_dbm: int | None = None  # of its newest advertisement
    battery_percent: int | None = None
    links: int = 0
    problem: str = ''  # why its last link failed, until ECG comes again
    lacks: str = ''  # why it gives no acceleration
    malformed: int = 0
    last_malformed: str = ''
