"""The entries of an incident journal, and their stored form.

The JSON keys here are the format. Renaming a dataclass field must not rename them. Format
version 2 added `threat`, `heart_events`, `heart_alarms`, `course` and `missed`, each of which
may be absent, and entries of the kind `missed`.
"""
from __future__ import annotations

import json
import math
from dataclasses import dataclass
from typing import Any

from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status
from edr_ros.triage.arrival import MissedAlarm
from edr_ros.triage.assessment import Assessment, Threat, threat_of
from edr_ros.triage.course import Course
from edr_ros.triage.drift import Drift, DriftWatch
from edr_ros.triage.heart_watch import HeartFault
from edr_ros.triage.memory import Memory
from edr_ros.triage.observation import Colour, Findings, Mental, Observation, Position
from edr_ros.triage.protocol import Protocol
from edr_ros.triage.watch import Alarm

_PLAIN_FINDINGS = ('walking', 'breathing', 'airway_opened', 'rescue_breaths', 'pulse', 'child',
                   'capillary_refill_s', 'breaths_per_minute')
_PLAIN_OBSERVATION = ('reassessed', 'discharge', 'observer', 'note', 'observation_id')
_RATES = ('breaths_per_minute', 'beats_per_minute', 'confidence')


@dataclass(frozen=True)
class Observed:
    """An observation, as it arrived."""

    time_s: float
    casualty_id: str
    observation: Observation


@dataclass(frozen=True)
class Assessed:
    """A casualty's triage, with what the sensor held at that moment."""

    time_s: float
    casualty_id: str
    assessment: Assessment
    reading: Reading | None
    memory: Memory
    reading_arrived_s: float = 0.0


@dataclass(frozen=True)
class Missed:
    """An alarm from readings that came late, as after a radio gap."""

    time_s: float
    casualty_id: str
    alarm: MissedAlarm


Entry = Observed | Assessed | Missed


def encode(entry: Entry) -> tuple[float, str, str, str]:
    """An entry as its time, casualty id, kind and JSON data."""
    if isinstance(entry, Observed):
        kind, data = 'observation', _observation_data(entry.observation)
    elif isinstance(entry, Missed):
        kind, data = 'missed', _missed_data(entry.alarm)
    else:
        kind, data = 'triage', _triage_data(entry)
    present = {key: value for key, value in data.items() if value is not None}
    return entry.time_s, entry.casualty_id, kind, json.dumps(present, allow_nan=False)


def decode(time_s: float, casualty_id: str, kind: str, text: str) -> Entry:
    """The entry that `encode` stored."""
    data = json.loads(text)
    if kind == 'observation':
        return Observed(time_s, casualty_id, _observation(casualty_id, data))
    if kind == 'missed':
        return Missed(time_s, casualty_id, _missed(data))
    reading = None
    if 'status' in data:
        reading = Reading(0.0, Status[data['status'].upper()],
                          **{name: data.get(name, math.nan) for name in _RATES},
                          heart_events=tuple(map(HeartEvent, data.get('heart_events', ()))))
    alarms = tuple(Alarm(Status[status.upper()], rate) for status, rate in data['alarms'])
    memory = Memory(alarms, data['onsets'], data['rate_seen'], data.get('last_per_minute'),
                    tuple(HeartFault(HeartEvent(kind), rate)
                          for kind, rate in data.get('heart_alarms', ())),
                    _course(data['course']) if 'course' in data else Course(),
                    tuple(map(_missed, data.get('missed', ()))))
    colour = Colour[data['colour'].upper()]
    threat = threat_of(memory, reading, Findings()) if colour is Colour.RED else Threat.NONE
    assessment = Assessment(colour, data['provisional'], data['needs_attention'], data['reason'],
                            tuple(data['unchecked']), Protocol[data['protocol'].upper()],
                            Threat[data.get('threat', str(threat)).upper()])
    return Assessed(time_s, casualty_id, assessment, reading, memory,
                    data.get('reading_arrived_s', 0.0))


