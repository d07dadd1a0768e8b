"""What a responder can report. The enums' numbers travel in messages and never change."""
from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

from edr_ros.errors import InputError
from edr_ros.support.named import Named
from edr_ros.support.text import MAX_ID_LENGTH

MAX_NOTE_LENGTH = 2000
MAX_REASON_LENGTH = 200
MAX_SILENCES = 32
# Release 0.2.0 had no field for it, so its page said so in this note.
ESTIMATE_NOTE = 'the rate is an estimate'
FINDING_MAXIMA = {'capillary_refill_s': 60.0, 'breaths_per_minute': 200.0}
_MOST_CHARACTERS = {
    **dict.fromkeys(('casualty_id', 'observer', 'observation_id', 'withdraws'), MAX_ID_LENGTH),
    'note': MAX_NOTE_LENGTH, 'override_reason': MAX_REASON_LENGTH}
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
    rate_estimated: bool | None = None  # that rate was judged by eye, and not counted

    def __post_init__(self) -> None:
        for name, most in FINDING_MAXIMA.items():
            value = getattr(self, name)
            if value is not None and not 0 < value <= most:
                raise InputError(f'{name} must be above 0 and at most {most:g}, not {value:g}')
        if self.rate_estimated and self.breaths_per_minute is None:
            raise InputError('rate_estimated needs breaths_per_minute')

    @property
    def rate_words(self) -> str:
        """Such as 'counted 22 breaths a minute'."""
        how = 'estimated' if self.rate_estimated else 'counted'
        return f'{how} {self.breaths_per_minute:g} breaths a minute'

    def checked(self) -> dict[str, Any]:
        """The answer to each step that has one."""
        return {name: value for name, value in vars(self).items()
                if value is not None and name != 'rate_estimated'}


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
    """One report about one casualty: the `Event` message without ROS."""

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
    withdraws: str = ''  # the id of an observation that is taken back; the rest is its correction
    override_reason: str = ''
    end_override: bool = False
    returned: bool = False  # to the scene, after a discharge
    silences: tuple[str, ...] = ()  # the ids of alarms

    def __post_init__(self) -> None:
        if not self.casualty_id:
            raise InputError('casualty_id is empty')
        for name, most in _MOST_CHARACTERS.items():
            if len(getattr(self, name)) > most:
                raise InputError(f'{name} is longer than {most} characters')
        if len(self.silences) > MAX_SILENCES or any(
                not 0 < len(each) <= MAX_ID_LENGTH for each in self.silences):
            raise InputError(f'silences must be at most {MAX_SILENCES} ids of alarms')
        if self.withdraws and self.withdraws == self.observation_id:
            raise InputError('an observation cannot withdraw itself')
        if self.override_reason and not self.override_colour:
            raise InputError('override_reason needs override_colour')
        if self.returned and self.discharge:
            raise InputError('give either discharge or returned')
        if self.end_override and self.override_colour:
            raise InputError('give either override_colour or end_override')

    @property
    def ends_override(self) -> bool:
        """Whether an earlier override ends with it."""
        return self.end_override or self.reassessed

    @property
    def assesses(self) -> bool:
        """Whether it bears on the colour, unlike a position or a note."""
        return bool(self.findings.checked() or self.override_colour or self.ends_override)

    @property
    def changes_state(self) -> bool:
        """Whether its place in time matters to triage."""
        return self.assesses or self.discharge or self.returned

    @property
    def reports(self) -> bool:
        """Whether it says anything of the casualty, unlike a bare withdrawal or a silence."""
        return bool(self.changes_state or self.position or self.note)

    @property
    def is_empty(self) -> bool:
        """Whether it says nothing at all."""
        return not (self.reports or self.withdraws or self.silences)

    @property
    def is_only_a_position(self) -> bool:
        """Whether it is at most a position, of which a robot may send many each second."""
        return not (self.changes_state or self.note or self.withdraws or self.silences)


def upgraded(observation: Observation) -> Observation:
    """The observation, with what an earlier release could only say in a note put in its field."""
    if observation.note == ESTIMATE_NOTE and observation.findings.breaths_per_minute:
        return replace(observation, note='',
                       findings=replace(observation.findings, rate_estimated=True))
    return observation
