"""Follows the robot's pose, in whichever of the usual messages it comes."""
from __future__ import annotations

import importlib
import math
import time
from typing import Any

from edr_ros.errors import InputError
from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.details import open_optional
from edr_ros.triage.pose import Pose
from edr_ros.wire.robot_pose import POSE_PACKAGES, pose_from
from edr_ros.wire.stamps import seconds_from

DISCOVERY_PERIOD_S = 0.25
FRESH_S = 3.0  # a walking robot covers a few metres in this time


class PoseListener:
    """Keeps the robot's newest pose. Any thread may read it."""

    def __init__(self, node: BaseNode) -> None:
        self._node, self._topic = node, node.resolve_topic_name(topics.POSE)
        # The pose, when it arrived, and its age on arrival.
        self._newest: tuple[Pose, float, float] | None = None
        self._subscribed, self._other_type = False, ''
        node.every(DISCOVERY_PERIOD_S, self._discover)

    def heard_within(self, duration_s: float) -> Pose | None:
        """The newest pose, if it has arrived in that time."""
        pose, heard_s, _ = self._newest or (None, -math.inf, 0.0)
        return pose if time.monotonic() - heard_s <= duration_s else None

    def fresh(self) -> Pose:
        """The present pose, or an InputError that says why it is not known."""
        if self._newest is None:
            kind = f', which is a {self._other_type}' if self._other_type else ''
            raise InputError(f"the robot's place is unknown: no pose has come on {self._topic}"
                             f'{kind}')
        pose, heard_s, age_s = self._newest
        if (age_s := age_s + time.monotonic() - heard_s) > FRESH_S:
            raise InputError(f"the robot's place is unknown: its last pose on {self._topic} is "
                             f'{age_s:.0f} s old')
        return pose

    def _discover(self) -> None:
        if self._subscribed or not self._node.count_publishers(self._topic):
            return
        for publisher in self._node.get_publishers_info_by_topic(self._topic):
            package, _, name = publisher.topic_type.partition('/msg/')
            if POSE_PACKAGES.get(name) == package:
                open_optional(self._node, self._node.create_subscription,
                              getattr(importlib.import_module(f'{package}.msg'), name),
                              topics.POSE, self._hear, qos=topics.best_effort(1))
                self._subscribed = True
                return
            self._other_type = publisher.topic_type

    def _hear(self, message: Any) -> None:
        stamp_s = seconds_from(message.header.stamp)
        try:
            self._newest = (pose_from(message), time.monotonic(),
                            max(0.0, self._node.now_s() - stamp_s) if stamp_s else 0.0)
        except InputError as error:
            self._node.complain(f'a pose is not used: {error}')
