"""A protocol's table as questions to a responder, one at a time.

No path of START or JumpSTART takes more than five taps, with the confirmation of black.
"""
from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from edr_ros.triage.observation import Colour, Findings, Mental
from edr_ros.triage.protocol import RULES, decide, heart_breach, protocol_for, rate_breach

RATES_PER_MINUTE = (8.0, 12.0, 20.0, 27.0, 36.0, 50.0)  # some on either side of every limit
PULSES_PER_MINUTE = (60.0, 85.0, 110.0, 140.0)


@dataclass(frozen=True)
class Answer:
    """A button. It leads to another question, or else to a colour."""

    label: str
    findings: Findings  # all so far
    then: Question | None
    colour: Colour | None
    by_patch: str = ''  # the rate that the patch must have for this to be offered


@dataclass(frozen=True)
class Question:
    """One step."""

    text: str
    answers: tuple[Answer, ...]


def first_question(name: str = 'start') -> Question:
    """The whole tree of the protocol with that name."""
    path = _Path(name, Findings())
    # MITT is for all ages, but the patch judges those who walk by an adult's or a child's limits.
    ages = {'Adult': False, 'Child': True}
    answers = [path.answer(f'{who}: {label}', walking=walking, child=child)
               for who, child in ages.items()
               for label, walking in (('walks', True), ('cannot walk', False))
               if walking or name == 'start']
    if name != 'start':
        answers.append(path.answer('Cannot walk', walking=False))
    return Question('Bleeding badly? Can they walk?', (
        path.answer('Life-threatening bleeding', bleeding=True), *answers))


@dataclass(frozen=True)
class _Path:
    """The answers so far."""

    name: str
    known: Findings
    by_patch: tuple[str, ...] = ()  # the rates that were left to the patch

    def answer(self, label: str, by_patch: str = '', **found: Any) -> Answer:
        """The button that adds these findings."""
        path = _Path(self.name, replace(self.known, **found), (*self.by_patch, by_patch))
        verdict = decide(path.known, 'breaths_per_minute' in path.by_patch, self.name,
                         'beats_per_minute' in path.by_patch)
        then = path._question(next(iter(verdict.unchecked), ''))
        return Answer(label, path.known, then, None if then else verdict.colour, by_patch)

    def _question(self, step: str) -> Question | None:
        if step and self.known.breathing is None:
            return self._breathing()
        return {'rate': self._rate, 'airway': self._airway, 'rescue_breaths': self._rescue_breaths,
                'perfusion': self._perfusion, 'mind': self._mind, 'age': self._age,
                'heart': self._heart}[step]() if step else None

    def _breathing(self) -> Question:
        """Where the rate is the next step, one tap answers both."""
        unaided = {'breathing': True, 'airway_opened': False, 'rescue_breaths': False}
        absent = self.answer('Not breathing', breathing=False)
        if RULES[protocol_for(self.known, self.name)].steps[0] != 'rate':
            return Question('Breathing without help?', (self.answer('Yes', '', **unaided), absent))
        rates = replace(self, known=replace(self.known, breathing=True, airway_opened=False,
                                            rescue_breaths=False))._rate()
        return Question('Breathing without help? How many a minute?', (*rates.answers, absent))

    def _rate(self) -> Question:
        protocol = protocol_for(self.known, self.name)
        return Question('How many breaths a minute?', (
            self.answer('As the patch says', 'breaths_per_minute'),
            *(self.answer(_about(rate, rate_breach(rate, protocol)), breaths_per_minute=rate,
                          rate_estimated=True) for rate in RATES_PER_MINUTE)))

    def _heart(self) -> Question:
        protocol = protocol_for(self.known, self.name)
        return Question('How many heartbeats a minute?', (
            self.answer('As the patch says', 'beats_per_minute'),
            *(self.answer(_about(rate, heart_breach(rate, protocol)), beats_per_minute=rate,
                          pulse_estimated=True) for rate in PULSES_PER_MINUTE)))

    def _airway(self) -> Question:
        opened = replace(self, known=replace(self.known, airway_opened=True))
        text = 'Open the airway. Breathing now?'
        if RULES[protocol_for(self.known, self.name)].rescue_breaths:
            without = [opened.answer('No, but has a pulse', pulse=True),
                       opened.answer('No, and no pulse', pulse=False)]
        else:
            without = [opened.answer('No')]
        if self.name == 'mitt':
            text = ('Open the airway. Under 12, after water or smoke: five rescue breaths. '
                    'Breathing now?')
        return Question(text, (opened.answer('Yes', breathing=True), *without))

    def _rescue_breaths(self) -> Question:
        return Question('Give five rescue breaths. Breathing now?', (
            self.answer('Yes', rescue_breaths=True, breathing=True),
            self.answer('No', rescue_breaths=True)))

    def _perfusion(self) -> Question:
        text = 'Can you feel any pulse?' if self.known.child else 'Is there a pulse at the wrist?'
        return Question(text, (self.answer('Yes', pulse=True), self.answer('No', pulse=False)))

    def _age(self) -> Question:
        return Question('Older than 2 years?', (self.answer('Yes', infant=False),
                                                self.answer('No', infant=True)))

    def _mind(self) -> Question:
        text, labels = _MINDS[str(protocol_for(self.known, self.name))]
        return Question(text, tuple(self.answer(label, mental_status=status)
                                    for status, label in labels.items()))


def _about(rate: float, breach: str | None) -> str:
    return ', '.join(filter(None, [f'About {rate:g}', breach]))


_MINDS = {
    'start': ('Do they obey commands?', {
        Mental.OBEYS: 'Yes', Mental.RESPONDS: 'No, but responds',
        Mental.UNRESPONSIVE: 'No, unresponsive'}),
    'jumpstart': ('How do they respond?', {
        Mental.OBEYS: 'Alert', Mental.RESPONDS: 'To voice, or rightly to pain',
        Mental.INAPPROPRIATE: 'Wrongly to pain', Mental.UNRESPONSIVE: 'Not at all'}),
    'mitt': ('Do they respond to voice?', {
        Mental.OBEYS: 'Yes, and obey', Mental.RESPONDS: 'Yes, but do not obey',
        Mental.UNRESPONSIVE: 'No'})}
