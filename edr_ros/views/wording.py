"""Times, findings and observations in plain words, for every report and view."""
from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime, timezone

from edr_ros.errors import InputError
from edr_ros.triage.alarms import parse_alarm_id
from edr_ros.triage.causes import Cause
from edr_ros.triage.observation import Findings, Mental, Observation, Position
from edr_ros.triage.places.tie import EARTH
from edr_ros.triage.protocol import Protocol

PROTOCOLS = {Protocol.START: 'START', Protocol.JUMPSTART: 'JumpSTART (child)',
             Protocol.MITT: 'MITT'}

_YES_NO = {
    'walking': ('walking', 'not walking'),
    'breathing': ('breathing', 'not breathing'),
    'airway_opened': ('airway opened', 'airway not opened'),
    'rescue_breaths': ('rescue breaths given', 'no rescue breaths given'),
    'pulse': ('pulse felt', 'no pulse felt'),
    'child': ('child', 'adult'),
    'bleeding': ('life-threatening bleeding', 'no life-threatening bleeding'),
    'infant': ('aged 2 or under', 'older than 2'),
}
_MENTAL = {
    Mental.OBEYS: 'alert or obeys commands',
    Mental.RESPONDS: 'responds but does not obey commands',
    Mental.INAPPROPRIATE: 'wrong response to pain',
    Mental.UNRESPONSIVE: 'unresponsive',
}
_CLOCK_SLACK_S = 2.0  # a time further ahead than this is from a clock that disagrees with ours


def timestamp(time_s: float, separator: str = 'T') -> str:
    """The local time with its offset from UTC, as in ISO 8601."""
    try:
        moment = datetime.fromtimestamp(time_s, timezone.utc).astimezone()
    except (OverflowError, OSError, TypeError, ValueError):
        raise InputError(f'the journal is damaged: {time_s!r} is not a time') from None
    return moment.isoformat(separator, 'seconds')


def time_of_day(time_s: float, seconds: bool = False) -> str:
    """Such as '18:54', in this machine's zone."""
    return timestamp(time_s).partition('T')[2][:8 if seconds else 5]


def age(age_s: float) -> str:
    """How long ago something was, such as '3 min 20 s ago'."""
    if age_s < -_CLOCK_SLACK_S:
        return 'age unknown: the clocks disagree'
    return f'{span(age_s)} ago'


def span(duration_s: float) -> str:
    """Such as '3 min 20 s'."""
    minutes, seconds = divmod(max(round(duration_s), 0), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    if days:
        return f'{days} d {hours} h'
    if hours:
        return f'{hours} h {minutes} min'
    return f'{minutes} min {seconds} s' if minutes else f'{seconds} s'


def finding(findings: Findings, name: str) -> str:
    """One step that was checked."""
    value = getattr(findings, name)
    if name == 'mental_status':
        return _MENTAL[value]
    if name == 'breaths_per_minute':
        return findings.rate_words
    if name == 'beats_per_minute':
        return findings.pulse_words
    if name == 'spo2_percent':
        return f'SpO2 {value:g} %'
    if name == 'capillary_refill_s':
        return f'capillary refill {value:g} s'
    yes, no = _YES_NO[name]
    return yes if value else no


def place(position: Position) -> str:
    """A position and its frame."""
    if position.frame_id == EARTH:
        return f'latitude {position.y:.6f}, longitude {position.x:.6f}'
    return (f'x {position.x:.1f} m, y {position.y:.1f} m, z {position.z:.1f} m '
            f'in {position.frame_id}')


def observed(observation: Observation, known: Mapping[str, Observation] | None = None) -> str:
    """All that an observation reports. What it withdraws is looked up among the `known`."""
    words = [finding(observation.findings, name) for name in observation.findings.checked()]
    words += ['reassessed'] * observation.reassessed
    words += ['ended the override'] * observation.end_override
    if observation.override_colour:
        why = observation.override_reason
        words.append(f'set to {observation.override_colour}'
                     + ' as expectant' * observation.expectant + f' ({why})' * bool(why))
    words += _care(observation)
    if observation.position:
        words.append(f'at {place(observation.position)}')
    words += ['discharged'] * observation.discharge + ['back at the scene'] * observation.returned
    if causes := [_cause_words(each) for each in observation.silences]:
        words.append(f'silenced the alarm for {" and ".join(causes)}')
    said = '; '.join(filter(None, [', '.join(words),
                                   observation.note and f'note: {observation.note}']))
    if not observation.withdraws:
        return said or 'nothing checked'
    target = (known or {}).get(observation.withdraws)
    what = f'"{observed(target)}"' if target else 'an observation'
    if target is None and known is not None:
        what += ' that is not in this history'
    if observation.changes_state or observation.position or observation.cares:
        return f'corrected {what} to: {said}'
    return f'withdrew {what}' + f'; {said}' * bool(said)


def treatment(word: str) -> str:
    """Such as 'pressure dressing'."""
    return 'CPR' if word == 'cpr' else word.replace('_', ' ')


def _care(observation: Observation) -> list[str]:
    name, departure, change = observation.casualty_id, observation.departure, observation.incident
    merge = (f'parted {name} again' if observation.same_as == name
             else f'merged {name} into {observation.same_as}')
    words = [observation.treatment and f'treatment: {treatment(observation.treatment)}',
             observation.description and f'described as "{observation.description}"',
             observation.patch_off and f'took the sensor {observation.patch_off} off',
             observation.patch and f'gave them the sensor {observation.patch}',
             observation.same_as and merge,
             {True: 'claimed them', False: 'gave up the claim', None: ''}[observation.claim],
             departure and f'left in {departure.vehicle} for {departure.destination}']
    if change:
        words += [change.name and f'named the incident {change.name}',
                  {True: 'an exercise', False: 'no exercise', None: ''}[change.exercise],
                  {True: 'closed it', False: 'opened it again', None: ''}[change.closed]]
    return [each for each in words if each]


def _cause_words(alarm_id: str) -> str:
    name, _ = parse_alarm_id(alarm_id)
    return Cause(name).words if name in list(Cause) else name or alarm_id
