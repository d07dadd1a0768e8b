"""The START and JumpSTART decision trees, as pure functions of what is known."""
from __future__ import annotations

from dataclasses import dataclass

from edr_ros.support.named import Named
from edr_ros.triage.observation import Colour, Findings, Mental

START_MAX_PER_MINUTE = 30.0
JUMPSTART_MIN_PER_MINUTE = 15.0
JUMPSTART_MAX_PER_MINUTE = 45.0
MAX_NORMAL_REFILL_S = 2.0


class Protocol(Named):
    """Which tree applies. The numbers travel in `Triage.protocol`."""

    START = 0
    JUMPSTART = 1


PROTOCOLS = tuple(Protocol)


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


def protocol_for(findings: Findings) -> Protocol:
    """JumpSTART for someone known to be a child, and otherwise START."""
    return Protocol.JUMPSTART if findings.child else Protocol.START


def rate_breach(breaths_per_minute: float, protocol: Protocol) -> str | None:
    """How the rate passes the protocol's limits, such as 'above 30'; None when it does not."""
    child = protocol is Protocol.JUMPSTART
    highest = JUMPSTART_MAX_PER_MINUTE if child else START_MAX_PER_MINUTE
    if breaths_per_minute > highest:
        return f'above {highest:g}'
    if child and breaths_per_minute < JUMPSTART_MIN_PER_MINUTE:
        return f'below {JUMPSTART_MIN_PER_MINUTE:g}'
    return None


def decide(findings: Findings, rate_within_limits: bool = False) -> Verdict:
    """Walk the tree. `rate_within_limits` says that the sensor has answered the rate step."""
    if findings.walking:
        return Verdict(Colour.GREEN, 'walking')
    if verdict := _airway_step(findings):
        return verdict
    if reasons := red_findings(findings):
        return Verdict(Colour.RED, ', '.join(reasons.values()))

    rate_known = rate_within_limits or findings.breaths_per_minute is not None
    refill_known = not findings.child and findings.capillary_refill_s is not None
    checked = {
        'walking': findings.walking is not None,
        'rate': rate_known,
        'perfusion': findings.pulse is not None or refill_known,
        'mind': findings.mental_status is not None,
    }
    unchecked = tuple(step for step, done in checked.items() if not done)
    if not any(checked.values()) and findings.breathing is None:
        return Verdict(Colour.UNKNOWN, 'not assessed', unchecked)
    if not unchecked:
        return Verdict(Colour.YELLOW, 'not walking; rate, perfusion and mind are within limits')
    return undecided_yellow(unchecked)


def undecided_yellow(unchecked: tuple[str, ...]) -> Verdict:
    """Yellow for want of any red finding, with steps still to check."""
    known = 'no red finding so far' if 'rate' in unchecked else 'last rate within limits'
    return Verdict(Colour.YELLOW, f'{known}; unchecked: {", ".join(unchecked)}', unchecked)


def _airway_step(findings: Findings) -> Verdict | None:
    """The branch for someone who was found not breathing."""
    if findings.breathing is False:
        return _not_breathing(findings)
    if not (findings.airway_opened or findings.rescue_breaths):
        return None
    help_given = 'rescue breaths' if findings.rescue_breaths else 'the airway was opened'
    if findings.breathing:
        return Verdict(Colour.RED, f'breathing only after {help_given}')
    return Verdict(Colour.RED, f'check breathing after {help_given}', ('breathing',))


def _not_breathing(findings: Findings) -> Verdict:
    if not findings.airway_opened:
        return Verdict(Colour.RED, 'not breathing: open the airway', ('airway',))
    if not findings.child:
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


def red_findings(findings: Findings) -> dict[str, str]:
    """Each finding on rate, perfusion and mind that calls for red, with its words."""
    reasons = {}
    counted, refill_s = findings.breaths_per_minute, findings.capillary_refill_s
    if counted is not None and (breach := rate_breach(counted, protocol_for(findings))):
        reasons['breaths_per_minute'] = f'{findings.rate_words}, {breach}'
    if findings.pulse is False:
        reasons['pulse'] = 'no palpable pulse' if findings.child else 'no radial pulse'
    if not findings.child and refill_s is not None and refill_s > MAX_NORMAL_REFILL_S:
        reasons['capillary_refill_s'] = f'capillary refill of {refill_s:g} s'
    if findings.mental_status is Mental.UNRESPONSIVE:
        reasons['mental_status'] = 'unresponsive'
    elif findings.mental_status is Mental.INAPPROPRIATE:
        reasons['mental_status'] = 'wrong response to pain'
    elif findings.mental_status is Mental.RESPONDS and not findings.child:
        reasons['mental_status'] = 'does not obey commands'
    return reasons
