"""Entries as rows of the journal: a time, a casualty's id, a kind, and JSON.

The JSON keys here are the format, so renaming a dataclass field must not rename them. A key with
its usual value is left out. Unknown keys of settings are passed over, but a later release that
gives an observation a new meaning must raise the format's version.
"""
from __future__ import annotations

import json
import math
from dataclasses import asdict, fields
from typing import Any

from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.motion.state import NO_MOTION, Activity, Chest, Motion, Posture
from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status
from edr_ros.support.uptime import Uptime
from edr_ros.triage.alarms import Alarm
from edr_ros.triage.assessment import Assessment, Threat
from edr_ros.triage.attention import Attention
from edr_ros.triage.incident.entries import Alarmed, Assessed, Entry, Missed, Started
from edr_ros.triage.incident_clock import ClockSet
from edr_ros.triage.observation import (
    Colour,
    Departure,
    Findings,
    IncidentChange,
    Mental,
    Observation,
    Position,
)
from edr_ros.triage.places.tie import Tie
from edr_ros.triage.protocol import Protocol
from edr_ros.triage.record import Arrival, Heard, Observed
from edr_ros.triage.settings import TriageSettings

Data = dict[str, Any]
Row = tuple[float, str, str, str]
BAD_DATA = (AttributeError, KeyError, TypeError, ValueError)  # what a damaged entry raises

_PLAIN_FINDINGS = ('walking', 'breathing', 'airway_opened', 'rescue_breaths', 'pulse', 'child',
                   'capillary_refill_s', 'breaths_per_minute', 'rate_estimated', 'bleeding',
                   'infant', 'beats_per_minute', 'pulse_estimated', 'spo2_percent')
_PLAIN_OBSERVATION = ('reassessed', 'discharge', 'observer', 'note', 'observation_id', 'withdraws',
                      'override_reason', 'end_override', 'returned', 'expectant', 'treatment',
                      'description', 'patch', 'patch_off', 'same_as')
_RATES = ('breaths_per_minute', 'beats_per_minute', 'confidence')
_ALARM = ('cause', 'words', 'onset_s', 'raised_s', 'silenced_s', 'silenced_by')
# Readings are most of a journal, so their keys are short.
_READING_NUMBERS = {'t': 'time_s', 'rr': 'breaths_per_minute', 'hr': 'beats_per_minute',
                    'c': 'confidence', 'recent': 'recent_breaths_per_minute'}
_to_json = json.JSONEncoder(separators=(',', ':')).encode


def encode(entry: Entry) -> Row:
    """An entry as a row."""
    if isinstance(entry, Heard):
        return entry.time_s, entry.casualty_id, 'reading', _to_json(_heard_data(entry))
    if isinstance(entry, Observed):
        kind = 'incident' if entry.observation.incident else 'observation'
        data = _observation_data(entry.observation) | {'seen_s': entry.seen_s}
    elif isinstance(entry, Assessed):
        kind, data = 'triage', _triage_data(entry)
    elif isinstance(entry, Alarmed):
        kind, data = 'alarm', {name: getattr(entry.alarm, name) for name in _ALARM} | {
            'ended': entry.ended}
    elif isinstance(entry, Missed):
        kind, data = 'missed', {'time_s': entry.onset_s, 'words': entry.words}
    elif isinstance(entry, Started):
        kind, data = 'start', asdict(entry.settings)
    else:
        kind, data = 'clock', {'offset_s': entry.offset_s, 'gap_unknown': entry.gap_unknown,
                               'uptime': entry.uptime and [entry.uptime.boot_id,
                                                           entry.uptime.seconds]}
    present = {key: value for key, value in data.items() if value is not None}
    return entry.time_s, getattr(entry, 'casualty_id', ''), kind, _to_json(present)


def decode(time_s: float, casualty_id: str, kind: str, text: str) -> Entry:
    """The entry that `encode` stored."""
    data, time_s = json.loads(text), float(time_s)
    if not (math.isfinite(time_s) and isinstance(casualty_id, str)):
        raise ValueError(f'bad time or id: {time_s}, {casualty_id!r}')
    if kind == 'reading':
        return _heard(time_s, casualty_id, data)
    if kind in ('observation', 'incident'):
        return Observed(time_s, observation_in(casualty_id, data), float(data['seen_s']))
    if kind == 'triage':
        return assessed_in(time_s, casualty_id, data)
    if kind == 'alarm':
        return Alarmed(time_s, casualty_id, Alarm(
            data['cause'], data['words'], float(data['onset_s']), float(data['raised_s']),
            data.get('silenced_s'), data['silenced_by']), data['ended'])
    if kind == 'missed':
        return Missed(time_s, casualty_id, float(data['time_s']), str(data['words']))
    if kind == 'start':
        return Started(time_s, TriageSettings(**{each.name: data[each.name] for each in fields(
            TriageSettings) if each.name in data}))
    if kind == 'clock':
        return ClockSet(time_s, float(data['offset_s']),
                        Uptime(*data['uptime']) if 'uptime' in data else None, data['gap_unknown'])
    raise ValueError(f'unknown kind {kind!r}')


