"""What responders hold to be true, as their observations come in the order of their making."""
from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from edr_ros.triage.causes import ARRESTS, Cause
from edr_ros.triage.observation import ESTIMATES, Colour, Findings, Mental
from edr_ros.triage.protocol import Verdict, decide, protocol_for, red_findings
from edr_ros.triage.record import TRIAGE, Observed
from edr_ros.triage.settings import TriageSettings

OVERRIDE = 'override_colour'  # among the names of the findings
CLOCK_SLACK_S = 2.0  # by which a sender's idea of the time may lag
SLIP_S = 120.0  # an answer that its own author changes within this time was a slip
_GRAVE = (Colour.RED, Colour.BLACK)
_MILD = (Colour.GREEN, Colour.YELLOW)
_ANSWERS = (Mental.OBEYS, Mental.RESPONDS)
_HELP = ('airway_opened', 'rescue_breaths')
_CAUSES = {'breathing': Cause.NOT_BREATHING, 'airway_opened': Cause.AIRWAY,
           'rescue_breaths': Cause.AIRWAY, 'breaths_per_minute': Cause.COUNTED_RATE,
           'pulse': Cause.PERFUSION, 'capillary_refill_s': Cause.PERFUSION,
           'mental_status': Cause.MIND, 'bleeding': Cause.BLEEDING, 'infant': Cause.INFANT,
           'beats_per_minute': Cause.COUNTED_PULSE}
_CANNOT_WALK = 'cannot walk'


@dataclass(frozen=True)
class Entered:
    """An observation, with its place in the order of arrival."""

    number: int
    event: Observed


@dataclass(frozen=True)
class Doubt:
    """A grave finding that has lost to a newer one."""

    words: str
    last: Entered  # of the two, the one that arrived last
    unknown: bool  # whoever made the newer one cannot have known of the grave one


