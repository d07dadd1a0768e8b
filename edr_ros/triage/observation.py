"""What a responder can report. The enums' numbers travel in messages and never change."""
from __future__ import annotations

import difflib
import math
import re
from dataclasses import dataclass, replace
from typing import Any

from edr_ros.errors import InputError
from edr_ros.support.named import Named
from edr_ros.support.text import MAX_ID_LENGTH
from edr_ros.triage.places.tie import Tie

MAX_NOTE_LENGTH = 2000
MAX_REASON_LENGTH = 200
MAX_SILENCES = 32
# Release 0.2.0 had no field for it, so its page said so in this note.
ESTIMATE_NOTE = 'the rate is an estimate'
MAX_NAME_LENGTH = 80
FINDING_MAXIMA = {'capillary_refill_s': 60.0, 'breaths_per_minute': 200.0,
                  'beats_per_minute': 350.0, 'spo2_percent': 100.0}
YES_NO_FINDINGS = ('walking', 'breathing', 'airway_opened', 'rescue_breaths', 'pulse', 'child',
                   'bleeding', 'infant')
ESTIMATES = {'rate_estimated': 'breaths_per_minute', 'pulse_estimated': 'beats_per_minute'}
TOURNIQUET, TOURNIQUET_RELEASED = 'tourniquet', 'tourniquet_released'
# Those that the views offer. Any other word is taken too.
TREATMENTS = (TOURNIQUET, 'pressure_dressing', 'wound_packing', 'chest_seal', 'airway',
              'recovery_position', 'cpr', 'warming', TOURNIQUET_RELEASED)
_MOST_CHARACTERS = {
    **dict.fromkeys(('casualty_id', 'observer', 'observation_id', 'withdraws', 'patch',
                     'patch_off', 'same_as'), MAX_ID_LENGTH),
    'note': MAX_NOTE_LENGTH, 'override_reason': MAX_REASON_LENGTH,
    'description': MAX_NAME_LENGTH}
_TREATMENT = re.compile(r'[^\W_]\w{0,39}')
_MISSPELT = 0.8  # a word this like "tourniquet" was meant to start its clock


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
    bleeding: bool | None = None  # that threatens life
    infant: bool | None = None  # aged 2 or under
    beats_per_minute: float | None = None  # the pulse, counted by the observer
    pulse_estimated: bool | None = None
    spo2_percent: float | None = None

    def __post_init__(self) -> None:
        for name, most in FINDING_MAXIMA.items():
            value = getattr(self, name)
            if value is not None and not 0 < value <= most:
                raise InputError(f'{name} must be above 0 and at most {most:g}, not {value:g}')
        for flag, rate in ESTIMATES.items():
            if getattr(self, flag) and getattr(self, rate) is None:
                raise InputError(f'{flag} needs {rate}')
        if self.infant and self.child is False:
            raise InputError('an infant is a child')

    @property
    def rate_words(self) -> str:
        """Such as 'counted 22 breaths a minute'."""
        how = 'estimated' if self.rate_estimated else 'counted'
        return f'{how} {self.breaths_per_minute:g} breaths a minute'

    @property
    def pulse_words(self) -> str:
        """Such as 'counted a pulse of 120'."""
        how = 'estimated' if self.pulse_estimated else 'counted'
        return f'{how} a pulse of {self.beats_per_minute:g}'

    @property
    def tells_age(self) -> bool:
        """Whether it says that they are a child, or that they are not."""
        return self.child is not None or bool(self.infant)

    def checked(self) -> dict[str, Any]:
        """The answer to each step that has one."""
        return {name: value for name, value in vars(self).items()
                if value is not None and name not in ESTIMATES}


@dataclass(frozen=True)
class Position:
    """Where a casualty is: in metres, or in degrees if the frame is `EARTH`."""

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
class Departure:
    """How a casualty leaves the scene."""

    vehicle: str
    destination: str

    def __post_init__(self) -> None:
        for name, text in vars(self).items():
            if not 0 < len(text.strip()) <= len(text) <= MAX_NAME_LENGTH:
                raise InputError(f"a departure's {name} must have from 1 to {MAX_NAME_LENGTH} "
                                 'characters')


