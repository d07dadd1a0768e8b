"""The `Observation`, `Triage` and `TriageDetail` messages."""
from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, TypeVar

from edr_ros.errors import InputError
from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status
from edr_ros.support.named import Named
from edr_ros.support.text import MAX_ID_LENGTH
from edr_ros.triage.alarms import Alarm
from edr_ros.triage.assessment import Assessment, Threat
from edr_ros.triage.attention import Attention
from edr_ros.triage.casualty_state import CasualtyState, LastRate
from edr_ros.triage.observation import (
    MAX_NOTE_LENGTH,
    Colour,
    Findings,
    Mental,
    Observation,
    Position,
)
from edr_ros.triage.protocol import Protocol
from edr_ros.wire.ecg import fill_rates, status_from, with_events
from edr_ros.wire.motion import fill_motion, motion_from
from edr_ros.wire.stamps import fill_stamp, seconds_from

_ANSWERS = (None, True, False)  # NOT_CHECKED, YES and NO
_YES_NO = ('walking', 'breathing', 'airway_opened', 'rescue_breaths', 'pulse', 'child')
_CUT = ' [cut short]'
_FLOAT32_DECIMALS = 4  # so that a refill of 2.1 s does not come back as 2.0999999
_THREATS = {Status.NO_BEATS: Threat.HEART, Status.FIBRILLATION: Threat.HEART,
            Status.APNOEA: Threat.BREATHING}
_PLAIN_ALARMS = (('red', 'red'), ('breathing_stopped', 'breathing may have stopped'),
                 ('heart_stopped', 'the heart may have stopped'))  # by threat

_N = TypeVar('_N', bound=Named)


def observation_from(message: Any, **more: Any) -> Observation:
    """The observation in an `Observation`, with `more` fields. Raises InputError."""
    note = message.note
    if len(note) > MAX_NOTE_LENGTH:  # cut, since refusing it would lose the findings with it
        note = note[:MAX_NOTE_LENGTH - len(_CUT)] + _CUT
    return Observation(
        message.casualty_id, seconds_from(message.header.stamp), _findings_from(message),
        _position_from(message), _member(Colour, message, 'override_colour'),
        bool(message.reassessed), bool(message.discharge), message.observer[:MAX_ID_LENGTH],
        note, message.observation_id, **more)


def fill_observation(message: Any, observation: Observation, offset_s: float = 0.0) -> Any:
    """Fill an `Observation`, with `offset_s` added to its stamp, and return it."""
    fill_stamp(message.header.stamp, observation.time_s + offset_s)
    _fill_position(message, observation.position)
    for name in ('casualty_id', 'observation_id', 'observer', 'reassessed', 'discharge', 'note'):
        setattr(message, name, getattr(observation, name))
    _fill_findings(message, observation.findings, observation.override_colour)
    return message


def state_from(message: Any) -> CasualtyState:
    """The state in a `Triage`, or an InputError that names the bad field."""
    reading = Reading(0.0, status_from(message.status), message.breaths_per_minute,
                      message.beats_per_minute, message.confidence)
    colour = _member(Colour, message, 'colour') or Colour.UNKNOWN
    findings = _findings_from(message.observed)
    threat = _THREATS.get(reading.status, Threat.BREATHING * (findings.breathing is False))
    assessment = Assessment(
        colour, message.provisional, message.needs_attention, message.reason,
        tuple(message.unchecked), _member(Protocol, message, 'protocol') or Protocol.START)
    return _with_threat(CasualtyState(
        message.casualty_id, assessment, seconds_from(message.colour_since),
        reading if message.has_vitals else None, seconds_from(message.vitals_stamp), message.stale,
        _position_from(message), message.discharged, tuple(message.acknowledged),
        findings, _member(Colour, message.observed, 'override_colour')),
        Threat.NONE if colour is Colour.BLACK else Threat(threat))


def _with_threat(state: CasualtyState, threat: Threat) -> CasualtyState:
    """With the kind of attention and the alarms too, as far as a sender without them lets on."""
    assessment, since_s = state.assessment, state.colour_since_s
    attention = Attention.URGENT if threat else Attention.CHECK
    alarms: tuple[Alarm, ...] = ()
    if assessment.colour is Colour.RED and not state.discharged:
        alarms = tuple(Alarm(cause, words, since_s, since_s)
                       for cause, words in reversed(_PLAIN_ALARMS[:threat + 1]))
    return replace(state, assessment=replace(assessment, threat=threat, attention=attention),
                   alarms=alarms)


