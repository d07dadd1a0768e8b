"""The order in which every board lists casualties."""
from __future__ import annotations

from collections.abc import Iterable

from edr_ros.triage.attention import Attention
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.observation import Colour

# Unknown comes before yellow, because nobody has shown that these people can wait.
_ORDER = (Colour.RED, Colour.UNKNOWN, Colour.YELLOW, Colour.GREEN, Colour.BLACK)


def by_urgency(states: Iterable[CasualtyState]) -> list[CasualtyState]:
    """Red first, then the urgent, then the others by colour, each with those to check first.

    Among reds a stopped heart comes first, then stopped breathing, then who has waited longest.
    """
    return sorted(states, key=lambda state: (rank(state), state.casualty_id))


def rank(state: CasualtyState) -> tuple[int, int, int, float]:
    """The lowest is the most urgent. Ids break ties."""
    assessment = state.assessment
    if assessment.colour is Colour.RED:
        return 0, -assessment.threat, 0, state.colour_since_s
    order = _ORDER.index(assessment.colour)
    if assessment.attention is Attention.URGENT:
        return 1, -assessment.threat, order, 0.0
    is_dead = assessment.colour is Colour.BLACK and not assessment.expectant
    return 2, order + is_dead, -assessment.attention, 0.0


def next_to_leave(states: Iterable[CasualtyState]) -> list[CasualtyState]:
    """The living who are at the scene, in the order in which they should leave."""
    return sorted(filter(awaits_evacuation, states),
                  key=lambda state: (evacuation_rank(state), state.casualty_id))


def awaits_evacuation(state: CasualtyState) -> bool:
    """Whether they are at the scene, and not known to be dead."""
    assessment = state.assessment
    return not (state.discharged or state.care.departure) and (
        assessment.colour is not Colour.BLACK or assessment.expectant
        or assessment.attention is Attention.URGENT)


def evacuation_rank(state: CasualtyState) -> tuple[float, ...]:
    """As on the boards, but within a colour those who need a surgeon come first.

    They are the bleeding, and then those whose tourniquet has been on longest.
    """
    group, *within = rank(state)
    colour = within[0] if group == 2 else 0
    tourniquet_s = state.care.tourniquet_s
    return (group, colour, not state.findings.bleeding, tourniquet_s is None, tourniquet_s or 0.0,
            *within, state.colour_since_s)
