"""Which sensors may be connected to, and which casualty wears each."""
from __future__ import annotations

import re
from fnmatch import fnmatchcase

from edr_ros.errors import InputError
from edr_ros.support.text import MAX_ID_LENGTH

_ENTRY = re.compile(r'([A-Za-z0-9*?]+)\s*(?:=\s*(.*))?')


class Allowlist:
    """Made from text such as `A1B2C3D4, 210330000123=bed 4, 2104*`."""

    def __init__(self, text: str) -> None:
        # The casualty's id for each serial that is given in full.
        self.serials: dict[str, str] = {}
        self._patterns: list[str] = []
        self._given: set[str] = set()
        for entry in filter(None, map(str.strip, text.split(','))):
            self._add(entry)
        if not (self.serials or self._patterns):
            raise InputError("give the sensors' serial numbers, which edr scan lists. Or give *, "
                             "and any strap in range becomes a casualty, even a passer-by's")

    def allow(self, sensor_id: str) -> None:
        """Add a sensor that a responder has given to someone, unless that id is one of ours."""
        serial = ''.join(sensor_id.split()).upper()
        if serial.isascii() and serial.isalnum() and sensor_id not in self.serials.values():
            self._given.add(serial)

    def casualty_id(self, serial: str) -> str | None:
        """The id of the casualty who wears a sensor, or None if the sensor is not allowed."""
        matches = serial in self._given or any(fnmatchcase(serial, pattern)
                                               for pattern in self._patterns)
        return self.serials.get(serial, serial if matches else None)

    def _add(self, entry: str) -> None:
        found = _ENTRY.fullmatch(entry)
        if not found:
            raise InputError(f'{entry[:40]!r} is not SERIAL or SERIAL=CASUALTY. Put commas '
                             'between sensors, and leave out their makes')
        serial, casualty_id = found[1].upper(), found[2]
        if not serial.isalnum():
            if casualty_id is not None:
                raise InputError(f'{serial} may match many sensors, so it cannot name a casualty')
            self._patterns.append(serial)
            return
        casualty_id = serial if casualty_id is None else casualty_id
        if not 0 < len(casualty_id) <= MAX_ID_LENGTH:
            raise InputError(f'the id for {serial} must have from 1 to {MAX_ID_LENGTH} characters')
        if self.serials.setdefault(serial, casualty_id) != casualty_id:
            raise InputError(f'{serial} is given to two casualties')