def detailed_state_from(message: Any) -> CasualtyState:
    """The state in a `TriageDetail`, or an InputError that names the bad field."""
    state = state_from(message.triage)
    threat = Threat(min(message.threat, max(Threat)))  # a later release may know graver ones
    last = LastRate(message.last_breaths_per_minute, message.last_breaths_age_s)
    known = 0 < last.per_minute < math.inf and 0 <= last.age_s < math.inf
    reading = state.reading and replace(with_events(state.reading, message.heart_events),
                                        motion=motion_from(message.motion))
    return _with_threat(replace(state, last_rate=last if known else None, reading=reading), threat)


def fill_triage(message: Any, state: CasualtyState, now_s: float) -> Any:
    """Fill a `Triage`, and return it."""
    assessment = state.assessment
    fill_stamp(message.header.stamp, now_s)
    fill_stamp(message.colour_since, state.colour_since_s)
    fill_stamp(message.vitals_stamp, state.reading_arrived_s)
    fill_rates(message, state.reading or Reading())
    _fill_position(message, state.position)
    _fill_findings(message.observed, state.findings, state.override_colour)
    message.casualty_id = state.casualty_id
    message.colour = int(assessment.colour)
    message.provisional = assessment.provisional
    message.needs_attention = assessment.needs_attention
    message.reason = assessment.reason
    message.unchecked = list(assessment.unchecked)
    # Viewers of earlier releases refuse a number that they do not know.
    message.protocol = int(Protocol.JUMPSTART if state.is_child else Protocol.START)
    message.has_vitals = state.reading is not None
    message.stale = state.stale
    message.discharged = state.discharged
    message.acknowledged = list(state.acknowledged)
    return message


def fill_triage_detail(message: Any, state: CasualtyState, now_s: float) -> Any:
    """Fill a `TriageDetail`, and return it."""
    fill_triage(message.triage, state, now_s)
    message.threat = int(state.assessment.threat)
    reading = state.reading or Reading()
    message.heart_events = list(map(str, reading.heart_events))
    fill_motion(message.motion, reading.motion)
    last = state.last_rate or LastRate(math.nan, math.nan)
    message.last_breaths_per_minute = float(last.per_minute)
    message.last_breaths_age_s = float(last.age_s)
    return message


def _findings_from(message: Any) -> Findings:
    answers: dict[str, Any] = {}
    for name in _YES_NO:
        if getattr(message, name) >= len(_ANSWERS):
            raise InputError(f'{name} must be NOT_CHECKED, YES or NO (0, 1 or 2), '
                             f'not {getattr(message, name)}')
        answers[name] = _ANSWERS[getattr(message, name)]
    return Findings(
        **answers, mental_status=_member(Mental, message, 'mental_status'),
        capillary_refill_s=_measured(message.capillary_refill_s),
        breaths_per_minute=_measured(message.breaths_per_minute))


def _measured(value: float) -> float | None:
    """The number, or None for zero and NaN, which both mean "not checked"."""
    return None if math.isnan(value) else round(float(value), _FLOAT32_DECIMALS) or None


def _fill_findings(message: Any, findings: Findings, override_colour: Colour | None) -> None:
    for name in _YES_NO:
        setattr(message, name, _ANSWERS.index(getattr(findings, name)))
    message.mental_status = int(findings.mental_status or 0)
    message.capillary_refill_s = float(findings.capillary_refill_s or 0)
    message.breaths_per_minute = float(findings.breaths_per_minute or 0)
    message.override_colour = int(override_colour or 0)


def _member(kind: type[_N], message: Any, name: str) -> _N | None:
    """The enum's member in a field, or None for zero."""
    number = getattr(message, name)
    try:
        return kind(number) if number else None
    except ValueError:
        raise InputError(f'{name} must be from 0 to {int(max(kind))}, not {number}') from None


def _position_from(message: Any) -> Position | None:
    if not message.has_position:
        return None
    point = message.position
    return Position(point.x, point.y, point.z, message.header.frame_id or Position.frame_id)


def _fill_position(message: Any, position: Position | None) -> None:
    message.has_position = position is not None
    position = position or Position(0.0, 0.0, frame_id='')
    message.header.frame_id = position.frame_id
    point = message.position
    point.x, point.y, point.z = float(position.x), float(position.y), float(position.z)
