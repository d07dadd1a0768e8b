"""What a reading says of movement. This module is light, since triage and viewers import it."""
from __future__ import annotations

import math
from dataclasses import dataclass

from edr_ros.errors import InputError
from edr_ros.support.named import Named

AXES = ('x', 'y', 'z')


class Activity(Named):
    """The numbers travel in messages and never change."""

    UNKNOWN = 0  # there is no accelerometer, or it is stuck or saturated
    STILL = 1
    MOVING = 2


class Posture(Named):
    """The numbers travel in messages and never change."""

    UNKNOWN = 0
    LYING = 1
    UPRIGHT = 2


class Chest(Named):
    """What the chest's movement adds to the ECG. The numbers travel in messages."""

    NOTHING = 0
    AGREES = 1  # with the ECG's rate, or with one of two that the ECG cannot tell apart
    CARRIES_ON = 2  # it gives the rate, with a movement that the ECG has borne out before
    ALONE = 3  # it gives the rate, and the ECG has never shown that this movement is breathing
    DISAGREES = 4
    STOPPED = 5  # it showed breathing, and has lain still since


@dataclass(frozen=True)
class Motion:
    """The accelerometer's part of a reading."""

    activity: Activity = Activity.UNKNOWN
    posture: Posture = Posture.UNKNOWN
    chest: Chest = Chest.NOTHING
    steps_per_minute: float = math.nan

    @property
    def words(self) -> str:
        """Such as 'lying' or 'moving, upright'. It is empty when nothing is known."""
        return ', '.join(['moving'] * (self.activity is Activity.MOVING)
                         + [str(self.posture)] * (self.posture is not Posture.UNKNOWN))


NO_MOTION = Motion()


def checked_axis(name: str) -> str:
    """The name of the upright axis, or an InputError."""
    if name not in ('', *AXES):
        raise InputError(f'upright_axis must be x, y, z or empty, not {str(name)[:20]!r}')
    return name
