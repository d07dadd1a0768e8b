"""A robot for a simulated scene. It drives straight to each `next_casualty`."""
from __future__ import annotations

import math
from dataclasses import replace

from geometry_msgs.msg import PoseStamped

from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.triage.observation import Position
from edr_ros.triage.pose import Pose, distance_m
from edr_ros.wire.robot_pose import fill_pose, pose_from

TICK_S = 0.25
SPEED_M_S = 0.7  # of a walking robot


class SimulatedRobot:
    """Publishes its `pose`. `speed` is that of the scene's playback."""

    def __init__(self, node: BaseNode, start: Position, speed: float) -> None:
        self._node, self._step_m = node, SPEED_M_S * TICK_S * speed
        self._pose = self._goal = Pose(start, 0.0)
        self._publisher = node.create_publisher(PoseStamped, topics.POSE, topics.reliable(1))
        node.create_subscription(PoseStamped, topics.NEXT_CASUALTY, self._hear, topics.reliable(1))
        node.every(TICK_S, self._drive)

    def _hear(self, message: PoseStamped) -> None:
        self._goal = pose_from(message)

    def _drive(self) -> None:
        here, there = self._pose.position, self._goal.position
        if distance_m(here, there) <= self._step_m:
            self._pose = self._goal
        else:
            yaw_rad = math.atan2(there.y - here.y, there.x - here.x)
            self._pose = Pose(replace(here, x=here.x + self._step_m * math.cos(yaw_rad),
                                      y=here.y + self._step_m * math.sin(yaw_rad)), yaw_rad)
        self._publisher.publish(fill_pose(PoseStamped(), self._pose, self._node.now_s()))
