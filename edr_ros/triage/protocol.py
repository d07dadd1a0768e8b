"""The triage protocols: a small table for each, and one tree that walks it.

MITT is the NHS Major Incident Triage Tool of Vassallo et al., Emerg Med J 2022;39:800. It departs
from the published tool in two ways. Someone who breathes only once their airway is opened is red
without the further steps. A newer "not breathing, airway opened" gives black in someone who was
bleeding.
"""
from __future__ import annotations

import math
from dataclasses import dataclass

from edr_ros.support.named import Named
from edr_ros.triage.observation import Colour, Findings, Mental

MAX_NORMAL_REFILL_S = 2.0
BLEEDING = 'life-threatening bleeding'


class Protocol(Named):
    """Which table applies. START's and JumpSTART's numbers travel in `Triage.protocol`."""

    START = 0
    JUMPSTART = 1
    MITT = 2


BY_AGE = (Protocol.START, Protocol.JUMPSTART)  # an adult's, and a child's
PROTOCOL_NAMES = ('start', 'mitt')  # what an incident can be run under


@dataclass(frozen=True)
class Rules:
    """One protocol. Each begins with bleeding, walking and the airway, and its `steps` follow."""

    title: str
    steps: tuple[str, ...]
    breaths_per_minute: tuple[float, float]  # the lowest and the highest that are not red
    red_minds: dict[Mental, str]
    red_beats_per_minute: float = math.inf  # from here up
    rounding: float = 0.0  # by this much a measured rate may pass a limit, and still round to it
    rescue_breaths: bool = False  # are given to someone with a pulse, before black

    @property
    def limits(self) -> tuple[float, ...]:
        """The limits of the breathing rate that it has."""
        return tuple(filter(None, self.breaths_per_minute))


_NO_RESPONSE = {Mental.UNRESPONSIVE: 'unresponsive',
                Mental.INAPPROPRIATE: 'wrong response to pain'}
RULES = {
    Protocol.START: Rules('START', ('rate', 'perfusion', 'mind'), (0, 30),
                          {**_NO_RESPONSE, Mental.RESPONDS: 'does not obey commands'}),
    Protocol.JUMPSTART: Rules('JumpSTART', ('rate', 'perfusion', 'mind'), (15, 45), _NO_RESPONSE,
                              rescue_breaths=True),
    Protocol.MITT: Rules('MITT', ('mind', 'age', 'rate', 'heart'), (12, 23),
                         dict.fromkeys(_NO_RESPONSE, 'does not respond to voice'),
                         red_beats_per_minute=100, rounding=0.5),
}


@dataclass(frozen=True)
class Verdict:
    """A colour, why, and the steps that could still change it."""

    colour: Colour
    reason: str
    unchecked: tuple[str, ...] = ()
    overridden: bool = False  # it is a responder's own colour, and not the protocol's

    @property
    def provisional(self) -> bool:
        """Whether the colour rests on steps that nobody has checked."""
        return bool(self.unchecked)


def protocol_for(findings: Findings, name: str = 'start') -> Protocol:
    """The one that applies in an incident under that name. MITT is for all ages."""
    if name == 'mitt':
        return Protocol.MITT
    return Protocol.JUMPSTART if findings.child else Protocol.START


def rate_breach(breaths_per_minute: float, protocol: Protocol) -> str | None:
    """How the rate passes the protocol's limits, such as 'above 30'; None when it does not."""
    rules = RULES[protocol]
    lowest, highest = rules.breaths_per_minute
    if breaths_per_minute > highest + rules.rounding:
        return f'above {highest:g}'
    if breaths_per_minute < lowest - rules.rounding:
        return f'below {lowest:g}'
    return None


def heart_breach(beats_per_minute: float, protocol: Protocol) -> str | None:
    """Likewise for the heart rate, such as '100 or more'."""
    rules = RULES[protocol]
    if beats_per_minute > rules.red_beats_per_minute - rules.rounding:
        return f'{rules.red_beats_per_minute:g} or more'
    return None


