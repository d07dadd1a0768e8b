"""What an alarm can be about. The names travel in messages and journals, and never change."""
from __future__ import annotations

import enum


class Cause(str, enum.Enum):
    """A danger. The gravest come first, which is also their order in a reason."""

    # The patch makes a casualty red for these.
    NO_BEATS = 'no_beats'
    FIBRILLATION = 'fibrillation'
    APNOEA = 'apnoea'
    VENTRICULAR_TACHYCARDIA = 'ventricular_tachycardia'
    SLOW_HEART = 'slow_heart'
    FAST_HEART = 'fast_heart'
    FAST_BREATHING = 'fast_breathing'
    SLOW_BREATHING = 'slow_breathing'
    # A responder does for these.
    BLEEDING = 'bleeding'
    NOT_BREATHING = 'not_breathing'
    AIRWAY = 'airway'
    UNRESPONSIVE = 'unresponsive'
    NO_PULSE = 'no_pulse'
    PERFUSION = 'perfusion'
    COUNTED_RATE = 'counted_rate'
    COUNTED_PULSE = 'counted_pulse'
    MIND = 'mind'
    INFANT = 'infant'
    OVERRIDE = 'override'
    # These are urgent, and change no colour.
    NO_HEARTBEAT_FOUND = 'no_heartbeat_found'
    COMPRESSIONS = 'compressions'
    VANISHING_BREATHING = 'vanishing_breathing'
    SIGNS_OF_LIFE = 'signs_of_life'
    FINDING_IN_DOUBT = 'finding_in_doubt'

    def __str__(self) -> str:
        return str(self.value)

    def __format__(self, spec: str) -> str:
        return format(str(self), spec)

    @property
    def words(self) -> str:
        """The cause in a few plain words."""
        return _WORDS.get(self) or str(self).replace('_', ' ')


ARRESTS = (Cause.NO_BEATS, Cause.FIBRILLATION)
STOPS = (*ARRESTS, Cause.APNOEA)
HEART_FAULTS = (Cause.VENTRICULAR_TACHYCARDIA, Cause.SLOW_HEART, Cause.FAST_HEART)
BREATHING_RATES = (Cause.FAST_BREATHING, Cause.SLOW_BREATHING)
PATCH_REDS = (*STOPS, *HEART_FAULTS, *BREATHING_RATES)
RESPONDER_REDS = (Cause.BLEEDING, Cause.NOT_BREATHING, Cause.AIRWAY, Cause.UNRESPONSIVE,
                  Cause.NO_PULSE, Cause.PERFUSION, Cause.COUNTED_RATE, Cause.COUNTED_PULSE,
                  Cause.MIND, Cause.INFANT, Cause.OVERRIDE)

_WORDS = {
    Cause.NO_BEATS: 'no heartbeats',
    Cause.APNOEA: 'no breathing rhythm',
    Cause.VENTRICULAR_TACHYCARDIA: 'possible ventricular tachycardia',
    Cause.BLEEDING: 'life-threatening bleeding',
    Cause.COUNTED_PULSE: 'pulse beyond the limits',
    Cause.INFANT: 'aged 2 or under',
    Cause.AIRWAY: 'airway at risk',
    Cause.PERFUSION: 'poor perfusion',
    Cause.COUNTED_RATE: 'breathing rate beyond the limits',
    Cause.MIND: 'does not respond rightly',
    Cause.OVERRIDE: 'set to red by a responder',
    Cause.COMPRESSIONS: 'chest compressions',
    Cause.VANISHING_BREATHING: 'breathing may have stopped',
    Cause.FINDING_IN_DOUBT: 'a grave finding is in doubt',
}


def described(cause: Cause, per_minute: float | None) -> str:
    """A cause with its rate, where it has one: 'slow heart, 28 a minute'."""
    if per_minute is None:
        return cause.words
    if cause in BREATHING_RATES:
        return f'breathing at {per_minute:.0f} a minute'
    return f'{cause.words}, {per_minute:.0f} a minute'


def worse(cause: Cause, one: float | None, other: float | None) -> float | None:
    """The more extreme of two rates."""
    if one is None or other is None:
        return other if one is None else one
    slow = cause in (Cause.SLOW_HEART, Cause.SLOW_BREATHING)
    return min(one, other) if slow else max(one, other)
