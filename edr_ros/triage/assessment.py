"""Puts a casualty's colour and concerns into words."""
from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass

from edr_ros.support.named import Named
from edr_ros.triage.attention import Attention
from edr_ros.triage.causes import (
    ARRESTS,
    BREATHING_RATES,
    HEART_FAULTS,
    PATCH_REDS,
    Cause,
    described,
)
from edr_ros.triage.concerns import STOP_WORDS, Concern, Situation, is_called_back
from edr_ros.triage.evidence.feed import Sign
from edr_ros.triage.evidence.watch import RECOVERY_READINGS, breach
from edr_ros.triage.observation import Colour
from edr_ros.triage.protocol import Protocol, Verdict, heart_breach, undecided_yellow


class Threat(Named):
    """What may have stopped. It orders casualties of one colour, and travels in a message."""

    NONE = 0
    BREATHING = 1
    HEART = 2


@dataclass(frozen=True)
class Assessment:
    """A casualty's colour and all that qualifies it."""

    colour: Colour
    provisional: bool
    needs_attention: bool
    reason: str
    unchecked: tuple[str, ...] = ()
    protocol: Protocol = Protocol.START
    threat: Threat = Threat.NONE
    attention: Attention = Attention.NONE  # the most pressing kind
    expectant: bool = False  # they are black, and alive

    def __post_init__(self) -> None:
        """Earlier releases say only that attention is needed, and not of which kind."""
        if self.needs_attention != bool(self.attention):
            kind = Attention.URGENT if self.threat else Attention.CHECK
            object.__setattr__(self, 'attention', kind if self.needs_attention else Attention.NONE)


def assess(situation: Situation, concerns: Sequence[Concern]) -> Assessment:
    """The assessment of a casualty with these concerns."""
    standing, verdict = situation.standing, _verdict(situation)
    said = [each.words for each in concerns if each.words]
    if verdict.colour is Colour.RED:
        words = [verdict.reason, *said]
    elif verdict.colour is Colour.UNKNOWN and situation.evidence.feeds:
        words = said or [situation.evidence.feeds[-1].reading.status.description]
    else:
        words = [*said, verdict.reason]
    if standing.worse_after_discharge or is_called_back(standing, concerns):
        words.insert(0 if standing.departure else len(words),
                     left_words(situation) or 'got worse after their discharge')
    attention = concerns[0].attention if concerns else Attention.NONE
    return Assessment(verdict.colour, verdict.provisional, bool(concerns), '; '.join(words),
                      verdict.unchecked, standing.protocol, _threat(situation), attention,
                      standing.notes.is_expectant)


def left_words(situation: Situation) -> str:
    """Such as 'left at 18:54 in M4 for St Mary'. It is empty without a departure."""
    entered = situation.standing.departure
    if not (entered and (departure := entered.event.observation.departure)):
        return ''
    clock = time.strftime('%H:%M', time.localtime(entered.event.seen_s - situation.offset_s))
    return f'left at {clock} in {departure.vehicle} for {departure.destination}'


def _threat(situation: Situation) -> Threat:
    """What has stopped, and has not been seen to start again."""
    standing = situation.standing
    if standing.colour is Colour.BLACK:
        return Threat.NONE
    if (situation.sightings(Sign.HEART_NOT_FOUND) or situation.sightings(Sign.COMPRESSIONS) or (
            not standing.reds.keys().isdisjoint(ARRESTS) and situation.sightings(Sign.ARREST))):
        return Threat.HEART
    not_breathing = standing.notes.findings.breathing is False and standing.colour is Colour.RED
    if not_breathing or situation.sightings(Sign.VANISHING):
        return Threat.BREATHING
    return Threat.NONE


def _verdict(situation: Situation) -> Verdict:
    """The standing's colour, with its reason and the steps that are still to check."""
    standing, last = situation.standing, situation.evidence.last_per_minute
    verdict = standing.notes.verdict(
        situation.evidence.cleared_by_range[standing.protocol]
        or (last is not None and not breach(last, standing.protocol, situation.settings)),
        situation.evidence.had_beats and not heart_breach(
            situation.evidence.last_beats_per_minute, standing.protocol))
    if standing.colour is not Colour.RED:
        if verdict.colour is Colour.UNKNOWN and standing.colour is Colour.YELLOW:
            return undecided_yellow(verdict.unchecked)
        return verdict
    words = _patch_reds(situation)
    if verdict.colour is Colour.RED:
        return Verdict(Colour.RED, '; '.join([verdict.reason, *words]), verdict.unchecked)
    unchecked = ['breathing' if cause is Cause.APNOEA else 'pulse' for cause in PATCH_REDS
                 if cause in standing.reds and cause not in BREATHING_RATES and not (
                     cause is Cause.FAST_HEART and standing.protocol is Protocol.MITT)]
    return Verdict(Colour.RED, '; '.join(words), tuple(dict.fromkeys(unchecked)))


def _patch_reds(situation: Situation) -> list[str]:
    """Every cause for red that the patch holds: first those that go on, and the gravest."""
    standing = situation.standing
    reds, showing = standing.reds, standing.showing(situation.now_s)
    if not reds:
        return []
    words = []
    for cause in sorted((each for each in PATCH_REDS if each in reds),
                        key=lambda each: each not in showing):
        episode = showing.get(cause)
        rate = episode.per_minute if episode else standing.worst_per_minute(cause)
        earlier = '' if episode else 'earlier, '
        if cause in BREATHING_RATES:
            limit = rate and breach(rate, standing.protocol, situation.settings)
            words.append(f'breathing rate {"is" if episode else "was"} '
                         f'{limit or "beyond the limits"}')
        elif cause is Cause.FAST_HEART and rate and (
                limit := heart_breach(rate, standing.protocol)):
            words.append(f'heart rate {"is" if episode else "was"} {limit}')
        elif cause not in HEART_FAULTS:
            words.append(earlier + STOP_WORDS[cause])
        elif episode or cause is not Cause.VENTRICULAR_TACHYCARDIA or (
                Cause.FIBRILLATION not in reds):  # which would say it, and more
            words.append(f'{earlier}{described(cause, rate)}: check the pulse')
    if late := sorted((each for held in reds.values() for each in held.late),
                      key=lambda each: each.onset_s):
        words.append(f'heard late: {", ".join(map(situation.dated, late))}')
    if situation.shown and not showing and (
            situation.shown.watches[standing.protocol].within_count >= RECOVERY_READINGS):
        words.append('vitals have recovered: reassess')
    return words
