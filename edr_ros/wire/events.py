"""The `Event` message, and what is left of an event in a plain `Observation`."""
from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from edr_ros.errors import InputError, unknown_name
from edr_ros.triage.observation import ESTIMATE_NOTE, MAX_NOTE_LENGTH, Observation, upgraded
from edr_ros.triage.record import stand_in_id
from edr_ros.wire.triage import fill_observation, observation_from

RATE_ESTIMATED = 'rate_estimated'
OLDER_TRIAGE = ('triage_node is of release 0.2.0 or earlier, and can neither withdraw an '
                'observation nor take a return. Upgrade it, or report the right finding anew')
_SILENCES = 'silences'
_TEXTS = ('withdraws', 'override_reason')
_FLAGS = ('end_override', 'returned')


def event_from(message: Any) -> Observation:
    """The observation in an `Event`, or an InputError that names the bad field."""
    observation, given, silences = observation_from(message.observation), {}, []
    for each in message.fields:
        if each.name == _SILENCES:
            silences.append(each.text)
        elif each.name in given:
            raise InputError(f'{each.name} is given twice')
        elif each.name in _TEXTS:
            if not each.text:
                raise InputError(f'{each.name} needs a text')
            given[each.name] = each.text
        elif each.name in (*_FLAGS, RATE_ESTIMATED):
            if each.number not in (0, 1) or each.text:
                raise InputError(f'{each.name} takes the number 1 or 0, and no text')
            given[each.name] = bool(each.number)
        else:
            raise unknown_name('field', each.name[:40],
                               [*_TEXTS, *_FLAGS, RATE_ESTIMATED, _SILENCES])
    findings = replace(observation.findings,
                       rate_estimated=given.pop(RATE_ESTIMATED, None) or None)
    return replace(observation, findings=findings, silences=tuple(silences), **given)


def fill_event(message: Any, observation: Observation, new_field: Callable[..., Any],
               offset_s: float = 0.0) -> Any:
    """Fill an `Event`, with `offset_s` added to its stamp, and return it."""
    fill_observation(message.observation, observation, offset_s)
    texts = [*((name, getattr(observation, name)) for name in _TEXTS),
             *((_SILENCES, each) for each in observation.silences)]
    flags = [name for name in _FLAGS if getattr(observation, name)]
    flags += [RATE_ESTIMATED] * bool(observation.findings.rate_estimated)
    message.fields = [*(new_field(name=name, text=text, number=0.0)
                        for name, text in texts if text),
                      *(new_field(name=name, text='', number=1.0) for name in flags)]
    return message


def plain_form(observation: Observation) -> Observation:
    """The nearest that an `Observation` message can say. What has no field goes into its note."""
    remarks = [observation.note, ESTIMATE_NOTE * bool(observation.findings.rate_estimated),
               observation.override_reason, 'back at the scene' * observation.returned,
               'withdraws an earlier observation' * bool(observation.withdraws),
               'silenced the alarm' * bool(observation.silences)]
    return Observation(
        observation.casualty_id, observation.time_s,
        replace(observation.findings, rate_estimated=None), observation.position,
        observation.override_colour, observation.ends_override, observation.discharge,
        observation.observer, '; '.join(filter(None, remarks))[:MAX_NOTE_LENGTH],
        observation.observation_id)


def needs_event(observation: Observation) -> bool:
    """Whether its plain form would lose anything."""
    return upgraded(plain_form(observation)) != upgraded(observation)


def needs_new_triage(observation: Observation) -> bool:
    """Whether triage of release 0.2.0 or earlier would not do what its plain form says."""
    return bool(observation.withdraws or observation.returned)


def stand_in(observation: Observation) -> Observation:
    """An event's plain form for nodes of earlier releases, under an id that says so."""
    return replace(plain_form(observation), observation_id=stand_in_id(observation.observation_id))
