"""A finding as JSON: it is checked in full, since anyone with the key can send anything."""
from __future__ import annotations

import math
import uuid
from dataclasses import fields
from typing import Any

from edr_ros.errors import InputError, unknown_name
from edr_ros.support.text import folded
from edr_ros.triage.observation import (
    ESTIMATES,
    FINDING_MAXIMA,
    OVERRIDES,
    YES_NO_FINDINGS,
    Colour,
    Departure,
    Findings,
    IncidentChange,
    Mental,
    Observation,
    Position,
)
from edr_ros.triage.places.frame_ties import on_earth

_NUMBER = (int, float)
_TYPES: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(('casualty_id', 'observation_id', 'observer', 'note', 'mental_status',
                     'override_colour', 'override_reason', 'withdraws', 'treatment', 'description',
                     'patch', 'patch_off', 'same_as', 'incident_id', 'robot'), (str,)),
    **dict.fromkeys((*YES_NO_FINDINGS, *ESTIMATES, 'reassessed', 'end_override', 'discharge',
                     'returned', 'here', 'expectant', 'claim'), (bool,)),
    **dict.fromkeys((*FINDING_MAXIMA, 'time_s', 'age_s'), _NUMBER),
    **dict.fromkeys(('position', 'departure', 'incident'), (dict,)), 'silences': (list,)}
_POSITION_TYPES = {'x': _NUMBER, 'y': _NUMBER, 'z': _NUMBER, 'frame_id': (str,)}
_EARTH_TYPES = {'latitude': _NUMBER, 'longitude': _NUMBER}
_DEPARTURE_TYPES = {'vehicle': (str,), 'destination': (str,)}
_INCIDENT_TYPES = {'name': (str,), 'exercise': (bool,), 'closed': (bool,)}
_WORDS = {(str,): 'text', (bool,): 'true or false', _NUMBER: 'a number', (dict,): 'an object',
          (list,): 'a list'}
_MAX_NUMBER = 1e12
_AHEAD_S = 2.0  # a time further ahead than this is from a clock that was set


def observation_in(data: Any, now_s: float) -> tuple[Observation, bool]:
    """The observation, and whether it is to be placed at the robot. Raises InputError."""
    is_about_nobody = isinstance(data, dict) and data.get('incident') is not None
    given = {'casualty_id': '', **_checked(data, _TYPES, ('casualty_id',) * (not is_about_nobody))}
    given.pop('incident_id', None)
    if given.pop('robot', None) and not given.get('here'):
        raise InputError('robot goes with here')
    if given['casualty_id'] and not folded(given['casualty_id']):
        raise InputError('casualty_id is blank')
    if 'incident' in given:
        given['incident'] = IncidentChange(**_checked(given['incident'], _INCIDENT_TYPES, ()))
    if 'departure' in given:
        given['departure'] = Departure(**_checked(given['departure'], _DEPARTURE_TYPES,
                                                  tuple(_DEPARTURE_TYPES)))
    if given.get('expectant'):
        given.setdefault('override_colour', str(Colour.BLACK))
    for name, members in (('mental_status', Mental), ('override_colour', OVERRIDES)):
        choices = {str(each): each for each in members}
        if name in given:
            if given[name] not in choices:
                raise unknown_name(name, given[name][:40], choices)
            given[name] = choices[given[name]]
    if 'position' in given:
        given['position'] = _position(given['position'])
    if not all(isinstance(each, str) and each.isprintable() for each in given.get('silences', ())):
        raise InputError('silences must be a list of the alarm_id of each alarm')
    given['silences'] = tuple(given.get('silences', ()))
    time_s, age_s = given.pop('time_s', math.inf), max(0.0, given.pop('age_s', 0.0))
    time_s = min(now_s, time_s if 0 < time_s < now_s + _AHEAD_S else max(1.0, now_s - age_s))
    findings = Findings(**{each.name: given.pop(each.name, None) for each in fields(Findings)})
    here = given.pop('here', False)
    given['observation_id'] = given.get('observation_id') or uuid.uuid4().hex
    observation = Observation(time_s=time_s, findings=findings, **given)
    if observation.is_empty and not here:
        raise InputError('there is nothing to report')
    if here and (observation.position or observation.incident):
        raise InputError('give either here or position')
    return observation, here


def findings_record(findings: Findings) -> dict[str, Any]:
    """The findings that were checked, in the form that `observation_in` accepts."""
    return {name: str(value) if isinstance(value, Mental) else value
            for name, value in vars(findings).items() if value is not None}


def _position(data: dict[str, Any]) -> Position:
    if data.keys() & _EARTH_TYPES.keys():
        return on_earth(*map(_checked(data, _EARTH_TYPES, tuple(_EARTH_TYPES)).__getitem__,
                             _EARTH_TYPES))
    return Position(**_checked(data, _POSITION_TYPES, ('x', 'y')))


def _checked(data: Any, types: dict[str, Any], required: tuple[str, ...]) -> dict[str, Any]:
    if not isinstance(data, dict):
        raise InputError('the body must be a JSON object')
    given = {name: value for name, value in data.items() if value is not None}
    for name, value in given.items():
        if name not in types:
            raise unknown_name('field', name[:40], types)
        if type(value) not in types[name] or (types[name] is _NUMBER
                                              and not abs(value) < _MAX_NUMBER):
            raise InputError(f'{name} must be {_WORDS[types[name]]}')
        if isinstance(value, str):
            # A ROS message can hold neither a lone surrogate nor a NUL character.
            given[name] = value.encode(errors='replace').decode().replace('\0', '?')
    if missing := [name for name in required if name not in given]:
        raise InputError(f'{missing[0]} is required')
    return given
