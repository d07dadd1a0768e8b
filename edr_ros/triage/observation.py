"""What a responder can report. The enums' numbers travel in messages and never change."""
from __future__ import annotations

import math
from dataclasses import dataclass

from edr_ros.errors import InputError
from edr_ros.support.named import Named
from edr_ros.support.text import MAX_ID_LENGTH

MAX_NOTE_LENGTH = 2000
FINDING_MAXIMA = {'capillary_refill_s': 60.0, 'breaths_per_minute': 200.0}
YES_NO_FINDINGS = ('walking', 'breathing', 'airway_opened', 'rescue_breaths', 'pulse', 'child')


class Colour(Named):
    """A triage category."""

    UNKNOWN = 0
    GREEN = 1
    YELLOW = 2
    RED = 3
    BLACK = 4


OVERRIDES = (Colour.GREEN, Colour.YELLOW, Colour.RED, Colour.BLACK)


class Mental(Named):
    """Mental status, graded finely enough for both START and JumpSTART."""

    OBEYS = 1  # obeys commands; for a child, alert
    RESPONDS = 2  # does not obey, but responds to voice, or to pain in the right way
    INAPPROPRIATE = 3  # responds to pain in the wrong way
    UNRESPONSIVE = 4


@dataclass(frozen=True)
class Findings:
    """Answers to the steps of triage. None means not checked."""

    walking: bool | None = None
    breathing: bool | None = None
    airway_opened: bool | None = None
    rescue_breaths: bool | None = None
    pulse: bool | None = None
    child: bool | None = None
    mental_status: Mental | None = None
    capillary_refill_s: float | None = None
    breaths_per_minute: float | None = None  # counted by the observer

    def __post_init__(self) -> None:
        for name, most in FINDING_MAXIMA.items():
            value = getattr(self, name)
            if value is not None and not 0 < value <= most:
                raise InputError(f'{name} must be above 0 and at most {most:g}, not {value:g}')


@dataclass(frozen=True)
class Position:
    """Where a casualty is, in metres."""

    x: float
    y: float
    z: float = 0.0
    frame_id: str = 'map'

    def __post_init__(self) -> None:
        if not all(map(math.isfinite, (self.x, self.y, self.z))):
            raise InputError(f'position must be finite, not {self.x}, {self.y}, {self.z}')
        if len(self.frame_id) > MAX_ID_LENGTH:
            raise InputError(f'frame_id is longer than {MAX_ID_LENGTH} characters')


@dataclass(frozen=True)
class Observation:
    """One report about one casualty: the `Observation` message without ROS."""

    casualty_id: str
    time_s: float = 0.0
    findings: Findings = Findings()
    position: Position | None = None
    override_colour: Colour | None = None
    reassessed: bool = False
    discharge: bool = False
    observer: str = ''
    note: str = ''
    observation_id: str = ''

    def __post_init__(self) -> None:
        if not self.casualty_id:
            raise InputError('casualty_id is empty')
        for name, most in (('casualty_id', MAX_ID_LENGTH), ('observer', MAX_ID_LENGTH),
                           ('observation_id', MAX_ID_LENGTH), ('note', MAX_NOTE_LENGTH)):
            if len(getattr(self, name)) > most:
                raise InputError(f'{name} is longer than {most} characters')

    @property
    def assesses(self) -> bool:
        """Whether it bears on the colour, unlike a position or a note."""
        return bool(self.findings != Findings() or self.override_colour or self.reassessed)

    @property
    def changes_state(self) -> bool:
        """Whether its place in time matters to triage: it assesses, or discharges."""
        return self.assesses or self.discharge