class Notes:
    """The newest answer to each step, with its source, and the responders' decisions."""

    def __init__(self, settings: TriageSettings) -> None:
        self.findings = Findings()
        self.override: Colour | None = None
        self.sources: dict[str, Entered] = {}
        self.doubts: dict[str, Doubt] = {}
        self.reassessment: Entered | None = None
        self._settings = settings
        self._was_child = False  # at any time so far
        self._grave_since_override: dict[str, Entered] = {}

    @property
    def is_expectant(self) -> bool:
        """Whether a responder's black says that they are alive, and no finding that they died."""
        return (self.override is Colour.BLACK
                and self.sources[OVERRIDE].event.observation.expectant
                and not (decide(self.findings, name=self._settings.protocol).colour is Colour.BLACK
                         and self.sources['breathing'].event.seen_s
                         > self.sources[OVERRIDE].event.seen_s))

    def verdict(self, rate_within_limits: bool = False,
                heart_within_limits: bool = False) -> Verdict:
        """The responders' own colour, or else the protocol's."""
        verdict = decide(self.findings, rate_within_limits, self._settings.protocol,
                         heart_within_limits)
        if verdict.colour not in _GRAVE and (reds := self._beyond_the_protocol(self.findings)):
            verdict = Verdict(Colour.RED, ', '.join(reds.values()))
        if not self.override or self._override_gives_way(verdict):
            return verdict
        why = self.sources[OVERRIDE].event.observation.override_reason
        what = f'{self.override}{" as expectant" * self.is_expectant}'
        observer = self.sources[OVERRIDE].event.observation.observer
        by = TRIAGE if observer == TRIAGE else 'a responder'
        return Verdict(self.override, f'set to {what} by {by}' + f' ({why})' * bool(why),
                       overridden=True)

    def grave_steps(self, findings: Findings | None = None) -> dict[str, str]:
        """Each finding that by itself calls for red or black, with its words."""
        findings = findings or self.findings
        steps = self._beyond_the_protocol(findings) | red_findings(
            findings, protocol_for(findings, self._settings.protocol))
        if findings.breathing is False:
            steps['breathing'] = 'not breathing'
        for name, words in zip(_HELP, ('airway had to be opened', 'rescue breaths were given'),
                               strict=True):
            if getattr(findings, name):
                steps[name] = words
        return steps

    def dangers(self, verdict: Verdict) -> dict[Cause, tuple[str, Entered]]:
        """What alarms responders have given cause for, each with its words and its source."""
        if verdict.colour is not Colour.RED:
            return {}
        steps = {name: (words, self.sources[name]) for name, words in self.grave_steps().items()}
        found = {_CAUSES[name]: each for name, each in steps.items()}
        # The lesser cause goes with the graver, so that getting better raises no new alarm.
        if 'breathing' in steps:
            found.setdefault(Cause.AIRWAY, (Cause.AIRWAY.words, self.sources['breathing']))
        if self.findings.mental_status is Mental.UNRESPONSIVE:
            found[Cause.UNRESPONSIVE] = steps['mental_status']
        if 'pulse' in steps:
            found[Cause.NO_PULSE] = found[Cause.PERFUSION] = steps['pulse']
        if verdict.overridden:
            found[Cause.OVERRIDE] = verdict.reason, self.sources[OVERRIDE]
        return found

    def hidden_doubts(self, verdict: Verdict) -> list[Doubt]:
        """The grave findings that stand, but are outweighed by walking or a mild override."""
        if verdict.colour not in _MILD:
            return []
        cover = self.sources.get(OVERRIDE if verdict.overridden else 'walking')
        if cover is None:
            return []
        covers = [cover, *filter(None, [self.reassessment])]
        return [_doubt(words, self.sources[name], covers)
                for name, words in self.grave_steps().items()]

    def take(self, entered: Entered) -> None:
        """Take in an observation that was made after all those so far."""
        observation, was_black = entered.event.observation, self.is_black
        answers = _answers(observation.findings)
        gave_way = self.override in _MILD and not self.verdict().overridden
        child = answers.get('child', self.findings.child)
        self._was_child |= bool(child)
        brings = self.grave_steps(Findings(**{**answers, 'child': child}))
        if brings.keys() - {'bleeding'} and not observation.findings.walking:
            self.forget_walking()
        elif brings.keys() & {'breathing'} or answers.get('mental_status') in (
                Mental.INAPPROPRIATE, Mental.UNRESPONSIVE):
            answers['walking'] = None  # it contradicts itself, and the bad news wins
        ruled_out = _ruled_out(self.findings, answers)
        self._follow_doubts(entered, {**ruled_out, **answers}, brings)
        self.findings = replace(self.findings, **{
            **_outdated(self.findings, answers), **ruled_out, **answers})
        self.sources.update(dict.fromkeys(answers, entered))
        if gave_way and self.verdict().overridden and not self._corrects_a_slip(entered):
            self.override = None  # they really were worse since, so it is out of date
        self._grave_since_override = dict.fromkeys(brings, entered) | self._grave_since_override
        if self.override and self.verdict().overridden:
            self._grave_since_override.clear()
        self._follow_override(entered)
        if observation.reassessed:
            self.reassessment = entered
        # Whoever bleeds has a circulation, so that is newer than the check that gave black.
        if (observation.findings.bleeding and self.findings.breathing is False) or (
                self.is_black and not (was_black or self._can_give_black(entered))):
            self._forget_black()

    @property
    def is_black(self) -> bool:
        """Whether responders have given black."""
        return self.verdict().colour is Colour.BLACK

    def forget_walking(self) -> None:
        """Someone who has got worse is green again only when they are seen to walk again."""
        if self.findings.walking:
            self.findings = replace(self.findings, walking=None)

    def forget_good_news(self) -> None:
        """The patch has shown a red, which outdates walking and a mild override."""
        self.forget_walking()
        if self.override in _MILD:
            was_black, self.override = self.is_black, None
            if self.is_black and not was_black:
                self._forget_black()

    def _override_gives_way(self, verdict: Verdict) -> bool:
        """A mild override covers only the grave findings that came before it."""
        return (self.override in _MILD and verdict.colour in _GRAVE
                and not self._grave_since_override.keys().isdisjoint(self.grave_steps()))

    def _corrects_a_slip(self, entered: Entered) -> bool:
        """Whether it takes back, at once, all the bad news since the override."""
        event, graves = entered.event, self._grave_since_override
        if self.override is Colour.GREEN and self.findings.walking is False and any(
                self.sources['walking'].event.seen_s >= each.event.seen_s
                for each in graves.values()):
            return False
        return all(event.seen_s - grave.event.seen_s <= SLIP_S
                   and grave.event.observation.observer == event.observation.observer
                   and self.sources[name] is not grave for name, grave in graves.items())

    def _forget_black(self) -> None:
        """Only a check that was just made gives black. One that is uncovered must be made anew."""
        self.findings = replace(self.findings, airway_opened=None, rescue_breaths=None)

    def _can_give_black(self, entered: Entered) -> bool:
        """Whether it says so itself, with no help from findings that arrived only after it."""
        seen = entered.event.observation.findings
        if entered.event.observation.override_colour is Colour.BLACK:
            return True
        basis = ['breathing', *_HELP, *['child', 'pulse'] * self._was_child]
        return ((seen.breathing is False or seen.pulse is False) and not _implies_breathing(seen)
                and all(self.sources[name].number <= entered.number for name in basis
                        if getattr(self.findings, name) is not None))

    def _beyond_the_protocol(self, findings: Findings) -> dict[str, str]:
        """The counts that call for red by the settings, as the patch's rates would."""
        settings, found = self._settings, {}
        counted, pulse = findings.breaths_per_minute, findings.beats_per_minute
        if settings.slow_is_red and counted is not None and counted < settings.slow_per_minute:
            found['breaths_per_minute'] = slow_count_words(findings)  # even if they walk
        lowest, highest = settings.heart_limits(protocol_for(findings))
        if settings.heart_rule and pulse and (
                pulse < lowest or (pulse > highest and not findings.walking)):
            found['beats_per_minute'] = findings.pulse_words
        return found

    def _follow_doubts(self, entered: Entered, changes: dict[str, Any],
                       brings: dict[str, str]) -> None:
        """Settle the doubts that this observation answers, and note those that it raises."""
        observation = entered.event.observation
        answered = {*changes, *[OVERRIDE] * bool(observation.override_colour)}
        if changes.get('walking'):
            answered |= {'mental_status', *_HELP}
        self.doubts = {name: doubt for name, doubt in self.doubts.items()
                       if not ((observation.reassessed or name in answered)
                               and _knew(entered, doubt.last))}
        lost = {name: words for name, words in self.grave_steps().items()
                if name in changes and name not in brings}
        if brings.keys() & {'breathing', *_HELP}:  # the airway's own steps, taken in their turn
            lost = {}
        if self.override is Colour.RED and observation.override_colour is not Colour.RED and (
                observation.override_colour or observation.ends_override):
            lost[OVERRIDE] = Cause.OVERRIDE.words
        for name, words in lost.items():
            doubt = _doubt(words, self.sources[name], [entered])
            if doubt.unknown or not (name in (OVERRIDE, *self.doubts) or observation.reassessed):
                self.doubts[name] = doubt
        if changes.get('walking') and self.findings.walking is False and (
                (late := self.sources['walking']).number > entered.number):
            self.doubts['walking'] = Doubt(_CANNOT_WALK, late, unknown=False)

    def _follow_override(self, entered: Entered) -> None:
        observation = entered.event.observation
        if observation.override_colour:
            self.override, self.sources[OVERRIDE] = observation.override_colour, entered
            self._grave_since_override.clear()
        elif observation.ends_override:
            self.override = None


