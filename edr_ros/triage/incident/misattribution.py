"""Finds when triage showed a casualty with what turned out to be someone else's."""
from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from edr_ros.triage.links import Links
from edr_ros.triage.record import Observed


@dataclass(frozen=True)
class Mixup:
    """From when, and until the correction arrived."""

    start_s: float
    end_s: float
    is_of_a_sensor: bool  # or else of a merge


def sensor_mixup(logged_s: float, events: Sequence[Observed]) -> Mixup:
    """From when another's reading was logged, until the next correction of any link."""
    return Mixup(logged_s, next((each.time_s for each in events if each.time_s > logged_s),
                                logged_s), True)


def merge_mixups(events: Sequence[Observed], links: Links) -> list[tuple[str, Mixup]]:
    """Each merge that was undone, with the id that took the other in. Events are by arrival."""
    found = []
    for place, event in enumerate(events):
        name, target = event.casualty_id, event.observation.same_as
        if target and links.casualty_of(name) != links.casualty_of(target):
            undone_s = next((each.time_s for each in events[place + 1:]
                             if each.observation.withdraws == event.observation.observation_id
                             or (each.casualty_id == name and each.observation.same_as)), math.inf)
            if math.isfinite(undone_s):
                found.append((target, Mixup(event.time_s, undone_s, False)))
    return found
