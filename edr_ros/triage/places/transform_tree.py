"""The newest transforms of tf, as far as they tie level frames to the incident's map."""
from __future__ import annotations

import cmath

from edr_ros.support.bounded import keep_newest
from edr_ros.triage.places.tie import MAP, Tie

MAX_FRAMES = 1000
Transform = tuple[complex, float]  # a frame's origin in another, and its yaw there


class TransformTree:
    """Heights, rolls and pitches are left out."""

    def __init__(self) -> None:
        self._parents: dict[str, tuple[str, Transform]] = {}

    def add(self, frame_id: str, parent: str, origin: complex, yaw_rad: float) -> None:
        """Take in where a frame lies in its parent."""
        keep_newest(self._parents, frame_id.removeprefix('/'),
                    (parent.removeprefix('/'), (origin, yaw_rad)), MAX_FRAMES)

    def tie(self, frame_id: str) -> Tie | None:
        """Where the frame lies on the map, if the two have an ancestor in common."""
        theirs, maps = self._in_ancestors(frame_id), self._in_ancestors(MAP)
        common = next((name for name in theirs if name in maps), None)
        if common is None or frame_id == MAP:
            return None
        (origin, yaw_rad), (map_origin, map_yaw_rad) = theirs[common], maps[common]
        point = (origin - map_origin) * cmath.rect(1, -map_yaw_rad)
        return Tie(frame_id, MAP, point.real, point.imag, yaw_rad - map_yaw_rad)

    def _in_ancestors(self, frame_id: str) -> dict[str, Transform]:
        """The frame in itself, and in each ancestor from the nearest on."""
        found: dict[str, Transform] = {frame_id: (0j, 0.0)}
        while (link := self._parents.get(frame_id)) and link[0] not in found:
            (point, turn_rad), (frame_id, (origin, yaw_rad)) = found[frame_id], link
            found[frame_id] = origin + point * cmath.rect(1, yaw_rad), turn_rad + yaw_rad
        return found
