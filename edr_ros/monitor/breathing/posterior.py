"""What the default method believes about the breathing, before anything is decided."""
from __future__ import annotations

import enum


class State(enum.IntEnum):
    """Whether the casualty breathes."""

    BREATHING = 0
    PAUSED = 1  # for 10 s or more, after breaths were seen
    STOPPED = 2  # for 20 s or more
    ABSENT = 3  # no breath since the ECG began