def _knew(later: Entered, earlier: Entered) -> bool:
    """Whether the earlier was on the board when the later was made, or is the same person's."""
    observer = later.event.observation.observer
    return later.number > earlier.number and (
        later.event.seen_s >= earlier.event.time_s - CLOCK_SLACK_S
        or (bool(observer) and observer == earlier.event.observation.observer))


def _doubt(words: str, grave: Entered, newer: list[Entered]) -> Doubt:
    last = max(grave, newer[0], key=lambda each: each.number)
    return Doubt(words, last, not any(each is grave or _knew(each, grave) for each in newer))


def slow_count_words(findings: Findings) -> str:
    """For a responder's rate under the optional lower limit."""
    how = 'estimated' if findings.rate_estimated else 'counted'
    return f'slow breathing, {how} at {findings.breaths_per_minute:g} a minute'


def signs_of_life(findings: Findings) -> list[str]:
    """Those among the findings."""
    signs = {'walking': findings.walking, 'pulse': findings.pulse or findings.beats_per_minute,
             'bleeding': findings.bleeding,
             'breathing': findings.breathing or findings.breaths_per_minute,
             'a response': findings.mental_status not in (None, Mental.UNRESPONSIVE)}
    return [name for name, shown in signs.items() if shown]


def disproves(seen: Findings, cause: Cause) -> bool:
    """Whether the findings show that a heart or breathing which seemed to have stopped goes on."""
    if cause in (Cause.APNOEA, Cause.VANISHING_BREATHING):
        return bool(seen.breathing) or _implies_breathing(seen)
    return cause in (*ARRESTS, Cause.NO_HEARTBEAT_FOUND, Cause.COMPRESSIONS) and bool(
        seen.pulse or seen.beats_per_minute or seen.walking or seen.mental_status in _ANSWERS)


