"""The order in which every board lists casualties."""
from __future__ import annotations

from collections.abc import Iterable

from edr_ros.triage.casualty import CasualtyState
from edr_ros.triage.observation import Colour

# Unknown comes before yellow, because nobody has shown that these people can wait.
_ORDER = (Colour.RED, Colour.UNKNOWN, Colour.YELLOW, Colour.GREEN, Colour.BLACK)


def by_urgency(states: Iterable[CasualtyState]) -> list[CasualtyState]:
    """Red first, then everyone who needs attention, then the others by colour.

    Among reds a stopped heart comes first, then stopped breathing, then who has waited longest.
    """
    return sorted(states, key=lambda state: (rank(state), state.casualty_id))


def rank(state: CasualtyState) -> tuple[int, int, int, float]:
    """The lowest is the most urgent. Ids break ties."""
    assessment = state.assessment
    if assessment.colour is Colour.RED:
        return 0, -assessment.threat, 0, state.colour_since_s
    return (1, -assessment.threat, int(not assessment.needs_attention),
            _ORDER.index(assessment.colour))
