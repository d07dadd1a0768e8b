"""Tells an observation's copies in a bag: each start of a recorder is sent them all again."""
from __future__ import annotations

from edr_ros.triage.observation import Observation


class Repeats:
    """Remembers the observations of one pass through a bag."""

    def __init__(self) -> None:
        self._seen: set[tuple[str, str]] = set()

    def came_before(self, observation: Observation) -> bool:
        """Whether this one was shown already. One without an id never was."""
        key = (observation.casualty_id, observation.observation_id)
        known = key in self._seen
        if observation.observation_id:
            self._seen.add(key)
        return known
