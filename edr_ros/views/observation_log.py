"""A casualty's observations as a view lists them: each in words, and whether it was withdrawn."""
from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from edr_ros.support.bounded import keep_newest
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.observation import Observation
from edr_ros.triage.record import withdrawn_ids
from edr_ros.views import wording

MAX_OBSERVATIONS = 200
MAX_POSITIONS = 3  # of those with nothing else: a robot's stream of them is no history


@dataclass(frozen=True)
class LogLine:
    """One observation."""

    observation: Observation
    words: str
    withdrawn: bool


class ObservationLog:
    """Takes one casualty's observations in any order, and any of them more than once."""

    def __init__(self) -> None:
        self._observations: dict[str, Observation] = {}
        self._positions: dict[str, Observation] = {}

    def __contains__(self, observation_id: str) -> bool:
        return observation_id in self._observations or observation_id in self._positions

    def add(self, observation: Observation) -> None:
        """Take one that triage has accepted."""
        if observation.is_empty:
            return
        kept, most = ((self._positions, MAX_POSITIONS) if observation.is_only_a_position
                      else (self._observations, MAX_OBSERVATIONS))
        keep_newest(kept, observation.observation_id, observation, most)

    def lines(self) -> list[LogLine]:
        """The newest first."""
        known = {**self._positions, **self._observations}
        ordered = sorted(known.values(), key=lambda each: each.time_s)
        withdrawn = withdrawn_ids(ordered)
        return [LogLine(each, wording.observed(each, known), each.observation_id in withdrawn)
                for each in reversed(ordered)]


def lines_of(logs: Mapping[str, ObservationLog], casualty_id: str,
             state: CasualtyState | None) -> list[LogLine]:
    """Those of a casualty's own id and of the ids that were merged into it, the newest first."""
    names = [casualty_id, *(state.care.merged_ids if state else ())]
    return sorted((line for name in names if name in logs for line in logs[name].lines()),
                  key=lambda line: -line.observation.time_s)