def _observation_data(observation: Observation) -> dict[str, Any]:
    findings, position = observation.findings, observation.position
    return {
        'time_s': observation.time_s,
        **{name: getattr(findings, name) for name in _PLAIN_FINDINGS},
        **{name: getattr(observation, name) for name in _PLAIN_OBSERVATION},
        'mental_status': findings.mental_status and str(findings.mental_status),
        'override_colour': observation.override_colour and str(observation.override_colour),
        'position': position and [position.x, position.y, position.z, position.frame_id],
    }


def _observation(casualty_id: str, data: dict[str, Any]) -> Observation:
    mental, override = data.get('mental_status'), data.get('override_colour')
    findings = Findings(**{name: data.get(name) for name in _PLAIN_FINDINGS},
                        mental_status=Mental[mental.upper()] if mental else None)
    return Observation(casualty_id, data['time_s'], findings,
                       Position(*data['position']) if 'position' in data else None,
                       Colour[override.upper()] if override else None,
                       **{name: data[name] for name in _PLAIN_OBSERVATION})


def _triage_data(entry: Assessed) -> dict[str, Any]:
    assessment, memory = entry.assessment, entry.memory
    data: dict[str, Any] = {
        'colour': str(assessment.colour), 'provisional': assessment.provisional,
        'needs_attention': assessment.needs_attention, 'reason': assessment.reason,
        'unchecked': assessment.unchecked, 'protocol': str(assessment.protocol),
        'alarms': [[str(alarm.status), alarm.breaths_per_minute] for alarm in memory.alarms],
        'onsets': memory.onsets, 'rate_seen': memory.rate_seen,
        'last_per_minute': memory.last_per_minute, 'threat': str(assessment.threat),
        'heart_alarms': [[str(fault.kind), fault.beats_per_minute]
                         for fault in memory.heart_alarms] or None,
        'course': _course_data(memory.course) if entry.reading else None,
        'missed': list(map(_missed_data, memory.missed)) or None,
    }
    if entry.reading:
        data.update(status=str(entry.reading.status), reading_arrived_s=entry.reading_arrived_s,
                    heart_events=list(map(str, entry.reading.heart_events)) or None)
        data.update({name: round(getattr(entry.reading, name), 2) for name in _RATES
                     if math.isfinite(getattr(entry.reading, name))})
    return data


def _missed_data(alarm: MissedAlarm) -> dict[str, Any]:
    return {'time_s': alarm.time_s, 'words': alarm.words, 'holds_red': alarm.holds_red}


def _missed(data: dict[str, Any]) -> MissedAlarm:
    return MissedAlarm(float(data['time_s']), str(data['words']), bool(data['holds_red']))


def _course_data(course: Course) -> dict[str, Any]:
    watches = {name: {'first': watch.first, 'recent': watch.recent, 'settled_s': watch.settled_s,
                      'drift': watch.drift and [watch.drift.from_per_minute,
                                                watch.drift.to_per_minute, watch.drift.duration_s]}
               for name, watch in (('beats', course.beats), ('breaths', course.breaths))}
    return {'elapsed_s': course.elapsed_s, 'patch_id': course.patch_id,
            'ecg_time_s': course.ecg_time_s,
            'spells': [[str(kind), time_s] for kind, time_s in course.spells], **watches}


def _course(data: dict[str, Any]) -> Course:
    beats, breaths = (
        DriftWatch(tuple(watch['first']), tuple((time_s, rate) for time_s,
                                                rate in watch['recent']),
                   watch['settled_s'], watch['drift'] and Drift(*watch['drift']))
        for watch in (data['beats'], data['breaths']))
    return Course(data['elapsed_s'], data['patch_id'], data['ecg_time_s'],
                  tuple((HeartEvent(kind), time_s) for kind, time_s in data['spells']), beats,
                  breaths)
