"""The `Event` message, and what is left of an event in a plain `Observation`."""
from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from edr_ros.errors import InputError, unknown_name
from edr_ros.triage.observation import (
    ESTIMATE_NOTE,
    ESTIMATES,
    MAX_NOTE_LENGTH,
    Colour,
    Departure,
    Findings,
    IncidentChange,
    Observation,
    upgraded,
)
from edr_ros.triage.places.tie import Tie
from edr_ros.triage.record import stand_in_id
from edr_ros.wire.triage import fill_observation, observation_from

OLDER_TRIAGE = ('triage_node is of release 0.2.0 or earlier, and takes only findings, notes and '
                'positions: no withdrawal, return, sensor, merge, claim or change of the '
                'incident. Upgrade it')
_SILENCES = 'silences'
_TEXTS = ('withdraws', 'override_reason', 'treatment', 'description', 'patch', 'patch_off',
          'same_as')
_FLAGS = ('end_override', 'returned', 'expectant')
_FINDINGS = {'rate_estimated': bool, 'pulse_estimated': bool, 'bleeding': bool, 'infant': bool,
             'beats_per_minute': float, 'spo2_percent': float}
_KINDS = {**dict.fromkeys((*_TEXTS, 'vehicle', 'destination', 'incident_name', 'protocol', 'tie'),
                          str),
          **dict.fromkeys((*_FLAGS, 'claim', 'exercise', 'closed'), bool), **_FINDINGS}

Values = dict[str, Any]


def event_from(message: Any) -> Observation:
    """The observation in an `Event`, or an InputError that names the bad field."""
    given: Values = {}
    for each in message.fields:
        if each.name in given:
            raise InputError(f'{each.name} is given twice')
        if each.name != _SILENCES:
            given[each.name] = _value(each)
    found = {name: given.pop(name) for name in _FINDINGS if name in given}
    if given.keys() & {'vehicle', 'destination'}:
        given['departure'] = Departure(given.pop('vehicle', ''), given.pop('destination', ''))
    if given.keys() & {'incident_name', 'exercise', 'closed', 'protocol', 'tie'}:
        given['incident'] = IncidentChange(
            given.pop('incident_name', ''), given.pop('exercise', None), given.pop('closed', None),
            given.pop('protocol', ''), Tie.parse(given.pop('tie')) if 'tie' in given else None)
    silences = tuple(each.text for each in message.fields if each.name == _SILENCES)
    observation = observation_from(message.observation, silences=silences, **given)
    return replace(observation, findings=with_findings(observation.findings, found))


def fill_event(message: Any, observation: Observation, new_field: Callable[..., Any],
               offset_s: float = 0.0) -> Any:
    """Fill an `Event`, with `offset_s` added to its stamp, and return it."""
    fill_observation(message.observation, observation, offset_s)
    values = [*_extras(observation).items(), *((_SILENCES, each) for each in observation.silences)]
    message.fields = [new_field(name=name, text=value, number=0.0) if isinstance(value, str)
                      else new_field(name=name, text='', number=float(value))
                      for name, value in values]
    return message


def extra_findings(findings: Findings) -> Values:
    """Those that the `Observation` message has no field for."""
    return {name: value for name in _FINDINGS if (value := getattr(findings, name)) is not None}


def with_findings(findings: Findings, values: Values) -> Findings:
    """The findings, with those among the values that `extra_findings` would give."""
    found: Values = {name: kind(values[name]) for name, kind in _FINDINGS.items()
                     if name in values}
    found |= {name: found[name] or None for name in ESTIMATES if name in found}
    return replace(findings, **found) if found else findings


def plain_form(observation: Observation) -> Observation:
    """The nearest that an `Observation` message can say. What has no field goes into its note."""
    said = _extras(observation)
    remarks = [observation.note, ESTIMATE_NOTE * said.pop('rate_estimated', False),
               said.pop('override_reason', ''), 'back at the scene' * said.pop('returned', False),
               'withdraws an earlier observation' * bool(said.pop('withdraws', '')),
               'silenced the alarm' * bool(observation.silences),
               *(f'{name}: {value}' for name, value in said.items() if name != 'end_override')]
    return Observation(
        observation.casualty_id, observation.time_s,
        replace(observation.findings, **dict.fromkeys(_FINDINGS)), observation.position,
        observation.override_colour or (Colour.RED if observation.findings.bleeding else None),
        observation.ends_override, observation.leaves, observation.observer,
        '; '.join(filter(None, remarks))[:MAX_NOTE_LENGTH], observation.observation_id)


def needs_event(observation: Observation) -> bool:
    """Whether its plain form would lose anything."""
    return bool(observation.incident) or upgraded(plain_form(observation)) != upgraded(observation)


def needs_new_triage(observation: Observation) -> bool:
    """Whether triage of release 0.2.0 or earlier would not do what its plain form says."""
    return bool(observation.withdraws or observation.returned or observation.links
                or observation.claim is not None or observation.incident)


def stand_in(observation: Observation) -> Observation:
    """An event's plain form for nodes of earlier releases, under an id that says so."""
    return replace(plain_form(observation), observation_id=stand_in_id(observation.observation_id))


def _extras(observation: Observation) -> Values:
    """All that it says by a named field, but for its silences."""
    found = {name: value for name in (*_TEXTS, *_FLAGS) if (value := getattr(observation, name))}
    found |= extra_findings(observation.findings) | {'claim': observation.claim}
    if departure := observation.departure:
        found |= vars(departure)
    if change := observation.incident:
        found |= {'incident_name': change.name or None, 'exercise': change.exercise,
                  'closed': change.closed, 'protocol': change.protocol or None,
                  'tie': change.tie and change.tie.text}
    return {name: value for name, value in found.items() if value is not None}


def _value(field: Any) -> str | bool | float:
    if (kind := _KINDS.get(field.name)) is None:
        raise unknown_name('field', field.name[:40], [*_KINDS, _SILENCES])
    if kind is str:
        if not field.text:
            raise InputError(f'{field.name} needs a text')
        return str(field.text)
    if field.text or (kind is bool and field.number not in (0, 1)):
        number = 'the number 1 or 0' if kind is bool else 'a number'
        raise InputError(f'{field.name} takes {number}, and no text')
    return bool(field.number) if kind is bool else float(field.number)
