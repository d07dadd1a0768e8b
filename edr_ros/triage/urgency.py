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
    return 2, order, -assessment.attention, 0.0
