"""Finds duplicate observations in a bag. A restarted recorder is sent all of them again."""
from __future__ import annotations

from edr_ros.triage.observation import Observation


class DuplicateFilter:
    """Remembers the observations of one pass through a bag."""

    def __init__(self) -> None:
        self._seen: set[tuple[str, str]] = set()

    def came_before(self, observation: Observation) -> bool:
        """Whether this observation has been seen before. Always false for one without an id."""
        key = (observation.casualty_id, observation.observation_id)
        known = key in self._seen
        if observation.observation_id:
            self._seen.add(key)
        return known