def _answers(seen: Findings) -> dict[str, Any]:
    """The steps that were checked, and what they imply: whoever walks or answers is breathing."""
    answers = seen.checked()
    if _implies_breathing(seen):
        answers.setdefault('breathing', True)
    if seen.infant:
        answers.setdefault('child', True)
    for flag, rate in ESTIMATES.items():
        if getattr(seen, rate):
            answers[flag] = getattr(seen, flag) or None
    return answers


def _implies_breathing(seen: Findings) -> bool:
    return bool(seen.walking or seen.breaths_per_minute or seen.mental_status in _ANSWERS)


def _ruled_out(earlier: Findings, answers: dict[str, Any]) -> dict[str, None]:
    """The earlier findings that cannot be true beside these answers."""
    names: list[str] = []
    if answers.get('walking'):
        names += _HELP
        names += ['mental_status'] * (earlier.mental_status not in (None, *_ANSWERS))
    if answers.get('breathing') is False:
        names += ['breaths_per_minute', 'rate_estimated']
        names += ['mental_status'] * (earlier.mental_status in _ANSWERS)
    if answers.get('child') is False and earlier.infant:
        names.append('infant')
    return dict.fromkeys(names)


def _outdated(earlier: Findings, answers: dict[str, Any]) -> dict[str, Any]:
    """The earlier findings that would, with these answers, give black on an old check."""
    helped = earlier.airway_opened or earlier.rescue_breaths
    was_breathing = earlier.breathing or (earlier.breathing is None and not helped)
    if answers.get('breathing') is False and was_breathing:
        # Breathing has just stopped, so the steps that follow start over. An adult's absent pulse
        # stays, because it can only give red.
        keeps_pulse = earlier.pulse is False and not (earlier.child or answers.get('child'))
        return {**dict.fromkeys(_HELP), 'pulse': False if keeps_pulse else None}
    if any(answers.get(name) and not getattr(earlier, name) for name in _HELP):
        return {'breathing': None}
    return {}
