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
    return sorted(states, key=_rank)


def _rank(state: CasualtyState) -> tuple[bool, int, bool, float, str]:
    assessment = state.assessment
    if assessment.colour is Colour.RED:
        return False, -assessment.threat, False, state.colour_since_s, state.casualty_id
    return (True, -assessment.threat, not assessment.needs_attention,
            _ORDER.index(assessment.colour), state.casualty_id)
