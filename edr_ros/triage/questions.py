"""START and JumpSTART as questions to a responder, one at a time.

No path takes more than five taps, with the confirmation of black.
"""
from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from edr_ros.triage.observation import Colour, Findings, Mental
from edr_ros.triage.protocol import decide, protocol_for, rate_breach

RATES_PER_MINUTE = (8.0, 12.0, 20.0, 27.0, 36.0, 50.0)  # some on either side of every limit


@dataclass(frozen=True)
class Answer:
    """A button. It leads to another question, or else to a colour."""

    label: str
    findings: Findings  # all so far
    then: Question | None
    colour: Colour | None
    by_patch: bool = False  # offered only while the patch has a rate


@dataclass(frozen=True)
class Question:
    """One step."""

    text: str
    answers: tuple[Answer, ...]


def first_question() -> Question:
    """The whole tree."""
    return Question('Can they walk?', tuple(
        _answer(f'{who}: {"walks" if walking else "cannot walk"}',
                Findings(walking=walking, child=who == 'Child'))
        for who in ('Adult', 'Child') for walking in (True, False)))


def _answer(label: str, known: Findings, by_patch: bool = False, **found: Any) -> Answer:
    findings = replace(known, **found)
    then = _next(findings)
    return Answer(label, findings, then, None if then else decide(findings, True).colour, by_patch)


def _next(known: Findings) -> Question | None:
    if known.walking:
        return None
    if known.breathing is None:
        return _breathing(known)
    verdict = decide(known, rate_within_limits=True)
    step = next(iter(verdict.unchecked), None)
    return _QUESTIONS[step](known) if step else None


def _breathing(known: Findings) -> Question:
    unaided = replace(known, breathing=True, airway_opened=False, rescue_breaths=False)
    protocol = protocol_for(known)
    return Question('Breathing without help? How many a minute?', (
        _answer('Yes, as the patch says', unaided, by_patch=True),
        *(_answer(', '.join(filter(None, [f'About {rate:g}', rate_breach(rate, protocol)])),
                  unaided, breaths_per_minute=rate, rate_estimated=True)
          for rate in RATES_PER_MINUTE),
        _answer('Not breathing', known, breathing=False)))


def _airway(known: Findings) -> Question:
    opened = replace(known, airway_opened=True)
    without = ((_answer('No, but has a pulse', opened, pulse=True),
                _answer('No, and no pulse', opened, pulse=False)) if known.child
               else (_answer('No', opened),))
    return Question('Open the airway. Breathing now?',
                    (_answer('Yes', opened, breathing=True), *without))


def _rescue_breaths(known: Findings) -> Question:
    return Question('Give five rescue breaths. Breathing now?', (
        _answer('Yes', known, rescue_breaths=True, breathing=True),
        _answer('No', known, rescue_breaths=True)))


def _perfusion(known: Findings) -> Question:
    return Question('Can you feel any pulse?' if known.child else 'Is there a pulse at the wrist?',
                    (_answer('Yes', known, pulse=True), _answer('No', known, pulse=False)))


def _mind(known: Findings) -> Question:
    labels = ({Mental.OBEYS: 'Alert', Mental.RESPONDS: 'To voice, or rightly to pain',
               Mental.INAPPROPRIATE: 'Wrongly to pain', Mental.UNRESPONSIVE: 'Not at all'}
              if known.child else {Mental.OBEYS: 'Yes', Mental.RESPONDS: 'No, but responds',
                                   Mental.UNRESPONSIVE: 'No, unresponsive'})
    return Question('How do they respond?' if known.child else 'Do they obey commands?', tuple(
        _answer(label, known, mental_status=status) for status, label in labels.items()))


_QUESTIONS = {'airway': _airway, 'rescue_breaths': _rescue_breaths, 'perfusion': _perfusion,
              'mind': _mind}
