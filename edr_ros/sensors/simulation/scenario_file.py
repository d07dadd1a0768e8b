"""Reads a scenario from YAML. `config/demo_scenario.yaml` shows the format."""
from __future__ import annotations

import math
from dataclasses import fields
from pathlib import Path
from typing import Any

from edr_ros.dsp.samples import MAX_SAMPLE_RATE_HZ, MIN_SAMPLE_RATE_HZ
from edr_ros.errors import InputError
from edr_ros.sensors.simulation.scenario import BODY_RANGES, Body, Change, Scenario, Subject
from edr_ros.support.text import MAX_ID_LENGTH
from edr_ros.support.yaml_file import Value, read_yaml
from edr_ros.triage.observation import (
    ESTIMATES,
    FINDING_MAXIMA,
    OVERRIDES,
    YES_NO_FINDINGS,
    Colour,
    Departure,
    Findings,
    Mental,
    Observation,
    Position,
)
from edr_ros.triage.places.tie import EARTH

MAX_DURATION_S = 7 * 24 * 3600.0
MAX_CASUALTIES = 5000
MAX_DISTANCE_M = 1e7

_BODY_KEYS = [field.name for field in fields(Body)]
_CASUALTY_KEYS = ['id', 'start_s', 'sample_rate_hz', 'position', 'events', 'has_patch',
                  *_BODY_KEYS]
_EVENT_KEYS = ['at_s', 'over_s', 'observe', *_BODY_KEYS]
_TEXT_KEYS = ('observer', 'note', 'override_reason', 'treatment', 'description', 'patch',
              'patch_off', 'same_as')
_OBSERVATION_KEYS = [*(field.name for field in fields(Findings)), 'position', 'override_colour',
                     'reassessed', 'discharge', 'returned', 'expectant', 'claim', 'departure',
                     *_TEXT_KEYS]


def load_scenario(path: str | Path) -> Scenario:
    """The scenario in a file, or an InputError that names the line at fault."""
    top = read_yaml(path).mapping(['seed', 'duration_s', 'robot', 'casualties'],
                                  required=['duration_s', 'casualties'])
    duration_s = top['duration_s'].number(1, MAX_DURATION_S)
    entries = top['casualties'].items()
    if not 1 <= len(entries) <= MAX_CASUALTIES:
        raise top['casualties'].error(f'list from 1 to {MAX_CASUALTIES} casualties')
    subjects: dict[str, Subject] = {}
    observations: list[Observation] = []
    for entry in entries:
        subject, seen = _casualty(entry, duration_s)
        if subjects.setdefault(subject.casualty_id, subject) is not subject:
            raise entry.error(f'two casualties have the id {subject.casualty_id!r}')
        observations += seen
    seed = int(top['seed'].number(0, 2**32)) if 'seed' in top else 0
    wearing = tuple(each for each in subjects.values() if each.start_s < math.inf)
    return Scenario(duration_s, wearing, tuple(observations), seed,
                    _position(top['robot']) if 'robot' in top else None)


def _casualty(entry: Value, duration_s: float) -> tuple[Subject, list[Observation]]:
    keys = entry.mapping(_CASUALTY_KEYS, required=['id'])
    casualty_id = keys['id'].text()
    if not 1 <= len(casualty_id) <= MAX_ID_LENGTH:
        raise keys['id'].error(f'id must have from 1 to {MAX_ID_LENGTH} characters')
    patch = {name: keys[name].number(*limits) for name, limits in (
        ('start_s', (0, duration_s)),
        ('sample_rate_hz', (MIN_SAMPLE_RATE_HZ, MAX_SAMPLE_RATE_HZ))) if name in keys}

    changes, observations = [], []
    if 'position' in keys:
        observations.append(Observation(casualty_id, patch.get('start_s', 0.0),
                                        position=_position(keys['position'])))
    for item in keys['events'].items() if 'events' in keys else []:
        event = item.mapping(_EVENT_KEYS, required=['at_s'])
        at_s = event['at_s'].number(0, duration_s)
        over_s = event['over_s'].number(0, MAX_DURATION_S) if 'over_s' in event else 0.0
        changes.append(Change(at_s, _body_values(event), over_s))
        if 'observe' in event:
            observations.append(_observation(event['observe'], casualty_id, at_s))
    if 'has_patch' in keys and not keys['has_patch'].boolean():
        patch['start_s'] = math.inf
    changes.sort(key=lambda change: change.at_s)
    return Subject(casualty_id, Body(**_body_values(keys)), tuple(changes), **patch), observations


def _body_values(keys: dict[str, Value]) -> dict[str, Any]:
    return {name: keys[name].number(*BODY_RANGES[name]) if name in BODY_RANGES
            else keys[name].boolean() for name in _BODY_KEYS if name in keys}


def _observation(entry: Value, casualty_id: str, at_s: float) -> Observation:
    findings: dict[str, Any] = {}
    others: dict[str, Any] = {}
    for name, value in entry.mapping(_OBSERVATION_KEYS).items():
        if name in (*YES_NO_FINDINGS, *ESTIMATES):
            findings[name] = value.boolean()
        elif name in FINDING_MAXIMA:
            findings[name] = value.number(0, FINDING_MAXIMA[name])
        elif name == 'mental_status':
            findings[name] = Mental[value.choice(map(str, Mental)).upper()]
        elif name == 'override_colour':
            others[name] = Colour[value.choice(map(str, OVERRIDES)).upper()]
        elif name == 'position':
            others[name] = _position(value)
        elif name == 'departure':
            names = ['vehicle', 'destination']
            others[name] = {key: each.text() for key, each in value.mapping(names, names).items()}
        else:
            others[name] = value.text() if name in _TEXT_KEYS else value.boolean()
    try:
        if 'departure' in others:
            others['departure'] = Departure(**others['departure'])
        return Observation(casualty_id, at_s, Findings(**findings), **others)
    except InputError as error:
        raise entry.error(error) from None


def _position(value: Value) -> Position:
    if value.is_mapping:
        names = ['latitude', 'longitude']
        degrees = value.mapping(names, names)
        return Position(degrees['longitude'].number(-180, 180),
                        degrees['latitude'].number(-90, 90), frame_id=EARTH)
    metres = [item.number(-MAX_DISTANCE_M, MAX_DISTANCE_M) for item in value.items()]
    if len(metres) not in (2, 3):
        raise value.error('position must be [x, y] or [x, y, z], in metres')
    x, y, z = [*metres, 0.0][:3]
    return Position(x, y, z)
