"""Where a robot is, or should be."""
from __future__ import annotations

import math
from dataclasses import dataclass

from edr_ros.triage.observation import Position


@dataclass(frozen=True)
class Pose:
    """A position, and a heading anticlockwise from the frame's x axis."""

    position: Position
    yaw_rad: float = 0.0


@dataclass(frozen=True)
class RobotPlace:
    """A robot, where it is, and where it has been told to go."""

    name: str  # it may be empty
    pose: Pose
    goal: Pose | None = None


def same_frame(one: Position, other: Position) -> bool:
    """Whether two positions can be compared. ROS 1 put a slash in front of frames."""
    return one.frame_id.removeprefix('/') == other.frame_id.removeprefix('/')


def distance_m(one: Position, other: Position) -> float:
    """Along the ground."""
    return math.hypot(other.x - one.x, other.y - one.y)