def decide(findings: Findings, rate_within_limits: bool = False, name: str = 'start',
           heart_within_limits: bool = False) -> Verdict:
    """Walk the tree. The `within_limits` say that the sensor has answered those steps."""
    protocol = protocol_for(findings, name)
    reasons = red_findings(findings, protocol)
    if findings.walking:
        return Verdict(Colour.RED, BLEEDING) if findings.bleeding else Verdict(Colour.GREEN,
                                                                               'walking')
    if verdict := _airway_step(findings, RULES[protocol]):
        if findings.bleeding and verdict.colour is Colour.RED:
            return Verdict(Colour.RED, f'{BLEEDING}, {verdict.reason}', verdict.unchecked)
        return verdict
    if reasons:
        return Verdict(Colour.RED, ', '.join(reasons.values()))

    known = {
        'rate': rate_within_limits or findings.breaths_per_minute is not None,
        'perfusion': findings.pulse is not None or (
            not findings.child and findings.capillary_refill_s is not None),
        'mind': findings.mental_status is not None,
        'age': findings.infant is not None or findings.child is False,
        'heart': heart_within_limits or findings.beats_per_minute is not None,
    }
    steps = RULES[protocol].steps
    checked = {'walking': findings.walking is not None, **{step: known[step] for step in steps}}
    unchecked = tuple(step for step, done in checked.items() if not done)
    if findings.breathing is None and not any(
            done for step, done in checked.items() if step != 'age'):
        return Verdict(Colour.UNKNOWN, 'not assessed', unchecked)
    if not unchecked:
        return Verdict(Colour.YELLOW, f'not walking; {", ".join(steps[:-1])} and {steps[-1]} are '
                       'not red')
    return undecided_yellow(unchecked)


def undecided_yellow(unchecked: tuple[str, ...]) -> Verdict:
    """Yellow for want of any red finding, with steps still to check."""
    known = 'no red finding so far' if 'rate' in unchecked else 'last rate is not red'
    return Verdict(Colour.YELLOW, f'{known}; unchecked: {", ".join(unchecked)}', unchecked)


def _airway_step(findings: Findings, rules: Rules) -> Verdict | None:
    """The branch for someone who was found not breathing."""
    if findings.breathing is False:
        return _not_breathing(findings, rules)
    if not (findings.airway_opened or findings.rescue_breaths):
        return None
    help_given = 'rescue breaths' if findings.rescue_breaths else 'the airway was opened'
    if findings.breathing:
        return Verdict(Colour.RED, f'breathing only after {help_given}')
    return Verdict(Colour.RED, f'check breathing after {help_given}', ('breathing',))


def _not_breathing(findings: Findings, rules: Rules) -> Verdict:
    if not findings.airway_opened:
        return Verdict(Colour.RED, 'not breathing: open the airway', ('airway',))
    if not rules.rescue_breaths:
        return Verdict(Colour.BLACK, 'not breathing with the airway open')
    if findings.pulse is False:
        return Verdict(Colour.BLACK, 'not breathing with the airway open, and no pulse')
    if findings.rescue_breaths:
        return Verdict(Colour.BLACK, 'not breathing after five rescue breaths')
    if findings.pulse is None:
        return Verdict(Colour.RED, 'not breathing with the airway open: check the pulse',
                       ('pulse',))
    return Verdict(Colour.RED, 'not breathing, has a pulse: give five rescue breaths',
                   ('rescue_breaths',))


def red_findings(findings: Findings, protocol: Protocol) -> dict[str, str]:
    """Each finding beside the airway's that calls for red, with its words.

    No pulse and a slow refill do so under MITT too, which does not ask for them.
    """
    rules, reasons = RULES[protocol], {'bleeding': BLEEDING} if findings.bleeding else {}
    counted, refill_s = findings.breaths_per_minute, findings.capillary_refill_s
    if counted is not None and (breach := rate_breach(counted, protocol)):
        reasons['breaths_per_minute'] = f'{findings.rate_words}, {breach}'
    if findings.beats_per_minute and (breach := heart_breach(findings.beats_per_minute, protocol)):
        reasons['beats_per_minute'] = f'{findings.pulse_words}, {breach}'
    if findings.pulse is False:
        reasons['pulse'] = 'no palpable pulse' if findings.child else 'no radial pulse'
    if not findings.child and refill_s is not None and refill_s > MAX_NORMAL_REFILL_S:
        reasons['capillary_refill_s'] = f'capillary refill of {refill_s:g} s'
    if findings.mental_status and findings.mental_status in rules.red_minds:
        reasons['mental_status'] = rules.red_minds[findings.mental_status]
    if findings.infant and 'age' in rules.steps:
        reasons['infant'] = 'aged 2 or under'
    return reasons
