"""The `TriageState` and `IncidentState` messages."""
from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from edr_ros.triage.alarms import Alarm, parse_alarm_id
from edr_ros.triage.attention import Attention
from edr_ros.triage.care import Care, Claim, Departed, Treatment
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.incident.about import About
from edr_ros.triage.protocol import Protocol
from edr_ros.wire.ecg import with_range
from edr_ros.wire.events import extra_findings, with_findings
from edr_ros.wire.stamps import fill_stamp, seconds_from
from edr_ros.wire.triage import detailed_state_from, fill_triage_detail


def whole_state_from(message: Any) -> CasualtyState:
    """The state in a `TriageState`, or an InputError that names the bad field."""
    state = detailed_state_from(message.detail)
    attention = Attention(min(message.attention, max(Attention)))  # a later release may add kinds
    numbers = {each.name: each.number for each in message.fields}
    texts = {each.name: each.text for each in message.fields}
    protocol = Protocol.MITT if texts.get('protocol') == 'mitt' else state.assessment.protocol
    ends = [each.number for each in message.fields if each.name == 'breaths_range_per_minute']
    return replace(
        state, reading=state.reading and with_range(state.reading, ends),
        assessment=replace(state.assessment, attention=attention, protocol=protocol,
                           expectant='expectant' in numbers),
        findings=with_findings(state.findings, numbers), care=_care_from(message.fields),
        alarms=tuple(map(_alarm_from, message.alarms)), listed='unlisted' not in numbers,
        same_as=texts.get('same_as', ''), exercise='exercise' in numbers)


def fill_triage_state(message: Any, state: CasualtyState, now_s: float,
                      new_alarm: Callable[[], Any], new_field: Callable[..., Any]) -> Any:
    """Fill a `TriageState`, and return it."""
    fill_triage_detail(message.detail, state, now_s)
    message.attention = int(state.assessment.attention)
    if state.alarms:
        message.alarms = [_fill_alarm(new_alarm(), each) for each in state.alarms]
    message.fields = [new_field(name=name, text=text, number=float(number))
                      for name, text, number in _fields(state)]
    return message


def about_from(message: Any) -> About:
    """The incident in an `IncidentState`."""
    return About(message.incident_id, message.name, message.exercise,
                 seconds_from(message.closed_at) if message.closed else None, message.protocol,
                 message.journal, tuple(message.problems), tuple(message.acknowledged))


def fill_incident_state(message: Any, about: About, now_s: float) -> Any:
    """Fill an `IncidentState`, and return it."""
    fill_stamp(message.header.stamp, now_s)
    for name in ('incident_id', 'name', 'exercise', 'protocol', 'journal'):
        setattr(message, name, getattr(about, name))
    message.closed = about.closed_s is not None
    fill_stamp(message.closed_at, about.closed_s or 0.0)
    message.problems, message.acknowledged = list(about.problems), list(about.acknowledged)
    return message


def _fields(state: CasualtyState) -> Iterator[tuple[str, str, float]]:
    """Each as its name, its text and its number."""
    care, flags = state.care, {'expectant': state.assessment.expectant,
                               'unlisted': not state.listed, 'exercise': state.exercise}
    texts = {'protocol': 'mitt' * (state.assessment.protocol is Protocol.MITT),
             'same_as': state.same_as, 'description': care.description}
    yield from ((name, '', value) for name, value in extra_findings(state.findings).items())
    yield from ((name, '', 1) for name, value in flags.items() if value)
    yield from ((name, text, 0) for name, text in texts.items() if text)
    if state.reading and (bounds := state.reading.inexact_per_minute):
        yield from (('breaths_range_per_minute', '', each) for each in bounds)
    yield from (('treatment', each.word, each.time_s) for each in care.treatments)
    yield from (('sensor', each, 0) for each in care.sensors)
    yield from (('merged_id', each, 0) for each in care.merged_ids)
    for name, time_s in (('tourniquet_s', care.tourniquet_s), ('recheck_s', care.recheck_s)):
        if time_s is not None:
            yield name, '', time_s
    if care.claim:
        yield 'claim', care.claim.by, care.claim.until_s
    if care.departure:
        yield 'vehicle', care.departure.vehicle, care.departure.time_s
        yield 'destination', care.departure.destination, 0


def _care_from(fields: Sequence[Any]) -> Care:
    named: dict[str, list[Any]] = defaultdict(list)
    for each in fields:
        if math.isfinite(each.number):
            named[each.name].append(each)
    return Care(
        next((each.text for each in named['description']), ''),
        tuple(Treatment(each.text, each.number) for each in named['treatment']),
        next((each.number for each in named['tourniquet_s']), None),
        next((Claim(each.text, each.number) for each in named['claim']), None),
        next((Departed(each.text, to.text, each.number)
              for each, to in zip(named['vehicle'], named['destination'], strict=False)), None),
        next((each.number for each in named['recheck_s']), None),
        tuple(each.text for each in named['sensor']),
        tuple(each.text for each in named['merged_id']))


def _alarm_from(message: Any) -> Alarm:
    onset_s, (_, raised_s) = seconds_from(message.onset), parse_alarm_id(message.alarm_id)
    return Alarm(message.cause, message.words, onset_s,
                 raised_s if math.isfinite(raised_s) else onset_s,
                 seconds_from(message.silenced_at) if message.silenced else None,
                 message.silenced_by)


def _fill_alarm(message: Any, alarm: Alarm) -> Any:
    message.alarm_id, message.cause, message.words = alarm.alarm_id, str(alarm.cause), alarm.words
    fill_stamp(message.onset, alarm.onset_s)
    if alarm.silenced_s is not None:
        message.silenced, message.silenced_by = True, alarm.silenced_by
        fill_stamp(message.silenced_at, alarm.silenced_s)
    return message
