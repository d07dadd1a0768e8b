"""The patch's part in a casualty's colour: stretches of danger, and the moments of calm."""
from __future__ import annotations

from dataclasses import dataclass

from edr_ros.triage.causes import BREATHING_RATES, Cause
from edr_ros.triage.protocol import Protocol

# A rate that hovers at a limit is one danger. It is a new one after a minute within the limits.
RATE_RECOVERY_READINGS = 12
_RATES = (*BREATHING_RATES, Cause.SLOW_HEART, Cause.FAST_HEART)


@dataclass
class Episode:
    """Readings in a row, from one monitor, that all show one cause for red."""

    cause: Cause
    protocol: Protocol | None  # under whose limits it is red; None for all
    patch_id: str
    onset_s: float
    end_s: float  # when a reading without it arrived, or when the last one with it goes stale
    heard_s: float  # when triage first knew
    per_minute: float | None = None  # the newest rate
    worst_per_minute: float | None = None
    clear_readings: int = 0  # that showed the opposite, since this cause's last episode
    after_break: bool = False  # the patch has been off, restarted or long silent since that one
    late: bool = False  # it began in readings that came after a radio gap

    @property
    def follows_recovery(self) -> bool:
        """Whether the casualty got better before it, so that it is a new danger."""
        return self.clear_readings >= (RATE_RECOVERY_READINGS if self.cause in _RATES else 1)

    @property
    def spares_walkers(self) -> bool:
        """Whether it is no red in someone who walks. MITT asks no more of them."""
        return self.cause is Cause.FAST_HEART or (
            self.protocol is Protocol.MITT and self.cause in BREATHING_RATES)

    def applies(self, protocol: Protocol, by_age: Protocol) -> bool:
        """Whether it is red under that protocol, in someone of that age.

        The limits for their age hold under MITT too, but for a child's lowest breathing rate.
        """
        return self.protocol in (None, protocol) or (
            self.protocol is by_age and self.cause is not Cause.SLOW_BREATHING)


@dataclass(frozen=True)
class Calm:
    """The first rate within a protocol's limits, or a calm long enough to end a red by itself."""

    time_s: float
    protocol: Protocol
    patch_id: str
    relaxes: bool
