"""The observations that were made under one id."""
from __future__ import annotations

import itertools

from edr_ros.support.bounded import keep_newest
from edr_ros.triage.notes import Entered
from edr_ros.triage.record import Observed, is_stand_in, stand_in_id, withdrawn_ids

MAX_POSITIONS = 256  # of those with nothing else; a robot may send many each second
_ARRIVALS = itertools.count()  # shared, so that the records of merged ids have one order


class IdRecord:
    """It is only appended to. A withdrawal takes back an observation of the same id."""

    def __init__(self) -> None:
        self.withdrawn: set[str] = set()
        self._observations: dict[str, Entered] = {}
        self._positions: dict[str, Entered] = {}

    def __contains__(self, observation_id: str) -> bool:
        return observation_id in self._observations or observation_id in self._positions

    @property
    def entered(self) -> list[Entered]:
        """All that is kept, withdrawn or not, in the order of arrival."""
        return sorted([*self._observations.values(), *self._positions.values()],
                      key=lambda each: each.number)

    @property
    def counting(self) -> list[Entered]:
        """Those that were not withdrawn, with the bare positions last."""
        return [each for kept in (self._observations, self._positions)
                for name, each in kept.items() if name not in self.withdrawn]

    def add(self, event: Observed) -> Entered | None:
        """Add a new one. It is returned, unless it is withdrawn or changes which others are."""
        observation, entered = event.observation, Entered(next(_ARRIVALS), event)
        name = observation.observation_id
        if observation.is_only_a_position:
            keep_newest(self._positions, name, entered, MAX_POSITIONS)
        else:
            self._observations[name] = entered
        if observation.withdraws or is_stand_in(observation) or stand_in_id(name) in self:
            self.withdrawn = withdrawn_ids([each.event.observation
                                            for each in self._observations.values()])
            return None
        return None if name in self.withdrawn else entered
