"""Brings positions from any robot's frame, or from the Earth, into one frame for the incident.

A position is stored as it was given, and converted whenever it is shown. So a casualty reaches the
map as soon as their frame is tied to it, and moves with every better tie.
"""
from __future__ import annotations

import cmath
import contextlib
import math
import re
from dataclasses import replace

from edr_ros.errors import InputError
from edr_ros.support.bounded import keep_newest
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.observation import Position
from edr_ros.triage.places.geodesy import MAX_RANGE_M, Anchor, Place, east_north_of, turn_for
from edr_ros.triage.places.tie import EARTH, MAP, Tie
from edr_ros.triage.pose import Pose

SHIFT_M, REACH_M = 1.0, 50.0  # a tie is news if it shifts a point this far away by this much
JUMP_M = 25.0  # a tie that shifts more than this is of a frame that has started anew
MAX_CACHED = 20_000
# With no tie to the Earth, latitudes and longitudes are shown in metres east and north of a round
# pair of them. The frame's name says which, so nothing need be stored.
_EAST_NORTH = re.compile(r'east_north_(-?\d+\.\d)_(-?\d+\.\d)', re.ASCII)


def on_earth(latitude_deg: float, longitude_deg: float) -> Position:
    """That position, or an InputError."""
    Place(latitude_deg, longitude_deg)
    if latitude_deg == longitude_deg == 0:
        raise InputError('latitude and longitude are both 0, as from a receiver with no fix')
    return Position(longitude_deg, latitude_deg, 0.0, EARTH)


class Frames:
    """The newest tie of each frame to the map, and to the Earth."""

    def __init__(self) -> None:
        self._ties: dict[tuple[str, str], Tie] = {}
        self._east_north = ''
        self._before: list[tuple[float, Tie]] = []  # each held until that time
        self._located: dict[tuple[Position, float], tuple[Position, Place | None]] = {}

    def add(self, tie: Tie, since_s: float = -math.inf) -> None:
        """It replaces the last of its frame and parent: after a jump, only from this time on."""
        if (known := self._ties.get((tie.frame_id, tie.parent))) and self.shift_m(tie) > JUMP_M:
            self._before.append((since_s, known))
        self._ties[tie.frame_id, tie.parent] = tie
        self._located.clear()

    def shift_m(self, tie: Tie) -> float:
        """How far it would move what is near its point. It is infinite for a first tie."""
        if (known := self._ties.get((tie.frame_id, tie.parent))) is None:
            return math.inf
        points = [complex(tie.x, tie.y) + each for each in (-REACH_M, REACH_M)]
        if tie.parent == MAP:
            return max(abs(tie.to_map(each) - known.to_map(each)) for each in points)
        places = [(tie.anchor.locate(each), known.anchor.locate(each)) for each in points]
        return max(abs(east_north_of(new, old)) if new and old else math.inf
                   for new, old in places)

    def is_on_map(self, frame_id: str) -> bool:
        """Whether that frame is the map, or is tied straight to it."""
        return frame_id == MAP or (frame_id, MAP) in self._ties

    def located(self, state: CasualtyState) -> CasualtyState:
        """The state with its position in the incident's frame, and on the Earth, if known."""
        if (position := state.position) is None or not (self._ties or position.frame_id != MAP):
            return state
        if (found := self._located.get((position, state.placed_s))) is None:
            lasting = self._outside_its_frame(position, state.placed_s)
            found = self.shared(Pose(lasting)).position, self.place_of(lasting)
            keep_newest(self._located, (position, state.placed_s), found, MAX_CACHED)
        return replace(state, position=found[0], place=found[1])

    def shared(self, pose: Pose) -> Pose:
        """In the incident's frame: the map, or else the first frame that is tied to the Earth."""
        frame_id = _frame(pose.position)
        tied = [name for name, parent in self._ties if parent == EARTH]
        if self._anchor(MAP) or self.is_on_map(frame_id):
            return self.converted(pose, MAP)
        if tied:
            return self.converted(pose, tied[0])
        if place := self.place_of(pose.position):
            self._east_north = self._east_north or (
                f'east_north_{place.latitude_deg:.1f}_{place.longitude_deg:.1f}')
            return self.converted(pose, self._east_north)
        return pose

    def converted(self, pose: Pose, frame_id: str) -> Pose:
        """The pose in that frame, or as it is if nothing links the two."""
        position, source = pose.position, _frame(pose.position)
        point, yaw_rad = complex(position.x, position.y), pose.yaw_rad
        if source == frame_id:
            return pose
        if self.is_on_map(source) and self.is_on_map(frame_id):
            if tie := self._ties.get((source, MAP)):
                point, yaw_rad = tie.to_map(point), yaw_rad + tie.yaw_rad
            if tie := self._ties.get((frame_id, MAP)):
                point, yaw_rad = tie.from_map(point), yaw_rad - tie.yaw_rad
        elif (place := self.place_of(position)) and (anchor := self._anchor(frame_id)) and (
                _apart_m(anchor.place, place) <= MAX_RANGE_M):
            turn, own = turn_for(anchor.x_axis_bearing_deg), self._anchor(source)
            point = anchor.map_point + east_north_of(anchor.place, place) / turn
            yaw_rad += cmath.phase((turn_for(own.x_axis_bearing_deg) if own else 1) / turn)
        else:
            return pose
        return Pose(Position(point.real, point.imag, position.z, frame_id), yaw_rad)

    def place_of(self, position: Position) -> Place | None:
        """Where it is on the Earth, if that is known."""
        if _frame(position) == EARTH:
            with contextlib.suppress(InputError):
                return Place(position.y, position.x)
        anchor = self._anchor(_frame(position))
        return anchor.locate(complex(position.x, position.y)) if anchor else None

    def _outside_its_frame(self, position: Position, placed_s: float) -> Position:
        """One whose frame has started anew since, as when a robot reboots, goes by its old tie."""
        old = next((tie for until_s, tie in self._before
                    if tie.frame_id == _frame(position) and placed_s < until_s), None)
        if old is None:
            return position
        point = complex(position.x, position.y)
        if old.parent == MAP:
            point = old.to_map(point)
            return Position(point.real, point.imag, position.z)
        place = old.anchor.locate(point)
        return Position(place.longitude_deg, place.latitude_deg, 0.0, EARTH) if place else position

    def _anchor(self, frame_id: str) -> Anchor | None:
        """A frame's own, or else one that it gets through the map."""
        if tie := self._ties.get((frame_id, EARTH)):
            return tie.anchor
        if found := _EAST_NORTH.fullmatch(frame_id):
            with contextlib.suppress(InputError):
                return Anchor(Place(float(found[1]), float(found[2])), 90.0)
        linked = [tie for (name, parent), tie in self._ties.items()
                  if parent == EARTH and self.is_on_map(name)]
        if not (linked and self.is_on_map(frame_id)):
            return None
        tie = min(linked, key=lambda each: (each.frame_id != MAP, each.error_m))
        there = self.converted(Pose(Position(tie.x, tie.y, 0.0, tie.frame_id)), frame_id)
        return replace(tie, frame_id=frame_id, x=there.position.x, y=there.position.y,
                       yaw_rad=tie.yaw_rad - there.yaw_rad).anchor


def _frame(position: Position) -> str:
    return position.frame_id.removeprefix('/')


def _apart_m(one: Place, other: Place) -> float:
    """Infinite for the far side of the Earth, which lies straight below."""
    is_far = abs(one.latitude_deg - other.latitude_deg) > 1 or math.cos(
        math.radians(one.longitude_deg - other.longitude_deg)) < 0
    return math.inf if is_far else abs(east_north_of(one, other))