def _observation_data(observation: Observation) -> Data:
    findings, position = observation.findings, observation.position
    departure, incident = observation.departure, observation.incident
    return {
        'time_s': observation.time_s,
        **{name: getattr(findings, name) for name in _PLAIN_FINDINGS},
        **{name: getattr(observation, name) or None for name in _PLAIN_OBSERVATION},
        'silences': observation.silences or None, 'claim': observation.claim,
        'departure': departure and [departure.vehicle, departure.destination],
        'incident': incident and [incident.name, incident.exercise, incident.closed,
                                  incident.protocol],
        'tie': incident and incident.tie and incident.tie.text,
        'mental_status': findings.mental_status and str(findings.mental_status),
        'override_colour': observation.override_colour and str(observation.override_colour),
        'position': position and [position.x, position.y, position.z, position.frame_id],
    }


def observation_in(casualty_id: str, data: Data) -> Observation:
    """The observation in an entry of any format."""
    mental, override = data.get('mental_status'), data.get('override_colour')
    findings = Findings(**{name: data.get(name) for name in _PLAIN_FINDINGS},
                        mental_status=Mental[mental.upper()] if mental else None)
    return Observation(casualty_id, data['time_s'], findings,
                       Position(*data['position']) if 'position' in data else None,
                       Colour[override.upper()] if override else None,
                       **{name: data[name] for name in _PLAIN_OBSERVATION if name in data},
                       silences=tuple(data.get('silences', ())), claim=data.get('claim'),
                       departure=Departure(*data['departure']) if 'departure' in data else None,
                       incident=_incident_change(data) if 'incident' in data else None)


def _incident_change(data: Data) -> IncidentChange:
    name, exercise, closed, protocol = data['incident']
    return IncidentChange(name, exercise, closed, protocol,
                          Tie.parse(data['tie']) if 'tie' in data else None)


def _heard_data(heard: Heard) -> Data:
    reading, arrival, motion = heard.reading, heard.arrival, heard.reading.motion
    data: Data = {key: float(value) for key, name in _READING_NUMBERS.items()
                  if not math.isnan(value := getattr(reading, name))}
    for key, value in (
            ('status', reading.status and str(reading.status)), ('patch', heard.patch_id),
            ('source', heard.source), ('run', arrival.run and [arrival.run, arrival.number]),
            ('candidates', reading.candidates_per_minute and list(map(
                float, reading.candidates_per_minute))),
            ('range', reading.range_per_minute and list(map(float, reading.range_per_minute))),
            ('events', reading.heart_events), ('fading', bool(reading.rhythm_fading)),
            ('as_published', reading.as_published), ('age_s', arrival.age_s),
            ('late', not arrival.current), ('ahead', arrival.ahead), ('shown', arrival.shown),
            ('motion', any((motion.activity, motion.posture, motion.chest)) and [
                motion.activity, motion.posture, motion.chest,
                None if math.isnan(motion.steps_per_minute) else float(motion.steps_per_minute)])):
        if value:
            data[key] = value
    return data


def _heard(time_s: float, casualty_id: str, data: Data) -> Heard:
    motion = NO_MOTION
    if 'motion' in data:
        activity, posture, chest, steps = data['motion']
        motion = Motion(Activity(activity), Posture(posture), Chest(chest),
                        math.nan if steps is None else steps)
    reading = Reading(
        status=Status[data.get('status', 'ok').upper()],
        **{name: float(data.get(key, math.nan)) for key, name in _READING_NUMBERS.items()},
        candidates_per_minute=tuple(data.get('candidates', ())),
        range_per_minute=tuple(data['range']) if 'range' in data else None,
        heart_events=tuple(map(HeartEvent, data.get('events', ()))),
        rhythm_fading='fading' in data, motion=motion, as_published='as_published' in data)
    arrival = Arrival(data.get('age_s', 0.0), 'late' not in data, 'ahead' in data, 'shown' in data,
                      *data.get('run', ()))
    return Heard(time_s, casualty_id, reading, data.get('patch', ''), data.get('source', ''),
                 arrival)


def _triage_data(entry: Assessed) -> Data:
    assessment = entry.assessment
    data: Data = {
        'colour': str(assessment.colour), 'provisional': assessment.provisional,
        'needs_attention': assessment.needs_attention, 'reason': assessment.reason,
        'unchecked': assessment.unchecked, 'protocol': str(assessment.protocol),
        'threat': str(assessment.threat), 'attention': str(assessment.attention),
        'expectant': assessment.expectant or None, 'sensor': entry.sensor_id or None,
    }
    if entry.reading:
        data.update(status=str(entry.reading.status), reading_arrived_s=entry.reading_arrived_s,
                    heart_events=list(map(str, entry.reading.heart_events)) or None)
        data.update({name: round(getattr(entry.reading, name), 2) for name in _RATES
                     if math.isfinite(getattr(entry.reading, name))})
    return data


def assessed_in(time_s: float, casualty_id: str, data: Data) -> Assessed:
    """The triage in an entry of any format."""
    reading = None
    if 'status' in data:
        reading = Reading(0.0, Status[data['status'].upper()],
                          **{name: data.get(name, math.nan) for name in _RATES},
                          heart_events=tuple(map(HeartEvent, data.get('heart_events', ()))))
    assessment = Assessment(
        Colour[data['colour'].upper()], data['provisional'], data['needs_attention'],
        data['reason'], tuple(data['unchecked']), Protocol[data['protocol'].upper()],
        Threat[data.get('threat', 'none').upper()],
        Attention[data.get('attention', 'none').upper()], 'expectant' in data)
    return Assessed(time_s, casualty_id, assessment, reading, data.get('reading_arrived_s', 0.0),
                    data.get('sensor', ''))
