"""Why a breathing rate is given or withheld."""
from __future__ import annotations

from edr_ros.support.named import Named


class Status(Named):
    """The state of a reading. The numbers travel in `BreathingRate.status` and never change."""

    OK = 0
    WARMING_UP = 1
    LEAD_OFF = 2
    SIGNAL_LOST = 3
    FLAT_LINE = 4
    NOISY = 5
    NO_RHYTHM = 6
    AMBIGUOUS = 7
    APNOEA = 8
    NO_BEATS = 9
    FIBRILLATION = 10
    ERROR = 11
    CONFLICT = 12
    NO_HEARTBEAT = 13
    UNREADABLE = 14
    COMPRESSIONS = 15

    @property
    def description(self) -> str:
        """The status in plain words."""
        return _DESCRIPTIONS[self]


_DESCRIPTIONS = {
    Status.OK: 'breathing rate measured',
    Status.WARMING_UP: 'collecting enough ECG for a rate',
    Status.LEAD_OFF: 'patch is off the skin',
    Status.SIGNAL_LOST: 'too much of the ECG was lost',
    Status.FLAT_LINE: 'ECG is a flat line',
    Status.NOISY: 'ECG is too noisy',
    Status.NO_RHYTHM: 'no clear breathing rhythm in the ECG',
    Status.AMBIGUOUS: 'the ECG fits two breathing rates',
    Status.APNOEA: 'the breathing rhythm has vanished',
    Status.NO_BEATS: 'heartbeats have stopped',
    Status.FIBRILLATION: 'ECG looks like ventricular fibrillation',
    Status.ERROR: 'the monitor cannot use this ECG: see its log',
    Status.CONFLICT: 'samples do not follow on: two patches may share this id',
    Status.NO_HEARTBEAT: 'no heartbeat found: check the pulse and the patch',
    Status.UNREADABLE: 'no heartbeat found: check the pulse and the patch (only noise)',
    Status.COMPRESSIONS: 'looks like chest compressions: check the pulse',
}
