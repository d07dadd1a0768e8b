"""What the commander reads. Each text carries its time, since it may outlast the link."""
from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from edr_ros.monitor.reading import range_words
from edr_ros.monitor.status import Status
from edr_ros.triage.attention import Attention
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.observation import Colour
from edr_ros.triage.places.geodesy import Place
from edr_ros.triage.protocol import Protocol
from edr_ros.views.legend import (
    attention_mark,
    attention_words,
    care_words,
    colour_word,
    duration_text,
    tourniquet_words,
)
from edr_ros.views.wording import treatment

MAX_TEXT_LENGTH = 400  # of a field that another node filled, so that an event fits a datagram
MAX_NAMED = 20  # casualties named in one summary
_ATTENTION_HEADINGS = {Attention.URGENT: 'Urgent', Attention.CHECK: 'Need attention',
                       Attention.TECHNICAL: 'Patch needs attention'}


@dataclass(frozen=True)
class LatestState:
    """The newest state of a casualty, and whether it is still current."""

    state: CasualtyState
    time_s: float  # when triage sent it
    current: bool = True  # False once triage has stopped repeating this casualty


def label(latest: LatestState) -> str:
    """The words beside a marker, such as 'A1 RED! 14:05Z'."""
    assessment = latest.state.assessment
    attention = attention_mark(assessment)
    silence = '' if latest.current else 'NO UPDATE since '
    word = 'EXPECTANT' if assessment.expectant else colour_word(assessment)
    tourniquet = tourniquet_words(latest.state, latest.time_s).replace('tourniquet', ' TQ')
    return (f'{latest.state.casualty_id} {word}{attention}{tourniquet} '
            f'{silence}{_utc(latest.time_s, "%H:%MZ")}')


def remarks(latest: LatestState, place: Place | None = None) -> str:
    """All that is known of a casualty."""
    assessment = latest.state.assessment
    category = assessment.colour.name + (', provisional' if assessment.provisional else '')
    if assessment.needs_attention:
        category += f', {attention_words(assessment)}'
    finding = f'{category}: {assessment.reason[:MAX_TEXT_LENGTH]}'
    when = _utc(latest.time_s, '%Y-%m-%d %H:%M:%SZ')
    if latest.current:
        sentences = [finding, *_vitals(latest.state), f'As of {when}']
    else:
        sentences = [f'NO UPDATE from triage since {when}', f'Was {finding}', 'Vitals unknown']
    if assessment.unchecked and 'unchecked' not in assessment.reason:
        sentences.append(f'Unchecked: {", ".join(assessment.unchecked)[:MAX_TEXT_LENGTH]}')
    if assessment.protocol is Protocol.JUMPSTART:
        sentences.append('Child (JumpSTART)')
    elif assessment.protocol is Protocol.MITT:
        sentences.append('Child (MITT)' if latest.state.is_child else 'By MITT')
    sentences += (each[:1].upper() + each[1:MAX_TEXT_LENGTH] for each in _care(latest))
    if place and place.error_m is not None:
        sentences.append(f'Position error about {place.error_m:.0f} m')
    return '. '.join(sentences) + '.'


def alert(latest: LatestState) -> str:
    """The chat message about one casualty who is not on the map."""
    state = latest.state
    departure = state.care.departure
    if state.discharged and departure:
        return (f'{state.casualty_id} left at {_utc(departure.time_s, "%H:%MZ")} in '
                f'{departure.vehicle} for {departure.destination}.')
    if state.discharged:
        return f'{state.casualty_id} was {"discharged" if state.listed else "taken off the list"}.'
    if departure:
        return f'{state.casualty_id} has LEFT, and is worse. {remarks(latest)}'
    where = 'No position is known.'
    if position := state.position:
        where = (f'At x {position.x:.6g} m, y {position.y:.6g} m in the robot frame '
                 f'{position.frame_id[:MAX_TEXT_LENGTH]}.')
    return f'{state.casualty_id} is NOT ON THE MAP. {remarks(latest)} {where}'


def summary(unplaced: Sequence[LatestState]) -> str:
    """The chat message about everyone who is not on the map."""
    if not unplaced:
        return 'Every casualty that triage still reports is on the map.'
    counts = Counter(latest.state.assessment.colour for latest in unplaced)
    sentences = ['NOT ON THE MAP: ' + ', '.join(f'{count} {colour}'
                                                for colour, count in counts.items())]
    red = [latest for latest in unplaced if latest.state.assessment.colour is Colour.RED]
    others = [each for each in unplaced if each.state.assessment.colour is not Colour.RED]
    flagged = [(heading, [each for each in others if each.state.assessment.attention is kind])
               for kind, heading in _ATTENTION_HEADINGS.items()]
    for heading, group in (('Red', red), *flagged):
        if group:
            names = ', '.join(latest.state.casualty_id for latest in group[:MAX_NAMED])
            more = f' and {len(group) - MAX_NAMED} more' if len(group) > MAX_NAMED else ''
            sentences.append(f'{heading}: {names}{more}')
    if silent := sum(not latest.current for latest in unplaced):
        sentences.append(f'NO UPDATE from triage on {silent}')
    return '. '.join(sentences) + '.'


def _care(latest: LatestState) -> list[str]:
    state = latest.state
    given = ', '.join(dict.fromkeys(treatment(each.word) for each in state.care.treatments))
    return [*care_words(state, latest.time_s), *[f'given: {given}'] * bool(given)]


def _vitals(state: CasualtyState) -> list[str]:
    reading = state.reading
    if reading is None:
        return ['No patch']
    if state.stale:
        return ['Vitals unknown: the patch is not heard']
    breathing = f'Breathing rate withheld: {reading.status.description}'
    if reading.status is Status.OK and math.isfinite(reading.breaths_per_minute):
        breathing = f'Breathing {reading.breaths_per_minute:.1f}/min'
    elif bounds := reading.inexact_per_minute:
        breathing = f'Breathing {range_words(bounds)}/min'
    elif last := state.last_rate:
        breathing += f' (it was {last.per_minute:.0f}/min {duration_text(last.age_s)} earlier)'
    heart = 'Heart rate withheld'
    if math.isfinite(reading.beats_per_minute):
        heart = f'Heart {reading.beats_per_minute:.0f}/min'
    if reading.heart_events:
        heart += f' ({", ".join(event.words for event in reading.heart_events)})'
    return [breathing, heart, *filter(None, [reading.motion.words.capitalize()])]


def _utc(time_s: float, pattern: str) -> str:
    return time.strftime(pattern, time.gmtime(time_s))