@dataclass(frozen=True)
class IncidentChange:
    """What is said of the incident itself. None, or no name, leaves that as it was."""

    name: str = ''
    exercise: bool | None = None
    closed: bool | None = None
    protocol: str = ''  # triage says which it was launched with, so that a replay can follow
    tie: Tie | None = None  # triage says where a frame lies

    def __post_init__(self) -> None:
        if len(self.name) > MAX_NAME_LENGTH:
            raise InputError(f"the incident's name is longer than {MAX_NAME_LENGTH} characters")
        if self.exercise is None and self.closed is None and not (
                self.name.strip() or self.protocol or self.tie):
            raise InputError('say something of the incident: its name, exercise or closed')


@dataclass(frozen=True)
class Observation:
    """One report about one casualty, or about the incident: the `Event` message without ROS."""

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
    expectant: bool = False  # with an override to black: they are alive, and cannot be saved now
    treatment: str = ''
    description: str = ''  # a few words to know them by
    patch: str = ''  # the id under which a sensor's readings arrive, which are theirs from now on
    patch_off: str = ''  # likewise, of a sensor that is theirs no longer
    same_as: str = ''  # the casualty that this id is merged into. Its own id parts it again.
    claim: bool | None = None  # the observer is going to them, or no longer is
    departure: Departure | None = None
    incident: IncidentChange | None = None  # then it is about nobody, and has no casualty_id

    def __post_init__(self) -> None:
        if not (self.casualty_id or self.incident):
            raise InputError('casualty_id is empty')
        if self.incident and (self.casualty_id or self.reports or self.withdraws or self.silences):
            raise InputError('a change of the incident goes alone, with no casualty_id')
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
        if self.returned and self.leaves:
            raise InputError(f'give either {"discharge" if self.discharge else "departure"} or '
                             'returned')
        if self.expectant and self.override_colour is not Colour.BLACK:
            raise InputError('expectant needs override_colour black')
        if self.claim is not None and not self.observer.strip():
            raise InputError('claim needs observer: others must see who is going')
        for name in ('patch', 'patch_off', 'same_as'):
            if getattr(self, name).isspace():
                raise InputError(f'{name} is blank')
        if self.treatment:
            object.__setattr__(self, 'treatment', _treatment_word(self.treatment))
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
    def leaves(self) -> bool:
        """Whether they leave the scene with it."""
        return bool(self.discharge or self.departure)

    @property
    def links(self) -> bool:
        """Whether it says who wears a sensor, or who is who."""
        return bool(self.patch or self.patch_off or self.same_as)

    @property
    def cares(self) -> bool:
        """Whether it tells what is being done for them."""
        return bool(self.treatment or self.description or self.claim is not None or self.links)

    @property
    def changes_state(self) -> bool:
        """Whether its place in time matters to triage."""
        return self.assesses or self.leaves or self.returned

    @property
    def reports(self) -> bool:
        """Whether it says anything of the casualty, unlike a bare withdrawal or a silence."""
        return bool(self.changes_state or self.position or self.note or self.cares)

    @property
    def is_empty(self) -> bool:
        """Whether it says nothing at all."""
        return not (self.reports or self.withdraws or self.silences or self.incident)

    @property
    def is_only_a_position(self) -> bool:
        """Whether it is at most a position, of which a robot may send many each second."""
        return not (self.changes_state or self.note or self.cares or self.withdraws
                    or self.silences or self.incident)


def _treatment_word(text: str) -> str:
    word = '_'.join(text.casefold().replace('-', ' ').split())
    if not _TREATMENT.fullmatch(word):
        raise InputError(f'treatment must be a word or two, such as {TOURNIQUET}, '
                         f'not {text[:40]!r}')
    if word not in TREATMENTS and (TOURNIQUET in word or word == 'tq' or difflib.get_close_matches(
            word, [TOURNIQUET], cutoff=_MISSPELT)):
        raise InputError(f'treatment {text!r} would run no clock. Give {TOURNIQUET} or '
                         f'{TOURNIQUET_RELEASED}, and put the rest in a note')
    return word


def upgraded(observation: Observation) -> Observation:
    """The observation, with what its sender said in words put in its field."""
    if observation.note == ESTIMATE_NOTE and observation.findings.breaths_per_minute:
        return replace(observation, note='',
                       findings=replace(observation.findings, rate_estimated=True))
    if (observation.override_colour is Colour.BLACK and not observation.expectant
            and observation.override_reason.strip().casefold() == 'expectant'):
        return replace(observation, expectant=True, override_reason='')
    return observation
