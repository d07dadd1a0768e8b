"""Which ids are one person, and who wore each sensor when. Both follow from the observations."""
from __future__ import annotations

import bisect
import math
from collections.abc import Iterable
from dataclasses import dataclass

from edr_ros.support.text import MAX_ID_LENGTH, folded
from edr_ros.triage.record import Observed

# A reading is made from the last 30 s of ECG, so for this long it may still show the last wearer.
TAKING_OFF_S = 30.0


@dataclass(frozen=True)
class Handover:
    """From this time on, a sensor's readings are this id's. They are nobody's if it is empty."""

    time_s: float
    casualty_id: str
    sensor_id: str  # as it was typed
    is_spare: bool = False  # the id stands for whoever may be wearing it, unknown to triage


class Links:
    """Made from the observations that link ids and were not withdrawn, in any order."""

    def __init__(self, events: Iterable[Observed] = ()) -> None:
        ordered = sorted(events, key=lambda each: (each.seen_s, each.time_s))
        self._into: dict[str, str] = {}
        self.handovers: dict[str, list[Handover]] = {}  # by the sensor's folded id, oldest first
        for event in ordered:
            if target := event.observation.same_as:
                if target == event.casualty_id:  # their own id parts them again
                    self._into.pop(target, None)
                elif self.casualty_of(target) != self.casualty_of(event.casualty_id):
                    self._into[event.casualty_id] = target
        for event in ordered:
            self._hand_over(event)

    @property
    def merged_ids(self) -> list[str]:
        """Those that have been merged into another."""
        return list(self._into)

    def casualty_of(self, casualty_id: str) -> str:
        """The id under which this one is listed."""
        while casualty_id in self._into:
            casualty_id = self._into[casualty_id]
        return casualty_id

    def wearer(self, sensor_id: str, time_s: float = math.inf) -> str:
        """Whose a reading is. Until it is given to someone, a sensor is a casualty of its own."""
        if self.handovers and (handovers := self.handovers.get(folded(sensor_id))):
            place = bisect.bisect_right(handovers, time_s, key=lambda each: each.time_s)
            sensor_id = handovers[place - 1].casualty_id if place else sensor_id
        return self.casualty_of(sensor_id)

    def has_moved(self, sensor_id: str, time_s: float) -> bool:
        """Whether it had been given to someone else before its wearer at that time."""
        wearer = self.wearer(sensor_id, time_s)
        return any(each.time_s <= time_s and self.casualty_of(each.casualty_id) != wearer
                   for each in self.handovers.get(folded(sensor_id), ()))

    def wearers(self, sensor_id: str) -> set[str]:
        """Everyone whose its readings have been, with the casualty of its own id."""
        return {self.casualty_of(name) for name in (sensor_id, *(
            each.casualty_id for each in self.handovers.get(folded(sensor_id), ()))) if name}

    def _hand_over(self, event: Observed) -> None:
        observation, time_s = event.observation, event.seen_s
        if (sensor_id := observation.patch_off) and folded(
                self.wearer(sensor_id, time_s)) == folded(self.casualty_of(event.casualty_id)):
            # It is still watched, since it may be put on someone without a word to triage.
            handovers = self.handovers.setdefault(folded(sensor_id), [])
            count = sum(not each.casualty_id for each in handovers)
            suffix = f' (spare {count + 1})' if count else ' (spare)'
            spare_id = sensor_id[:MAX_ID_LENGTH - len(suffix)] + suffix
            handovers += [Handover(time_s, '', sensor_id),
                          Handover(time_s + TAKING_OFF_S, spare_id, sensor_id, is_spare=True)]
        if sensor_id := observation.patch:
            handovers = self.handovers.setdefault(folded(sensor_id), [])
            handovers[:] = [*(each for each in handovers if each.time_s <= time_s),
                            Handover(time_s, event.casualty_id, sensor_id)]
