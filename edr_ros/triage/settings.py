"""The choices that triage leaves to an incident's commander."""
from __future__ import annotations

from dataclasses import dataclass

from edr_ros.errors import InputError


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

    def heart_limits(self, child: bool) -> tuple[float, float]:
        """The slowest and the fastest heart rate that is not red."""
        if child:
            return self.child_slow_heart_per_minute, self.child_fast_heart_per_minute
        return self.slow_heart_per_minute, self.fast_heart_per_minute

    def __post_init__(self) -> None:
        for prefix in ('', 'child_'):
            slow, fast = (f'{prefix}{kind}_heart_per_minute' for kind in ('slow', 'fast'))
            if getattr(self, slow) >= getattr(self, fast):
                raise InputError(f'{slow} ({getattr(self, slow):g}) must be below {fast} '
                                 f'({getattr(self, fast):g})')
