"""Tells when a board should sound."""
from __future__ import annotations

from collections.abc import Iterable

from edr_ros.triage.assessment import Threat
from edr_ros.triage.casualty import CasualtyState
from edr_ros.triage.observation import Colour


def is_red(state: CasualtyState) -> bool:
    """Whether someone who is still at the scene is red."""
    return state.assessment.colour is Colour.RED and not state.discharged


class NewReds:
    """Finds reds that deserve an alarm: on turning red, and again if breathing or heart stops."""

    def __init__(self) -> None:
        self._worst: dict[str, Threat] = {}

    def among(self, states: Iterable[CasualtyState]) -> list[str]:
        """The ids among these states that have become red, or gained a graver threat."""
        found = []
        for state in states:
            casualty_id, threat = state.casualty_id, state.assessment.threat
            if not is_red(state):
                self._worst.pop(casualty_id, None)
            elif threat > self._worst.get(casualty_id, -1):
                self._worst[casualty_id] = threat
                found.append(casualty_id)
        return found
