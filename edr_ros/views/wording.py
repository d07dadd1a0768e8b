"""Times, findings and observations in plain words, for every report and view."""
from __future__ import annotations

from dataclasses import fields
from datetime import datetime, timezone

from edr_ros.errors import InputError
from edr_ros.triage.observation import Mental, Observation, Position
from edr_ros.triage.protocol import Protocol

PROTOCOLS = {Protocol.START: 'START', Protocol.JUMPSTART: 'JumpSTART (child)'}

_YES_NO = {
    'walking': ('walking', 'not walking'),
    'breathing': ('breathing', 'not breathing'),
    'airway_opened': ('airway opened', 'airway not opened'),
    'rescue_breaths': ('rescue breaths given', 'no rescue breaths given'),
    'pulse': ('pulse felt', 'no pulse felt'),
    'child': ('child', 'adult'),
}
_NUMBERS = {
    'capillary_refill_s': 'capillary refill {:g} s',
    'breaths_per_minute': 'counted {:g} breaths a minute',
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


def age(age_s: float) -> str:
    """How long ago something was, such as '3 min 20 s ago'."""
    if age_s < -_CLOCK_SLACK_S:
        return 'age unknown: the clocks disagree'
    minutes, seconds = divmod(max(round(age_s), 0), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    if days:
        return f'{days} d {hours} h ago'
    if hours:
        return f'{hours} h {minutes} min ago'
    return f'{minutes} min {seconds} s ago' if minutes else f'{seconds} s ago'


def finding(name: str, value: object) -> str:
    """One field of `Findings`."""
    if isinstance(value, Mental):
        return _MENTAL[value]
    if name in _NUMBERS:
        return _NUMBERS[name].format(value)
    yes, no = _YES_NO[name]
    return yes if value else no


def place(position: Position) -> str:
    """A position and its frame."""
    return (f'x {position.x:.1f} m, y {position.y:.1f} m, z {position.z:.1f} m '
            f'in {position.frame_id}')


def observed(observation: Observation) -> str:
    """All that an observation reports."""
    words = [finding(each.name, value) for each in fields(observation.findings)
             if (value := getattr(observation.findings, each.name)) is not None]
    if observation.reassessed:
        words.append('reassessed')
    if observation.override_colour:
        words.append(f'set to {observation.override_colour}')
    if observation.position:
        words.append(f'at {place(observation.position)}')
    if observation.discharge:
        words.append('discharged')
    parts = [', '.join(words), observation.note and f'note: {observation.note}']
    return '; '.join(filter(None, parts)) or 'nothing checked'
