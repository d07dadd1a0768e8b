"""The `TriageState` message."""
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
from edr_ros.triage.places.geodesy import Place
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
        same_as=texts.get('same_as', ''), exercise='exercise' in numbers,
        local='local' in numbers, place=Place(
            numbers['latitude'], numbers['longitude'], numbers.get('place_error_m'))
        if numbers.keys() >= {'latitude', 'longitude'} else None)


def sender_of(message: Any) -> str:
    """Which run of triage has sent a `TriageState`."""
    return next((str(each.text) for each in message.fields if each.name == 'sender'), '')


def fill_triage_state(message: Any, state: CasualtyState, now_s: float,
                      new_alarm: Callable[[], Any], new_field: Callable[..., Any],
                      sender: str = '') -> Any:
    """Fill a `TriageState`, and return it."""
    fill_triage_detail(message.detail, state, now_s)
    message.attention = int(state.assessment.attention)
    if state.alarms:
        message.alarms = [_fill_alarm(new_alarm(), each) for each in state.alarms]
    message.fields = [new_field(name=name, text=text, number=float(number))
                      for name, text, number in _fields(state, sender)]
    return message


def _fields(state: CasualtyState, sender: str) -> Iterator[tuple[str, str, float]]:
    """Each as its name, its text and its number."""
    care, flags = state.care, {'expectant': state.assessment.expectant,
                               'unlisted': not state.listed, 'exercise': state.exercise,
                               'local': state.local}
    texts = {'protocol': 'mitt' * (state.assessment.protocol is Protocol.MITT),
             'same_as': state.same_as, 'description': care.description, 'sender': sender}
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
    if place := state.place:
        yield from (('latitude', '', place.latitude_deg), ('longitude', '', place.longitude_deg))
        if place.error_m is not None:
            yield 'place_error_m', '', place.error_m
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
