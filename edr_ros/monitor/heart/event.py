"""The heart's events, by name. This module is light, since triage and the viewers import it."""
from __future__ import annotations

import enum

PAUSE_S = 4.0
SLOW_BEATS, SLOW_PER_MINUTE = 5, 40.0
FAST_BEATS, FAST_PER_MINUTE = 17, 140.0
RUN_PER_MINUTE = 100.0
FIBRILLATION_S = 4.0


class HeartEvent(str, enum.Enum):
    """Something that the heart did. Each is equal to its name as text, and prints as that."""

    PAUSE = 'pause'
    SLOW = 'slow'
    FAST = 'fast'
    VENTRICULAR_RUN = 'ventricular_run'
    FIBRILLATION = 'fibrillation'

    def __str__(self) -> str:
        return str(self.value)

    def __format__(self, spec: str) -> str:
        return format(str(self), spec)

    @property
    def words(self) -> str:
        """The name for people."""
        return str(self).replace('_', ' ')
