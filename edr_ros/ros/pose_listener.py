"""Follows the robot's pose, in whichever of the usual messages it comes."""
from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any

from edr_ros.errors import InputError
from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.robot_topic import RobotTopic
from edr_ros.triage.pose import Pose
from edr_ros.wire.robot_pose import POSE_PACKAGES, pose_from
from edr_ros.wire.stamps import seconds_from

FRESH_S = 3.0  # a walking robot covers a few metres in this time
_UNKNOWN = "the robot's place is unknown"


class PoseListener:
    """Keeps the robot's newest pose. Any thread may read it."""

    def __init__(self, node: BaseNode, robot: str = '',
                 on_pose: Callable[[Pose, float], None] = lambda _pose, _stamp_s: None) -> None:
        self.topic = RobotTopic(node, topics.POSE, robot, POSE_PACKAGES, self._hear)
        self._node, self._on_pose = node, on_pose
        # The pose, when it arrived, its age on arrival, and its topic.
        self._newest: tuple[Pose, float, float, str] | None = None

    @property
    def is_parked(self) -> bool:
        """Whether an old pose still holds: AMCL latches it, and is silent until it moves."""
        return self.topic.is_latched and self.topic.publishers == 1

    def heard_within(self, duration_s: float) -> Pose | None:
        """The newest pose, if it has arrived in that time or still holds."""
        pose, heard_s, _, topic = self._newest or (None, -math.inf, 0.0, '')
        holds = self.is_parked or time.monotonic() - heard_s <= duration_s
        return pose if holds and topic == self.topic.name and not self.topic.is_shared else None

    def fresh(self) -> Pose:
        """The present pose, or an InputError that says why it is not known."""
        topic = self.topic
        if topic.is_shared:
            raise InputError(f'{_UNKNOWN}: any robot may be publishing {topic.name}. Give each '
                             'a topic of its own, with pose_topic')
        if self._newest is None or self._newest[3] != topic.name:
            kind = f', which is a {topic.other_type}' if topic.other_type else ''
            raise InputError(f'{_UNKNOWN}: no pose has come on {topic.name}{kind}')
        pose, heard_s, age_s, _ = self._newest
        if (age_s := age_s + time.monotonic() - heard_s) > FRESH_S and not self.is_parked:
            raise InputError(f'{_UNKNOWN}: its last pose on {topic.name} is {age_s:.0f} s old')
        return pose

    def _hear(self, message: Any) -> None:
        stamp_s = seconds_from(message.header.stamp)
        try:
            pose = pose_from(message)
            self._newest = (pose, time.monotonic(),
                            max(0.0, self._node.now_s() - stamp_s) if stamp_s else 0.0,
                            self.topic.name)
            self._on_pose(pose, stamp_s)
        except InputError as error:
            self._node.complain(f'a pose is not used: {error}')
