"""The supported makes of sensor."""
from __future__ import annotations

from edr_ros.sensors.bluetooth.make import Make
from edr_ros.sensors.bluetooth.movesense import Movesense
from edr_ros.sensors.bluetooth.polar import PolarH10

MAKES: tuple[type[Make], ...] = (PolarH10, Movesense)
_MAX_SERIAL_LENGTH = 32


def identify(name: str) -> tuple[type[Make], str] | None:
    """The make and the serial number in an advertised name."""
    for make in MAKES:
        if (found := make.advertises.fullmatch(name)) and len(found[1]) <= _MAX_SERIAL_LENGTH:
            return make, found[1].upper()
    return None
