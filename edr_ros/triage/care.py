"""What is being done for a casualty, beside triage: treatments, claims, sensors and departure."""
from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from edr_ros.triage.observation import TOURNIQUET, TOURNIQUET_RELEASED
from edr_ros.triage.record import Observed

MAX_TREATMENTS = 16  # the newest, in a state; the history has them all


@dataclass(frozen=True)
class Treatment:
    """One that was given."""

    word: str
    time_s: float


@dataclass(frozen=True)
class Claim:
    """A responder is going to them, or is with them."""

    by: str
    until_s: float  # when it lapses


@dataclass(frozen=True)
class Departed:
    """They have left the scene in a vehicle."""

    vehicle: str
    destination: str
    time_s: float


@dataclass(frozen=True)
class Care:
    """All of it, as it stands."""

    description: str = ''
    treatments: tuple[Treatment, ...] = ()
    tourniquet_s: float | None = None  # when the first that is still on was put on
    claim: Claim | None = None
    departure: Departed | None = None
    recheck_s: float | None = None  # when one is due; None while a patch watches them
    sensors: tuple[str, ...] = ()  # those that they wear now, with the one on show first
    merged_ids: tuple[str, ...] = ()  # other ids that are theirs

    def earlier_by(self, offset_s: float) -> Care:
        """The same, on a clock that is behind by this much."""
        claim, departure = self.claim, self.departure
        return replace(
            self, treatments=tuple(replace(each, time_s=each.time_s - offset_s)
                                   for each in self.treatments),
            tourniquet_s=self.tourniquet_s and self.tourniquet_s - offset_s,
            claim=claim and replace(claim, until_s=claim.until_s - offset_s),
            departure=departure and replace(departure, time_s=departure.time_s - offset_s),
            recheck_s=self.recheck_s and self.recheck_s - offset_s)


NO_CARE = Care()


def care_in(events: Iterable[Observed], claim_s: float) -> Care:
    """The description, the treatments and the newest claim, which may have lapsed."""
    description, claim = '', None
    treatments: list[Treatment] = []
    tourniquets_s: list[float] = []
    for event in sorted(events, key=lambda each: each.seen_s):
        observation = event.observation
        description = observation.description or description
        if observation.treatment:
            treatments.append(Treatment(observation.treatment, event.seen_s))
        if observation.treatment == TOURNIQUET:
            tourniquets_s.append(event.seen_s)
        elif observation.treatment == TOURNIQUET_RELEASED:
            del tourniquets_s[-1:]  # which of two is unknown, so the longer time goes on
        is_theirs = claim and claim.by == observation.observer and event.seen_s < claim.until_s
        if observation.leaves or (is_theirs and observation.claim is False):
            claim = None
        elif observation.claim or is_theirs:  # whatever they report renews it
            claim = Claim(observation.observer, event.seen_s + claim_s)
    return Care(description, tuple(treatments[-MAX_TREATMENTS:]), min(tourniquets_s, default=None),
                claim)
