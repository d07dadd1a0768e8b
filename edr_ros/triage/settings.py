"""The choices that triage leaves to an incident's commander."""
from __future__ import annotations

from dataclasses import dataclass

from edr_ros.errors import InputError, unknown_name
from edr_ros.triage.observation import Colour
from edr_ros.triage.protocol import BY_AGE, PROTOCOL_NAMES, RULES, Protocol


@dataclass(frozen=True)
class TriageSettings:
    """Each field is a parameter of `triage_node`, and is described there."""

    confirm_readings: int = 2
    stale_after_s: float = 12.0  # two missed readings, and a margin
    relax_after_s: float = 0.0  # zero: red stays until a responder reassesses
    slow_per_minute: float = 10.0
    slow_is_red: bool = False
    apnoea_red_after_s: float = 30.0
    withheld_for_s: float = 30.0
    heart_rule: bool = True
    slow_heart_per_minute: float = 40.0
    fast_heart_per_minute: float = 150.0
    child_slow_heart_per_minute: float = 60.0
    child_fast_heart_per_minute: float = 200.0
    heart_red_after_s: float = 20.0
    heart_attention_s: float = 180.0
    heart_drift_percent: float = 30.0
    breathing_drift_percent: float = 45.0
    protocol: str = 'start'
    claim_s: float = 300.0
    recheck_red_s: float = 300.0
    recheck_yellow_s: float = 900.0
    recheck_green_s: float = 1800.0
    low_spo2_percent: float = 90.0

    @property
    def protocols(self) -> tuple[Protocol, ...]:
        """Those under which readings are judged. A walker is judged by their age under any."""
        return (*BY_AGE, Protocol.MITT) if self.protocol == 'mitt' else BY_AGE

    def heart_limits(self, protocol: Protocol) -> tuple[float, float]:
        """The slowest and the fastest heart rate that is not red."""
        if protocol is Protocol.JUMPSTART:
            return self.child_slow_heart_per_minute, self.child_fast_heart_per_minute
        if protocol is Protocol.START:
            return self.slow_heart_per_minute, self.fast_heart_per_minute
        rules = RULES[protocol]
        return (self.slow_heart_per_minute * self.heart_rule,
                rules.red_beats_per_minute - rules.rounding)

    def recheck_after_s(self, colour: Colour) -> float:
        """For how long someone living may go unchecked without a working patch."""
        if colour in (Colour.RED, Colour.UNKNOWN):
            return self.recheck_red_s
        return self.recheck_yellow_s if colour is Colour.YELLOW else self.recheck_green_s

    def __post_init__(self) -> None:
        if self.protocol not in PROTOCOL_NAMES:
            raise unknown_name('protocol', self.protocol, PROTOCOL_NAMES)
        for prefix in ('', 'child_'):
            slow, fast = (f'{prefix}{kind}_heart_per_minute' for kind in ('slow', 'fast'))
            if getattr(self, slow) >= getattr(self, fast):
                raise InputError(f'{slow} ({getattr(self, slow):g}) must be below {fast} '
                                 f'({getattr(self, fast):g})')
